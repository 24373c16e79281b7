//! Takes each JSON record's stream from one of its keys.

use rootseal_receipt::Record;

use super::member::member;
use crate::LeftOut;
use crate::error::{Cause, Fault};
use crate::input::Input;
use crate::note::Note;
use crate::row::{Row, Rows};

/// JSON records, each with the stream that one of its keys names.
pub(crate) struct Routed<R> {
    rows: R,
    key: String,
    quoted_key: String,
    stream: String,
}

impl<R: Rows + 'static> Routed<R> {
    /// Without a key, `rows` is returned as it is.
    pub(crate) fn wrap(rows: R, key: &Option<String>) -> Box<dyn Rows> {
        let Some(key) = key.clone() else { return Box::new(rows) };
        let quoted_key = serde_json::Value::from(key.as_str()).to_string();
        Box::new(Self { rows, key, quoted_key, stream: String::new() })
    }
}

impl<R: Rows> Rows for Routed<R> {
    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        let Some(row) = self.rows.next(input)? else { return Ok(None) };
        let value = if let Record::Text(text) = row.record { member(text, &self.quoted_key) } else { None };
        self.stream = match value.unwrap_or_default() {
            number if number.starts_with(|c: char| c == '-' || c.is_ascii_digit()) => number.to_owned(),
            other => serde_json::from_str(other).unwrap_or_default(),
        };
        if self.stream.trim().is_empty() {
            return Err(Cause::NoStream(self.key.clone()).on_line(row.line));
        }
        Ok(Some(Row { stream: Some(&self.stream), ..row }))
    }

    fn left_out(&self) -> LeftOut {
        self.rows.left_out()
    }

    fn notes(&self) -> Vec<Note> {
        self.rows.notes()
    }
}
