//! Files in: adding their records, checking them against the log, and selecting by them.

pub(crate) mod add;
mod check;
mod folder;
mod input;
mod nearest;
mod preview;
mod rows;
mod select;

pub use add::Added;
pub use check::{CheckReport, CheckedRow, RowStatus};
pub use folder::Folder;
pub(crate) use input::Reading;
pub use input::{FileOptions, Input, ReadEvent};
pub use nearest::{Difference, Nearest};
pub use preview::{Preview, PreviewRow};
