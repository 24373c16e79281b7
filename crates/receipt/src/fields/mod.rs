//! Records that are committed field by field, so that some fields can be disclosed and others not.
//!
//! Such a record's digest is the sealed root of a tree of its salted fields.

mod batch;
mod only;
mod split;
mod tree;

pub use batch::leaves;
pub use only::{Only, OnlyError};
pub use split::{FieldsError, MAX_FIELDS, MAX_PATH_BYTES, check, paths};
pub use tree::{Field, FieldTree, Seed, leaf};
