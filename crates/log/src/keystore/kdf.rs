//! From a password to the key that encrypts, at a bounded cost.

use super::KeystoreError;
use super::fields::{Fields, bad_field};

/// scrypt's n·r·p: 1 GiB of memory at most, and four times the work that geth asks for.
pub(super) const MAX_SCRYPT_COST: u32 = 1 << 23;
const MAX_PBKDF2_ROUNDS: u32 = 10_000_000;

pub(super) enum Kdf {
    Scrypt { params: scrypt::Params, salt: Vec<u8> },
    Pbkdf2 { rounds: u32, salt: Vec<u8> },
}

impl Kdf {
    pub(super) fn read(crypto: Fields<'_>) -> Result<Self, KeystoreError> {
        let (name, params) = (crypto.get("kdf"), crypto.get("kdfparams"));
        // Only the first 32 bytes are used, and they do not depend on the length.
        params.number("dklen", 32, 64)?;
        let salt = params.bytes("salt")?;
        if name.is("scrypt") {
            Ok(Self::Scrypt { params: scrypt_params(params)?, salt })
        } else if name.is("pbkdf2") && params.get("prf").is("hmac-sha256") {
            Ok(Self::Pbkdf2 { rounds: params.number("c", 1, MAX_PBKDF2_ROUNDS)?, salt })
        } else {
            Err(KeystoreError::OtherKdf)
        }
    }

    pub(super) fn derive(&self, password: &str) -> [u8; 32] {
        let (password, mut key) = (password.as_bytes(), [0; 32]);
        match self {
            Self::Scrypt { params, salt } => {
                scrypt::scrypt(password, salt, params, &mut key).expect("32 bytes is a valid length");
            }
            Self::Pbkdf2 { rounds, salt } => {
                pbkdf2::pbkdf2_hmac::<sha2::Sha256>(password, salt, *rounds, &mut key);
            }
        }
        key
    }
}

/// The specification's own example has n = 2^18 with r = 1, which scrypt before 0.12 refuses.
fn scrypt_params(params: Fields<'_>) -> Result<scrypt::Params, KeystoreError> {
    let n = params.number("n", 2, MAX_SCRYPT_COST)?;
    let r = params.number("r", 1, 64)?;
    let p = params.number("p", 1, 64)?;
    if !n.is_power_of_two() {
        return Err(bad_field("n", "a power of two"));
    }
    if n.saturating_mul(r * p) > MAX_SCRYPT_COST {
        return Err(KeystoreError::TooCostly);
    }
    scrypt::Params::new(n.ilog2() as u8, r, p).map_err(|_| KeystoreError::TooCostly)
}
