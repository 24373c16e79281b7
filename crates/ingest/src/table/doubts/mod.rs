//! Evidence that a table is being misread. Each check stops the reading, and works out the options that are right.

pub(super) mod data_row;
pub(super) mod first_row;
pub(super) mod later_header;
pub(super) mod profile;
pub(super) mod quotes;
pub(super) mod surplus;

use super::Cells;
use crate::Doubt;

impl Doubt {
    fn showing_rows<'a>(self, rows: impl IntoIterator<Item = &'a Cells>) -> Self {
        rows.into_iter().fold(self, |doubt, row| doubt.showing(row.line, &row.as_typed()))
    }
}
