//! Records that state a file's SHA-256.

use alloy_primitives::hex;
use serde::Deserialize;

use crate::fields::Field;
use crate::parse::{Raw, object};

/// The hash in a record's top-level `sha256`, if its text or its disclosed fields show a string of 64 hex digits.
pub(crate) fn stated(text: Option<&str>, fields: Option<&[Field]>) -> Option<[u8; 32]> {
    text.and_then(in_text).or_else(|| fields.and_then(in_fields))
}

/// The hash in a text's top-level `sha256`.
#[doc(hidden)]
pub fn in_text(record: &str) -> Option<[u8; 32]> {
    #[derive(Deserialize)]
    #[serde(bound(deserialize = "'de: 'a"))]
    struct Stating<'a> {
        sha256: Raw<'a>,
    }

    in_value(object::<Stating>(record).ok()?.sha256?.get())
}

fn in_fields(fields: &[Field]) -> Option<[u8; 32]> {
    in_value(&fields.iter().find(|field| field.path == r#"["sha256"]"#)?.value)
}

fn in_value(json: &str) -> Option<[u8; 32]> {
    let text: String = serde_json::from_str(json).ok()?;
    let digits = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")).unwrap_or(&text);
    hex::decode_to_array(digits).ok().filter(|_| digits.len() == 64)
}
