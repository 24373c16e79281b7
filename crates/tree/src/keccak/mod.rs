//! Hashing in batches: several inputs in the lanes of one register, and several pieces on threads.

// A target without a lane type still compiles the lane logic, and leaves it unused.
#![cfg_attr(not(any(target_feature = "sse2", target_feature = "neon")), allow(dead_code))]

mod backend;
mod engine;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
mod permutation;
mod sponge;
#[cfg(test)]
mod tests;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod x86;

pub use backend::Backend;
pub use engine::{Engine, keccak_many};
