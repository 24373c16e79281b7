//! One hash at a time: Keccak-256, a parent node and a seal.

use core::fmt;

use sha3::{Digest, Keccak256};

/// A Keccak-256 value.
pub type Hash = [u8; 32];

macro_rules! named_hash {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub Hash);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("0x")?;
                self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    };
}

named_hash! {
    /// The hash that a proof starts from.
    Leaf
}
named_hash! {
    /// The seal of a top tree: the hash that is published.
    Root
}

/// Keccak-256 as in the EVM, which pads differently from SHA3-256.
pub fn keccak(bytes: &[u8]) -> Hash {
    Keccak256::digest(bytes).into()
}

/// The parent of two nodes: `keccak(left ‖ right)`.
pub fn hash_pair(left: &Hash, right: &Hash) -> Hash {
    keccak([*left, *right].as_flattened())
}

/// Binds a tree's root to its size and tier: `keccak(root ‖ uint32be(size) ‖ uint8(tier))`.
///
/// Tier 0 is a tree of leaves, tier 1 a tree of tier-0 seals, and so on.
pub fn seal(root: &Hash, size: u32, tier: u8) -> Hash {
    let mut preimage = [0; 37];
    preimage[..32].copy_from_slice(root);
    preimage[32..36].copy_from_slice(&size.to_be_bytes());
    preimage[36] = tier;
    keccak(&preimage)
}

/// Keccak-256 of input that arrives in pieces.
#[derive(Clone, Debug, Default)]
pub struct Hasher(Keccak256);

impl Hasher {
    /// A hasher that has seen nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends `bytes` to the input.
    pub fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    /// The hash of all the input.
    pub fn finish(self) -> Hash {
        self.0.finalize().into()
    }
}
