//! Doubts whether a table's first row is what it is taken for.

use super::data_row::{is_data_row, is_header};
use super::quotes;
use crate::error::Fault;
use crate::table::Cells;
use crate::table::kind::{Kind, is_data, is_names};
use crate::table::preamble::{Opening, body, is_better_header, opening};
use crate::table::settings::{Block, could_be_setting, is_setting};
use crate::{Change, Doubt, DoubtKind, Header, LineRange, Options};

/// Names are suggested for at most this many columns.
const SUGGESTED_NAMES: usize = 24;

/// Checks the row that is about to become the header or, if the columns are named, the first record.
pub(in crate::table) fn check(
    first: &Cells,
    below: &[Cells],
    has_titles: bool,
    options: &Options,
) -> Result<(), Fault> {
    if options.doubts(DoubtKind::Quotes) && !options.no_quotes {
        quotes::check_among(first, below.first().map_or(0, Cells::count), below)?;
    }
    let doubt = match (options.header, &options.columns) {
        (Header::Detect, Some(names)) => header_as_record(first, below, names),
        (Header::Detect, None) => {
            let rest = LineRange { first: first.line, last: options.lines.and_then(|lines| lines.last) };
            let rest = has_titles.then_some(Change::Lines(rest));
            let doubt = later_table(first, below).or_else(|| no_header(first, below, rest));
            doubt.map(|doubt| {
                doubt
                    .remedy(format!("if line {} is the header", first.line), [Change::HeaderLine(first.line)])
            })
        }
        _ => None,
    };
    doubt.map_or(Ok(()), |doubt| Err(doubt.on_line(first.line)))
}

fn header_as_record(first: &Cells, below: &[Cells], names: &[String]) -> Option<Doubt> {
    let repeats_names = first.filled().eq(names.iter().map(|name| name.trim()));
    (repeats_names || is_header(first, &body(below))).then(|| {
        Doubt::new("this row looks like a header, but the columns were named, so it would be a record")
            .showing_rows([first].into_iter().chain(below.first()))
            .remedy("to replace its names", [Change::HeaderLine(first.line)])
            .remedy("if it is a record", [Change::NoHeader])
    })
}

/// The first row is no header, and a row below is one.
fn later_table(first: &Cells, below: &[Cells]) -> Option<Doubt> {
    let heads_data = |at: usize| {
        let rest = &below[at + 1..];
        is_names(&below[at])
            && matches!(opening(&below[at], rest), Some(Opening::Wide | Opening::Readings))
            && body(rest).iter().take(3).any(|row| row.filled().any(is_data))
    };
    let is_unfit = is_setting(first)
        || is_data(first.label()) && !is_names(first) && below.first()?.count() != first.count();
    let at = if is_unfit {
        // The last table is the likeliest to hold the readings, as those above it list channels and alarms.
        (0..below.len()).rev().filter(|&at| heads_data(at)).find(|&at| at == 0 || !heads_data(at - 1))?
    } else {
        let is_below = is_better_header(below.first()?, first)
            && heads_data(0)
            && is_header(&below[0], &body(&below[1..]));
        is_below.then_some(0)?
    };
    let line = below[at].line;
    let doubt = Doubt::new(format!(
        "this row would be the header, but looks like a title or a setting, and line {line} like the header"
    ));
    Some(
        doubt
            .showing_rows([first].into_iter().chain(below[at..].iter().take(2)))
            .remedy(format!("to read the table under line {line}"), [Change::HeaderLine(line)]),
    )
}

/// The table has no header at all. `rest` skips the titles above it.
fn no_header(first: &Cells, below: &[Cells], rest: Option<Change>) -> Option<Doubt> {
    let is_list = || Block::of(&[std::slice::from_ref(first), below].concat()).is_list_of_settings();
    let is_settings = is_setting(first) && below.iter().all(could_be_setting) && is_list();
    if !is_settings && !is_data_row(first, &body(below)) {
        return None;
    }
    let with_rest = |change| [change].into_iter().chain(rest.clone()).collect::<Vec<_>>();
    let doubt = Doubt::new("this row would be the header, but looks like data, and would be in no record")
        .showing_rows([first].into_iter().chain(below.iter().take(2)))
        .remedy("if the table has no header", with_rest(Change::NoHeader));
    let widest = below.iter().map(Cells::extent).fold(first.extent(), usize::max);
    if widest > SUGGESTED_NAMES {
        return Some(doubt);
    }
    let name = |at: usize| match Kind::of(first.get(at)) {
        Kind::Moment if !(0..at).any(|left| Kind::of(first.get(left)) == Kind::Moment) => "time".to_owned(),
        _ => format!("value{}", at + 1),
    };
    Some(
        doubt.remedy(
            "or, with names of your choice",
            with_rest(Change::Columns((0..widest).map(name).collect())),
        ),
    )
}
