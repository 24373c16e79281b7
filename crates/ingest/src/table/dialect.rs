//! Finds the delimiter from the header and the row under it.

use std::cmp::Reverse;

use super::top::{TOP_ROWS, Top, is_prose};
use super::{Cells, Delimited};
use crate::error::{Cause, Fault};
use crate::input::Input;
use crate::note::{Hint, Note};
use crate::{Delimiter, Format, Header, MAX_COLUMNS};

pub(super) const SAMPLE_BYTES: usize = 256 << 10;
pub(super) const DELIMITERS: [Delimiter; 4] =
    [Delimiter::COMMA, Delimiter::SEMICOLON, Delimiter::TAB, Delimiter::PIPE];

/// How well a delimiter suits a table. Earlier fields weigh more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    splits_next_row: bool,
    header_line: Reverse<u64>,
    /// A tab is strong evidence, as nobody types one into a column's name.
    is_tab: bool,
    /// It is not the punctuation of sentences or numbers.
    is_not_punctuation: bool,
    widths_agree: bool,
    width: usize,
}

/// The delimiter that fits the sample best, and a note if that was a close call.
pub(super) fn detect(
    sample: &[u8],
    reader: &Delimited,
    format: Format,
    header: Header,
) -> Result<(Delimiter, Option<Note>), Fault> {
    let mut fits: Vec<_> = DELIMITERS
        .into_iter()
        .filter_map(|delimiter| Some((fit(sample, reader.with(delimiter), header)?, delimiter)))
        .filter(|(fit, _)| format != Format::Tsv || fit.is_not_punctuation)
        .collect();
    fits.sort_by_key(|&(fit, _)| Reverse(fit));
    let Some(&(best, delimiter)) = fits.first() else {
        // A header with too many columns must not pass for one long name.
        let first = sample.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        if first.iter().filter(|byte| b",;\t|".contains(byte)).count() >= MAX_COLUMNS {
            return Err(Cause::TooManyColumns.on_line(1));
        }
        // With a header that no delimiter can read, the extension decides.
        let readable =
            reader.with(Delimiter::NONE).next(&mut Input::of(sample), &mut Cells::default()).is_ok();
        let usual = if format == Format::Tsv { Delimiter::TAB } else { Delimiter::COMMA };
        return Ok((if readable { Delimiter::NONE } else { usual }, None));
    };
    let assumed = format!("the delimiter {} was assumed", delimiter.name());
    let hint = match fits.get(1) {
        Some(&(second, rival)) if second == best => {
            return Err(
                Cause::AmbiguousDelimiter(delimiter.0.into(), rival.0.into()).on_line(best.header_line.0)
            );
        }
        Some(&(second, rival)) if second.widths_agree && second.header_line == best.header_line => {
            Some(Hint::OtherDelimiter(rival.name()))
        }
        _ => (!best.is_not_punctuation || !best.splits_next_row).then_some(Hint::NoDelimiter),
    };
    Ok((delimiter, hint.map(|hint| Note::hinting(hint, assumed))))
}

/// Reads the delimiter from Excel's `sep=` line. A program that does not know this line may have quoted or padded it.
pub(super) fn declared(head: &[u8]) -> Option<Delimiter> {
    let line = head.split(|byte| b"\r\n".contains(byte)).next()?;
    let (word, rest) = line.strip_prefix(b"\"").unwrap_or(line).split_at_checked(4)?;
    let (delimiter, padding) = rest.split_at_checked(1)?;
    let is_padding = padding.iter().all(|byte| b"\",;\t ".contains(byte) || *byte == delimiter[0]);
    str::from_utf8(delimiter).ok().filter(|_| word.eq_ignore_ascii_case(b"sep=") && is_padding)?.parse().ok()
}

/// Rates the reader's delimiter on the sample. Returns `None` if it does not split the header.
fn fit(sample: &[u8], mut reader: Delimited, header: Header) -> Option<Fit> {
    let mut input = Input::of(sample);
    let (mut rows, mut row, mut read) = (Vec::new(), Cells::default(), Ok(true));
    // The sample may end anywhere, and a real fault is met again when the table is read.
    while rows.len() < TOP_ROWS && matches!(read, Ok(true)) {
        read = reader.next(&mut input, &mut row);
        if matches!(read, Ok(true)) && reader.window.holds(row.line) && !row.is_blank() {
            rows.push(row.clone());
        }
    }
    let sound = read.is_ok();
    let at = Top::of(&rows).title_count(header);
    let (row, next) = (rows.get(at).filter(|row| row.count() > 1)?, rows.get(at + 1));
    let is_tab = reader.delimiter == Delimiter::TAB;
    Some(Fit {
        splits_next_row: next.map_or(sound, |next| next.count() > 1),
        header_line: Reverse(row.line),
        is_tab,
        is_not_punctuation: is_tab
            || !(is_prose(row) || reader.delimiter == Delimiter::COMMA && splits_only_numbers(row)),
        widths_agree: next.is_some_and(|next| next.count() == row.count()),
        width: row.count(),
    })
}

fn splits_only_numbers(row: &Cells) -> bool {
    let digit = |c: char| c.is_ascii_digit();
    row.iter().zip(row.iter().skip(1)).all(|(left, right)| left.ends_with(digit) && right.starts_with(digit))
}
