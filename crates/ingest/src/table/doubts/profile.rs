//! What the rows under a header have been like, so that a row of another table stands out.

use crate::table::Cells;
use crate::table::kind::{Kind, has_digit, is_data};

/// Only the first columns are weighed, so that a wide table costs no more.
pub(super) const WEIGHED_COLUMNS: usize = 64;
/// The kinds of the columns are learnt from this many rows.
const LEARNT_ROWS: u64 = 32;

pub(in crate::table) struct Profile {
    pub(in crate::table) header: Cells,
    /// The header's first names, in lower case.
    names: Vec<String>,
    /// For each column, how many cells were data and how many text.
    columns: Vec<(u8, u8)>,
    /// The first column of data.
    anchor: Option<usize>,
    pub(super) rows: u64,
    gaps: u64,
    last_count: usize,
    /// Where the last record, or else the header, ended.
    pub(super) last_line: u64,
}

impl Profile {
    pub(in crate::table) fn under(header: Cells) -> Self {
        let names = header.filled().take(WEIGHED_COLUMNS).map(str::to_ascii_lowercase).collect();
        let (last_count, last_line) = (header.count(), header.last_line);
        Self { header, names, columns: Vec::new(), anchor: None, rows: 0, gaps: 0, last_count, last_line }
    }

    #[inline]
    pub(in crate::table) fn add(&mut self, row: &Cells) {
        if self.rows < LEARNT_ROWS {
            self.learn(row);
        }
        self.rows += 1;
        self.gaps += u64::from(row.follows_gap);
        (self.last_count, self.last_line) = (row.count(), row.last_line);
    }

    fn learn(&mut self, row: &Cells) {
        self.columns.resize(self.columns.len().max(row.count().min(WEIGHED_COLUMNS)), (0, 0));
        for (cell, (data, text)) in row.iter().zip(&mut self.columns) {
            let kind = Kind::of(cell);
            *data += u8::from(kind.is_data());
            *text += u8::from(kind == Kind::Text);
        }
        self.anchor = (0..self.columns.len()).find(|&at| self.holds_data(at));
    }

    /// A quick test that nearly every record passes, and no header.
    #[inline]
    pub(super) fn expects(&self, row: &Cells) -> bool {
        let is_usual = match self.anchor {
            Some(at) => row.get(at).trim_ascii_start().starts_with(|c: char| c.is_ascii_digit() || c == '-'),
            None => !self.is_name(row.label()),
        };
        is_usual && row.count() == self.last_count && !self.is_set_apart(row) && row.text != self.header.text
    }

    /// Whether the row has data where the table's first data stands.
    pub(super) fn fits(&self, row: &Cells) -> bool {
        self.anchor.is_some_and(|at| is_data(row.get(at)))
    }

    pub(super) fn has_data(&self) -> bool {
        self.anchor.is_some()
    }

    /// A gap says nothing in a table that has one above every row.
    pub(super) fn is_set_apart(&self, row: &Cells) -> bool {
        row.follows_gap && (self.gaps < self.rows || self.rows == 1 && !self.fits(row))
    }

    /// A row of units does not make a column text.
    fn holds_data(&self, at: usize) -> bool {
        self.columns.get(at).is_some_and(|&(data, text)| data > 0 && (text <= 1 || data / 4 >= text))
    }

    fn is_name(&self, cell: &str) -> bool {
        self.names.iter().any(|name| name.eq_ignore_ascii_case(cell))
    }

    /// Whether the row has the header's names, or most of them, in any order and with any delimiter.
    pub(super) fn is_repeated_by(&self, row: &Cells) -> bool {
        if row.filled().eq(self.header.filled()) {
            // A word in a list of words may be the list's name too, and a row of numbers its header.
            return row.filled().any(|cell| !is_data(cell)) && (self.names.len() > 1 || self.has_data());
        }
        let is_cut = |c| row.count() == 1 && matches!(c, ',' | ';' | '\t' | '|');
        let mut cells: Vec<_> =
            row.filled().flat_map(|cell| cell.split(is_cut)).take(WEIGHED_COLUMNS).collect();
        let count = cells.len();
        cells.retain(|cell| self.is_name(cell) && !is_data(cell));
        cells.sort_unstable();
        cells.dedup();
        // Right under the header, such a row holds its units.
        self.rows > 0 && cells.len() >= 2 && cells.len() * 2 > count && !self.fits(row)
    }

    /// Whether a row of names, with the body under it, belongs to another table than the rows so far.
    pub(super) fn contrasts_with(
        &self,
        row: &Cells,
        body: &[&Cells],
        is_apart: bool,
        has_title: bool,
    ) -> bool {
        let Some(next) = body.first().filter(|_| self.rows > 0) else { return false };
        let (extent, old_extent) = (row.extent(), self.header.extent());
        let named = || (0..extent.min(WEIGHED_COLUMNS)).filter(|&at| Kind::of(row.get(at)) == Kind::Text);
        let shares_name = row.filled().any(|cell| self.is_name(cell));

        let over_data: Vec<_> = named().filter(|&at| self.holds_data(at)).collect();
        let covers_data = over_data.len() == (0..extent).filter(|&at| self.holds_data(at)).count();
        let is_whole = extent >= old_extent || next.extent() <= extent;
        let renames_data = covers_data
            && is_whole
            && match over_data[..] {
                [] => false,
                // One odd cell may be an id with a letter in it.
                [at] => !has_digit(row.get(at)) && (shares_name || is_apart && at == 0),
                [first, ..] => first == 0 || shares_name || is_apart,
            };

        let had_no_data = |at: usize| self.columns.get(at).is_some_and(|&(data, text)| data == 0 && text > 0);
        let brings_data = named().any(|at| had_no_data(at) && body.iter().all(|next| is_data(next.get(at))));
        let is_wider = extent > self.header.count()
            && next.extent() > self.header.count()
            && (is_apart || next.filled().any(is_data));
        let is_narrower = has_title
            && extent < old_extent
            && body.iter().all(|next| next.extent() == extent)
            && !self.fits(next);
        renames_data
            || is_wider
            || brings_data && (is_apart || shares_name)
            || is_apart && (shares_name || is_narrower)
    }
}
