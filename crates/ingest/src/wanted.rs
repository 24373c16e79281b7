//! Which lines the options let into a table. A fault in any other line harms no record.

use crate::{Header, LineRange, Options};

#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted {
    lines: Option<LineRange>,
    header: Header,
}

impl Wanted {
    pub(crate) fn of(options: &Options) -> Self {
        Self { lines: options.lines, header: options.header }
    }

    pub(crate) fn first(self) -> u64 {
        self.lines.map_or(1, |range| range.first)
    }

    pub(crate) fn has(self, line: u64) -> bool {
        match self.header {
            Header::Line(header) if line <= header => line == header,
            _ => {
                line >= self.first()
                    && self.lines.and_then(|range| range.last).is_none_or(|last| line <= last)
            }
        }
    }
}
