//! Doubts about quotes: a stray one that swallows rows, and one after a space, which quotes nothing.

use crate::error::Fault;
use crate::input::Input;
use crate::table::Cells;
use crate::table::kind::{Kind, pattern};
use crate::table::source::Source;
use crate::{Change, Doubt, DoubtKind};

/// How many rows below may hold the end of a quote that opens after a space.
const SEARCHED_ROWS: usize = 4;
const SHOWN_LINES: usize = 4;

/// Checks a row of a table of `width` columns, or of any number if that is 0.
#[inline]
pub(in crate::table) fn check(
    row: &Cells,
    width: usize,
    source: &mut Source,
    input: &mut Input,
) -> Result<(), Fault> {
    if row.last_line == row.line && !row.has_spaced_quote {
        return Ok(());
    }
    check_among(row, width, source.look_ahead(input, if row.has_spaced_quote { SEARCHED_ROWS } else { 0 }))
}

pub(super) fn check_among(row: &Cells, width: usize, below: &[Cells]) -> Result<(), Fault> {
    match swallowed_rows(row, width).or_else(|| quote_after_space(row, below)) {
        Some(doubt) => Err(doubt
            .remedy("if it is right as it is", [Change::Accept(DoubtKind::Quotes)])
            .on_line(row.line)),
        None => Ok(()),
    }
}

/// Each line of a quoted cell would be a whole row, if its quotes were ordinary characters.
fn swallowed_rows(row: &Cells, width: usize) -> Option<Doubt> {
    let delimiter = char::from(row.delimiter);
    let width = if width == 0 { row.count() } else { width };
    let at =
        row.iter().position(|cell| cell.contains('\n')).filter(|_| row.last_line > row.line && width > 1)?;
    let cells: Vec<_> = row.iter().collect();
    let quoted = format!("\"{}\"", cells[at]);
    let typed = [&cells[..at], &[quoted.as_str()], &cells[at + 1..]].concat().join(&delimiter.to_string());
    let lines: Vec<Vec<_>> = typed
        .split('\n')
        .filter(|line| !line.is_empty())
        .map(|line| line.split(delimiter).collect())
        .collect();

    let (first, rest) = lines.split_first()?;
    let is_like_first = |line: &Vec<&str>| {
        let (one, other) = (first[0].trim_matches('"'), line[0].trim_matches('"'));
        let is_sentence = line[1].starts_with(' ') && !first[1].starts_with(' ');
        !is_sentence
            && (pattern(one) == pattern(other) || Kind::of(one) == Kind::of(other) && Kind::of(one).is_data())
    };
    // Few people type a tab into a note, or a quote that stands alone.
    let is_odd = delimiter == '\t'
        || cells[at].starts_with([delimiter, '\n']) && cells[at].ends_with([delimiter, '\n']);
    let whole_rows = rest
        .iter()
        .filter(|line| line.len() == width && (is_odd || first.len() > 1 && is_like_first(line)))
        .count();
    if first.len() != width || whole_rows * 2 <= rest.len() {
        return None;
    }
    let problem =
        format!("a quote opens here and closes on line {}, so rows would become one cell", row.last_line);
    let shown = (row.line..).zip(typed.split('\n')).take(SHOWN_LINES);
    let doubt = shown.fold(Doubt::new(problem), |doubt, (line, text)| doubt.showing(line, text));
    Some(doubt.remedy("if quotes are ordinary characters in this file", [Change::NoQuotes]))
}

/// A cell opens a quote after a space, and a later cell closes it.
fn quote_after_space(row: &Cells, below: &[Cells]) -> Option<Doubt> {
    let is_unpaired = |cell: &str| cell.matches('"').count() % 2 == 1;
    let opens = |cell: &str| {
        cell.starts_with(' ')
            && cell.trim().len() > 1
            && cell.trim_start().starts_with('"')
            && is_unpaired(cell)
    };
    let at = row.iter().position(opens).filter(|_| row.has_spaced_quote)?;
    let mut later = row.iter().skip(at + 1).chain(below.iter().take(SEARCHED_ROWS).flat_map(Cells::iter));
    later.find(|cell| is_unpaired(cell)).filter(|cell| cell.trim_end().ends_with('"'))?;
    let doubt = Doubt::new("a quote opens after a space, so it quotes nothing, and its text would be split");
    Some(doubt.showing_rows([row]).remedy("to skip the spaces after each delimiter", [Change::SkipSpaces]))
}
