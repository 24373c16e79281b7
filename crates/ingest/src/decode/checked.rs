//! Decodes line by line, and stops at the first line that is not in the text's encoding.

use encoding_rs::{Encoding, IBM866, UTF_8, UTF_16BE, UTF_16LE};

use super::doubts::{Line, Scope, lossy};
use super::legacy::Legacy;
use super::source::{LINE_BYTES, LineCount, Source, is_break};
use super::{DAMAGE, decode_into, utf16};
use crate::code_page::{Guess, holds_utf8};
use crate::error::{Cause, Fault};

/// A code page is guessed from this much text at once, so that a doubt can advise the right one.
const BATCH_BYTES: usize = 1 << 20;
/// No word has this many bytes 0xFF in a row, though it is a letter in most code pages.
const ERASED_BYTES: usize = 5;

pub(super) struct Checked {
    mode: Mode,
    scope: Scope,
    count: LineCount,
    /// The first line that is not ASCII. In a named code page, the first that is not UTF-8.
    first: Option<Line>,
    /// Whether the release may have read something otherwise.
    pub(super) departed: bool,
}

enum Mode {
    /// Nothing but ASCII so far.
    Undecided,
    /// UTF-8, and whether a mark or the user says so.
    Utf8 {
        is_certain: bool,
    },
    Utf16(encoding_rs::Decoder),
    Named(&'static Encoding),
    Guessed(Box<Legacy>),
}

impl Checked {
    pub(super) fn new(known: Option<&'static Encoding>, scope: Scope) -> Self {
        let mode = match known {
            None => Mode::Undecided,
            Some(encoding) if encoding == UTF_8 => Mode::Utf8 { is_certain: true },
            Some(encoding) if [UTF_16LE, UTF_16BE].contains(&encoding) => {
                Mode::Utf16(encoding.new_decoder_without_bom_handling())
            }
            Some(encoding) => Mode::Named(encoding),
        };
        Self { mode, scope, count: LineCount::default(), first: None, departed: false }
    }

    pub(super) fn encoding(&self) -> &'static Encoding {
        match &self.mode {
            Mode::Undecided | Mode::Utf8 { .. } => UTF_8,
            Mode::Utf16(decoder) => decoder.encoding(),
            Mode::Named(encoding) => encoding,
            Mode::Guessed(legacy) => legacy.encoding,
        }
    }

    /// The first line that needed a guess.
    pub(super) fn guessed_from(&self) -> Option<u64> {
        if let Mode::Guessed(legacy) = &self.mode { Some(legacy.first.0) } else { None }
    }

    pub(super) fn read(&mut self, source: &mut Source, out: &mut Vec<u8>) -> Result<(), Fault> {
        let start = out.len();
        let is_utf8 = matches!(self.mode, Mode::Utf8 { .. }) && self.first.is_some();
        let sound = |chunk: &[u8]| {
            // In a run of lines with zeros, the rest of the chunk must not be scanned anew for each.
            if chunk[..chunk.len().min(256)].contains(&0) {
                return 0;
            }
            let valid =
                if is_utf8 { Encoding::utf8_valid_up_to(chunk) } else { Encoding::ascii_valid_up_to(chunk) };
            // `contains` is much faster than `position`, and nearly every chunk passes.
            if chunk[..valid].contains(&0) {
                chunk.iter().take_while(|&&byte| byte != 0).count()
            } else {
                valid
            }
        };
        if matches!(self.mode, Mode::Utf16(_)) {
            self.read_utf16(source, out)?;
        } else if !source.copy_lines(out, sound)? {
            let line = (self.count.next(), source.line()?);
            self.read_line(line, source, out)?;
        }
        self.count.pass(&out[start..]);
        Ok(())
    }

    /// Whether a line is the last, has no end yet, and is held back. It may stop in the middle of a character.
    fn is_held(&self, line: &[u8], source: &Source) -> bool {
        self.scope.holds_open_line && source.ended && !line.last().is_some_and(is_break)
    }

    fn read_line(&mut self, line: Line, source: &mut Source, out: &mut Vec<u8>) -> Result<(), Fault> {
        let (number, bytes) = (line.0, &line.1[..]);
        if self.is_held(bytes, source) || !self.scope.has(number) {
            self.departed |= !bytes.is_ascii();
            out.extend_from_slice(lossy(bytes, self.encoding()).as_bytes());
            return Ok(());
        }
        self.refuse_filler(&line, source)?;
        let is_utf8 = str::from_utf8(bytes).is_ok();
        match self.mode {
            _ if bytes.is_ascii() => out.extend_from_slice(bytes),
            _ if bytes.len() > LINE_BYTES + rootseal_receipt::MAX_RECORD_BYTES => {
                return Err(Cause::TooLarge.on_line(number));
            }
            Mode::Undecided | Mode::Utf8 { .. } if is_utf8 => {
                if matches!(self.mode, Mode::Undecided) {
                    self.mode = Mode::Utf8 { is_certain: false };
                }
                out.extend_from_slice(bytes);
                self.first.get_or_insert(line);
            }
            Mode::Utf8 { is_certain } => return Err(self.not_utf8(&line, is_certain, source)),
            Mode::Named(page) if holds_utf8(bytes, page) => {
                return Err(self.scope.utf8_in_page(self.first.as_ref(), &line, page));
            }
            Mode::Named(page) => {
                let text = page.decode_without_bom_handling_and_without_replacement(bytes);
                out.extend_from_slice(text.ok_or_else(|| Cause::Undecodable.on_line(number))?.as_bytes());
                self.first.get_or_insert(line);
            }
            Mode::Undecided | Mode::Guessed(_) | Mode::Utf16(_) => self.read_batch(line, source, out)?,
        }
        Ok(())
    }

    fn refuse_filler(&self, (number, bytes): &Line, source: &mut Source) -> Result<(), Fault> {
        // In UTF-16, a mark and a line end have no zero between them.
        let starts_utf16 =
            matches!(bytes[..], [0xff, 0xfe, b'\r' | b'\n']) && source.chunk()?.first() == Some(&0);
        if (bytes.contains(&0) || starts_utf16) && self.scope.has(*number) {
            return Err(self.scope.zero_byte(*number, bytes, self.encoding()));
        }
        // In the DOS page, this byte is a space.
        if is_erased(bytes) && self.encoding() != IBM866 && self.scope.has(*number) {
            return Err(self.scope.erased(*number, bytes, self.encoding()));
        }
        Ok(())
    }

    fn not_utf8(&self, line: &Line, is_certain: bool, source: &mut Source) -> Fault {
        let mut guess = Guess::new();
        guess.feed(&line.1);
        let mut bytes = 0;
        while let Some(later) = source.line().ok().filter(|later| !later.is_empty() && bytes < BATCH_BYTES) {
            bytes += later.len();
            guess.feed(&later);
        }
        let page = guess.judge().encoding();
        let fits_all = !is_certain && self.first.as_ref().is_some_and(|(_, first)| !holds_utf8(first, page));
        self.scope.not_utf8(self.first.as_ref(), line, page, fits_all)
    }

    fn read_batch(&mut self, first: Line, source: &mut Source, out: &mut Vec<u8>) -> Result<(), Fault> {
        let (mut count, mut bytes, mut held) = (self.count, first.1.len(), Vec::new());
        count.pass(&first.1);
        let mut lines = vec![first];
        while bytes < BATCH_BYTES && !source.ended {
            let line = (count.next(), source.line()?);
            if self.is_held(&line.1, source) {
                held = line.1;
                break;
            }
            self.refuse_filler(&line, source)?;
            count.pass(&line.1);
            bytes += line.1.len();
            lines.push(line);
        }
        if matches!(self.mode, Mode::Undecided) {
            self.mode = Mode::Guessed(Box::new(Legacy::new(lines[0].clone())));
        }
        if let Mode::Guessed(legacy) = &mut self.mode {
            legacy.decode(&lines, self.scope, out)?;
            self.departed |= legacy.departed || !held.is_ascii();
        }
        out.append(&mut held);
        Ok(())
    }

    fn read_utf16(&mut self, source: &mut Source, out: &mut Vec<u8>) -> Result<(), Fault> {
        let (number, start, encoding) = (self.count.next(), out.len(), self.encoding());
        let line = source.until(|at, before, byte| {
            at % 2 == 1 && (matches!(utf16::unit([before, byte], encoding), 0x0a | 0x0d) || at >= LINE_BYTES)
        })?;
        let Mode::Utf16(decoder) = &mut self.mode else { return Ok(()) };
        // Each damaged unit costs a pass over the part that it is in.
        for mut part in line.chunks(1024) {
            while !part.is_empty() {
                part = &part[decode_into(decoder, part, false, out)..];
            }
        }
        if source.ended {
            decode_into(decoder, &[], true, out);
        }
        if !self.scope.has(number) {
            out[start..].iter_mut().filter(|byte| **byte == DAMAGE).for_each(|byte| *byte = b'?');
            return Ok(());
        }
        if let Some(part) = utf16::narrow_part(&line, encoding, source.ended) {
            return Err(self.scope.narrow_in_utf16(number, part));
        }
        // These are a mark and a line feed with their bytes swapped. Neither is a character.
        if line
            .chunks_exact(2)
            .any(|pair| matches!(utf16::unit([pair[0], pair[1]], encoding), 0xfffe | 0x0a00))
        {
            return Err(self.scope.swapped_utf16(number, &line, encoding));
        }
        if out[start..].contains(&0) && !(self.scope.holds_open_line && source.ended) {
            return Err(self.scope.nul(number, &lossy(&out[start..], UTF_8)));
        }
        Ok(())
    }
}

/// Whether the line has the filler of erased flash memory.
fn is_erased(line: &[u8]) -> bool {
    line.contains(&0xff) && line.windows(ERASED_BYTES).any(|run| run == [0xff; ERASED_BYTES])
}
