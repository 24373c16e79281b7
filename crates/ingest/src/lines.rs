//! The formats with one record a line.

use rootseal_receipt::{CanonicalCause, Canonicalizer, Record};

use crate::error::{Cause, Fault};
use crate::input::{Input, Stop, utf8};
use crate::row::{Row, Rows};
use crate::sha256sum::record_of_line;
use crate::{Change, Doubt, Format, LeftOut};

#[derive(Default)]
pub(crate) struct Lines {
    number: u64,
    text: Vec<u8>,
    pub(crate) left_out: LeftOut,
}

impl Lines {
    /// The next line that is not blank, and its number.
    fn next(&mut self, input: &mut Input) -> Result<Option<(u64, &str)>, Fault> {
        Ok(self.next_untrimmed(input)?.map(|(line, text)| (line, text.trim_ascii_end())))
    }

    /// The same, with any spaces at its end.
    pub(crate) fn next_untrimmed(&mut self, input: &mut Input) -> Result<Option<(u64, &str)>, Fault> {
        while input.peek()?.is_some() {
            self.number += 1;
            self.text.clear();
            match input.read_until(&mut self.text, |byte| byte == b'\n' || byte == b'\r')? {
                Stop::TooLarge => return Err(Cause::TooLarge.on_line(self.number)),
                Stop::Byte(b'\r') => _ = input.take(b'\n')?,
                Stop::End if !self.text.trim_ascii().is_empty() => {
                    self.left_out.open_last_line = Some(self.number)
                }
                _ => {}
            }
            if !self.text.trim_ascii().is_empty() {
                return Ok(Some((self.number, utf8(&self.text, self.number)?)));
            }
        }
        if input.held_a_line() && self.left_out.open_last_line.is_none() {
            self.left_out.open_last_line = Some(self.number + 1);
            self.left_out.add_lines(self.number + 1, self.number + 1);
        }
        Ok(None)
    }
}

#[derive(Default)]
pub(crate) struct JsonLines {
    lines: Lines,
    canonicalizer: Canonicalizer,
}

impl Rows for JsonLines {
    fn left_out(&self) -> LeftOut {
        self.lines.left_out.clone()
    }

    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        let Some((line, json)) = self.lines.next(input)? else { return Ok(None) };
        let text = self.canonicalizer.canonicalize(json).map_err(|error| match error.cause {
            CanonicalCause::Syntax { found: None, .. } => Cause::UnfinishedLine.at(line, error.column),
            cause => Cause::from(cause).at(line, error.column),
        })?;
        Ok(Some(Row { stream: None, line, record: Record::Text(text) }))
    }
}

#[derive(Default)]
pub(crate) struct Digests {
    lines: Lines,
}

impl Rows for Digests {
    fn left_out(&self) -> LeftOut {
        self.lines.left_out.clone()
    }

    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        let Some((line, text)) = self.lines.next(input)? else { return Ok(None) };
        let digest = text.trim_ascii().parse().map_err(|_| not_a_digest(line, text))?;
        Ok(Some(Row { stream: None, line, record: Record::Digest(digest) }))
    }
}

fn not_a_digest(line: u64, text: &str) -> Fault {
    if record_of_line(text).is_err() {
        return Cause::NotADigest.on_line(line);
    }
    Doubt::new(format!("{}; this looks like a SHA-256 hash, and a digest is Keccak-256", Cause::NotADigest))
        .showing(line, text)
        .remedy("if it is a list of SHA-256 hashes", [Change::Format(Format::Sha256sum)])
        .on_line(line)
}
