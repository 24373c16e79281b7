//! Files in: adding their records, and checking them against the log.

mod add;
mod check;
mod folder;
mod input;
mod nearest;
mod preview;

pub use add::Added;
pub use check::{CheckReport, CheckedRow, RowStatus};
pub use folder::Folder;
pub use input::{FileOptions, Input, ReadEvent};
pub use nearest::{Difference, Nearest};
pub use preview::{Preview, PreviewRow};
