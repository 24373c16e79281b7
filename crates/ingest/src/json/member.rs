//! Looks into canonical text without parsing it again.

use super::ValueScanner;

/// The value of a top-level key, both as canonical text.
pub(crate) fn member<'a>(object: &'a str, key: &str) -> Option<&'a str> {
    let mut rest = object.strip_prefix('{')?;
    loop {
        let mut scanner = ValueScanner::default();
        let end = rest.bytes().position(|byte| scanner.ends_at(byte))?;
        if let Some(value) = rest[..end].strip_prefix(key) {
            return value.strip_prefix(':');
        }
        rest = &rest[end + 1..];
    }
}
