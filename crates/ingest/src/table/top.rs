//! Tells titles from the header, among the first rows of a text table or a sheet.

use super::Cells;
use crate::Header;

pub(super) const TOP_ROWS: usize = 40;
const TOP_BYTES: usize = 1 << 20;

/// A table's first rows that are not blank.
pub(super) struct Top<'a> {
    rows: &'a [Cells],
    /// For each row, whether a blank row comes right before it. In a sheet this is not [`Cells::follows_gap`],
    /// as the release counted the line breaks in a cell there too.
    follows_gap: Vec<bool>,
}

impl<'a> Top<'a> {
    pub(super) fn of(rows: &'a [Cells]) -> Self {
        let (mut follows_gap, mut bytes, mut next_line) = (Vec::new(), 0, None);
        for row in rows.iter().take(TOP_ROWS) {
            if bytes >= TOP_BYTES {
                break;
            }
            bytes += row.text.len();
            follows_gap.push(next_line.is_some_and(|line| row.line > line));
            next_line = Some(row.line + 1 + row.text.matches('\n').count() as u64);
        }
        Self { rows: &rows[..follows_gap.len()], follows_gap }
    }

    /// How many rows stand above the header, or above the first record if there is none.
    pub(super) fn title_count(&self, header: Header) -> usize {
        match header {
            Header::None | Header::Line(_) => 0,
            Header::Detect => self.detect_titles(),
        }
    }

    fn detect_titles(&self) -> usize {
        let mut comments = self.rows.iter().take_while(|row| is_comment(row)).count();
        // Some programs write the header itself as a comment.
        if comments > 0
            && self
                .rows
                .get(comments)
                .is_none_or(|row| row.count() == self.rows[comments - 1].count() && has_data(row))
        {
            comments -= 1;
        }
        let mut widest_title = 0;
        for (at, row) in self.rows.iter().enumerate().skip(comments) {
            let width = row.filled().count();
            if at > comments
                && (width > widest_title || width > 1 && self.follows_gap[at])
                && self.could_follow_titles(at)
            {
                return at;
            }
            // A title may hold commas, but prose that the next row matches is a header.
            let matched =
                self.rows.get(at + 1).is_some_and(|next| next.count() == row.count() && is_prose(next));
            if width > 1 && (!is_prose(row) || matched) {
                break;
            }
            widest_title = widest_title.max(width);
        }
        comments
    }

    /// Whether the row at `at` looks like a header under titles.
    ///
    /// If it does not, the rows above it are a table already, most likely of one column.
    fn could_follow_titles(&self, at: usize) -> bool {
        let (row, next) = (&self.rows[at], self.rows.get(at + 1));
        if self.follows_gap[at] && !is_prose(row) {
            return row.filled().any(|cell| !is_data(cell));
        }
        let goes_on = next
            .map_or(at == 1 && !is_prose(row), |next| next.count() > 1 && (!is_prose(row) || has_data(next)));
        goes_on && !has_data(row) && !self.rows[1..at].iter().any(|title| title.filled().all(is_data))
    }

    /// The line of a wider row of names below a gap, as in a logger's export that starts with its settings.
    pub(super) fn other_possible_header(&self, header: usize) -> Option<u64> {
        let gap = (header + 1..self.rows.len()).find(|&at| self.follows_gap[at])?;
        let widest = self.rows[header..gap].iter().map(|row| row.filled().count()).max()?;
        let row = &self.rows[gap];
        (row.filled().count() > widest && !has_data(row) && self.rows.get(gap + 1).is_some_and(has_data))
            .then_some(row.line)
    }

    /// Whether the header stands alone above a gap, or groups the names of a fuller row.
    pub(super) fn could_be_title(&self, at: usize) -> bool {
        let width = self.rows[at].filled().count();
        let is_fuller = |next: &Cells| next.filled().count() > width && !has_data(next);
        width == 1 && self.follows_gap.get(at + 1) == Some(&true)
            || self.rows.get(at + 1).is_some_and(is_fuller) && self.rows.get(at + 2).is_some_and(has_data)
    }
}

fn is_comment(row: &Cells) -> bool {
    row.get(0).starts_with("# ") && !row.get(0).starts_with("# of ") && row.get(0).trim() != "#"
}

/// Whether a space follows every delimiter, as in a sentence.
pub(super) fn is_prose(row: &Cells) -> bool {
    row.count() > 1
        && row.get(1).starts_with(' ')
        && row.iter().skip(1).all(|cell| cell.is_empty() || cell.starts_with(' '))
}

pub(super) fn has_data(row: &Cells) -> bool {
    row.filled().any(is_data)
}

/// A number, date or time. Years are left out, since they often name columns.
fn is_data(cell: &str) -> bool {
    let is_year = cell.len() == 4 && cell.parse().is_ok_and(|year: u16| (1900..2100).contains(&year));
    let in_figure = |byte: u8| byte.is_ascii_digit() || b"+-.,:/ TZ".contains(&byte);
    !is_year
        && !cell.starts_with(['T', 'Z'])
        && cell.bytes().all(in_figure)
        && cell.bytes().any(|byte| byte.is_ascii_digit())
}
