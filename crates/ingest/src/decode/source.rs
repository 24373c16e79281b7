//! The undecoded bytes, by the chunk or by the line.

use std::io::{self, BufRead, BufReader};

use rootseal_receipt::MAX_RECORD_BYTES;

use crate::unpack::Bytes;

const BUFFER_BYTES: usize = 64 << 10;

/// A longer line is judged in pieces.
pub(super) const LINE_BYTES: usize = 1 << 20;

pub(super) struct Source {
    bytes: BufReader<Bytes>,
    /// Asking a terminal again after the end would wait for more typing.
    pub(super) ended: bool,
}

impl Source {
    pub(super) fn new(bytes: Bytes) -> Self {
        Self { bytes: BufReader::with_capacity(BUFFER_BYTES, bytes), ended: false }
    }

    /// The next bytes, not yet consumed. Empty at the end.
    pub(super) fn chunk(&mut self) -> io::Result<&[u8]> {
        while self.bytes.buffer().is_empty() && !self.ended {
            match self.bytes.fill_buf() {
                Ok(chunk) => self.ended = chunk.is_empty(),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.bytes.buffer())
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.bytes.consume(count);
    }

    /// Moves to `out` the whole lines among the first `sound(chunk)` bytes. Returns false if there are none.
    pub(super) fn copy_lines(
        &mut self,
        out: &mut Vec<u8>,
        sound: impl Fn(&[u8]) -> usize,
    ) -> io::Result<bool> {
        let chunk = self.chunk()?;
        let Some(last) = chunk[..sound(chunk)].iter().rposition(is_break) else { return Ok(false) };
        out.extend_from_slice(&chunk[..=last]);
        self.consume(last + 1);
        Ok(true)
    }

    /// The bytes up to and with the next CR or LF, in an encoding that contains ASCII.
    pub(super) fn line(&mut self) -> io::Result<Vec<u8>> {
        // In every code page, a byte below `0` is a whole character.
        self.until(|at, _, byte| is_break(&byte) || at >= LINE_BYTES && byte < b'0')
    }

    /// The bytes up to and with the first that `ends`, which is given its position, the byte before it and itself.
    pub(super) fn until(&mut self, ends: impl Fn(usize, u8, u8) -> bool) -> io::Result<Vec<u8>> {
        let (mut line, mut before) = (Vec::new(), 0);
        while let chunk @ [_, ..] = self.chunk()? {
            let end = chunk
                .iter()
                .zip(line.len()..)
                .position(|(&byte, at)| ends(at, std::mem::replace(&mut before, byte), byte));
            let length = end.map_or(chunk.len(), |end| end + 1);
            line.extend_from_slice(&chunk[..length]);
            self.consume(length);
            if end.is_some() || line.len() > LINE_BYTES + MAX_RECORD_BYTES {
                break;
            }
        }
        Ok(line)
    }
}

pub(super) fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Counts the lines that end in LF, CRLF or CR.
#[derive(Clone, Copy, Default)]
pub(super) struct LineCount {
    ended: u64,
    last_byte: u8,
}

impl LineCount {
    /// The number of the line that comes next.
    pub(super) fn next(self) -> u64 {
        self.ended + 1
    }

    pub(super) fn pass(&mut self, text: &[u8]) {
        let (Some(&first), Some(&last)) = (text.first(), text.last()) else { return };
        let ends = |before: u8, byte: u8| u8::from((byte == b'\r') | (byte == b'\n') & (before != b'\r'));
        self.ended += u64::from(ends(self.last_byte, first));
        // Counting in a byte lets the compiler use vector instructions, and a part of 128 cannot overflow it.
        for (before, part) in text.chunks(128).zip(text[1..].chunks(128)) {
            let pairs = before.iter().zip(part);
            self.ended +=
                u64::from(pairs.fold(0u8, |sum, (&before, &byte)| sum.wrapping_add(ends(before, byte))));
        }
        self.last_byte = last;
    }
}
