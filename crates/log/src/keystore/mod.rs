//! Encrypted keys in the Web3 Secret Storage format, version 3.

mod create;
mod error;
mod fields;
mod kdf;

use std::{fs, path::Path};

use aes::cipher::{KeyIvInit, StreamCipher};
use alloy::primitives::{Address, B256, keccak256};
use alloy::signers::local::PrivateKeySigner;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

pub use self::error::KeystoreError;
use self::{
    fields::{Fields, bad_field},
    kdf::Kdf,
};

const MAX_FILE_BYTES: u64 = 64 << 10;

/// A keystore that is well formed, and still locked.
///
/// Its methods block: they read a file, and deriving a key from a password is slow by design.
pub struct Keystore {
    kdf: Kdf,
    iv: [u8; 16],
    ciphertext: Vec<u8>,
    mac: [u8; 32],
    address: Option<Address>,
}

impl Keystore {
    /// Makes a random key in a new file that only its owner can read.
    ///
    /// # Errors
    ///
    /// If the file exists, or cannot be written.
    pub fn create(path: impl AsRef<Path>, password: &str) -> Result<PrivateKeySigner, KeystoreError> {
        create::create(path.as_ref(), password)
    }

    /// Reads a keystore's file. Fields that decrypting does not need may be absent or unknown.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is no keystore, or would cost too much to unlock.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, KeystoreError> {
        let path = path.as_ref();
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(KeystoreError::NotAFile);
        }
        if metadata.len() > MAX_FILE_BYTES {
            return Err(KeystoreError::TooLarge);
        }
        let bytes = fs::read(path)?;
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let json: Value = serde_json::from_slice(text).map_err(|_| KeystoreError::NotJson)?;
        Self::of(Fields(&json))
    }

    fn of(file: Fields<'_>) -> Result<Self, KeystoreError> {
        let (version, crypto) = (file.get("version"), file.get("crypto"));
        if *version.0 != 3 && !version.is("3") {
            return Err(KeystoreError::OtherVersion);
        }
        if !crypto.get("cipher").is("aes-128-ctr") {
            return Err(KeystoreError::OtherCipher);
        }
        let ciphertext = crypto.bytes("ciphertext")?;
        // Early geth dropped a key's leading zero bytes.
        if !(30..=32).contains(&ciphertext.len()) {
            return Err(bad_field("ciphertext", "30 to 32 bytes of hex"));
        }
        Ok(Self {
            iv: crypto.get("cipherparams").array("iv")?,
            ciphertext,
            mac: crypto.array("mac")?,
            kdf: Kdf::read(crypto)?,
            address: file.array("address").ok().map(Address::new),
        })
    }

    /// Decrypts the key. The password is tried as it is, and then in Unicode's NFKC form, which ethers uses.
    ///
    /// # Errors
    ///
    /// If the password is wrong or the file is damaged.
    pub fn unlock(&self, password: &str) -> Result<PrivateKeySigner, KeystoreError> {
        let normalized = Some(password.nfkc().collect::<String>()).filter(|form| form != password);
        let cipher_key = self.cipher_key(password).or_else(|| self.cipher_key(&normalized?));
        let cipher_key = cipher_key.ok_or(KeystoreError::WrongPassword)?;
        let mut secret = self.ciphertext.clone();
        ctr::Ctr128BE::<aes::Aes128>::new(&cipher_key.into(), &self.iv.into()).apply_keystream(&mut secret);
        let key = PrivateKeySigner::from_bytes(&B256::left_padding_from(&secret))
            .map_err(|_| KeystoreError::NotAKey)?;
        // The MAC does not cover the iv, and a damaged iv gives another key.
        match self.address {
            Some(stated) if stated != key.address() => {
                Err(KeystoreError::OtherAddress { stated, actual: key.address() })
            }
            _ => Ok(key),
        }
    }

    /// `None` if the MAC shows that the password is wrong.
    fn cipher_key(&self, password: &str) -> Option<[u8; 16]> {
        let derived = self.kdf.derive(password);
        let (cipher_key, mac_key) = derived.split_first_chunk()?;
        (keccak256([mac_key, &self.ciphertext].concat()) == self.mac).then_some(*cipher_key)
    }
}
