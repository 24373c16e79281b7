//! Works out a simple formula from the cells of its own row. The result only tests the stored one, and is never certified.

use super::cell::{Cell, column_number};

/// These bound the work on one formula.
const MAX_FORMULA_BYTES: usize = 256;
const MAX_SUMMED_COLUMNS: usize = 400;
const MAX_NESTING: usize = 32;
/// Spreadsheets turn a result into 0 if it is this small beside what it was worked out from.
const ROUNDING: f64 = 1e-9;

/// Whether the formula gives 0. Returns `None` if that is not certain, or if the formula has anything but numbers,
/// numeric cells of this row, `+ - * /`, brackets and `SUM`.
pub(super) fn gives_zero(formula: &str, row: u64, cells: &[Cell]) -> Option<bool> {
    if formula.len() > MAX_FORMULA_BYTES {
        return None;
    }
    let mut parser = Parser { rest: formula.trim_start_matches('='), row, cells, largest: 1.0 };
    let result = parser.sum(0).filter(|result| result.is_finite() && parser.rest.trim().is_empty())?;
    (result == 0.0 || result.abs() > parser.largest * ROUNDING).then_some(result == 0.0)
}

struct Parser<'a> {
    rest: &'a str,
    row: u64,
    /// In the order of their columns.
    cells: &'a [Cell],
    /// The largest term so far.
    largest: f64,
}

impl<'a> Parser<'a> {
    fn take(&mut self, token: &str) -> bool {
        let after = self.rest.trim_start().strip_prefix(token);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '$' && c != '.');
        let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
        self.rest = after;
        word
    }

    fn term(&mut self, value: f64) -> f64 {
        self.largest = self.largest.max(value.abs());
        value
    }

    fn sum(&mut self, depth: usize) -> Option<f64> {
        let mut total = self.product(depth)?;
        loop {
            if self.take("+") {
                total += self.product(depth)?;
            } else if self.take("-") {
                total -= self.product(depth)?;
            } else {
                return Some(total);
            }
        }
    }

    fn product(&mut self, depth: usize) -> Option<f64> {
        let mut total = self.factor(depth)?;
        loop {
            if self.take("*") {
                total *= self.factor(depth)?;
            } else if self.take("/") {
                total /= self.factor(depth)?;
            } else {
                return Some(self.term(total));
            }
        }
    }

    fn factor(&mut self, depth: usize) -> Option<f64> {
        if depth == MAX_NESTING {
            None
        } else if self.take("-") {
            self.factor(depth + 1).map(|value| -value)
        } else if self.take("(") {
            self.sum(depth + 1).filter(|_| self.take(")"))
        } else if self.take("SUM(") {
            let first = self.word();
            let last = self.take(":").then(|| self.word())?;
            self.total(first, last).filter(|_| self.take(")"))
        } else {
            let word = self.word();
            if word.starts_with(|c: char| c.is_ascii_digit()) {
                word.parse().ok()
            } else {
                self.total(word, word)
            }
        }
    }

    /// The sum of the cells from one reference to another.
    fn total(&mut self, first: &str, last: &str) -> Option<f64> {
        let (first, last) = (self.column(first)?, self.column(last)?);
        if first.abs_diff(last) > MAX_SUMMED_COLUMNS {
            return None;
        }
        let start = self.cells.partition_point(|cell| cell.column < first.min(last));
        let cells = self.cells[start..].iter().take_while(|cell| cell.column <= first.max(last));
        cells.map(|cell| Some(self.term(cell.number?))).sum()
    }

    /// The column of a reference into this row.
    fn column(&self, reference: &str) -> Option<usize> {
        let reference = reference.replace('$', "");
        let (letters, row) = reference.split_at(reference.find(|c: char| !c.is_ascii_alphabetic())?);
        ((1..=3).contains(&letters.len()) && row.parse() == Ok(self.row)).then(|| column_number(letters))
    }
}
