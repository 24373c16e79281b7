//! From a request's body to its records.

use std::ops::Range;

use axum::http::StatusCode;
use rootseal_log::Reservation;
use rootseal_receipt::{CanonicalCause, CanonicalError, Canonicalizer, Digest, Record};
use serde::Deserialize;

use crate::{app::REQUEST_BYTES, problem::Problem};

const MAX_RECORDS: usize = 250_000;
/// Numbers can grow as they become canonical: `1e20` takes 21 bytes.
const MAX_TEXT_BYTES: usize = 64 << 20;
/// What the canonicalizer holds for each member of an object, in a list that doubles.
const MEMBER_BYTES: usize = 80;
/// The most by which a number grows for its exponent.
const EXPONENT_BYTES: usize = 18;
/// Canonicalizing a shorter value takes too little memory to count.
const LONG_VALUE_BYTES: usize = 8 << 10;

/// Whether the client sent one record or a batch, and so what answer it expects.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    One,
    Batch,
}

/// A post's records. Each takes its room in the queue as it is read, for all the stages that are to come.
pub(super) struct Parsed {
    pub(super) shape: Shape,
    pub(super) room: Reservation,
    body_bytes: usize,
    /// All canonical texts, end to end.
    text: String,
    texts: Vec<Range<usize>>,
    digests: Vec<Digest>,
}

/// Reads a body's records into a [`Parsed`].
pub(super) type Parser = fn(&str, &mut Parsed) -> Result<(), Problem>;

impl Parsed {
    pub(super) fn of(body: Vec<u8>, room: Reservation, parse: Parser) -> Result<Self, Problem> {
        let (text, texts, digests) = Default::default();
        let mut parsed =
            Self { shape: Shape::Batch, room, body_bytes: body.capacity(), text, texts, digests };
        parse(as_text(&body)?, &mut parsed)?;
        Ok(parsed)
    }

    pub(super) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        let texts = self.texts.iter().map(|range| Record::Text(&self.text[range.clone()]));
        texts.chain(self.digests.iter().copied().map(Record::Digest))
    }

    fn push_text(&mut self, text: &str) -> Result<(), Problem> {
        self.admit_record(text.len())?;
        self.texts.push(self.text.len()..self.text.len() + text.len());
        self.text += text;
        Ok(())
    }

    /// Takes the room that canonicalizing a value may need, which for a hostile one is many times its length.
    fn admit_value(&mut self, json: &str) -> Result<(), Problem> {
        if json.len() < LONG_VALUE_BYTES {
            return Ok(());
        }
        let extra = json.as_bytes().windows(2).map(|pair| match pair {
            [b'"' | b' ' | b'\t' | b'\r' | b'\n', b':'] => MEMBER_BYTES,
            [b'0'..=b'9', b'e' | b'E'] => EXPONENT_BYTES,
            _ => 0,
        });
        let held = self.body_bytes + self.text.capacity();
        Ok(self.room.cover(held + 3 * json.len() + extra.sum::<usize>())?)
    }

    fn push_digest(&mut self, hex: &str, place: impl FnOnce() -> String) -> Result<(), Problem> {
        self.admit_record(0)?;
        self.digests
            .push(hex.parse().map_err(|error| Problem::bad_request(format_args!("{}: {error}", place())))?);
        Ok(())
    }

    fn admit_record(&mut self, bytes: usize) -> Result<(), Problem> {
        let (records, bytes) = (self.texts.len() + self.digests.len() + 1, self.text.len() + bytes);
        if records <= MAX_RECORDS && bytes <= MAX_TEXT_BYTES {
            // The body is gone by the time of the write.
            let needed = Reservation::needed_for(records, bytes).max(self.body_bytes + 2 * bytes);
            return Ok(self.room.cover(needed.next_multiple_of(REQUEST_BYTES))?);
        }
        let detail = format_args!(
            "a batch holds at most {MAX_RECORDS} records and {MAX_TEXT_BYTES} bytes of canonical text; split it"
        );
        Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail))
    }
}

fn as_text(body: &[u8]) -> Result<&str, Problem> {
    let text = str::from_utf8(body).map_err(|error| {
        let line = 1 + body[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        Problem::bad_request(format_args!("line {line}: the body is not UTF-8"))
    })?;
    Ok(text.strip_prefix('\u{feff}').unwrap_or(text))
}

/// The lines that are not blank, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (u64, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim_ascii().is_empty())
}

fn refusal(line: u64, error: &CanonicalError) -> Problem {
    let status = match error.cause {
        CanonicalCause::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        _ => StatusCode::BAD_REQUEST,
    };
    Problem::new(status, format_args!("line {line}, column {}: {}", error.column, error.cause))
}

pub(super) fn json_lines(text: &str, parsed: &mut Parsed) -> Result<(), Problem> {
    let mut canonicalizer = Canonicalizer::default();
    for (number, line) in lines(text) {
        parsed.admit_value(line)?;
        parsed.push_text(canonicalizer.canonicalize(line).map_err(|error| refusal(number, &error))?)?;
    }
    Ok(())
}

/// One JSON value; or JSON Lines, if the first of several lines is a whole value. No body can be both.
pub(super) fn json_or_lines(text: &str, parsed: &mut Parsed) -> Result<(), Problem> {
    if let [(_, first), _] = lines(text).take(2).collect::<Vec<_>>()[..] {
        parsed.admit_value(first)?;
        if Canonicalizer::default().canonicalize(first).is_ok() {
            return json_lines(text, parsed);
        }
    }
    parsed.shape = Shape::One;
    parsed.admit_value(text)?;
    parsed
        .push_text(Canonicalizer::default().canonicalize(text).map_err(|error| refusal(error.line, &error))?)
}

pub(super) fn digests(text: &str, parsed: &mut Parsed) -> Result<(), Problem> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct One<'a> {
        digest: &'a str,
    }

    let first = text.trim_ascii_start().chars().next();
    match first {
        Some('{') => {
            let One { digest } = serde_json::from_str(text).map_err(Problem::bad_request)?;
            parsed.shape = Shape::One;
            parsed.push_digest(digest, || "digest".into())?;
        }
        Some('[') => {
            let items = text.bytes().filter(|&byte| byte == b',').count() + 1;
            parsed.room.cover(parsed.body_bytes + 2 * items * size_of::<&str>())?;
            let list: Vec<&str> = serde_json::from_str(text).map_err(Problem::bad_request)?;
            (1..)
                .zip(list)
                .try_for_each(|(number, hex)| parsed.push_digest(hex, || format!("digest {number}")))?;
        }
        _ => lines(text).try_for_each(|(number, hex)| {
            parsed.push_digest(hex.trim_ascii(), || format!("line {number}"))
        })?,
    }
    Ok(())
}
