//! Adding records: submissions from producers, and imports of files.

pub(crate) mod append;
pub(crate) mod import;
pub(crate) mod marks;
pub(crate) mod repeats;
pub(crate) mod revoked;
