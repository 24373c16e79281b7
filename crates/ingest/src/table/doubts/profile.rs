//! What the rows under a header have been like, so that a row of another table stands out.

use super::data_row::is_same_series;
use crate::table::kind::{Kind, has_digit, is_data, is_names, pattern};
use crate::table::preamble::time_column;
use crate::table::settings::{could_be_footer, could_be_named_value, heads_values};
use crate::table::top::is_prose;
use crate::table::{Cells, words};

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
    /// For each column, the pattern of its first cell of data.
    patterns: Vec<Vec<char>>,
    has_times: bool,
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
        Self {
            header,
            names,
            columns: Vec::new(),
            patterns: Vec::new(),
            has_times: false,
            anchor: None,
            rows: 0,
            gaps: 0,
            last_count,
            last_line,
        }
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
        self.patterns.resize(self.columns.len(), Vec::new());
        for ((cell, (data, text)), first) in row.iter().zip(&mut self.columns).zip(&mut self.patterns) {
            let kind = Kind::of(cell);
            if kind.is_data() && *data == 0 {
                *first = pattern(cell);
            }
            self.has_times |= kind == Kind::Moment;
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
        if !shares_name && !has_title && self.goes_on_through(row, body, is_apart) {
            return false;
        }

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

    /// Whether a row of words is a record, such as `unknown,error,error`, in a table that goes on as before.
    fn goes_on_through(&self, row: &Cells, body: &[&Cells], is_apart: bool) -> bool {
        let (next, extent) = (body[0], self.header.extent());
        if row.extent() > extent || next.extent() > extent {
            return false;
        }
        if heads_values(&self.header) && !self.holds_data(0) && could_be_named_value(row, body) {
            return true;
        }
        let columns = || 0..extent.min(self.columns.len());
        let is_alike = |at: usize| match Kind::of(next.get(at)) {
            Kind::Missing => true,
            kind => kind.is_data() == self.holds_data(at),
        };
        if row.extent() < extent || !columns().all(is_alike) {
            return false;
        }
        let data = || columns().filter(|&at| self.holds_data(at));
        let (label, next_label) = (row.get(0).trim(), next.get(0).trim());
        let is_in_series = !self.holds_data(0)
            && (is_same_series(label, next_label) || label.len() == 1 && next_label.len() == 1);
        let is_spelled_alike = data().all(|at| pattern(next.get(at)) == self.patterns[at]);
        let cells: Vec<_> = data().map(|at| row.get(at).trim()).collect();
        let outcomes = cells.iter().filter(|cell| words::is_outcome(cell)).count();
        // A unit in brackets ends a name.
        let has_name = cells.iter().any(|cell| words::names_column(cell) || cell.ends_with([')', ']']));
        let is_record = outcomes * 2 > cells.len() && is_spelled_alike
            || !has_name && (outcomes > 0 || is_in_series || !is_apart && is_spelled_alike);
        is_record && !words::has_opposites(&cells)
    }

    /// Whether the row names a column of times under it, and the rows so far had none, as a list of channels has none.
    pub(super) fn gives_way_to_readings(&self, row: &Cells, body: &[&Cells]) -> bool {
        self.rows > 0
            && !self.has_times
            && body.iter().any(|next| is_data(next.label()))
            && time_column(body)
                .is_some_and(|at| words::is_time(row.get(at)) && !words::may_be_time(self.header.get(at)))
    }

    /// Whether the row heads a table of words, narrower than this one or under its columns of data, and is no footer.
    pub(super) fn gives_way_to_words(&self, row: &Cells, body: &[&Cells]) -> bool {
        let rows = || [row].into_iter().chain(body.iter().copied());
        let is_unlike = row.extent() < self.header.extent() || self.holds_data(0);
        let is_even = body.iter().all(|next| next.extent() == row.extent() && !self.fits(next));
        let has_evidence = row.filled().any(words::names_column) && !body.is_empty()
            || body.len() >= 2 && self.holds_data(0);
        self.has_data()
            && self.is_set_apart(row)
            && is_names(row)
            && is_unlike
            && is_even
            && has_evidence
            && !row.filled().any(words::is_outcome)
            && !rows().any(is_prose)
            && rows().filter(|row| could_be_footer(row)).count() * 2 <= body.len()
    }
}
