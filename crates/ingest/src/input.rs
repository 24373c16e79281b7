//! The bytes under every format: the one place that deals with containers and encodings.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use crate::error::{Cause, Fault};

const BUFFER_BYTES: usize = 64 << 10;

pub(crate) struct Input {
    bytes: BufReader<Box<dyn Read + Send>>,
    consumed: u64,
    /// Asking a terminal again after the end would wait for more typing.
    ended: bool,
}

impl Input {
    /// The bytes as they are.
    pub(crate) fn raw(bytes: impl Read + Send + 'static) -> Self {
        Self { bytes: BufReader::with_capacity(BUFFER_BYTES, Box::new(bytes)), consumed: 0, ended: false }
    }

    /// UTF-8 text without its byte order mark. Each format validates the rest as it goes, to name the line.
    pub(crate) fn text(mut bytes: impl Read + Send + 'static) -> Result<Self, Fault> {
        let mut head = Vec::new();
        let short = bytes.by_ref().take(4).read_to_end(&mut head)? < 4;
        let mark = match head[..] {
            [0xef, 0xbb, 0xbf, ..] => 3,
            [0x1f, 0x8b, ..] => return Err(Cause::Container("a gzip file").into()),
            [b'P', b'K', 3, 4] => return Err(Cause::Container("a workbook or zip file").into()),
            // UTF-16 without a mark can pass for UTF-8, but for its zero bytes.
            _ if head.contains(&0) => return Err(Cause::NotUtf8.on_line(1)),
            _ => 0,
        };
        let head = Cursor::new(head.split_off(mark));
        let input = if short { Self::raw(head) } else { Self::raw(head.chain(bytes)) };
        Ok(Self { consumed: mark as u64, ..input })
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.consumed
    }

    /// The next bytes, not yet consumed. Empty at the end.
    pub(crate) fn chunk(&mut self) -> io::Result<&[u8]> {
        while self.bytes.buffer().is_empty() && !self.ended {
            match self.bytes.fill_buf() {
                Ok(chunk) => self.ended = chunk.is_empty(),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.bytes.buffer())
    }

    pub(crate) fn consume(&mut self, count: usize) {
        self.bytes.consume(count);
        self.consumed += count as u64;
    }

    pub(crate) fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.chunk()?.first().copied())
    }

    /// Consumes the next byte if it is `byte`.
    pub(crate) fn take(&mut self, byte: u8) -> io::Result<bool> {
        let found = self.peek()? == Some(byte);
        self.consume(usize::from(found));
        Ok(found)
    }

    /// Appends to `out` the bytes before the first that `stops`, and consumes that one too.
    pub(crate) fn read_until(
        &mut self,
        out: &mut Vec<u8>,
        mut stops: impl FnMut(u8) -> bool,
    ) -> io::Result<Stop> {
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
        Cause::NotUtf8.on_line(line + breaks as u64)
    })
}
