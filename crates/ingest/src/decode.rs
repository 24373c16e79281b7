//! Turns text in any encoding into UTF-8. The formats validate the result, as they know the line.

use std::io::{self, BufRead, BufReader};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::code_page::CodePage;
use crate::error::{Cause, Fault};
use crate::note::{Hint, Note};
use crate::unpack::{Bytes, peek};

const BUFFER_BYTES: usize = 64 << 10;

/// A longer line is judged in pieces.
const LINE_BYTES: usize = 1 << 20;

/// Stands for what could not be decoded. It is never valid UTF-8.
const DAMAGE: u8 = 0xff;

pub(crate) struct Decoder {
    bytes: BufReader<Bytes>,
    mode: Mode,
    /// Line feeds and carriage returns are counted while guessing. The larger count is the number of lines passed.
    line_feeds: u64,
    carriage_returns: u64,
    /// Asking a terminal again after the end would wait for more typing.
    ended: bool,
}

enum Mode {
    /// UTF-8, or bytes that are not text.
    Unchanged,
    Known(encoding_rs::Decoder),
    /// Nothing but ASCII so far.
    Undecided,
    /// A guessed code page, and the first line that needed it.
    Guessed(Box<CodePage>, u64),
}

impl Decoder {
    pub(crate) fn raw(bytes: Bytes) -> Self {
        let bytes = BufReader::with_capacity(BUFFER_BYTES, bytes);
        Self { bytes, mode: Mode::Unchanged, line_feeds: 0, carriage_returns: 0, ended: false }
    }

    /// Looks at the first `head_bytes` bytes for a byte order mark or UTF-16, and refuses archives and other binary files.
    pub(crate) fn text(
        bytes: Bytes,
        given: Option<&'static Encoding>,
        head_bytes: usize,
    ) -> Result<Self, Fault> {
        let (head, bytes) = peek(bytes, head_bytes)?;
        match head[..] {
            [b'P', b'K', 3, 4, ..] => return Err(Cause::Zip.into()),
            [0x1f, 0x8b, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] | [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] => {
                return Err(Cause::NotText.into());
            }
            _ => {}
        }
        let marked = Encoding::for_bom(&head);
        let mut decoder = Self::raw(bytes);
        decoder.mode = match marked.map(|(encoding, _)| encoding).or(given).or_else(|| utf16(&head)) {
            Some(encoding) if encoding == UTF_8 => Mode::Unchanged,
            Some(encoding) => Mode::Known(encoding.new_decoder_without_bom_handling()),
            None => Mode::Undecided,
        };
        if let Some((_, length)) = marked {
            decoder.fill_buffer()?;
            decoder.bytes.consume(length);
        }
        Ok(decoder)
    }

    pub(crate) fn encoding(&self) -> &'static Encoding {
        match &self.mode {
            Mode::Unchanged | Mode::Undecided => UTF_8,
            Mode::Known(decoder) => decoder.encoding(),
            Mode::Guessed(page, _) => page.encoding,
        }
    }

    pub(crate) fn note(&self) -> Option<Note> {
        let Mode::Guessed(page, line) = &self.mode else { return None };
        let name = page.encoding.name();
        Some(Note::hinting(
            Hint::NameEncoding,
            format!("line {line} is not UTF-8, so the encoding {name} was assumed"),
        ))
    }

    /// Fills the buffer, and says whether it holds anything.
    fn fill_buffer(&mut self) -> io::Result<bool> {
        while self.bytes.buffer().is_empty() && !self.ended {
            match self.bytes.fill_buf() {
                Ok(chunk) => self.ended = chunk.is_empty(),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(!self.ended)
    }

    /// Appends some text to `out`. Returns false with the last of it.
    pub(crate) fn read(&mut self, out: &mut Vec<u8>) -> Result<bool, Fault> {
        let more = self.fill_buffer()?;
        let (chunk, start) = (self.bytes.buffer(), out.len());
        match &mut self.mode {
            Mode::Unchanged => {
                out.extend_from_slice(chunk);
                self.bytes.consume(out.len() - start);
            }
            Mode::Known(decoder) => {
                out.resize(start + 3 * chunk.len() + 16, 0);
                let (result, read, written) =
                    decoder.decode_to_utf8_without_replacement(chunk, &mut out[start..], !more);
                out.truncate(start + written);
                if matches!(result, DecoderResult::Malformed(..)) {
                    out.push(DAMAGE);
                }
                self.bytes.consume(read);
            }
            Mode::Undecided | Mode::Guessed(..) => {
                match chunk[..Encoding::ascii_valid_up_to(chunk)].iter().rposition(is_break) {
                    Some(last) => {
                        out.extend_from_slice(&chunk[..=last]);
                        self.bytes.consume(last + 1);
                    }
                    None => self.decode_line(out)?,
                }
                self.line_feeds += count(&out[start..], b'\n');
                self.carriage_returns += count(&out[start..], b'\r');
            }
        }
        Ok(more)
    }

    /// Appends one line to `out`. The first line that is not ASCII decides between UTF-8 and a code page.
    fn decode_line(&mut self, out: &mut Vec<u8>) -> Result<(), Fault> {
        let mut line = Vec::new();
        while self.fill_buffer()? {
            let chunk = self.bytes.buffer();
            // In every code page, a byte below `0` is a whole character.
            let end = chunk
                .iter()
                .zip(line.len()..)
                .position(|(byte, at)| is_break(byte) || at >= LINE_BYTES && *byte < b'0');
            let length = end.map_or(chunk.len(), |end| end + 1);
            line.extend_from_slice(&chunk[..length]);
            self.bytes.consume(length);
            if end.is_some() || line.len() > LINE_BYTES + rootseal_receipt::MAX_RECORD_BYTES {
                break;
            }
        }
        let number = self.line_feeds.max(self.carriage_returns) + 1;
        if matches!(self.mode, Mode::Undecided) && !line.is_ascii() {
            let utf8 = str::from_utf8(&line).is_ok();
            self.mode = if utf8 { Mode::Unchanged } else { Mode::Guessed(Box::new(CodePage::new()), number) };
        }
        match &mut self.mode {
            Mode::Guessed(page, _) if !line.is_ascii() => {
                page.decode(&line, out).map_err(|cause| cause.on_line(number))?
            }
            _ => out.append(&mut line),
        }
        Ok(())
    }
}

fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn count(text: &[u8], wanted: u8) -> u64 {
    // Counting in a byte lets the compiler use vector instructions, and a part of 128 cannot overflow it.
    let in_part =
        |part: &[u8]| part.iter().fold(0u8, |sum, &byte| sum.wrapping_add(u8::from(byte == wanted)));
    text.chunks(128).map(|part| u64::from(in_part(part))).sum()
}

/// UTF-16 without a mark shows by the zero half of its ASCII characters.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |half: usize| head.chunks_exact(2).filter(|unit| unit[half] == 0).count();
    let (encoding, most, fewest) =
        if zeros(1) > zeros(0) { (UTF_16LE, zeros(1), zeros(0)) } else { (UTF_16BE, zeros(0), zeros(1)) };
    (most > 2 * fewest && most * 16 >= head.len() && (most > 1 || head.len() <= 4)).then_some(encoding)
}
