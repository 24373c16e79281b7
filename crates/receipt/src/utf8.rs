//! Turns the UTF-16 that PowerShell and Notepad save into UTF-8.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

const CHUNK: usize = 64 << 10;

/// This byte replaces broken UTF-16. It is never valid UTF-8, so the damage is reported and does not pass for U+FFFD.
const INVALID: u8 = 0xff;

/// Reads UTF-8 or UTF-16 as UTF-8. Byte order marks are kept, as U+FEFF.
///
/// Each line is judged by its start, because PowerShell's `>>` appends UTF-16 to a file of any encoding.
/// Without a mark, a line of UTF-16 must start with ASCII, as JSON does.
pub fn as_utf8(input: impl Read) -> impl Read {
    Transcoder::new(input)
}

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    fn of_line(start: &[u8]) -> Option<Self> {
        match start {
            [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(Self::Utf16Le),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(Self::Utf16Be),
            [0xef, 0xbb, 0xbf, ..] | [b'{' | b'[', 1..=0x7f, ..] => Some(Self::Utf8),
            _ => None,
        }
    }

    fn unit(self, pair: [u8; 2]) -> u16 {
        if self == Self::Utf16Be { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
    }
}

pub(crate) struct Transcoder<R> {
    input: Lookahead<R>,
    encoding: Encoding,
    at_line_start: bool,
    decoded: VecDeque<u8>,
}

impl<R: Read> Read for Transcoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.decoded.is_empty() {
            if self.at_line_start {
                self.encoding = Encoding::of_line(self.input.peek(4)?).unwrap_or(self.encoding);
                self.at_line_start = false;
            }
            if self.encoding == Encoding::Utf8 {
                return self.copy_line(out);
            }
            self.decode_line()?;
        }
        self.decoded.read(out)
    }
}

impl<R: Read> Transcoder<R> {
    pub(crate) fn new(input: R) -> Self {
        Self {
            input: Lookahead { input, buffer: vec![0; CHUNK], start: 0, end: 0, ended: false },
            encoding: Encoding::Utf8,
            at_line_start: true,
            decoded: VecDeque::new(),
        }
    }

    fn copy_line(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let bytes = self.input.peek(1)?;
        let count = (&bytes[..bytes.len().min(out.len())]).skip_until(b'\n')?;
        out[..count].copy_from_slice(&bytes[..count]);
        self.at_line_start = out[..count].ends_with(b"\n");
        self.input.start += count;
        Ok(count)
    }

    /// Decodes up to the end of the line or of the buffer.
    fn decode_line(&mut self) -> io::Result<()> {
        // Four bytes hold any character, so a shorter rest is the end of the input.
        let bytes = self.input.peek(4)?;
        let units = bytes.as_chunks().0.iter().map(|&pair| self.encoding.unit(pair));
        let mut used = 0;
        for character in char::decode_utf16(units) {
            match character {
                Ok(character) => self.decoded.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
                Err(_) => self.decoded.push_back(INVALID),
            }
            used += 2 * character.as_ref().map_or(1, |character| character.len_utf16());
            self.at_line_start = character == Ok('\n');
            if self.at_line_start || bytes.len() - used < 4 {
                break;
            }
        }
        if bytes.len() == 1 {
            self.decoded.push_back(INVALID);
            used = 1;
        }
        self.input.start += used;
        Ok(())
    }
}

struct Lookahead<R> {
    input: R,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    ended: bool,
}

impl<R: Read> Lookahead<R> {
    /// At least `count` bytes, unless the input ends first.
    fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.end - self.start < count && !self.ended {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            let read = self.input.read(&mut self.buffer[self.end..])?;
            self.end += read;
            self.ended = read == 0;
        }
        Ok(&self.buffer[self.start..self.end])
    }
}
