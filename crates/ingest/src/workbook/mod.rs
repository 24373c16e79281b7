//! Reads one sheet of an xlsx workbook as rows of stored values.
//!
//! The calamine crate does not suit: its reader trims text that lacks `xml:space`, gives a cell's format or its
//! formula but not both, and unpacks without limit.

mod arithmetic;
mod book;
mod cell;
mod comments;
mod error;
mod grid;
mod integer;
mod links;
mod number_format;
mod package;
mod placeholder;
mod release;
mod sheet;
mod value;
mod xml;

use std::io::{Read, Seek};

use crate::note::{Hint, Note};
use crate::window::Window;
use crate::{LeftOut, Options};
use book::{Book, SheetEntry};
pub use error::WorkbookError;
use error::{Result, damaged};
use grid::Grid;
use package::Package;
use placeholder::Results;
use release::Release;
use sheet::Rows;

/// How many sheets a message names.
const MAX_LISTED: usize = 50;

pub(crate) struct Workbook {
    book: Book,
    rows: Rows,
    chosen: usize,
    comments: u64,
}

impl Workbook {
    /// Opens the sheet that the options name or number (from 1), or else the only visible one with data.
    pub(crate) fn open(file: impl Read + Seek + Send + 'static, options: &Options) -> Result<Self> {
        let mut package = Package::open(Box::new(file), Release::new(options.as_released))?;
        let book = Book::read(&mut package)?;
        let chosen = match options.sheet.as_deref() {
            Some(wanted) => named_sheet(&book.sheets, wanted)?,
            None => only_sheet(&book, &mut package)?,
        };
        let entry = &book.sheets[chosen];
        let comments = comments::count(&mut package, &entry.path);
        let rows = Rows::new(Grid::new(package.into_part(&entry.path)?, &entry.name, Window::of(options)));
        Ok(Self { book, rows, chosen, comments })
    }

    pub(crate) fn sheet(&self) -> &str {
        &self.rows.grid.name
    }

    /// What the user should know. The note on formulas appears once one has been read.
    pub(crate) fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        let sheets = &self.book.sheets;
        let hidden = list(sheets, |index| sheets[index].hidden && index != self.chosen);
        if !hidden.is_empty() {
            notes.push(Note::hinting(Hint::NameSheet, format!("skipped hidden sheets: {hidden}")));
        }
        if self.rows.results(&self.book) != Results::Calculated && self.rows.placeholders.saw_formula() {
            notes.push(Note::plain(
                "the stored results of formulas may be placeholders; \
                 open the workbook in a spreadsheet program and save it",
            ));
        }
        notes
    }

    /// Adds the sheets and comments that are in no record.
    pub(crate) fn add_left_out(&self, left_out: &mut LeftOut) {
        let others = self.book.sheets.iter().enumerate().filter(|&(index, _)| index != self.chosen);
        left_out.sheets = others.map(|(_, sheet)| sheet.name.clone()).collect();
        left_out.comments = self.comments;
    }

    /// Whether release 0.1.0 may have given another text for a cell that was read so far.
    pub(crate) fn differs_from_release(&self) -> bool {
        self.book.release.departed()
    }

    /// What the workbook may hold besides the values of this sheet.
    pub(crate) fn left_out(&self) -> Vec<String> {
        let others = list(&self.book.sheets, |index| index != self.chosen);
        let others = (!others.is_empty()).then(|| format!("other sheets: {others}"));
        others.into_iter().chain(["any formulas, comments, pictures and formatting".into()]).collect()
    }

    /// The next row that holds text: its number, and its cells from column A to the last filled.
    pub(crate) fn next_row(&mut self) -> Result<Option<(u64, &[String])>> {
        let found = self.rows.advance(&self.book)?;
        Ok(found.then(|| (self.rows.row, self.rows.cells())))
    }
}

fn named_sheet(sheets: &[SheetEntry], wanted: &str) -> Result<usize> {
    let folded = wanted.trim().to_lowercase();
    let exact = sheets.iter().position(|sheet| sheet.name == wanted);
    exact
        .or_else(|| sheets.iter().position(|sheet| sheet.name.trim().to_lowercase() == folded))
        .or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1))
        .filter(|&index| sheets.get(index).is_some_and(|sheet| sheet.has_grid))
        .ok_or_else(|| WorkbookError::NoSuchSheet {
            wanted: wanted.to_owned(),
            sheets: list(sheets, |index| sheets[index].has_grid),
        })
}

fn only_sheet(book: &Book, package: &mut Package) -> Result<usize> {
    let sheets = &book.sheets;
    let visible = |sheet: &SheetEntry| sheet.has_grid && !sheet.hidden;
    let mut with_data = Vec::new();
    for (index, sheet) in sheets.iter().enumerate().filter(|(_, sheet)| visible(sheet)) {
        // A sheet that fails is not empty; its fault is reported if it is the one read.
        if Grid::new(package.part(&sheet.path)?, &sheet.name, Window::ALL).has_text(book).unwrap_or(true) {
            with_data.push(index);
        }
    }
    let hidden = list(sheets, |index| sheets[index].hidden && sheets[index].has_grid);
    match with_data[..] {
        [only] => Ok(only),
        [] if !hidden.is_empty() => Err(WorkbookError::OnlyHidden(hidden)),
        [] => sheets.iter().position(visible).ok_or_else(|| damaged("it has no sheet of cells")),
        _ => Err(WorkbookError::SeveralSheets(list(sheets, |index| with_data.binary_search(&index).is_ok()))),
    }
}

fn list(sheets: &[SheetEntry], include: impl Fn(usize) -> bool) -> String {
    let mut included = (0..sheets.len()).filter(|&index| include(index));
    let name = |index: usize| format!("{:?}", sheets[index].name);
    let mut names: Vec<_> = included.by_ref().take(MAX_LISTED).map(name).collect();
    if let more @ 1.. = included.count() {
        names.push(format!("and {more} more"));
    }
    names.join(", ")
}
