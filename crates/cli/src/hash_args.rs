//! Hashes that are given as flags.

use rootseal::Digest;

pub(crate) use crate::select_args::sha256;

/// A Keccak-256 digest. One without `0x` is most likely what `sha256sum` has printed.
pub(crate) fn digest(text: &str) -> Result<Digest, String> {
    text.parse().map_err(|error| match sha256(text) {
        Ok(_) => format!("{error}; a digest is a Keccak-256, so if this is a SHA-256, give it to --sha256"),
        Err(_) => format!("{error}"),
    })
}
