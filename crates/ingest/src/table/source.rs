//! Where a table's cells come from.

use super::{Cells, Delimited};
use crate::error::{Cause, Fault};
use crate::input::Input;
use crate::note::Note;
use crate::workbook::{Workbook, WorkbookError};

pub(super) enum Source {
    Text(Delimited),
    Sheet(Box<Workbook>),
}

impl Source {
    /// Reads the next row into `row`. Returns false at the end.
    pub(super) fn next(&mut self, input: &mut Input, row: &mut Cells) -> Result<bool, Fault> {
        let workbook = match self {
            Self::Text(reader) => return reader.next(input, row),
            Self::Sheet(workbook) => workbook,
        };
        let Some((line, cells)) = workbook.next_row()? else { return Ok(false) };
        row.line = line;
        row.text.clear();
        row.ends.clear();
        for cell in cells {
            if cell.contains('\r') {
                row.text.push_str(&cell.replace("\r\n", "\n").replace('\r', "\n"));
            } else {
                row.text.push_str(cell);
            }
            row.ends.push(row.text.len());
            row.text.push(',');
        }
        Ok(true)
    }

    pub(super) fn detected(&self) -> (&'static str, String) {
        match self {
            Self::Text(reader) => ("delimiter", reader.delimiter.name()),
            Self::Sheet(workbook) => ("sheet", workbook.sheet().to_owned()),
        }
    }

    pub(super) fn notes(&self) -> Vec<Note> {
        match self {
            Self::Text(_) => Vec::new(),
            Self::Sheet(workbook) => workbook.notes(),
        }
    }
}

impl From<WorkbookError> for Fault {
    fn from(error: WorkbookError) -> Self {
        Cause::Workbook(error).into()
    }
}
