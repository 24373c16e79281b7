//! A streaming XML reader whose memory is bounded whatever it is given.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::encoding::DecodingReader;
use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use super::error::{Exceeded, Result, WorkbookError, damaged, unreadable};
use super::release::Release;

const MAX_TEXT: usize = 1 << 20;
const TEXT: &str = "1 MiB in one cell or XML tag";
const MAX_DEPTH: usize = 64;
const BUFFER: usize = 8 << 10;

pub(super) struct Xml<'a> {
    reader: quick_xml::Reader<BufReader<Metered<'a>>>,
    buffer: Vec<u8>,
    tag: BytesStart<'static>,
    depth: usize,
    release: Release,
}

impl<'a> Xml<'a> {
    pub(super) fn new(mut bytes: Box<dyn Read + Send + 'a>, release: Release) -> Result<Self> {
        let mut head = Vec::new();
        bytes.by_ref().take(2).read_to_end(&mut head).map_err(|error| unreadable(&error))?;
        let is_utf16 = matches!(head[..], [0xff, 0xfe] | [0xfe, 0xff] | [b'<', 0] | [0, b'<']);
        bytes = Box::new(Cursor::new(head).chain(bytes));
        if is_utf16 && release.depart() {
            bytes = Box::new(DecodingReader::new(BufReader::with_capacity(BUFFER, bytes)));
        }
        let bytes = BufReader::with_capacity(BUFFER, Metered { bytes, in_event: 0 });
        let mut reader = quick_xml::Reader::from_reader(bytes);
        reader.config_mut().expand_empty_elements = true;
        Ok(Self { reader, buffer: Vec::new(), tag: BytesStart::new(""), depth: 0, release })
    }

    /// How many elements are open, the current one included.
    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    /// Moves to the next child of the element at `depth`; false once that element has closed.
    pub(super) fn child(&mut self, depth: usize) -> Result<bool> {
        while self.depth >= depth {
            match self.step(None)? {
                Step::Opened if self.depth == depth + 1 => return Ok(true),
                Step::Ended => break,
                _ => {}
            }
        }
        Ok(false)
    }

    /// Moves to the root element.
    pub(super) fn root(&mut self) -> Result<()> {
        self.child(0)?.then_some(()).ok_or_else(|| damaged("a part is not XML"))
    }

    /// Reads to the end of the part, where its checksum is compared.
    pub(super) fn finish(&mut self) -> Result<()> {
        while self.child(0)? {}
        Ok(())
    }

    pub(super) fn is(&self, name: &str) -> bool {
        self.tag.local_name().as_ref() == name
    }

    pub(super) fn attribute(&self, name: &str) -> Result<Option<String>> {
        for attribute in self.tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            if attribute.key.local_name().as_ref() == name && attribute.key.as_namespace_binding().is_none() {
                return Ok(Some(unescape(&attribute.value).map_err(damaged)?.into_owned()));
            }
        }
        Ok(None)
    }

    /// Some writers leave an attribute empty where they mean to leave it out.
    pub(super) fn filled_attribute(&self, name: &str) -> Result<Option<String>> {
        Ok(self.attribute(name)?.filter(|text| !(text.trim().is_empty() && self.release.depart())))
    }

    pub(super) fn number(&self, name: &str) -> Result<Option<u32>> {
        let parse = |text: String| text.trim().parse().map_err(|_| damaged(format!("{name} is {text}")));
        self.filled_attribute(name)?.map(parse).transpose()
    }

    pub(super) fn flag(&self, name: &str) -> Result<bool> {
        Ok(matches!(self.attribute(name)?.as_deref(), Some("1" | "true")))
    }

    /// Appends the current element's text, with Excel's `_x000D_` escapes undone.
    pub(super) fn text(&mut self, out: &mut String) -> Result<()> {
        let (depth, start) = (self.depth, out.len());
        while self.depth >= depth {
            self.step(Some(out))?;
            if out.len() > MAX_TEXT {
                return Err(WorkbookError::Limit(TEXT));
            }
        }
        if out[start..].contains("_x") {
            let escaped = out.split_off(start);
            out.push_str(&undo_escapes(&escaped));
        }
        Ok(())
    }

    /// Appends a shared or inline string: its runs, without phonetic guides.
    pub(super) fn rich_text(&mut self, out: &mut String) -> Result<()> {
        let depth = self.depth;
        while self.child(depth)? {
            if self.is("t") {
                self.text(out)?;
            } else if self.is("r") {
                while self.child(depth + 1)? {
                    if self.is("t") {
                        self.text(out)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn step(&mut self, text: Option<&mut String>) -> Result<Step> {
        self.buffer.clear();
        self.reader.get_mut().get_mut().in_event = 0;
        let event = self.reader.read_event_into(&mut self.buffer).map_err(|error| match error {
            quick_xml::Error::Io(error) => unreadable(&error),
            other => damaged(other),
        })?;
        match (event, text) {
            (Event::Start(_), _) if self.depth == MAX_DEPTH => {
                return Err(WorkbookError::Limit("64 levels of XML"));
            }
            (Event::Start(tag), _) => {
                self.tag = tag.into_owned();
                self.depth += 1;
                return Ok(Step::Opened);
            }
            (Event::End(_), _) => self.depth = self.depth.saturating_sub(1),
            (Event::Eof, _) if self.depth == 0 => return Ok(Step::Ended),
            (Event::Eof, _) => return Err(damaged("a part ends early")),
            (Event::Text(text), Some(out)) => out.push_str(&text.xml10_content()),
            (Event::CData(text), Some(out)) => out.push_str(&text.xml10_content()),
            (Event::GeneralRef(entity), Some(out)) => match entity.resolve_char_ref().map_err(damaged)? {
                Some(character) => out.push(character),
                None => out.push_str(
                    resolve_predefined_entity(&entity.xml10_content())
                        .ok_or_else(|| damaged("an unknown XML entity"))?,
                ),
            },
            _ => {}
        }
        Ok(Step::Other)
    }
}

enum Step {
    Opened,
    Ended,
    Other,
}

/// Escapes are UTF-16 units. Text with half a surrogate pair stays as written.
fn undo_escapes(text: &str) -> String {
    let mut units = Vec::new();
    let mut rest = text;
    while let Some(character) = rest.chars().next() {
        let unit = rest
            .get(..7)
            .and_then(|escape| escape.strip_prefix("_x")?.strip_suffix('_'))
            .filter(|hex| hex.bytes().all(|byte| byte.is_ascii_hexdigit()))
            .and_then(|hex| u16::from_str_radix(hex, 16).ok());
        match unit {
            Some(unit) => units.push(unit),
            None => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
        }
        rest = &rest[unit.map_or(character.len_utf8(), |_| 7)..];
    }
    String::from_utf16(&units).unwrap_or_else(|_| text.to_owned())
}

/// Stops the parser from buffering one endless tag or text.
struct Metered<'a> {
    bytes: Box<dyn Read + Send + 'a>,
    in_event: usize,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.in_event > MAX_TEXT + BUFFER {
            return Err(io::Error::other(Exceeded(TEXT)));
        }
        let count = self.bytes.read(buffer)?;
        self.in_event += count;
        Ok(count)
    }
}
