//! The lines that belong to a table. A fault in any other line harms no record.

use crate::{Header, Options};

#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub(crate) first: u64,
    last: u64,
    /// A header that stands apart from its rows.
    header: Option<u64>,
}

impl Window {
    pub(crate) const ALL: Self = Self { first: 0, last: u64::MAX, header: None };

    pub(crate) fn of(options: &Options) -> Self {
        let header = if let Header::Line(line) = options.header { Some(line) } else { None };
        let first = options.lines.map_or(0, |lines| lines.first).max(header.unwrap_or(0));
        Self { first, last: options.lines.and_then(|lines| lines.last).unwrap_or(u64::MAX), header }
    }

    /// The first line that it holds.
    pub(crate) fn start(self) -> u64 {
        self.header.unwrap_or(self.first)
    }

    #[inline]
    pub(crate) fn holds(self, line: u64) -> bool {
        (self.first..=self.last).contains(&line) || Some(line) == self.header
    }
}
