//! Streams a sheet's rows as the file stores them.

use super::book::Book;
use super::cell::{Cell, column_name, column_number};
use super::error::{Result, WorkbookError, damaged};
use super::placeholder::Place;
use super::xml::Xml;
use crate::window::Window;

const MAX_COLUMNS: usize = 16_384;
const MAX_ROW_BYTES: usize = 16 << 20;
/// The depth of `sheetData`.
const GRID: usize = 2;

pub(super) struct Grid<'a> {
    xml: Xml<'a>,
    pub(super) name: String,
    /// The sheet itself asks for its formulas to be calculated. That is known at its end.
    pub(super) uncalculated: bool,
    pub(super) window: Window,
    row: u64,
    /// The cell being read, from 1; 0 between rows.
    column: usize,
    in_grid: bool,
}

impl<'a> Grid<'a> {
    pub(super) fn new(xml: Xml<'a>, name: &str, window: Window) -> Self {
        Self { xml, name: name.to_owned(), uncalculated: false, window, row: 0, column: 0, in_grid: false }
    }

    pub(super) fn has_text(mut self, book: &Book) -> Result<bool> {
        while let Some((_, cells)) = self.next(book)? {
            if cells.iter().any(|cell| !cell.text.is_empty()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The next row's number, and its cells that have text or a formula.
    pub(super) fn next(&mut self, book: &Book) -> Result<Option<(u64, Vec<Cell>)>> {
        self.find_row(book).map_err(|cause| self.fault((self.row, self.column), cause))
    }

    pub(super) fn fault(&self, place: Place, cause: WorkbookError) -> WorkbookError {
        let place = match place {
            (0, _) => "before its first row".to_owned(),
            (row, 0) => format!("after row {row}"),
            (row, column) => format!("cell {}{row}", column_name(column)),
        };
        WorkbookError::InSheet { sheet: self.name.clone(), place, cause: Box::new(cause) }
    }

    fn find_row(&mut self, book: &Book) -> Result<Option<(u64, Vec<Cell>)>> {
        if self.xml.depth() == 0 {
            self.xml.root()?;
        }
        while self.in_grid || self.xml.child(GRID - 1)? {
            if !self.in_grid {
                self.uncalculated |=
                    self.xml.is("sheetCalcPr") && self.xml.flag("fullCalcOnLoad").unwrap_or(false);
                self.in_grid = self.xml.is("sheetData");
            }
            while self.in_grid && self.xml.child(GRID)? {
                if self.xml.is("row") {
                    let cells = self.read_row(book)?;
                    if !cells.is_empty() {
                        return Ok(Some((self.row, cells)));
                    }
                }
            }
            self.in_grid = false;
        }
        self.xml.finish()?;
        Ok(None)
    }

    fn read_row(&mut self, book: &Book) -> Result<Vec<Cell>> {
        let row = self.xml.number("r")?.map_or(self.row + 1, u64::from);
        if row == 0 || row <= self.row && !book.release.depart() {
            return Err(damaged("rows are out of order"));
        }
        self.row = row;
        let (mut cells, mut text_bytes, mut all_bytes) = (Vec::new(), 0, 0);
        let needs_results = self.window.holds(row);
        while self.xml.child(GRID + 1)? {
            if !self.xml.is("c") {
                continue;
            }
            let column = match self.xml.filled_attribute("r")? {
                Some(reference) => column_number(&reference),
                None => self.column + 1,
            };
            if column > MAX_COLUMNS {
                return Err(WorkbookError::Limit("16,384 columns"));
            }
            if column == 0 || column <= self.column && !book.release.depart() {
                return Err(damaged("cells are out of order"));
            }
            self.column = column;
            let cell = Cell::read(&mut self.xml, book, column, needs_results)?;
            text_bytes += cell.text.len();
            all_bytes += cell.bytes();
            if text_bytes > MAX_ROW_BYTES || all_bytes > 2 * MAX_ROW_BYTES {
                return Err(WorkbookError::Limit("16 MiB in one row"));
            }
            if !cell.text.is_empty() || cell.formula.is_some() {
                cells.push(cell);
            }
        }
        self.column = 0;
        Ok(cells)
    }
}
