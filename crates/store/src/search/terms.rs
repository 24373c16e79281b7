//! What a record can be found by: its digest, and each string, number, `true`, `false` and `null` in it.

use siphasher::sip::SipHasher13;

use crate::Store;

/// Hashes terms with the store's secret, so that no producer can choose values that fill a filter.
pub(super) struct TermHasher(SipHasher13);

impl TermHasher {
    pub(super) fn of(store: &Store) -> Self {
        let key = store.keyed("search", b"");
        Self(SipHasher13::new_with_key(key.first_chunk().expect("a hash has 16 bytes")))
    }

    pub(super) fn hash(&self, term: &[u8]) -> u64 {
        self.0.hash(term)
    }
}

/// The values of a canonical text as they are written there, strings without their quotes. Keys are left out.
pub(super) fn values(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_between_values = |byte: &u8| matches!(byte, b'{' | b'}' | b'[' | b']' | b',' | b':' | ..=b' ');
    std::iter::from_fn(move || {
        loop {
            text = &text[text.iter().position(|byte| !is_between_values(byte))?..];
            let Some(string) = text.strip_prefix(b"\"") else {
                let value;
                (value, text) = text.split_at(text.iter().position(is_between_values).unwrap_or(text.len()));
                return Some(value);
            };
            let mut end = 0;
            while *string.get(end)? != b'"' {
                end += if string[end] == b'\\' { 2 } else { 1 };
            }
            text = &string[end + 1..];
            if !text.starts_with(b":") {
                return Some(&string[..end]);
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_is_a_term_and_no_key_is() {
        for (text, expected) in [
            (r#"{"a":"x","b":[1,-2.5,{"c":null}],"d":"","e":{}}"#, &["x", "1", "-2.5", "null", ""][..]),
            (r#"{"a\":":"\\","b":"\":,]"}"#, &[r"\\", r#"\":,]"#]),
            ("true", &["true"]),
            (r#"["cut \"#, &[]),
        ] {
            let found: Vec<_> = values(text.as_bytes()).map(|value| str::from_utf8(value).unwrap()).collect();
            assert_eq!(found, expected);
        }
    }
}
