//! What every format gives: records, each with its place in the input.

use rootseal_receipt::Record;

use crate::LeftOut;
use crate::error::Fault;
use crate::input::Input;
use crate::note::Note;

/// A record and its place in the input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The line, or sheet row, where it starts, from 1.
    pub line: u64,
    /// The record.
    pub record: Record<'a>,
    /// The value of [`Options::stream_column`](crate::Options::stream_column), which also stays in the record.
    pub stream: Option<&'a str>,
}

/// A format's way of cutting an input into records.
pub(crate) trait Rows: Send {
    /// Returns the next record, or `None` at the end.
    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault>;

    /// What was found out about the input, as pairs of a name and a value.
    fn detected(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// What the input holds that is in no record.
    fn left_out(&self) -> LeftOut {
        LeftOut::default()
    }

    /// The same in more words, for someone who compares a file with records.
    fn left_out_in_words(&self) -> Vec<String> {
        self.left_out().describe()
    }

    /// Whether release 0.1.0 may have given other records for what was read so far.
    fn differs_from_release(&self) -> bool {
        false
    }

    /// What was assumed, skipped or renamed so far.
    fn notes(&self) -> Vec<Note> {
        Vec::new()
    }
}
