//! Rows of cells under a header, as the canonical text of `{header: cell}`.

mod delimited;

use rootseal_receipt::{CanonicalCause, Columns, Record};

use crate::error::{Cause, Fault};
use crate::input::Input;
use crate::reader::{Row, Rows};
use delimited::Delimited;

/// The limit on a table's columns.
pub const MAX_COLUMNS: usize = 100_000;

/// One row of a table, as typed.
#[derive(Clone, Copy)]
struct Cells<'a> {
    line: u64,
    /// The cells, each followed by a one-byte separator.
    text: &'a str,
    /// Where each cell ends in `text`.
    ends: &'a [usize],
}

impl<'a> Cells<'a> {
    fn count(self) -> usize {
        self.ends.len()
    }

    fn get(self, position: usize) -> &'a str {
        let start = position.checked_sub(1).map_or(0, |previous| self.ends[previous] + 1);
        &self.text[start..self.ends[position]]
    }

    fn is_blank(self) -> bool {
        self.text.len() == self.count()
    }
}

struct Header {
    line: u64,
    columns: Columns,
}

impl Header {
    fn new(cells: Cells) -> Result<Self, Cause> {
        let names: Vec<_> = (0..cells.count()).map(|position| cells.get(position).trim()).collect();
        if names[0].starts_with("sep=") && names[0].len() <= "sep=;".len() {
            return Err(Cause::SeparatorLine);
        }
        if cells.text.contains('\0') {
            return Err(Cause::NotUtf8);
        }
        if let Some(position) = names.iter().position(|name| name.is_empty()) {
            return Err(Cause::UnnamedColumn(position + 1));
        }
        match Columns::new(&names) {
            Ok(columns) => Ok(Self { line: cells.line, columns }),
            Err(CanonicalCause::DuplicateKey(name)) => Err(Cause::DuplicateColumn(name)),
            Err(cause) => Err(cause.into()),
        }
    }

    fn write_row(&self, cells: Cells, out: &mut String) -> Result<(), Cause> {
        let (expected, found) = (self.columns.count(), cells.count());
        if found != expected {
            return Err(Cause::RowLength { expected, found, header_line: self.line });
        }
        Ok(self.columns.write_row(|position| cells.get(position), out)?)
    }
}

pub(crate) struct Table {
    source: Delimited,
    header: Option<Header>,
    text: String,
}

impl Table {
    pub(crate) fn new(delimiter: u8) -> Self {
        Self { source: Delimited::new(delimiter), header: None, text: String::new() }
    }
}

impl Rows for Table {
    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        while let Some(cells) = self.source.next(input)? {
            let line = cells.line;
            match &self.header {
                _ if cells.is_blank() => {}
                Some(header) => {
                    header.write_row(cells, &mut self.text).map_err(|cause| cause.on_line(line))?;
                    return Ok(Some(Row { line, record: Record::Text(&self.text) }));
                }
                None => {
                    let header = Header::new(cells).and_then(|header| {
                        self.source.check_delimiter()?;
                        Ok(header)
                    });
                    self.header = Some(header.map_err(|cause| cause.on_line(line))?);
                }
            }
        }
        Ok(None)
    }
}
