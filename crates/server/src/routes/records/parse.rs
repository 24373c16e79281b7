//! From a request's body to its records.

use std::ops::Range;

use axum::http::StatusCode;
use rootseal_receipt::{CanonicalCause, CanonicalError, Canonicalizer, Digest, Record};
use serde::Deserialize;

use crate::problem::Problem;

const MAX_RECORDS: usize = 250_000;
/// Numbers can grow as they become canonical: `1e20` takes 21 bytes.
const MAX_TEXT_BYTES: usize = 64 << 20;

/// Whether the client sent one record or a batch, and so what answer it expects.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    One,
    Batch,
}

pub(super) struct Parsed {
    pub(super) shape: Shape,
    /// All canonical texts, end to end.
    text: String,
    texts: Vec<Range<usize>>,
    digests: Vec<Digest>,
}

impl Parsed {
    fn new(shape: Shape) -> Self {
        Self { shape, text: String::new(), texts: Vec::new(), digests: Vec::new() }
    }

    pub(super) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        let texts = self.texts.iter().map(|range| Record::Text(&self.text[range.clone()]));
        texts.chain(self.digests.iter().copied().map(Record::Digest))
    }

    fn push_text(&mut self, text: &str) -> Result<(), Problem> {
        self.texts.push(self.text.len()..self.text.len() + text.len());
        self.text += text;
        self.check_size()
    }

    fn push_digest(&mut self, hex: &str, place: impl FnOnce() -> String) -> Result<(), Problem> {
        self.digests
            .push(hex.parse().map_err(|error| Problem::bad_request(format_args!("{}: {error}", place())))?);
        self.check_size()
    }

    fn check_size(&self) -> Result<(), Problem> {
        if self.texts.len() + self.digests.len() <= MAX_RECORDS && self.text.len() <= MAX_TEXT_BYTES {
            return Ok(());
        }
        let detail = format_args!(
            "a batch holds at most {MAX_RECORDS} records and {MAX_TEXT_BYTES} bytes of canonical text; split it"
        );
        Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail))
    }
}

pub(super) fn text(body: &[u8]) -> Result<&str, Problem> {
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

pub(super) fn json_lines(text: &str) -> Result<Parsed, Problem> {
    let (mut parsed, mut canonicalizer) = (Parsed::new(Shape::Batch), Canonicalizer::default());
    for (number, line) in lines(text) {
        parsed.push_text(canonicalizer.canonicalize(line).map_err(|error| refusal(number, &error))?)?;
    }
    Ok(parsed)
}

/// One JSON value; or JSON Lines, if the first of several lines is a whole value. No body can be both.
pub(super) fn json_or_lines(text: &str) -> Result<Parsed, Problem> {
    let mut canonicalizer = Canonicalizer::default();
    if let [(_, first), _] = lines(text).take(2).collect::<Vec<_>>()[..]
        && canonicalizer.canonicalize(first).is_ok()
    {
        return json_lines(text);
    }
    let mut parsed = Parsed::new(Shape::One);
    parsed.push_text(canonicalizer.canonicalize(text).map_err(|error| refusal(error.line, &error))?)?;
    Ok(parsed)
}

pub(super) fn digests(text: &str) -> Result<Parsed, Problem> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct One<'a> {
        digest: &'a str,
    }

    let first = text.trim_ascii_start().chars().next();
    let mut parsed = Parsed::new(if first == Some('{') { Shape::One } else { Shape::Batch });
    match first {
        Some('{') => {
            let One { digest } = serde_json::from_str(text).map_err(Problem::bad_request)?;
            parsed.push_digest(digest, || "digest".into())?;
        }
        Some('[') => {
            let list: Vec<&str> = serde_json::from_str(text).map_err(Problem::bad_request)?;
            (1..)
                .zip(list)
                .try_for_each(|(number, hex)| parsed.push_digest(hex, || format!("digest {number}")))?;
        }
        _ => lines(text).try_for_each(|(number, hex)| {
            parsed.push_digest(hex.trim_ascii(), || format!("line {number}"))
        })?,
    }
    Ok(parsed)
}
