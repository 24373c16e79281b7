//! Records that are committed field by field, so that some fields can be disclosed and others not.
//!
//! Such a record's digest is the sealed root of a tree of its salted fields.

mod batch;
mod excerpt;
mod narrow;
mod only;
pub(crate) mod parse;
mod receipt;
mod rules;
mod split;
mod tree;

pub use batch::leaves;
pub use excerpt::{Excerpt, ShownField};
pub use narrow::{NarrowError, Narrowing};
pub use only::{Only, OnlyError};
pub use split::{FieldsError, MAX_FIELDS, MAX_PATH_BYTES, check};
pub use tree::{Field, FieldTree, Seed, leaf};

pub use self::receipt::{FieldsReceipt, Shown};
pub(crate) use self::{excerpt::hidden_among, receipt::KIND};
