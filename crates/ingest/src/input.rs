//! The buffer that every format reads from.

use crate::decode::Decoder;
use crate::error::{Cause, Fault};

/// DOS programs end a text file with it.
const CTRL_Z: u8 = 0x1a;

pub(crate) struct Input {
    /// `None` if the buffer holds all there is.
    pub(crate) decoder: Option<Decoder>,
    buffer: Vec<u8>,
    /// The part of the buffer that is ready and not yet consumed.
    start: usize,
    end: usize,
    is_text: bool,
    ended: bool,
    /// Whether a line is ready only once its end has come.
    holds_open_line: bool,
}

impl Input {
    pub(crate) fn new(decoder: Decoder, is_text: bool) -> Self {
        Self {
            decoder: Some(decoder),
            buffer: Vec::new(),
            start: 0,
            end: 0,
            is_text,
            ended: false,
            holds_open_line: false,
        }
    }

    pub(crate) fn of(text: &[u8]) -> Self {
        Self {
            decoder: None,
            buffer: text.to_vec(),
            start: 0,
            end: text.len(),
            is_text: true,
            ended: true,
            holds_open_line: false,
        }
    }

    pub(crate) fn hold_open_line(&mut self) {
        self.holds_open_line = true;
    }

    /// Whether a last line is being held back. Ask at the end.
    pub(crate) fn held_a_line(&self) -> bool {
        self.buffer[self.end..].iter().any(|&byte| byte != CTRL_Z && !byte.is_ascii_whitespace())
    }

    #[cold]
    fn fill(&mut self, wanted: usize) -> Result<(), Fault> {
        if self.decoder.is_none() {
            return Ok(());
        }
        self.buffer.drain(..self.start);
        (self.start, self.end) = (0, self.end - self.start);
        while let Some(decoder) = self.decoder.as_mut().filter(|_| self.end < wanted && !self.ended) {
            let seen = self.buffer.len();
            self.ended = !decoder.read(&mut self.buffer)?;
            // A line that is over the limit already is let through, to be refused.
            if !self.holds_open_line || seen - self.end > rootseal_receipt::MAX_RECORD_BYTES {
                self.end =
                    self.buffer.len() - usize::from(self.is_text && self.buffer.last() == Some(&CTRL_Z));
            } else if let Some(last) = self.buffer[seen..].iter().rposition(|byte| b"\r\n".contains(byte)) {
                self.end = seen + last + 1;
            }
        }
        Ok(())
    }

    /// The next `count` bytes, or all that are left, without consuming them.
    pub(crate) fn look_ahead(&mut self, count: usize) -> Result<&[u8], Fault> {
        self.fill(count)?;
        Ok(&self.buffer[self.start..self.end.min(self.start + count)])
    }

    /// The next bytes, not yet consumed. Empty at the end.
    #[inline]
    pub(crate) fn chunk(&mut self) -> Result<&[u8], Fault> {
        if self.start == self.end {
            self.fill(1)?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// Where an input that is all in memory stands.
    pub(crate) fn place(&self) -> usize {
        self.start
    }

    pub(crate) fn return_to(&mut self, place: usize) {
        self.start = place;
    }

    pub(crate) fn consume(&mut self, count: usize) {
        self.start += count;
    }

    #[inline]
    pub(crate) fn peek(&mut self) -> Result<Option<u8>, Fault> {
        Ok(self.chunk()?.first().copied())
    }

    /// Consumes the next byte if it is `byte`.
    #[inline]
    pub(crate) fn take(&mut self, byte: u8) -> Result<bool, Fault> {
        let found = self.peek()? == Some(byte);
        self.consume(usize::from(found));
        Ok(found)
    }

    /// Appends to `out` the bytes before the first that `stops`, and consumes that one too.
    pub(crate) fn read_until(
        &mut self,
        out: &mut Vec<u8>,
        mut stops: impl FnMut(u8) -> bool,
    ) -> Result<Stop, Fault> {
        loop {
            let chunk = self.chunk()?;
            if chunk.is_empty() {
                return Ok(Stop::End);
            }
            let length = chunk.iter().position(|&byte| stops(byte)).unwrap_or(chunk.len());
            let stop = chunk.get(length).copied();
            out.extend_from_slice(&chunk[..length]);
            self.consume(length + usize::from(stop.is_some()));
            if out.len() > rootseal_receipt::MAX_RECORD_BYTES {
                return Ok(Stop::TooLarge);
            }
            if let Some(byte) = stop {
                return Ok(Stop::Byte(byte));
            }
        }
    }
}

/// Why [`Input::read_until`] returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    Byte(u8),
    End,
    /// The output has passed the size limit of a record.
    TooLarge,
}

/// Validates text that starts on `line`.
pub(crate) fn utf8(bytes: &[u8], line: u64) -> Result<&str, Fault> {
    str::from_utf8(bytes).map_err(|error| {
        let breaks = bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        Cause::Undecodable.on_line(line + breaks as u64)
    })
}
