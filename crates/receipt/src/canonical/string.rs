//! How strings are written and keys are ordered.

use std::cmp::Ordering;

/// RFC 8785 orders keys by UTF-16 code units, which differs from UTF-8 order above U+FFFF.
pub(super) fn key_order(a: &str, b: &str) -> Ordering {
    a.encode_utf16().cmp(b.encode_utf16())
}

/// The length of the prefix that stands in a JSON string as it is.
pub(super) fn plain_prefix(text: &str) -> usize {
    text.bytes().position(|byte| byte < 0x20 || byte == b'"' || byte == b'\\').unwrap_or(text.len())
}

/// Appends the inside of a JSON string, with only the escapes that JSON requires.
pub(super) fn push_escaped(out: &mut String, mut text: &str) {
    loop {
        let (plain, rest) = text.split_at(plain_prefix(text));
        out.push_str(plain);
        let Some(byte) = rest.bytes().next() else { return };
        match byte {
            b'"' => out.push_str("\\\""),
            b'\\' => out.push_str("\\\\"),
            0x08 => out.push_str("\\b"),
            b'\t' => out.push_str("\\t"),
            b'\n' => out.push_str("\\n"),
            0x0c => out.push_str("\\f"),
            b'\r' => out.push_str("\\r"),
            _ => {
                out.push_str("\\u00");
                out.extend(
                    [byte >> 4, byte & 15].map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])),
                );
            }
        }
        text = &rest[1..];
    }
}
