use std::io;

use alloy::primitives::Address;

use super::{MAX_FILE_BYTES, kdf::MAX_SCRYPT_COST};

/// Why a keystore gave no key. No message quotes the file, which may hold a bare key by mistake.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum KeystoreError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is not an ordinary file")]
    NotAFile,
    #[error("it is larger than {} KiB", MAX_FILE_BYTES >> 10)]
    TooLarge,
    #[error("it is not JSON")]
    NotJson,
    #[error("it is not a keystore of version 3")]
    OtherVersion,
    #[error("its crypto.cipher is not aes-128-ctr")]
    OtherCipher,
    #[error("its kdf is neither plain scrypt nor PBKDF2 with hmac-sha256")]
    OtherKdf,
    #[error("its {field} is not {expected}")]
    BadField { field: &'static str, expected: String },
    #[error("its scrypt cost n·r·p is above {MAX_SCRYPT_COST}")]
    TooCostly,
    #[error("the password is wrong, or the file is damaged")]
    WrongPassword,
    #[error("what it holds is not a secp256k1 key")]
    NotAKey,
    #[error("it names the address {stated} but holds the key of {actual}, so the file is damaged")]
    OtherAddress { stated: Address, actual: Address },
    #[error("it exists, and a key is never overwritten")]
    Exists,
    #[error("its name is not a file name in Unicode")]
    BadName,
}
