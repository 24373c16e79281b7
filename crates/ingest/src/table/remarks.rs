//! Keeps count of what a table's notes tell: the rows that were skipped, and those that do not match the header.

use super::cells::{Cells, quoted};
use super::keys::Keys;
use crate::LeftOut;
use crate::note::{Hint, Note};
use crate::window::Window;

/// Titles past this many are counted, not quoted.
const QUOTED_TITLES: usize = 40;

/// Counts the rows of some kind.
#[derive(Default)]
pub(super) struct Tally {
    count: u64,
    first_line: u64,
}

impl Tally {
    pub(super) fn add(&mut self, counts: bool, line: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += u64::from(counts);
    }

    fn rows(&self) -> Option<String> {
        match self.count {
            0 => None,
            1 => Some(format!("line {}", self.first_line)),
            count => Some(format!("{count} rows from line {} on", self.first_line)),
        }
    }
}

/// The rows that are neither a header nor a record.
#[derive(Default)]
pub(super) struct Skipped {
    pub(super) all: LeftOut,
    /// Those that are not titles above the first header.
    pub(super) others: LeftOut,
    /// Whether the user chose the lines, and so needs no quote of those above.
    has_range: bool,
    titles: Vec<Note>,
    more_titles: Tally,
}

impl Skipped {
    pub(super) fn new(has_range: bool) -> Self {
        Self { has_range, ..Self::default() }
    }

    /// A line that was not cut into cells.
    pub(super) fn outside(&mut self, row: &Cells, window: Window) {
        if row.text.bytes().all(|byte| b",;|\t \"".contains(&byte)) {
            return;
        }
        if row.line < window.start() && !self.has_range { self.title(row) } else { self.other(row) }
    }

    pub(super) fn title(&mut self, row: &Cells) {
        self.all.add_lines(row.line, row.last_line);
        if self.titles.len() < QUOTED_TITLES {
            let text = format!("line {} was skipped as a title: {}", row.line, row.quoted());
            self.titles.push(Note::hinting(Hint::EarlierHeader, text));
        } else {
            self.more_titles.add(true, row.line);
        }
    }

    pub(super) fn other(&mut self, row: &Cells) {
        self.all.add_lines(row.line, row.last_line);
        self.others.add_lines(row.line, row.last_line);
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = Note> {
        let more = self.more_titles.rows().map(|rows| format!("{rows}: skipped above the header"));
        let others =
            self.others.describe_lines().map(|lines| format!("skipped {lines}, outside the table's rows"));
        self.titles.iter().cloned().chain(more.into_iter().chain(others).map(Note::plain))
    }
}

/// The records that do not match their header.
#[derive(Default)]
pub(super) struct Misfits {
    /// Rows with fewer cells than the header.
    pub(super) short: Tally,
    /// Rows of a one-column table that a delimiter would have split.
    pub(super) unsplit: Tally,
    /// Rows with a cell that the header does not name.
    unnamed: Tally,
    /// The key of the first such cell.
    first_unnamed: Option<String>,
}

impl Misfits {
    pub(super) fn add_unnamed(&mut self, keys: &Keys, position: usize, line: u64) {
        self.first_unnamed.get_or_insert_with(|| keys.unnamed_key(position));
        self.unnamed.add(true, line);
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = Note> {
        let short = self
            .short
            .rows()
            .map(|rows| format!("{rows}: fewer cells than the header, so the rest are empty"));
        let unnamed =
            self.unnamed.rows().zip(self.first_unnamed.as_deref().map(quoted)).map(|(rows, key)| {
                let text =
                    format!("{rows}: a cell that the header doesn't name is kept under a key such as {key}");
                Note::hinting(Hint::WiderHeader, text)
            });
        let unsplit = self.unsplit.rows().map(|rows| {
            Note::hinting(
                Hint::MoreColumns,
                format!("{rows}: not split, since the table seems to have one column"),
            )
        });
        [short.map(Note::plain), unnamed, unsplit].into_iter().flatten()
    }
}
