//! Choosing records by stream, value, time, digest and index.

mod condition;
mod content;
mod range;
mod selector;
mod unfinished;
mod walk;

pub use condition::{Condition, ParseConditionError};
pub use range::{IndexRange, IndexRangeError};
pub use selector::{FileContents, SavedSelector, Selector};
