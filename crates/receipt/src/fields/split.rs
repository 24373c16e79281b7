//! Splits a canonical text into its fields.

use std::fmt::Write;

use crate::Canonicalizer;

/// The most fields in a record.
pub const MAX_FIELDS: u32 = 4096;

/// The size limit of a path's canonical text.
pub const MAX_PATH_BYTES: usize = 1024;

/// Why a text cannot be committed field by field.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FieldsError {
    /// The digest binds only the fields, so their text must have one spelling.
    #[error("the record is not canonical JSON text")]
    NotCanonical,
    /// It has more than [`MAX_FIELDS`].
    #[error("the record has more than {MAX_FIELDS} fields")]
    TooManyFields,
    /// A path is over [`MAX_PATH_BYTES`].
    #[error("the keys that lead to one of the record's fields take more than {MAX_PATH_BYTES} bytes")]
    PathTooLong,
}

/// Checks that a text is canonical and within the limits. One `canonicalizer` can serve many texts.
pub fn check(text: &str, canonicalizer: &mut Canonicalizer) -> Result<(), FieldsError> {
    if canonicalizer.canonicalize(text) != Ok(text) {
        return Err(FieldsError::NotCanonical);
    }
    // A path is at most two bytes longer than its text, so most records are too short to pass a limit.
    if text.len() < MAX_PATH_BYTES / 2 {
        return Ok(());
    }
    split(text, &mut String::new(), |_, _| {})
}

/// The paths of a canonical text's fields, in order.
pub(super) fn paths(text: &str) -> Result<Vec<String>, FieldsError> {
    let mut paths = Vec::new();
    split(text, &mut String::new(), |path, _| paths.push(path.to_owned())).map(|()| paths)
}

/// Visits each field's path and value, in order. `path` is only a buffer.
///
/// The text is taken to be canonical. Any other gives some fields or an error, and no panic.
pub(super) fn split<'a>(
    text: &'a str,
    path: &mut String,
    visit: impl FnMut(&str, &'a str),
) -> Result<(), FieldsError> {
    path.clear();
    path.push('[');
    Splitter { rest: text, path, fields: 0, visit }.value()
}

struct Splitter<'a, 'p, V> {
    rest: &'a str,
    /// The path so far, without its closing bracket.
    path: &'p mut String,
    fields: u32,
    visit: V,
}

impl<'a, V: FnMut(&str, &'a str)> Splitter<'a, '_, V> {
    fn value(&mut self) -> Result<(), FieldsError> {
        // This also bounds the recursion.
        if self.path.len() >= MAX_PATH_BYTES {
            return Err(FieldsError::PathTooLong);
        }
        let length = match self.rest.as_bytes() {
            [b'{', b'}', ..] | [b'[', b']', ..] => 2,
            [b'{', ..] => return self.members(true),
            [b'[', ..] => return self.members(false),
            [b'"', ..] => self.string_length(),
            bytes => bytes.iter().position(|byte| b",]}".contains(byte)).unwrap_or(bytes.len()),
        };
        let value = self.take(length)?;
        self.fields += 1;
        if self.fields > MAX_FIELDS {
            return Err(FieldsError::TooManyFields);
        }
        self.path.push(']');
        (self.visit)(self.path, value);
        self.path.pop();
        Ok(())
    }

    fn members(&mut self, have_keys: bool) -> Result<(), FieldsError> {
        self.take(1)?;
        let outer = self.path.len();
        for position in 0u32.. {
            if outer > 1 {
                self.path.push(',');
            }
            if have_keys {
                let key = self.take(self.string_length())?;
                self.path.push_str(key);
                self.take(1)?;
            } else {
                write!(self.path, "{position}").expect("a string takes any text");
            }
            self.value()?;
            self.path.truncate(outer);
            if self.take(1)? != "," {
                break;
            }
        }
        Ok(())
    }

    /// The length of the string that comes next, with its quotes.
    fn string_length(&self) -> usize {
        let (bytes, mut at) = (self.rest.as_bytes(), 1);
        while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != b'"') {
            at += if byte == b'\\' { 2 } else { 1 };
        }
        at + 1
    }

    fn take(&mut self, length: usize) -> Result<&'a str, FieldsError> {
        let (taken, rest) = self.rest.split_at_checked(length).ok_or(FieldsError::NotCanonical)?;
        self.rest = rest;
        Ok(taken)
    }
}
