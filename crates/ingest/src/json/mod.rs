//! A JSON document as one record, or one of its arrays as a stream of them.

mod each;
mod member;
mod routed;

pub(crate) use routed::Routed;

use rootseal_receipt::{CanonicalCause, Canonicalizer, Record};

use crate::LeftOut;
use crate::error::{Cause, Fault};
use crate::input::{Input, Stop, utf8};
use crate::note::{Hint, Note};
use crate::row::{Row, Rows};
use member::member;

#[derive(Default)]
pub(crate) struct Json {
    state: State,
    position: Position,
    text: Vec<u8>,
    canonicalizer: Canonicalizer,
    pointer: Option<each::Pointer>,
    /// Whether the document is EPCIS with a list of events, which the user may want as separate records.
    holds_events: bool,
}

#[derive(Default, Clone, Copy)]
enum State {
    #[default]
    Start,
    BeforeElement,
    AfterArray,
    AfterDocument,
}

impl Rows for Json {
    fn left_out(&self) -> LeftOut {
        let outside = self.pointer.as_ref().map(|pointer| pointer.text.clone()).filter(|it| !it.is_empty());
        LeftOut { outside, ..LeftOut::default() }
    }

    fn notes(&self) -> Vec<Note> {
        match &self.pointer {
            Some(pointer) if !pointer.text.is_empty() => {
                vec![Note::plain(format!(
                    "only the elements of {:?} are records; the rest of the document is not certified",
                    pointer.text
                ))]
            }
            None if self.holds_events => {
                vec![Note::hinting(Hint::EachEvent, "the document is one record")]
            }
            _ => Vec::new(),
        }
    }

    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        loop {
            match (self.state, self.next_token(input)?) {
                (State::Start | State::AfterDocument, None) => return Ok(None),
                (State::Start, Some(token)) if token == b'[' || self.pointer.is_some() => {
                    self.enter(input)?;
                    self.skip(input, b'[');
                    self.state = State::BeforeElement;
                    if self.next_token(input)? == Some(b']') {
                        self.skip(input, b']');
                        self.state = State::AfterArray;
                    }
                }
                (State::AfterArray, _) => {
                    self.leave(input)?;
                    self.state = State::AfterDocument;
                }
                (State::Start, _) => return self.document(input).map(Some),
                (State::BeforeElement, _) => return self.element(input).map(Some),
                (State::AfterDocument, _) => return Err(self.position.fault(Cause::SeveralDocuments)),
            }
        }
    }
}

impl Json {
    pub(crate) fn new(each: Option<&str>) -> Result<Self, Cause> {
        Ok(Self { pointer: each.map(each::Pointer::new).transpose()?, ..Self::default() })
    }

    fn skip(&mut self, input: &mut Input, byte: u8) {
        input.consume(1);
        self.position.advance(&[byte]);
    }

    /// Skips white space, and shows the byte after it.
    fn next_token(&mut self, input: &mut Input) -> Result<Option<u8>, Fault> {
        loop {
            match input.peek()? {
                Some(byte @ (b' ' | b'\t' | b'\r' | b'\n')) => self.skip(input, byte),
                token => return Ok(token),
            }
        }
    }

    fn document(&mut self, input: &mut Input) -> Result<Row<'_>, Fault> {
        let start = self.position;
        self.state = State::AfterDocument;
        if input.read_until(&mut self.text, |_| false)? == Stop::TooLarge {
            return Err(start.fault(Cause::TooLarge));
        }
        let text = self.canonicalizer.canonicalize(utf8(&self.text, start.line)?).map_err(|error| {
            let position = start.plus(error.line, error.column);
            match error.cause {
                CanonicalCause::TrailingText => position.fault(Cause::SeveralDocuments),
                cause => position.fault(cause.into()),
            }
        })?;
        self.holds_events =
            member(text, "\"epcisBody\"").and_then(|body| member(body, "\"eventList\"")).is_some();
        Ok(Row { stream: None, line: start.line, record: Record::Text(text) })
    }

    /// Reads an element and the comma or bracket after it.
    fn element(&mut self, input: &mut Input) -> Result<Row<'_>, Fault> {
        let start = self.position;
        let mut scanner = ValueScanner::default();
        self.text.clear();
        let stop = input.read_until(&mut self.text, |byte| scanner.ends_at(byte))?;
        let found = match stop {
            Stop::Byte(byte) => Some(char::from(byte)),
            Stop::End => None,
            Stop::TooLarge => return Err(start.fault(Cause::TooLarge)),
        };
        let unseparated = |found| Cause::Json(CanonicalCause::Syntax { expected: "',' or ']'", found });
        let text = self.canonicalizer.canonicalize(utf8(&self.text, start.line)?).map_err(|error| {
            start.plus(error.line, error.column).fault(match error.cause {
                CanonicalCause::Syntax { expected, found: None } => {
                    CanonicalCause::Syntax { expected, found }.into()
                }
                cause => cause.into(),
            })
        })?;
        self.position.advance(&self.text);
        match stop {
            Stop::Byte(b',') => {}
            Stop::Byte(b']') => self.state = State::AfterArray,
            _ => return Err(self.position.fault(unseparated(found))),
        }
        self.position.column += 1;
        Ok(Row { stream: None, line: start.line, record: Record::Text(text) })
    }
}

/// Finds the end of an array's element. The canonicalizer judges what lies inside.
#[derive(Default)]
struct ValueScanner {
    depth: usize,
    in_string: bool,
    escaped: bool,
}

impl ValueScanner {
    fn ends_at(&mut self, byte: u8) -> bool {
        if self.in_string {
            self.in_string = self.escaped || byte != b'"';
            self.escaped = !self.escaped && byte == b'\\';
            // No string holds a line break: stop at a lost quote, and don't read on to the size limit.
            return byte == b'\n';
        }
        match byte {
            b',' | b']' | b'}' if self.depth == 0 => return true,
            b'"' => self.in_string = true,
            b'[' | b'{' => self.depth += 1,
            b']' | b'}' => self.depth -= 1,
            _ => {}
        }
        false
    }
}

/// A line and a character in it, both from 1.
#[derive(Clone, Copy)]
struct Position {
    line: u64,
    column: u64,
}

impl Default for Position {
    fn default() -> Self {
        Self { line: 1, column: 1 }
    }
}

impl Position {
    fn advance(&mut self, text: &[u8]) {
        for &byte in text {
            match byte {
                b'\n' => *self = Self { line: self.line + 1, column: 1 },
                // These continue a UTF-8 character.
                0x80..0xc0 => {}
                _ => self.column += 1,
            }
        }
    }

    /// Places a line and column that count from this position.
    fn plus(self, line: u64, column: u64) -> Self {
        Self { line: self.line + line - 1, column: if line == 1 { self.column + column - 1 } else { column } }
    }

    fn fault(self, cause: Cause) -> Fault {
        cause.at(self.line, self.column)
    }
}
