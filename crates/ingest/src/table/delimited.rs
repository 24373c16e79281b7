//! Cuts RFC 4180 text into cells.
//!
//! The `csv` crate accepts every input by design: after an unclosed quote it takes the rest of the file as one cell,
//! and it drops the quotes of `"a"b`. Evidence has to be refused instead, so that crate serves as the tests' oracle.

use super::{Cells, MAX_COLUMNS};
use crate::error::{Cause, Fault};
use crate::input::{Input, Stop, utf8};

const USUAL_DELIMITERS: [u8; 4] = *b",;\t|";

pub(super) struct Delimited {
    delimiter: u8,
    /// The line that the input has reached.
    line: u64,
    text: Vec<u8>,
    ends: Vec<usize>,
    quoted: Vec<bool>,
}

impl Delimited {
    pub(super) fn new(delimiter: u8) -> Self {
        Self { delimiter, line: 1, text: Vec::new(), ends: Vec::new(), quoted: Vec::new() }
    }

    /// The next row, which has at least one cell.
    pub(super) fn next(&mut self, input: &mut Input) -> Result<Option<Cells<'_>>, Fault> {
        if input.peek()?.is_none() {
            return Ok(None);
        }
        let (line, delimiter) = (self.line, self.delimiter);
        self.text.clear();
        self.ends.clear();
        self.quoted.clear();
        loop {
            let quoted = input.take(b'"')?;
            let stop = if quoted {
                self.quoted_cell(input)?
            } else {
                input
                    .read_until(&mut self.text, |byte| byte == delimiter || byte == b'\n' || byte == b'\r')?
            };
            self.quoted.push(quoted);
            self.ends.push(self.text.len());
            // The separator keeps the halves of a character in two cells from passing as UTF-8.
            self.text.push(delimiter);
            match stop {
                Stop::TooLarge => return Err(Cause::TooLarge.on_line(line)),
                _ if self.ends.len() > MAX_COLUMNS => return Err(Cause::TooManyColumns.on_line(line)),
                Stop::Byte(byte) if byte == delimiter => continue,
                Stop::Byte(b'\r') => _ = input.take(b'\n')?,
                Stop::Byte(_) | Stop::End => {}
            }
            self.line += 1;
            return Ok(Some(Cells { line, text: utf8(&self.text, line)?, ends: &self.ends }));
        }
    }

    /// Reads from after an opening quote to the delimiter or line break after the closing one.
    fn quoted_cell(&mut self, input: &mut Input) -> Result<Stop, Fault> {
        let opened_on = self.line;
        loop {
            match input.read_until(&mut self.text, |byte| matches!(byte, b'"' | b'\n' | b'\r'))? {
                Stop::Byte(b'"') if !input.take(b'"')? => break,
                Stop::Byte(byte) => {
                    self.text.push(byte);
                    self.line += u64::from(byte == b'\n' || byte == b'\r' && input.peek()? != Some(b'\n'));
                }
                Stop::TooLarge if self.line == opened_on => return Ok(Stop::TooLarge),
                Stop::TooLarge | Stop::End => return Err(Cause::UnclosedQuote.on_line(opened_on)),
            }
        }
        match input.peek()? {
            None => Ok(Stop::End),
            Some(byte) if byte == self.delimiter || byte == b'\n' || byte == b'\r' => {
                input.consume(1);
                Ok(Stop::Byte(byte))
            }
            Some(_) => Err(Cause::TextAfterQuote { closed_on: self.line }.on_line(opened_on)),
        }
    }

    /// Refuses the last row as a header if another delimiter, outside quotes, would split it at least as well.
    pub(super) fn check_delimiter(&self) -> Result<(), Cause> {
        let splits = self.ends.len() - 1;
        // Names often hold commas, but nobody types a tab into one.
        if self.delimiter == b'\t' && splits > 0 {
            return Ok(());
        }
        let starts = [0].into_iter().chain(self.ends.iter().map(|end| end + 1));
        let cells = starts.zip(&self.ends).map(|(start, &end)| &self.text[start..end]);
        let bare = cells.zip(&self.quoted).filter(|(_, quoted)| !**quoted).flat_map(|(cell, _)| cell);
        let rival = USUAL_DELIMITERS
            .into_iter()
            .find(|rival| bare.clone().filter(|&byte| byte == rival).count() >= splits.max(1));
        rival.map_or(Ok(()), |rival| Err(Cause::OtherDelimiter(char::from(rival))))
    }
}
