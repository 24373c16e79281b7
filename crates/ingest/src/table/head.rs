//! Reads a table's top, up to its header.

use super::Cells;
use super::doubts::first_row;
use super::layout::{Layout, Role};
use super::preamble::{Opening, SEARCHED_ROWS, table_start};
use super::source::Source;
use super::top::{Top, has_data};
use crate::error::{Cause, Fault};
use crate::input::Input;
use crate::note::{Hint, Note};
use crate::{Header, Options};

/// What was found out before the first record.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) layout: Option<Layout>,
    /// The table's first line, where the rules for titles would miss it.
    pub(super) start: Option<u64>,
    /// The line that those rules would take for the header instead.
    pub(super) passed_over: Option<u64>,
    pub(super) seems_one_column: bool,
    /// Whether release 0.1.0 may read other records.
    pub(super) differs: bool,
    pub(super) notes: Vec<Note>,
}

impl Findings {
    pub(super) fn of_sheet(source: &mut Source, input: &mut Input, options: &Options) -> Self {
        if options.as_released || options.header != Header::Detect {
            return Self::default();
        }
        let rows = source.look_ahead(input, SEARCHED_ROWS);
        let layout = rows.first().and_then(Layout::of);
        let usual = Top::of(rows).title_count(Header::Detect);
        let start =
            table_start(rows).filter(|&(at, opening)| at > usual || at < usual && opening == Opening::Index);
        let start =
            start.filter(|_| layout.is_none() && options.columns.is_none()).map(|(at, _)| rows[at].line);
        Self { layout, start, passed_over: start.and(rows.get(usual)).map(|row| row.line), ..Self::default() }
    }
}

/// Skips what stands above the header, and returns the header if there is one.
pub(super) fn read_header(
    source: &mut Source,
    input: &mut Input,
    options: &Options,
    findings: &mut Findings,
) -> Result<Option<Cells>, Fault> {
    let mut row = Cells::default();
    if let Some(layout) = &mut findings.layout {
        while source.next(input, &mut row)? {
            match layout.role(&row) {
                Role::Header => return Ok(Some(row)),
                Role::Other => source.skipped.other(&row),
                Role::Record => {
                    source.put_back(row);
                    break;
                }
            }
        }
        return Ok(None);
    }
    let mode = options.first_row();
    let rows = source.look_ahead(input, SEARCHED_ROWS);
    let top = Top::of(rows);
    let at = match findings.start {
        Some(line) => rows.partition_point(|row| row.line < line),
        None => top.title_count(mode),
    };
    if let Some((first, below)) = rows[at..].split_first() {
        if options.has_doubts() {
            first_row::check(&rows[..at], first, below, findings.passed_over, options)?;
        }
        if mode == Header::Detect && findings.start.is_none() {
            if let Some(other) = top.other_possible_header(at).filter(|_| options.as_released) {
                return Err(Cause::AmbiguousHeader(other).on_line(first.line));
            }
            findings.notes.extend(header_warning(first, top.could_be_title(at)));
        }
    }
    for _ in 0..at {
        source.next(input, &mut row)?;
        source.skipped.title(&row);
    }
    source.require_sound()?;
    let found = mode != Header::None && source.next(input, &mut row)?;
    match mode {
        Header::Line(line) if !found || row.line != line => Err(Cause::NoHeader.on_line(line)),
        _ => Ok(found.then_some(row)),
    }
}

/// Why the row that was taken as the header might not be one.
fn header_warning(header: &Cells, could_be_title: bool) -> Option<Note> {
    let (looks_like, hint) = if has_data(header) {
        ("data", Hint::NoHeader)
    } else if could_be_title {
        ("a title", Hint::LaterHeader)
    } else {
        return None;
    };
    let (line, text) = (header.line, header.quoted());
    Some(Note::hinting(
        hint,
        format!("line {line} was taken as the header but looks like {looks_like}: {text}"),
    ))
}
