#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod hash;
mod index;
mod indexed;
mod keccak;
mod multi_level;
mod proof;

pub use hash::{Hash, Hasher, Leaf, Root, hash_pair, keccak, seal};
pub use index::{Index, IndexError, MAX_LEVELS, MAX_SIZE};
pub use indexed::{IndexedTree, TreeError};
pub use keccak::{Backend, Engine, keccak_many};
pub use multi_level::MultiLevelTree;
pub use proof::{Proof, ProofError, Side, Step};
