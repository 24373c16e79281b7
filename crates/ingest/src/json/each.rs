//! Walks to the array that a pointer names and on to the document's end, checking all that it passes.

use std::mem;

use rootseal_receipt::{CanonicalCause, MAX_NESTING, MAX_RECORD_BYTES};

use super::{Json, ValueScanner};
use crate::error::{Cause, Fault};
use crate::input::{Input, utf8};

pub(super) struct Pointer {
    pub(super) text: String,
    steps: Vec<String>,
    /// The containers around the array, outermost first, each with the step taken in it.
    entered: Vec<(Container, String)>,
}

impl Pointer {
    pub(super) fn new(text: &str) -> Result<Self, Cause> {
        let escapes_are_sound = text.split('~').skip(1).all(|rest| rest.starts_with(['0', '1']));
        if !(text.is_empty() || text.starts_with('/')) || !escapes_are_sound {
            return Err(Cause::BadPointer(text.to_owned()));
        }
        let steps = text.split('/').skip(1).map(|step| step.replace("~1", "/").replace("~0", "~")).collect();
        Ok(Self { text: text.to_owned(), steps, entered: Vec::new() })
    }
}

struct Container {
    is_object: bool,
    /// How many members have been started.
    members: u64,
    depth: usize,
}

impl Json {
    /// Stops before the array's `[`.
    pub(super) fn enter(&mut self, input: &mut Input) -> Result<(), Fault> {
        let Some(mut pointer) = self.pointer.take() else { return Ok(()) };
        let absent = || Fault::from(Cause::NoArray(pointer.text.clone()));
        for (depth, step) in mem::take(&mut pointer.steps).into_iter().enumerate() {
            let mut container = self.open(input, depth)?.ok_or_else(absent)?;
            while self.next_member(input, &mut container)?.ok_or_else(absent)? != step {
                self.skip_value(input, depth + 1)?;
            }
            pointer.entered.push((container, step));
        }
        if self.next_token(input)? != Some(b'[') {
            return Err(absent());
        }
        self.pointer = Some(pointer);
        Ok(())
    }

    /// Goes from after the array's `]` to the end of the document.
    pub(super) fn leave(&mut self, input: &mut Input) -> Result<(), Fault> {
        while let Some((mut container, step)) =
            self.pointer.as_mut().and_then(|pointer| pointer.entered.pop())
        {
            while let Some(name) = self.next_member(input, &mut container)? {
                if name == step {
                    return Err(self.position.fault(CanonicalCause::DuplicateKey(name).into()));
                }
                self.skip_value(input, container.depth + 1)?;
            }
        }
        Ok(())
    }

    fn open(&mut self, input: &mut Input, depth: usize) -> Result<Option<Container>, Fault> {
        let Some(bracket @ (b'{' | b'[')) = self.next_token(input)? else { return Ok(None) };
        if depth >= MAX_NESTING {
            return Err(self.position.fault(CanonicalCause::TooDeep.into()));
        }
        self.skip(input, bracket);
        Ok(Some(Container { is_object: bracket == b'{', members: 0, depth }))
    }

    /// Stops before the next member's value and gives its key or index, or else passes the closing bracket.
    fn next_member(&mut self, input: &mut Input, container: &mut Container) -> Result<Option<String>, Fault> {
        let (close, expected) = if container.is_object { (b'}', "',' or '}'") } else { (b']', "',' or ']'") };
        if self.next_token(input)? == Some(close) {
            self.skip(input, close);
            return Ok(None);
        }
        if container.members > 0 {
            self.expect(input, b',', expected)?;
            self.skip(input, b',');
        }
        container.members += 1;
        if !container.is_object {
            return Ok(Some((container.members - 1).to_string()));
        }
        self.expect(input, b'"', "a key in double quotes")?;
        let key = serde_json::from_str(self.scalar(input)?).unwrap_or_default();
        self.expect(input, b':', "':'")?;
        self.skip(input, b':');
        Ok(Some(key))
    }

    fn expect(&mut self, input: &mut Input, byte: u8, expected: &'static str) -> Result<(), Fault> {
        match self.next_token(input)? {
            Some(found) if found == byte => Ok(()),
            found => Err(self
                .position
                .fault(CanonicalCause::Syntax { expected, found: found.map(char::from) }.into())),
        }
    }

    fn skip_value(&mut self, input: &mut Input, depth: usize) -> Result<(), Fault> {
        let Some(mut container) = self.open(input, depth)? else { return self.scalar(input).map(drop) };
        while self.next_member(input, &mut container)?.is_some() {
            self.skip_value(input, depth + 1)?;
        }
        Ok(())
    }

    /// The canonical text of the string, number or literal that comes next.
    fn scalar(&mut self, input: &mut Input) -> Result<&str, Fault> {
        let start = self.position;
        let mut scanner = ValueScanner::default();
        self.text.clear();
        while let Some(byte) = input.peek()?.filter(|_| self.text.len() <= MAX_RECORD_BYTES) {
            if !self.text.is_empty() && !scanner.in_string && b",:]}[{ \t\r\n".contains(&byte) {
                break;
            }
            self.text.push(byte);
            self.skip(input, byte);
            if scanner.ends_at(byte) {
                break;
            }
        }
        if self.text.len() > MAX_RECORD_BYTES {
            return Err(start.fault(Cause::TooLarge));
        }
        let text = self.canonicalizer.canonicalize(utf8(&self.text, start.line)?);
        text.map_err(|error| start.plus(error.line, error.column).fault(error.cause.into()))
    }
}
