//! Files in: adding their records, checking them against the log, and selecting by them.

pub(crate) mod add;
mod advice;
mod check;
mod digests;
mod earlier;
mod folder;
mod hashes;
mod input;
pub(crate) mod member;
mod passes;
mod past;
mod preview;
mod reading;
mod recount;
mod rotation;
mod rows;
mod select;
mod source;
mod stage;
mod tap;

pub use add::Added;
pub use advice::{Flag, InputError, flags_after};
pub use check::{CheckReport, CheckedFile, CheckedRow, Compared, Difference, Nearest, RowStatus};
pub use folder::Folder;
pub use input::{FileOptions, Input, ReadEvent};
pub use preview::{Preview, PreviewRow};
pub(crate) use reading::Reading;
pub use reading::{ReadAs, left_out_in_words};
pub(crate) use tap::HELD_BYTES;
