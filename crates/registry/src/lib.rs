#![doc = include_str!("../README.md")]

pub mod abi;
mod code;
mod complaint;
mod confirmations;
mod error;
mod http;
#[doc(hidden)]
pub mod layout;
mod node;
mod quantity;
mod registry;
mod single;
mod text;
mod transaction;
mod verdict;
mod verifier;

pub use code::{runtime_code, standard_address};
pub use confirmations::{Confirmations, ParseConfirmationsError};
pub use error::{NodeError, Revert};
pub use node::{Block, Mined, Node};
pub use registry::{Anchor, Registry, Status};
pub use transaction::{Call, Fees, Signed, sign, unsigned};
pub use verdict::{Outcome, Verdict};
pub use verifier::{Trust, Verifier};
