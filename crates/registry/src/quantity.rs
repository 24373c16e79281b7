//! Numbers and bytes in a node's answers.

use alloy::primitives::{Bytes, U256};
use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

/// A JSON-RPC quantity. alloy's integers read `"0x"`, a faulty node's answer to anything, as zero,
/// and guess that a string without `0x` is decimal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quantity<T>(pub(crate) T);

impl<'de, T: TryFrom<U256>> Deserialize<'de> for Quantity<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        if value.as_str().is_some_and(|text| !is_hex(text)) {
            return Err(de::Error::custom("a quantity is not 0x and hex digits"));
        }
        let number = U256::deserialize(value).map_err(de::Error::custom)?;
        T::try_from(number).map(Self).map_err(|_| de::Error::custom("a quantity is too large"))
    }
}

fn is_hex(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0', b'x' | b'X', digits @ ..] if !digits.is_empty() && digits.iter().all(u8::is_ascii_hexdigit))
}

/// JSON-RPC data. alloy's bytes also read `""` and `[]` as no bytes, which would pass for "no registry".
#[derive(Clone, Debug)]
pub(crate) struct Data(pub(crate) Bytes);

impl<'de> Deserialize<'de> for Data {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        if !text.starts_with("0x") {
            return Err(de::Error::custom("data does not start with 0x"));
        }
        text.parse().map(Self).map_err(de::Error::custom)
    }
}
