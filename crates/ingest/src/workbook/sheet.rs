//! Gives a sheet's rows in order and whole, however its writer stored them.

use std::collections::BTreeMap;

use super::book::Book;
use super::cell::Cell;
use super::error::{Result, WorkbookError, damaged};
use super::grid::Grid;
use super::placeholder::{Placeholders, Results};

/// A row is held back until this much follows it, in case more of it or an earlier row comes.
const WINDOW_BYTES: usize = 16 << 20;
const WINDOW: &str = "16 MiB of cells between rows that are stored out of order";

pub(super) struct Rows {
    pub(super) grid: Grid<'static>,
    /// The row that was last given out.
    pub(super) row: u64,
    pub(super) placeholders: Placeholders,
    held: BTreeMap<u64, Vec<Cell>>,
    held_bytes: usize,
    cells: Vec<String>,
    /// The cells that hold text, so that a wide, sparse row is cheap to clear.
    filled: Vec<usize>,
    ended: bool,
}

impl Rows {
    pub(super) fn new(grid: Grid<'static>) -> Self {
        Self {
            grid,
            row: 0,
            placeholders: Placeholders::default(),
            held: BTreeMap::new(),
            held_bytes: 0,
            cells: Vec::new(),
            filled: Vec::new(),
            ended: false,
        }
    }

    pub(super) fn cells(&self) -> &[String] {
        &self.cells[..self.filled.last().map_or(0, |last| last + 1)]
    }

    /// Moves to the next row that holds text.
    pub(super) fn advance(&mut self, book: &Book) -> Result<bool> {
        for index in self.filled.drain(..) {
            self.cells[index] = String::new();
        }
        while self.filled.is_empty() {
            self.fill_window(book)?;
            let Some((row, cells)) = self.held.pop_first() else {
                return self.check_results(book).map(|()| false);
            };
            self.held_bytes -= cells.iter().map(Cell::bytes).sum::<usize>();
            self.row = row;
            self.lay_out(cells, book)?;
        }
        Ok(true)
    }

    fn fill_window(&mut self, book: &Book) -> Result<()> {
        let window = if book.release.is_followed { 0 } else { WINDOW_BYTES };
        while !self.ended && self.held_bytes <= window {
            // After a fault there is nothing more to read.
            self.ended = true;
            let Some((row, cells)) = self.grid.next(book)? else { break };
            if row <= self.row {
                return Err(self.grid.fault((row, cells[0].column), WorkbookError::Limit(WINDOW)));
            }
            self.ended = false;
            self.held_bytes += cells.iter().map(Cell::bytes).sum::<usize>();
            match self.held.get_mut(&row) {
                Some(earlier) => earlier.extend(cells),
                None => _ = self.held.insert(row, cells),
            }
        }
        Ok(())
    }

    fn lay_out(&mut self, mut cells: Vec<Cell>, book: &Book) -> Result<()> {
        cells.sort_by_key(|cell| cell.column);
        cells.dedup_by(|cell, earlier| cell.column == earlier.column && cell.text == earlier.text);
        if let Some(pair) = cells.windows(2).find(|pair| pair[0].column == pair[1].column) {
            let cause = damaged("the cell is stored twice, with different values");
            return Err(self.grid.fault((self.row, pair[0].column), cause));
        }
        let are_exact = !book.rounds_as_shown && !book.release.is_followed;
        if self.grid.window.holds(self.row)
            && let Some(column) = self.placeholders.inspect(self.row, &cells, are_exact)
        {
            return Err(self.grid.fault((self.row, column), WorkbookError::Placeholder));
        }
        for cell in cells.into_iter().filter(|cell| !cell.text.is_empty()) {
            self.cells.resize(self.cells.len().max(cell.column), String::new());
            self.cells[cell.column - 1] = cell.text;
            self.filled.push(cell.column - 1);
        }
        Ok(())
    }

    /// What the workbook and this sheet say of their formulas' results.
    pub(super) fn results(&self, book: &Book) -> Results {
        match book.results {
            Results::Calculated if self.grid.uncalculated => Results::AllOrNone,
            results => results,
        }
    }

    fn check_results(&self, book: &Book) -> Result<()> {
        match self.placeholders.first(self.results(book)) {
            Some(place) if book.release.depart() => Err(self.grid.fault(place, WorkbookError::Placeholder)),
            _ => Ok(()),
        }
    }
}
