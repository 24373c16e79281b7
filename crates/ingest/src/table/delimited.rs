//! Cuts RFC 4180 text into cells.
//!
//! The `csv` crate accepts every input by design: after an unclosed quote it takes the rest of the file as one cell,
//! and it drops the quotes of `"a"b`. Evidence has to be refused instead, so that crate serves as the tests' oracle.

use std::mem;

use super::Cells;
use crate::error::{Cause, Fault};
use crate::input::{Input, Stop, utf8};
use crate::{Delimiter, MAX_COLUMNS};

pub(super) struct Delimited {
    pub(super) delimiter: Delimiter,
    /// The line that the input has reached.
    pub(super) line: u64,
    /// The last line, if it has no line end.
    pub(super) open_line: Option<u64>,
    /// Lines above this one are not a table's, so their quotes mean nothing.
    first_line: u64,
    text: Vec<u8>,
}

impl Delimited {
    pub(super) fn new(delimiter: Delimiter, line: u64, first_line: u64) -> Self {
        Self { delimiter, line, open_line: None, first_line, text: Vec::new() }
    }

    /// Reads the next row into `row`. Returns false at the end.
    pub(super) fn next(&mut self, input: &mut Input, row: &mut Cells) -> Result<bool, Fault> {
        if input.peek()?.is_none() {
            self.open_line = self.open_line.or(input.held_a_line().then_some(self.line));
            return Ok(false);
        }
        let line = self.line;
        let in_table = line >= self.first_line;
        let Delimiter(delimiter) = if in_table { self.delimiter } else { Delimiter::NONE };
        self.text = mem::take(&mut row.text).into_bytes();
        self.text.clear();
        row.ends.clear();
        loop {
            let stop = if in_table && input.take(b'"')? {
                self.quoted_cell(input)?
            } else {
                input
                    .read_until(&mut self.text, |byte| byte == delimiter || byte == b'\n' || byte == b'\r')?
            };
            row.ends.push(self.text.len());
            // The separator keeps the halves of a character in two cells from passing as UTF-8.
            self.text.push(b',');
            match stop {
                Stop::TooLarge => return Err(Cause::TooLarge.on_line(line)),
                _ if row.ends.len() > MAX_COLUMNS => return Err(Cause::TooManyColumns.on_line(line)),
                Stop::Byte(b'\r') => _ = input.take(b'\n')?,
                Stop::Byte(b'\n') => {}
                Stop::End => self.open_line = Some(self.line),
                Stop::Byte(_) => continue,
            }
            self.line += 1;
            row.line = line;
            row.text = String::from_utf8(mem::take(&mut self.text))
                .or_else(|error| utf8(error.as_bytes(), line).map(str::to_owned))?;
            return Ok(true);
        }
    }

    /// Reads from after an opening quote to the delimiter or line break after the closing one.
    fn quoted_cell(&mut self, input: &mut Input) -> Result<Stop, Fault> {
        let opened_on = self.line;
        loop {
            match input.read_until(&mut self.text, |byte| matches!(byte, b'"' | b'\n' | b'\r'))? {
                Stop::Byte(b'"') if !input.take(b'"')? => break,
                Stop::Byte(b'"') => self.text.push(b'"'),
                // Converting a file's line endings converts these too, so all are read as LF.
                Stop::Byte(byte) => {
                    if byte == b'\r' {
                        input.take(b'\n')?;
                    }
                    self.text.push(b'\n');
                    self.line += 1;
                }
                Stop::TooLarge if self.line == opened_on => return Ok(Stop::TooLarge),
                Stop::TooLarge | Stop::End => return Err(Cause::UnclosedQuote.on_line(opened_on)),
            }
        }
        match input.peek()? {
            None => Ok(Stop::End),
            Some(byte) if byte == self.delimiter.0 || byte == b'\n' || byte == b'\r' => {
                input.consume(1);
                Ok(Stop::Byte(byte))
            }
            Some(_) => Err(Cause::TextAfterQuote { closed_on: self.line }.on_line(opened_on)),
        }
    }
}
