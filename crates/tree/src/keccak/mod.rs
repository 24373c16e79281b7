//! Hashing in batches.

use alloc::vec::Vec;

use crate::{Hash, hash_pair, keccak};

/// How batches are hashed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Engine(());

impl Engine {
    /// The default.
    pub fn new() -> Self {
        Self(())
    }

    pub(crate) fn fill_layers(self, layers: &mut [Vec<Hash>]) {
        for height in 1..layers.len() {
            layers[height] =
                layers[height - 1].chunks(2).map(|pair| hash_pair(&pair[0], &pair[pair.len() - 1])).collect();
        }
    }
}

/// The Keccak-256 of each input, in order.
pub fn keccak_many<T: AsRef<[u8]> + Sync>(inputs: &[T]) -> Vec<Hash> {
    inputs.iter().map(|input| keccak(input.as_ref())).collect()
}
