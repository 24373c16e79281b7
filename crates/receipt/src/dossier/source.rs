//! Finds a dossier's lines, in a file of their own or inside a page.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use serde::Deserialize;

use super::DossierError;
use crate::parse::object;
use crate::utf8::Transcoder;
use crate::{MAX_RECEIPT_BYTES, MAX_RECORD_BYTES, as_utf8};

const OPENING_TAG: &[u8] = br#"<script type="text/plain" id="rootseal-dossier">"#;
const CLOSING_TAG: &[u8] = b"</script>";
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// A page writes `&` in five bytes.
const MAX_PAGE_LINE_BYTES: usize = 6 * MAX_RECORD_BYTES;
const DETECTION_BYTES: u64 = 64 << 10;

/// Says whether an input starts like a dossier, or like a page that may hold one, and gives all of it back.
pub fn detect<R: Read>(mut input: R) -> io::Result<(bool, impl Read + use<R>)> {
    #[derive(Deserialize)]
    struct Header {
        kind: String,
    }

    let (mut start, mut text) = (Vec::new(), Vec::new());
    input.by_ref().take(DETECTION_BYTES).read_to_end(&mut start)?;
    as_utf8(&start[..]).read_to_end(&mut text)?;
    let first =
        text.split(|byte| *byte == b'\n').map(content).find(|line| !line.is_empty()).unwrap_or_default();
    // A damaged header is better named once than every line after it.
    let is_dossier = opens_a_page(first)
        || first.starts_with(br#"{"kind":"dossier""#)
        || str::from_utf8(first).is_ok_and(|line| object(line).is_ok_and(|it: Header| it.kind == "dossier"));
    Ok((is_dossier, Cursor::new(start).chain(input)))
}

fn opens_a_page(line: &[u8]) -> bool {
    let starts_with =
        |tag: &str| line.get(..tag.len()).is_some_and(|it| it.eq_ignore_ascii_case(tag.as_bytes()));
    ["<!doctype", "<html", "<script", "<!--"].into_iter().any(starts_with)
}

/// A line without its byte order mark, and without JSON's white space around it.
fn content(line: &[u8]) -> &[u8] {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    let is_content = |byte: &u8| !b" \t\r\n".contains(byte);
    let end = line.iter().rposition(is_content).map_or(0, |last| last + 1);
    &line[line.iter().position(is_content).unwrap_or(0)..end]
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start,
    PlainFile,
    BeforeBlock,
    InBlock,
    AfterBlock,
}

pub(super) struct Source<R> {
    input: BufReader<Transcoder<R>>,
    place: Place,
    number: u64,
    line: Vec<u8>,
}

impl<R: Read> Source<R> {
    pub(super) fn new(input: R) -> Self {
        let input = BufReader::with_capacity(64 << 10, Transcoder::new(input));
        Self { input, place: Place::Start, number: 0, line: Vec::new() }
    }

    /// The dossier's next line that is not blank, and its number.
    pub(super) fn next_line(&mut self) -> Result<Option<(u64, &str)>, DossierError> {
        while self.read_line()? {
            if !content(&self.line).is_empty() && self.belongs_to_dossier()? {
                if self.place == Place::InBlock {
                    unescape(&mut self.line);
                }
                let text = str::from_utf8(content(&self.line)).map_err(|_| {
                    DossierError::at(self.number, "the text is neither UTF-8 nor UTF-16; save it as UTF-8")
                })?;
                return Ok(Some((self.number, text)));
            }
        }
        match self.place {
            Place::BeforeBlock => Err(DossierError::at(self.number, "the page ends, and holds no dossier")),
            Place::InBlock => Err(DossierError::at(self.number, "the page is cut short")),
            _ => Ok(None),
        }
    }

    fn read_line(&mut self) -> Result<bool, DossierError> {
        let line = self.number + 1;
        let limit = if self.place == Place::InBlock { MAX_PAGE_LINE_BYTES } else { MAX_RECEIPT_BYTES };
        self.line.clear();
        let read = self.input.by_ref().take(limit as u64 + 1).read_until(b'\n', &mut self.line);
        if read.map_err(|cause| DossierError::Io { line, cause })? == 0 {
            return Ok(false);
        }
        self.number = line;
        self.line.pop_if(|byte| *byte == b'\n');
        if self.line.len() > limit {
            return Err(DossierError::at(line, format_args!("it is over the limit of {} MiB", limit >> 20)));
        }
        self.line.pop_if(|byte| *byte == b'\r');
        Ok(true)
    }

    fn belongs_to_dossier(&mut self) -> Result<bool, DossierError> {
        if self.place == Place::Start {
            self.place =
                if opens_a_page(content(&self.line)) { Place::BeforeBlock } else { Place::PlainFile };
        }
        match (self.place, &self.line[..]) {
            (Place::PlainFile, _) => return Ok(true),
            (Place::BeforeBlock, OPENING_TAG) => self.place = Place::InBlock,
            (_, OPENING_TAG) => return Err(DossierError::at(self.number, "the page holds two dossiers")),
            (Place::InBlock, CLOSING_TAG) => self.place = Place::AfterBlock,
            (Place::InBlock, _) => return Ok(true),
            _ => {}
        }
        Ok(false)
    }
}

fn unescape(line: &mut Vec<u8>) {
    let Some(first) = line.iter().position(|byte| *byte == b'&') else { return };
    let (mut read, mut written) = (first, first);
    while read < line.len() {
        let (byte, length) = match line[read..] {
            [b'&', b'l', b't', b';', ..] => (b'<', 4),
            [b'&', b'a', b'm', b'p', b';', ..] => (b'&', 5),
            _ => (line[read], 1),
        };
        line[written] = byte;
        (read, written) = (read + length, written + 1);
    }
    line.truncate(written);
}
