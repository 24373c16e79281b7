//! A table's rows that are not blank, from text or a sheet, with a look at those to come.

use std::collections::VecDeque;

use super::remarks::Skipped;
use super::{Cells, Delimited};
use crate::error::{Cause, Fault};
use crate::input::Input;
use crate::window::Window;
use crate::workbook::{Workbook, WorkbookError};

/// A look ahead ends once it holds this much.
const AHEAD_BYTES: usize = 4 << 20;

pub(super) enum Origin {
    Text(Delimited),
    Sheet(Box<Workbook>, Window),
}

pub(super) struct Source {
    pub(super) origin: Origin,
    pub(super) skipped: Skipped,
    ahead: VecDeque<Cells>,
    ahead_bytes: usize,
    /// What ended the look ahead. It is reported when the rows before it have been read.
    fault: Option<Fault>,
    /// Where the last row that was not blank ended.
    last_line: Option<u64>,
}

impl Source {
    pub(super) fn new(origin: Origin, skipped: Skipped) -> Self {
        Self { origin, skipped, ahead: VecDeque::new(), ahead_bytes: 0, fault: None, last_line: None }
    }

    pub(super) fn is_sheet(&self) -> bool {
        matches!(self.origin, Origin::Sheet(..))
    }

    /// Reads the next row into `row`. Returns false at the end.
    pub(super) fn next(&mut self, input: &mut Input, row: &mut Cells) -> Result<bool, Fault> {
        if let Some(waiting) = self.ahead.pop_front() {
            self.ahead_bytes -= waiting.bytes();
            *row = waiting;
            return Ok(true);
        }
        self.fault.take().map_or_else(|| self.read(input, row), Err)
    }

    /// Makes `row` the next one again.
    pub(super) fn put_back(&mut self, row: Cells) {
        self.ahead_bytes += row.bytes();
        self.ahead.push_front(row);
    }

    /// The next `count` rows. There are fewer at the end, before a fault, and if they are very long.
    pub(super) fn look_ahead(&mut self, input: &mut Input, count: usize) -> &[Cells] {
        while self.ahead.len() < count && self.ahead_bytes < AHEAD_BYTES && self.fault.is_none() {
            let mut row = Cells::default();
            match self.read(input, &mut row) {
                Ok(true) => {
                    self.ahead_bytes += row.bytes();
                    self.ahead.push_back(row);
                }
                Ok(false) => break,
                Err(fault) => self.fault = Some(fault),
            }
        }
        let rows = self.ahead.make_contiguous();
        &rows[..count.min(rows.len())]
    }

    /// Fails if the next thing to read is a fault.
    pub(super) fn require_sound(&mut self) -> Result<(), Fault> {
        self.fault.take_if(|_| self.ahead.is_empty()).map_or(Ok(()), Err)
    }

    fn read(&mut self, input: &mut Input, row: &mut Cells) -> Result<bool, Fault> {
        loop {
            let (found, window) = match &mut self.origin {
                Origin::Text(reader) => (reader.next(input, row)?, reader.window),
                Origin::Sheet(workbook, window) => (next_of_sheet(workbook, row)?, *window),
            };
            if !found {
                return Ok(false);
            }
            if !window.holds(row.line) {
                self.skipped.outside(row, window);
            } else if !row.is_blank() {
                row.follows_gap = self.last_line.is_some_and(|line| row.line > line + 1);
                self.last_line = Some(row.last_line);
                return Ok(true);
            }
        }
    }
}

fn next_of_sheet(workbook: &mut Workbook, row: &mut Cells) -> Result<bool, Fault> {
    let Some((line, cells)) = workbook.next_row()? else { return Ok(false) };
    (row.line, row.last_line, row.delimiter) = (line, line, 0);
    row.text.clear();
    row.ends.clear();
    for cell in cells {
        if cell.contains('\r') {
            row.push(&cell.replace("\r\n", "\n").replace('\r', "\n"));
        } else {
            row.push(cell);
        }
    }
    Ok(true)
}

impl From<WorkbookError> for Fault {
    fn from(error: WorkbookError) -> Self {
        Cause::Workbook(error).into()
    }
}
