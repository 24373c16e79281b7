use std::{fmt, str::FromStr};

use rootseal_tree::{Hash, Leaf, keccak, keccak_many};

use crate::hex::{self, Hex, HexError};
use crate::{Digest, StreamName};

/// A record's secret random bytes. They keep whoever sees its leaf as a sibling from guessing the record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Salt(pub [u8; 16]);

impl fmt::Display for Salt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Hex(&self.0).fmt(f)
    }
}

/// Hides the bytes, so that they stay out of logs.
impl fmt::Debug for Salt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Salt(..)")
    }
}

impl FromStr for Salt {
    type Err = HexError;

    fn from_str(text: &str) -> Result<Self, HexError> {
        hex::decode(text).map(Self)
    }
}

/// `keccak(keccak(stream) ‖ digest ‖ salt)`.
pub fn leaf(stream: &StreamName, digest: &Digest, salt: &Salt) -> Leaf {
    leaf_of_digests(&stream.digest(), digest, salt)
}

pub(crate) fn leaf_of_digests(stream: &Hash, digest: &Digest, salt: &Salt) -> Leaf {
    Leaf(keccak(&preimage(stream, digest, salt)))
}

/// The [`leaf`] of each digest with its salt, hashed on the SIMD lanes.
///
/// # Panics
///
/// If there is not one salt for each digest.
pub fn leaves(stream: &StreamName, digests: &[Digest], salts: &[Salt]) -> Vec<Hash> {
    assert_eq!(digests.len(), salts.len(), "each digest needs one salt");
    let stream = stream.digest();
    let preimages: Vec<_> =
        digests.iter().zip(salts).map(|(digest, salt)| preimage(&stream, digest, salt)).collect();
    keccak_many(&preimages)
}

pub(crate) fn preimage(stream: &Hash, digest: &Digest, salt: &Salt) -> [u8; 80] {
    let mut bytes = [0; 80];
    bytes[..32].copy_from_slice(stream);
    bytes[32..64].copy_from_slice(&digest.0);
    bytes[64..].copy_from_slice(&salt.0);
    bytes
}
