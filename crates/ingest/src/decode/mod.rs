//! Turns text in any encoding into UTF-8. The formats validate the result, as they know the line.

mod checked;
mod doubts;
mod legacy;
mod released;
mod source;
mod utf16;

use encoding_rs::{DecoderResult, Encoding, ISO_2022_JP, UTF_8};

use crate::error::{Cause, Fault};
use crate::note::{Hint, Note};
use crate::unpack::{Bytes, peek};
use crate::{Format, Options};
use checked::Checked;
use doubts::Scope;
use released::Released;
use source::Source;

/// Stands for what could not be decoded. It is never valid UTF-8.
const DAMAGE: u8 = 0xff;

pub(crate) struct Decoder {
    source: Source,
    mode: Mode,
}

enum Mode {
    Checked(Box<Checked>),
    /// Bytes that are not text, or UTF-8 as the release read it.
    Unchanged,
    /// An encoding whose lines cannot be read one by one, or any known one as the release read it.
    Known(encoding_rs::Decoder),
    Released(Released),
}

impl Decoder {
    pub(crate) fn raw(bytes: Bytes) -> Self {
        Self { source: Source::new(bytes), mode: Mode::Unchanged }
    }

    /// Looks at the first bytes for a byte order mark or UTF-16, and refuses archives and other binary files.
    pub(crate) fn text(bytes: Bytes, format: Format, options: &Options) -> Result<Self, Fault> {
        // Only a table can start with a long run of characters that are not ASCII.
        let (head, bytes) = peek(bytes, if matches!(format, Format::Csv | Format::Tsv) { 512 } else { 4 })?;
        match head[..] {
            [b'P', b'K', 3, 4, ..] => return Err(Cause::Zip.into()),
            [0x1f, 0x8b, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] | [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] => {
                return Err(Cause::NotText.into());
            }
            _ => {}
        }
        let marked = Encoding::for_bom(&head);
        let stated = marked.map(|(encoding, _)| encoding).or(options.encoding.map(|encoding| encoding.0));
        let known = stated.or_else(|| utf16::by_zeros(&head));
        let mode = match known {
            Some(encoding) if options.as_released && encoding == UTF_8 => Mode::Unchanged,
            Some(encoding) if options.as_released || encoding == ISO_2022_JP => {
                Mode::Known(encoding.new_decoder_without_bom_handling())
            }
            None if options.as_released => Mode::Released(Released::default()),
            _ => {
                let today = if utf16::starts_narrow(&head) { stated } else { known };
                let mut checked = Checked::new(today, Scope::new(format, options));
                checked.departed = today != known;
                Mode::Checked(Box::new(checked))
            }
        };
        let mut source = Source::new(bytes);
        if let Some((_, length)) = marked {
            source.chunk()?;
            source.consume(length);
        }
        Ok(Self { source, mode })
    }

    pub(crate) fn encoding(&self) -> &'static Encoding {
        match &self.mode {
            Mode::Checked(checked) => checked.encoding(),
            Mode::Unchanged => UTF_8,
            Mode::Known(decoder) => decoder.encoding(),
            Mode::Released(released) => released.guessed.as_ref().map_or(UTF_8, |(page, _)| page.encoding),
        }
    }

    pub(crate) fn note(&self) -> Option<Note> {
        let line = match &self.mode {
            Mode::Checked(checked) => checked.guessed_from()?,
            Mode::Released(released) => released.guessed.as_ref()?.1,
            Mode::Unchanged | Mode::Known(_) => return None,
        };
        let name = self.encoding().name();
        Some(Note::hinting(
            Hint::NameEncoding,
            format!("line {line} is not UTF-8, so the encoding {name} was assumed"),
        ))
    }

    /// Whether release 0.1.0 may have given another text for what was read so far.
    pub(crate) fn differs_from_release(&self) -> bool {
        matches!(&self.mode, Mode::Checked(checked) if checked.departed)
    }

    /// Appends some text to `out`. Returns false with the last of it.
    pub(crate) fn read(&mut self, out: &mut Vec<u8>) -> Result<bool, Fault> {
        let chunk = self.source.chunk()?;
        let read = match &mut self.mode {
            Mode::Checked(checked) => {
                checked.read(&mut self.source, out).inspect_err(|_| checked.departed = true)?;
                0
            }
            Mode::Unchanged => {
                out.extend_from_slice(chunk);
                chunk.len()
            }
            Mode::Known(decoder) => decode_into(decoder, chunk, chunk.is_empty(), out),
            Mode::Released(released) => {
                released.read(&mut self.source, out)?;
                if released.is_utf8 {
                    self.mode = Mode::Unchanged;
                }
                0
            }
        };
        self.source.consume(read);
        Ok(!self.source.ended)
    }
}

/// Decodes up to and with the first damage. Returns how many bytes that took.
fn decode_into(decoder: &mut encoding_rs::Decoder, bytes: &[u8], is_last: bool, out: &mut Vec<u8>) -> usize {
    let start = out.len();
    out.resize(start + 3 * bytes.len() + 16, 0);
    let (result, read, written) =
        decoder.decode_to_utf8_without_replacement(bytes, &mut out[start..], is_last);
    out.truncate(start + written);
    if matches!(result, DecoderResult::Malformed(..)) {
        out.push(DAMAGE);
    }
    read
}
