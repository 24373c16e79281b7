//! Cuts RFC 4180 text into cells.
//!
//! The `csv` crate accepts every input by design: after an unclosed quote it takes the rest of the file as one cell,
//! and it drops the quotes of `"a"b`. Evidence has to be refused instead, so that crate serves as the tests' oracle.

use std::mem;

use super::Cells;
use crate::error::{Cause, Fault};
use crate::input::{Input, Stop, utf8};
use crate::window::Window;
use crate::{Change, Delimiter, Doubt, MAX_COLUMNS, Options};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Clone)]
pub(super) struct Delimited {
    pub(super) delimiter: Delimiter,
    pub(super) has_quotes: bool,
    skips_spaces: bool,
    /// Whether a fault in quoting shows its line and its remedy.
    explains: bool,
    /// Whether a byte order mark that starts a later row, as in files that were joined, is skipped.
    skips_marks: bool,
    pub(super) has_skipped_mark: bool,
    /// The line that the input has reached.
    pub(super) line: u64,
    /// The last line, if it has no line end.
    pub(super) open_line: Option<u64>,
    /// The line where the row starts that is held back for that reason.
    pub(super) held_from: Option<u64>,
    /// Lines outside it are not a table's, so their quotes mean nothing.
    pub(super) window: Window,
    text: Vec<u8>,
}

impl Delimited {
    /// A reader at line 1, with no delimiter yet.
    pub(super) fn new(options: &Options) -> Self {
        Self {
            delimiter: Delimiter::NONE,
            has_quotes: !options.no_quotes,
            skips_spaces: options.skip_spaces,
            explains: !options.as_released,
            skips_marks: !options.as_released,
            has_skipped_mark: false,
            line: 1,
            open_line: None,
            held_from: None,
            window: Window::of(options),
            text: Vec::new(),
        }
    }

    /// A reader for a sample that starts where this one stands.
    pub(super) fn with(&self, delimiter: Delimiter) -> Self {
        Self { delimiter, explains: false, ..self.clone() }
    }

    /// Reads the next row into `row`. Returns false at the end.
    pub(super) fn next(&mut self, input: &mut Input, row: &mut Cells) -> Result<bool, Fault> {
        self.read(input, row, self.window.holds(self.line))
    }

    /// Reads the next line as one cell.
    pub(super) fn next_line(&mut self, input: &mut Input, row: &mut Cells) -> Result<bool, Fault> {
        self.read(input, row, false)
    }

    fn read(&mut self, input: &mut Input, row: &mut Cells, in_table: bool) -> Result<bool, Fault> {
        let line = self.line;
        if self.skips_marks
            && input.peek()? == Some(BYTE_ORDER_MARK[0])
            && input.look_ahead(BYTE_ORDER_MARK.len())? == BYTE_ORDER_MARK
        {
            input.consume(BYTE_ORDER_MARK.len());
            self.has_skipped_mark = true;
        }
        if input.peek()?.is_none() {
            self.hold(input, line);
            return Ok(false);
        }
        let Delimiter(delimiter) = if in_table { self.delimiter } else { Delimiter::NONE };
        let (has_quotes, skips_spaces) = (in_table && self.has_quotes, in_table && self.skips_spaces);
        self.text = mem::take(&mut row.text).into_bytes();
        self.text.clear();
        row.ends.clear();
        (row.line, row.delimiter, row.has_spaced_quote) = (line, delimiter, false);
        loop {
            while skips_spaces && input.take(b' ')? {}
            let stop = if has_quotes && input.take(b'"')? {
                let Some(stop) = self.quoted_cell(input, row)? else { return Ok(false) };
                stop
            } else {
                let start = self.text.len();
                let stop = input
                    .read_until(&mut self.text, |byte| byte == delimiter || byte == b'\n' || byte == b'\r')?;
                if let [b' ', rest @ ..] = &self.text[start..] {
                    row.has_spaced_quote |= has_quotes && rest.trim_ascii_start().starts_with(b"\"");
                }
                stop
            };
            row.ends.push(self.text.len());
            // The separator keeps the halves of a character in two cells from passing as UTF-8.
            self.text.push(b',');
            match stop {
                Stop::TooLarge => return Err(Cause::TooLarge.on_line(line)),
                _ if row.ends.len() > MAX_COLUMNS => return Err(Cause::TooManyColumns.on_line(line)),
                Stop::Byte(b'\r') => _ = input.take(b'\n')?,
                Stop::Byte(b'\n') => {}
                Stop::End if self.text.iter().all(|byte| b", \t".contains(byte)) => {}
                Stop::End => self.open_line = Some(self.line),
                Stop::Byte(_) => continue,
            }
            row.last_line = self.line;
            self.line += 1;
            row.text = String::from_utf8(mem::take(&mut self.text))
                .or_else(|error| utf8(error.as_bytes(), line).map(str::to_owned))?;
            return Ok(true);
        }
    }

    /// At the end, notes whether the input holds back the rest of the row that starts on `line`.
    fn hold(&mut self, input: &Input, line: u64) -> bool {
        if self.open_line.is_none() && input.held_a_line() {
            (self.open_line, self.held_from) = (Some(self.line), Some(line));
        }
        self.held_from.is_some()
    }

    /// Reads from after an opening quote to the delimiter or line break after the closing one.
    /// Returns `None` if the cell goes on in a line that is held back.
    fn quoted_cell(&mut self, input: &mut Input, row: &Cells) -> Result<Option<Stop>, Fault> {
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
                Stop::TooLarge if self.line == opened_on => return Ok(Some(Stop::TooLarge)),
                Stop::TooLarge => return Err(Cause::UnclosedQuote.on_line(opened_on)),
                Stop::End if self.hold(input, row.line) => return Ok(None),
                Stop::End => return Err(self.bad_quote(Cause::UnclosedQuote, opened_on, row, b"")),
            }
        }
        while self.skips_spaces && self.delimiter.0 != b' ' && input.take(b' ')? {}
        match input.peek()? {
            None => Ok(Some(Stop::End)),
            Some(byte) if byte == self.delimiter.0 || byte == b'\n' || byte == b'\r' => {
                input.consume(1);
                Ok(Some(Stop::Byte(byte)))
            }
            Some(_) => {
                let mut rest = vec![b'"'];
                input.read_until(&mut rest, |byte| byte == b'\n' || byte == b'\r')?;
                Err(self.bad_quote(Cause::TextAfterQuote { closed_on: self.line }, opened_on, row, &rest))
            }
        }
    }

    /// The fault in the quoted cell that is being read. `rest` is what follows it on its last line.
    #[cold]
    fn bad_quote(&self, cause: Cause, opened_on: u64, row: &Cells, rest: &[u8]) -> Fault {
        if !self.explains {
            return cause.on_line(opened_on);
        }
        let mut typed = self.text.clone();
        row.ends.iter().for_each(|&end| typed[end] = self.delimiter.0);
        typed.insert(row.ends.last().map_or(0, |end| end + 1), b'"');
        typed.extend_from_slice(rest);
        let typed = String::from_utf8_lossy(&typed);
        let lines = (row.line..).zip(typed.split('\n'));
        let shown = lines.filter(|&(line, _)| line == opened_on || line == self.line && !rest.is_empty());
        shown
            .fold(Doubt::new(cause.to_string()), |doubt, (line, text)| doubt.showing(line, text))
            .remedy("if quotes are ordinary characters in this file", [Change::NoQuotes])
            .on_line(opened_on)
    }
}
