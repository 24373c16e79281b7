//! Reads a keystore's JSON as loosely as the tools write it.

use alloy::hex;
use serde_json::Value;

use super::KeystoreError;

/// A value of the file, or null where there is none.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a>(pub(super) &'a Value);

impl Fields<'_> {
    /// Names match in any case, as ethers and MyEtherWallet write `Crypto`.
    pub(super) fn get(self, name: &str) -> Self {
        let in_any_case = || {
            let mut fields = self.0.as_object()?.iter();
            fields.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
        };
        Self(self.0.get(name).or_else(in_any_case).unwrap_or(&Value::Null))
    }

    pub(super) fn is(self, text: &str) -> bool {
        self.0.as_str().is_some_and(|found| found.eq_ignore_ascii_case(text))
    }

    /// Hex, with or without `0x`.
    pub(super) fn bytes(self, field: &'static str) -> Result<Vec<u8>, KeystoreError> {
        let bytes = self.get(field).0.as_str().and_then(|text| hex::decode(text).ok());
        bytes.ok_or_else(|| bad_field(field, "hex"))
    }

    pub(super) fn array<const N: usize>(self, field: &'static str) -> Result<[u8; N], KeystoreError> {
        let array = self.bytes(field).ok().and_then(|bytes| bytes.try_into().ok());
        array.ok_or_else(|| bad_field(field, format!("{N} bytes of hex")))
    }

    pub(super) fn number(self, field: &'static str, least: u32, most: u32) -> Result<u32, KeystoreError> {
        let number = self.get(field).0.as_u64().and_then(|number| u32::try_from(number).ok());
        let number = number.filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| bad_field(field, format!("a number from {least} to {most}")))
    }
}

pub(super) fn bad_field(field: &'static str, expected: impl Into<String>) -> KeystoreError {
    KeystoreError::BadField { field, expected: expected.into() }
}
