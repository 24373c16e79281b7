//! Decides how a text table is cut: its delimiter, and the line where cutting starts.

use std::cmp::Reverse;

use super::dialect::{self, DELIMITERS, SAMPLE_BYTES};
use super::head::Findings;
use super::kind::is_data;
use super::layout::Layout;
use super::preamble::{Opening, SEARCHED_ROWS, body, table_start};
use super::remarks::Skipped;
use super::settings::Block;
use super::source::{Origin, Source};
use super::top::{Top, is_prose};
use super::{Cells, Delimited};
use crate::error::Fault;
use crate::input::Input;
use crate::{Delimiter, Format, Header, Options};

/// Reads up to the table's first line, or to titles above it.
pub(super) fn open(
    input: &mut Input,
    format: Format,
    options: &Options,
) -> Result<(Source, Findings), Fault> {
    let mut reader = Delimited::new(options);
    let mut skipped = Skipped::new(options.lines.is_some());
    let mut row = Cells::default();
    let declared = dialect::declared(input.look_ahead(64)?);
    if declared.is_some() {
        reader.next_line(input, &mut row)?;
        skipped.all.add_lines(1, 1);
    }
    let given = options.delimiter.or(declared);
    let header = options.first_row();
    let detect = |sample: &[u8], reader: &Delimited| match given {
        Some(delimiter) => Ok((delimiter, None)),
        None => dialect::detect(sample, reader, format, header),
    };
    let mut detected = detect(input.look_ahead(SAMPLE_BYTES)?, &reader);
    let released = detected.as_ref().ok().map(|&(delimiter, _)| delimiter);
    let mut findings = Findings::default();
    if !options.as_released && reader.line < reader.window.start() {
        // The table may start past the sample.
        while reader.line < reader.window.start() && reader.next(input, &mut row)? {
            skipped.outside(&row, reader.window);
        }
        detected = detect(input.look_ahead(SAMPLE_BYTES)?, &reader);
    }
    if !options.as_released && options.header == Header::Detect {
        let sample = input.look_ahead(SAMPLE_BYTES)?;
        let delimiters = given.as_ref().map_or(&DELIMITERS[..], std::slice::from_ref);
        if let Some((layout, delimiter)) = known_layout(sample, &reader, delimiters) {
            detected = Ok((given.or(layout.declared_delimiter(sample)).unwrap_or(delimiter), None));
            reader.has_quotes &= layout.has_quotes();
            findings.layout = Some(layout);
        } else if header == Header::Detect {
            let usual = detected.as_ref().ok().map(|&(delimiter, _)| delimiter);
            let delimiters = delimiters
                .iter()
                .filter(|&&it| format != Format::Tsv || it == Delimiter::TAB || Some(it) == usual);
            if let Some((delimiter, line, passed_over)) =
                other_start(sample, &reader, usual, delimiters.copied())
            {
                detected = Ok((delimiter, None));
                (reader.window.first, findings.start) = (line, Some(line));
                findings.passed_over = Some(passed_over);
            }
        }
    }
    let (delimiter, note) = detected?;
    reader.delimiter = delimiter;
    findings.notes.extend(note);
    findings.differs = released != Some(delimiter) || !reader.has_quotes || options.skip_spaces;
    findings.seems_one_column = delimiter == Delimiter::NONE && options.delimiter.is_none();
    Ok((Source::new(Origin::Text(reader), skipped), findings))
}

fn known_layout(sample: &[u8], reader: &Delimited, delimiters: &[Delimiter]) -> Option<(Layout, Delimiter)> {
    delimiters
        .iter()
        .find_map(|&delimiter| Some((Layout::of(rows_of(sample, reader, delimiter, 1).first()?)?, delimiter)))
}

/// The delimiter and first line of a table that the rules for titles miss, and the line that they take for its header.
///
/// Settings need not use the table's delimiter.
fn other_start(
    sample: &[u8],
    reader: &Delimited,
    usual: Option<Delimiter>,
    delimiters: impl Iterator<Item = Delimiter>,
) -> Option<(Delimiter, u64, u64)> {
    let usual_rows = rows_of(sample, reader, usual.unwrap_or(Delimiter::NONE), SEARCHED_ROWS);
    let usual_at = Top::of(&usual_rows).title_count(Header::Detect);
    let usual_line = usual_rows.get(usual_at)?.line;
    let starts = delimiters.filter(|delimiter| sample.contains(&delimiter.0)).filter_map(|delimiter| {
        let is_usual = Some(delimiter) == usual;
        let other_rows =
            if is_usual { Vec::new() } else { rows_of(sample, reader, delimiter, SEARCHED_ROWS) };
        let rows = if is_usual { &usual_rows } else { &other_rows };
        let (at, opening) = table_start(rows)?;
        let (row, body) = (&rows[at], body(&rows[at + 1..]));
        let is_even =
            body.iter().filter(|next| next.count().abs_diff(row.count()) <= 1 && next.count() > 1).count()
                * 4
                >= body.len() * 3;
        let is_better = if is_usual {
            row.line > usual_line || row.line < usual_line && opening == Opening::Index
        } else {
            let above = &usual_rows[..usual_rows.partition_point(|it| it.line < row.line)];
            let has_data = opening == Opening::Data || body.iter().any(|next| next.filled().any(is_data));
            // Commas inside the cells of a table that goes on are no delimiter.
            let goes_on = usual_rows
                .get(above.len())
                .is_some_and(|it| it.count() > 1 && it.count() >= usual_rows[usual_at].count());
            let is_stolen = delimiter != Delimiter::COMMA && usual == Some(Delimiter::COMMA);
            row.line != usual_line
                && at > 0
                && (is_stolen || !goes_on)
                && is_even
                && has_data
                && !is_prose(row)
                && !is_table(above)
        };
        is_better.then_some((
            (is_even, Reverse(row.line), delimiter != Delimiter::COMMA),
            (delimiter, row.line, usual_line),
        ))
    });
    starts.max_by_key(|&(rank, _)| rank).map(|(_, start)| start)
}

/// Whether the rows, which another delimiter leaves whole like titles, are a table of their own.
fn is_table(rows: &[Cells]) -> bool {
    let block = Block::of(rows);
    let has_readings = rows.iter().skip(1).any(|row| row.width() > 1 && is_data(row.label()));
    has_readings || !block.is_likely_settings() && rows.iter().filter(|row| row.width() > 1).count() > 1
}

/// The sample's first rows that are not blank. A line that cannot be cut is kept whole, as it may be a title.
fn rows_of(sample: &[u8], reader: &Delimited, delimiter: Delimiter, count: usize) -> Vec<Cells> {
    let (mut reader, mut rows) = (reader.with(delimiter), Vec::new());
    let (mut input, mut last_line) = (Input::of(sample), None);
    while rows.len() < count {
        let (mut row, place, line) = (Cells::default(), input.place(), reader.line);
        let found = reader.next(&mut input, &mut row).or_else(|_| {
            input.return_to(place);
            reader.line = line;
            reader.next_line(&mut input, &mut row)
        });
        if !matches!(found, Ok(true)) {
            break;
        }
        if reader.window.holds(row.line) && !row.is_blank() {
            row.follows_gap = last_line.replace(row.last_line).is_some_and(|line| row.line > line + 1);
            rows.push(row);
        }
    }
    rows
}
