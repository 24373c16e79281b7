//! A strict JSON parser that writes canonical text as it goes, and builds no tree.

use std::ops::Range;

use super::number::Number;
use super::string::{key_order, plain_prefix, push_escaped};
use super::{CanonicalCause, CanonicalError, MAX_NESTING, MAX_RECORD_BYTES};

/// Turns JSON values into canonical text, and reuses its buffers from one to the next.
#[derive(Debug, Default)]
pub struct Canonicalizer {
    out: String,
    /// The members of the objects that are still open, outermost first.
    members: Vec<Member>,
    /// Their keys, unescaped.
    keys: String,
    scratch: String,
}

#[derive(Debug)]
struct Member {
    /// Where it starts in the input.
    offset: usize,
    /// Its key, in `keys`.
    key: Range<usize>,
    /// Its key and value, in `out`.
    text: Range<usize>,
}

type Parsed<T = ()> = Result<T, CanonicalCause>;

impl Canonicalizer {
    /// The canonical text of one JSON value.
    pub fn canonicalize(&mut self, json: &str) -> Result<&str, CanonicalError> {
        self.out.clear();
        self.members.clear();
        self.keys.clear();
        let mut input = Cursor { json, offset: 0 };
        match self.document(&mut input) {
            Ok(()) => Ok(&self.out),
            Err(cause) => Err(cause.at(json, input.offset)),
        }
    }

    fn document(&mut self, input: &mut Cursor) -> Parsed {
        if input.json.len() > MAX_RECORD_BYTES {
            return Err(CanonicalCause::TooLarge);
        }
        self.value(input, 0)?;
        input.next_token().map_or(Ok(()), |_| Err(CanonicalCause::TrailingText))
    }

    fn value(&mut self, input: &mut Cursor, depth: usize) -> Parsed {
        match input.next_token() {
            Some(b'{' | b'[') if depth == MAX_NESTING => return Err(CanonicalCause::TooDeep),
            Some(b'{') => self.object(input, depth + 1)?,
            Some(b'[') => self.array(input, depth + 1)?,
            Some(b'"') => self.string(input)?,
            Some(b'-' | b'0'..=b'9') => {
                let start = input.offset;
                input
                    .number()?
                    .write(&mut self.out, &mut self.scratch)
                    .inspect_err(|_| input.offset = start)?;
            }
            _ => self.out.push_str(input.literal()?),
        }
        // Numbers can grow: 1e20 has 21 digits.
        if self.out.len() > MAX_RECORD_BYTES { Err(CanonicalCause::TooLarge) } else { Ok(()) }
    }

    /// Writes a string, and leaves it unescaped in `scratch`.
    fn string(&mut self, input: &mut Cursor) -> Parsed {
        input.string(&mut self.scratch)?;
        self.out.push('"');
        push_escaped(&mut self.out, &self.scratch);
        self.out.push('"');
        Ok(())
    }

    fn array(&mut self, input: &mut Cursor, depth: usize) -> Parsed {
        input.offset += 1;
        self.out.push('[');
        if !input.take_token(b']') {
            self.value(input, depth)?;
            while input.take_token(b',') {
                self.out.push(',');
                self.value(input, depth)?;
            }
            input.expect_token(b']', "',' or ']'")?;
        }
        self.out.push(']');
        Ok(())
    }

    fn object(&mut self, input: &mut Cursor, depth: usize) -> Parsed {
        input.offset += 1;
        self.out.push('{');
        if !input.take_token(b'}') {
            let (outer_members, outer_keys) = (self.members.len(), self.keys.len());
            self.member(input, depth)?;
            while input.take_token(b',') {
                self.out.push(',');
                self.member(input, depth)?;
            }
            input.expect_token(b'}', "',' or '}'")?;
            self.sort_members(input, outer_members)?;
            self.members.truncate(outer_members);
            self.keys.truncate(outer_keys);
        }
        self.out.push('}');
        Ok(())
    }

    fn member(&mut self, input: &mut Cursor, depth: usize) -> Parsed {
        if input.next_token() != Some(b'"') {
            return Err(input.expected("a key in double quotes"));
        }
        let (offset, start) = (input.offset, self.out.len());
        self.string(input)?;
        let key = self.keys.len()..self.keys.len() + self.scratch.len();
        self.keys.push_str(&self.scratch);
        input.expect_token(b':', "':'")?;
        self.out.push(':');
        self.value(input, depth)?;
        self.members.push(Member { offset, key, text: start..self.out.len() });
        Ok(())
    }

    /// Puts the members from `first` on, which end the output, in key order.
    fn sort_members(&mut self, input: &mut Cursor, first: usize) -> Parsed {
        let members = &mut self.members[first..];
        let key = |member: &Member| &self.keys[member.key.clone()];
        if members.is_sorted_by(|a, b| key_order(key(a), key(b)).is_lt()) {
            return Ok(());
        }
        let start = members[0].text.start;
        members.sort_by(|a, b| key_order(key(a), key(b)));
        if let Some(pair) = members.windows(2).find(|pair| key(&pair[0]) == key(&pair[1])) {
            input.offset = pair[1].offset;
            return Err(CanonicalCause::duplicate(key(&pair[1])));
        }
        self.scratch.clear();
        for member in members {
            self.scratch.push_str(&self.out[member.text.clone()]);
            self.scratch.push(',');
        }
        self.scratch.pop();
        self.out.truncate(start);
        self.out.push_str(&self.scratch);
        Ok(())
    }
}

/// Reads tokens. After an error, `offset` is where the fault lies.
struct Cursor<'a> {
    json: &'a str,
    offset: usize,
}

impl<'a> Cursor<'a> {
    fn rest(&self) -> &'a str {
        &self.json[self.offset..]
    }

    fn peek(&self) -> Option<u8> {
        self.json.as_bytes().get(self.offset).copied()
    }

    fn take(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.offset += usize::from(found);
        found
    }

    /// Skips white space, and shows the byte after it.
    fn next_token(&mut self) -> Option<u8> {
        while matches!(self.peek(), Some(b' ' | b'\t' | b'\n' | b'\r')) {
            self.offset += 1;
        }
        self.peek()
    }

    fn take_token(&mut self, byte: u8) -> bool {
        self.next_token();
        self.take(byte)
    }

    fn expect_token(&mut self, byte: u8, expected: &'static str) -> Parsed {
        if self.take_token(byte) { Ok(()) } else { Err(self.expected(expected)) }
    }

    fn expected(&self, expected: &'static str) -> CanonicalCause {
        CanonicalCause::Syntax { expected, found: self.rest().chars().next() }
    }

    fn literal(&mut self) -> Parsed<&'static str> {
        let literal = ["true", "false", "null"].into_iter().find(|literal| self.rest().starts_with(literal));
        let literal = literal.ok_or_else(|| self.expected("a JSON value"))?;
        self.offset += literal.len();
        Ok(literal)
    }

    fn digits(&mut self) -> Parsed<&'a str> {
        let rest = self.rest();
        let count = rest.bytes().take_while(u8::is_ascii_digit).count();
        self.offset += count;
        if count == 0 { Err(self.expected("a digit")) } else { Ok(&rest[..count]) }
    }

    fn number(&mut self) -> Parsed<Number<'a>> {
        let negative = self.take(b'-');
        let integer = self.digits()?;
        if integer.len() > 1 && integer.starts_with('0') {
            self.offset -= integer.len();
            return Err(self.expected("a number without leading zeros, or a string"));
        }
        let fraction = if self.take(b'.') { self.digits()? } else { "" };
        let (negative_exponent, exponent) = if self.take(b'e') || self.take(b'E') {
            (!self.take(b'+') && self.take(b'-'), self.digits()?)
        } else {
            (false, "")
        };
        Ok(Number { negative, integer, fraction, negative_exponent, exponent })
    }

    /// Replaces `text` with the string whose opening quote is next.
    fn string(&mut self, text: &mut String) -> Parsed {
        self.offset += 1;
        text.clear();
        loop {
            let plain = &self.rest()[..plain_prefix(self.rest())];
            text.push_str(plain);
            self.offset += plain.len();
            if self.take(b'"') {
                return Ok(());
            }
            if !self.take(b'\\') {
                return Err(self.expected("a closing quote or an escape"));
            }
            text.push(self.escape()?);
        }
    }

    fn escape(&mut self) -> Parsed<char> {
        let character = match self.peek() {
            Some(b'u') => return self.unicode_escape(),
            Some(byte @ (b'"' | b'\\' | b'/')) => char::from(byte),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{c}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            _ => return Err(self.expected("one of \"\\/bfnrtu after a backslash")),
        };
        self.offset += 1;
        Ok(character)
    }

    fn unicode_escape(&mut self) -> Parsed<char> {
        let backslash = self.offset - 1;
        self.offset += 1;
        let mut code = self.code_unit()?;
        if (0xd800..0xdc00).contains(&code) && self.take(b'\\') && self.take(b'u') {
            let low = self.code_unit()?;
            if (0xdc00..0xe000).contains(&low) {
                code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
            }
        }
        char::from_u32(code).ok_or_else(|| {
            self.offset = backslash;
            CanonicalCause::LoneSurrogate
        })
    }

    fn code_unit(&mut self) -> Parsed<u32> {
        (0..4).try_fold(0, |unit, _| {
            let digit = self.peek().and_then(|byte| char::from(byte).to_digit(16));
            let digit = digit.ok_or_else(|| self.expected("a hex digit"))?;
            self.offset += 1;
            Ok(unit << 4 | digit)
        })
    }
}
