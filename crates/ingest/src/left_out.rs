//! What an input holds that is in no record.

use serde::Serialize;

use crate::LineRange;

/// How many ranges of lines are kept.
const MAX_RANGES: usize = 20;
/// How many sheets a description names.
const MAX_NAMED_SHEETS: usize = 50;

/// What an input holds that is in no record, and so is not certified.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct LeftOut {
    /// How many lines, or rows of the sheet, are in no record and are neither the header nor blank.
    pub lines: u64,
    /// The first 20 runs of those lines.
    pub ranges: Vec<LineRange>,
    /// The workbook's other sheets.
    pub sheets: Vec<String>,
    /// How many comments the sheet's cells have.
    pub comments: u64,
    /// The JSON pointer of the array that was read, if the document has anything outside it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outside: Option<String>,
    /// Whether the input is one record of all its bytes, and so has no rows.
    pub taken_whole: bool,
    /// The last line, if it has no line end and so may be half written.
    /// With [`hold_open_line`](crate::Options::hold_open_line) it is in no record, and counts among `lines`.
    pub open_last_line: Option<u64>,
}

impl LeftOut {
    /// Whether the records hold all of the input.
    pub fn is_empty(&self) -> bool {
        self.lines == 0 && self.sheets.is_empty() && self.comments == 0 && self.outside.is_none()
    }

    /// Each kind of thing that is left out, in words such as `line 1` or `3 lines (1-2, 9)`.
    pub fn describe(&self) -> Vec<String> {
        let comments = match self.comments {
            0 => None,
            1 => Some("1 cell comment".to_owned()),
            count => Some(format!("{count} cell comments")),
        };
        let outside = self.outside.as_ref().map(|pointer| format!("all of the document outside {pointer:?}"));
        [self.describe_lines(), self.describe_sheets(), comments, outside].into_iter().flatten().collect()
    }

    pub(crate) fn describe_lines(&self) -> Option<String> {
        let ranges = self.ranges.iter().map(LineRange::to_string).collect::<Vec<_>>().join(", ");
        let listed: u64 = self.ranges.iter().map(|it| it.last.unwrap_or(it.first) - it.first + 1).sum();
        match self.lines {
            0 => None,
            1 => Some(format!("line {ranges}")),
            count => Some(format!("{count} lines ({ranges}{})", if listed < count { ", …" } else { "" })),
        }
    }

    fn describe_sheets(&self) -> Option<String> {
        let names: Vec<_> = self.sheets.iter().take(MAX_NAMED_SHEETS).map(|it| format!("{it:?}")).collect();
        let more = if names.len() < self.sheets.len() { ", …" } else { "" };
        match self.sheets.len() {
            0 => None,
            1 => Some(format!("the sheet {}", names[0])),
            count => Some(format!("{count} sheets ({}{more})", names.join(", "))),
        }
    }

    /// Counts the lines from `first` to `last`, which were not counted before.
    pub(crate) fn add_lines(&mut self, first: u64, last: u64) {
        self.lines += last - first + 1;
        let at = self.ranges.partition_point(|range| range.first < first);
        self.ranges.insert(at, LineRange { first, last: Some(last) });
        self.ranges.dedup_by(|next, range| {
            let touches = range.last == Some(next.first - 1);
            if touches {
                range.last = next.last;
            }
            touches
        });
        self.ranges.truncate(MAX_RANGES);
    }
}
