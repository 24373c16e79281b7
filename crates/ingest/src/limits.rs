//! The limits on an input that its errors name.

/// The limit on a table's columns.
pub const MAX_COLUMNS: usize = 100_000;

/// Gzip may unpack to this many bytes, whatever its size.
pub(crate) const GZIP_FREE_BYTES: u64 = 32 << 20;
/// Beyond those, gzip may unpack to this many bytes for each packed byte.
pub(crate) const GZIP_MAX_RATIO: u64 = 250;
