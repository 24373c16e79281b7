//! Canonical text: RFC 8785, except that a number is never rounded.

mod columns;
mod error;
mod number;
mod parser;
mod string;

pub use columns::Columns;
pub use error::{CanonicalCause, CanonicalError};
pub use parser::Canonicalizer;

/// The size limit of a record's text, both as given and in canonical form.
pub const MAX_RECORD_BYTES: usize = 16 << 20;

/// How many arrays and objects may enclose a value.
pub const MAX_NESTING: usize = 128;

/// The largest power of ten, up or down, of a number written as `d.ddde±n`.
pub const MAX_EXPONENT: i64 = 999_999_999;

/// The canonical text of one JSON value. For many values, a [`Canonicalizer`] saves the allocations.
pub fn canonicalize(json: &str) -> Result<String, CanonicalError> {
    Canonicalizer::default().canonicalize(json).map(str::to_owned)
}
