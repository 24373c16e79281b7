//! Streams one sheet's rows.

use super::book::Book;
use super::error::{Result, WorkbookError, damaged};
use super::value::{spell, spell_iso};
use super::xml::Xml;

const MAX_COLUMNS: usize = 16_384;
const MAX_ROW_BYTES: usize = 16 << 20;
/// The depth of `sheetData`.
const GRID: usize = 2;

pub(super) struct Rows<'a> {
    xml: Xml<'a>,
    pub(super) name: String,
    pub(super) row: u64,
    pub(super) saw_formula: bool,
    /// The cell being read, from 1; 0 between rows.
    column: usize,
    cells: Vec<String>,
    /// The cells that hold text, so that a wide, sparse row is cheap to clear.
    filled: Vec<usize>,
    in_grid: bool,
    done: bool,
}

impl<'a> Rows<'a> {
    pub(super) fn new(xml: Xml<'a>, name: &str) -> Self {
        Self {
            xml,
            name: name.to_owned(),
            row: 0,
            saw_formula: false,
            column: 0,
            cells: Vec::new(),
            filled: Vec::new(),
            in_grid: false,
            done: false,
        }
    }

    pub(super) fn cells(&self) -> &[String] {
        &self.cells[..self.filled.last().map_or(0, |last| last + 1)]
    }

    /// Moves to the next row that holds text.
    pub(super) fn advance(&mut self, book: &Book) -> Result<bool> {
        if self.done {
            return Ok(false);
        }
        let found = self.find_row(book);
        self.done = !matches!(found, Ok(true));
        found.map_err(|cause| WorkbookError::InSheet {
            sheet: self.name.clone(),
            place: match (self.row, self.column) {
                (0, _) => "before its first row".to_owned(),
                (row, 0) => format!("after row {row}"),
                (row, column) => format!("cell {}{row}", column_name(column)),
            },
            cause: Box::new(cause),
        })
    }

    fn find_row(&mut self, book: &Book) -> Result<bool> {
        if self.xml.depth() == 0 {
            self.xml.root()?;
        }
        while self.in_grid || self.xml.child(GRID - 1)? {
            self.in_grid = self.in_grid || self.xml.is("sheetData");
            while self.in_grid && self.xml.child(GRID)? {
                if self.xml.is("row") {
                    self.read_row(book)?;
                    if !self.filled.is_empty() {
                        return Ok(true);
                    }
                }
            }
            self.in_grid = false;
        }
        self.xml.finish()?;
        Ok(false)
    }

    fn read_row(&mut self, book: &Book) -> Result<()> {
        for index in self.filled.drain(..) {
            self.cells[index] = String::new();
        }
        let row = self.xml.number("r")?.map_or(self.row + 1, u64::from);
        if row <= self.row {
            return Err(damaged("rows are out of order"));
        }
        self.row = row;
        let mut bytes = 0;
        while self.xml.child(GRID + 1)? {
            if !self.xml.is("c") {
                continue;
            }
            let column = match self.xml.attribute("r")? {
                Some(reference) => column_number(&reference),
                None => self.column + 1,
            };
            if column > MAX_COLUMNS {
                return Err(WorkbookError::Limit("16,384 columns"));
            }
            if column <= self.column {
                return Err(damaged("cells are out of order"));
            }
            self.column = column;
            let text = self.read_cell(book)?;
            bytes += text.len();
            if bytes > MAX_ROW_BYTES {
                return Err(WorkbookError::Limit("16 MiB in one row"));
            }
            if !text.is_empty() {
                self.cells.resize(self.cells.len().max(column), String::new());
                self.cells[column - 1] = text;
                self.filled.push(column - 1);
            }
        }
        self.column = 0;
        Ok(())
    }

    fn read_cell(&mut self, book: &Book) -> Result<String> {
        let cell_type = self.xml.attribute("t")?;
        let style = self.xml.number("s")?.unwrap_or(0);
        let (mut stored, mut inline, mut formula) = (None, None, false);
        while self.xml.child(GRID + 2)? {
            if self.xml.is("v") {
                self.xml.text(stored.insert(String::new()))?;
            } else if self.xml.is("is") {
                self.xml.rich_text(inline.insert(String::new()))?;
            } else if self.xml.is("f") {
                formula = true;
            }
        }
        self.saw_formula |= formula;
        let kind = || book.kind(style).ok_or_else(|| damaged("the cell's format is missing"));
        let (cell_type, stored) = match (cell_type.as_deref().unwrap_or("n"), stored, inline) {
            (_, _, Some(text)) | ("str" | "inlineStr", Some(text), _) => return Ok(text),
            (cell_type, Some(stored), _) if !stored.trim().is_empty() => (cell_type, stored),
            _ if formula => return Err(WorkbookError::NoResult),
            _ => return Ok(String::new()),
        };
        let text = match (cell_type, stored.trim()) {
            ("s", index) => index.parse().ok().and_then(|index| book.string(index)).map(str::to_owned),
            ("b", "1" | "true") => Some("TRUE".to_owned()),
            ("b", "0" | "false") => Some("FALSE".to_owned()),
            ("e", error) => Some(error.to_owned()),
            ("d", date) => Some(spell_iso(date, kind()?)),
            ("n", number) => match number.parse::<f64>() {
                Ok(number) if number.is_finite() => Some(spell(number, kind()?, book.from_1904)),
                _ => None,
            },
            _ => None,
        };
        text.ok_or_else(|| damaged(format!("{stored} is no value of type {cell_type}")))
    }
}

/// The column of a reference such as `AB7`, from 1.
fn column_number(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_alphabetic);
    letters.fold(0, |number: usize, letter| {
        number.saturating_mul(26).saturating_add(usize::from(letter.to_ascii_uppercase() - b'A') + 1)
    })
}

fn column_name(mut number: usize) -> String {
    let mut name = String::new();
    while number > 0 {
        name.insert(0, char::from(b'A' + ((number - 1) % 26) as u8));
        number = (number - 1) / 26;
    }
    name
}
