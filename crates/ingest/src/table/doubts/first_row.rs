//! Doubts whether a table's first row is what it is taken for.

use super::data_row::{is_data_row, is_header};
use super::profile::WEIGHED_COLUMNS;
use super::quotes;
use crate::error::Fault;
use crate::table::kind::{Kind, is_data, is_names};
use crate::table::preamble::{Opening, UNIT_ROWS, body, is_better_header, opening, time_column};
use crate::table::settings::{Block, could_be_setting, is_setting};
use crate::table::{Cells, words};
use crate::{Change, Doubt, DoubtKind, Header, LineRange, Options};

/// Names are suggested for at most this many columns.
const SUGGESTED_NAMES: usize = 24;
/// This many rows of settings make a list of them, whatever follows.
const LISTED_SETTINGS: usize = 4;
/// How many rows of unknown settings are searched for a header.
const MAX_SETTINGS: usize = 32;

/// Checks the row that is about to become the header or, if the columns are named, the first record.
///
/// `passed_over` is the line that would be the header, had it not been taken for a setting.
pub(in crate::table) fn check(
    titles: &[Cells],
    first: &Cells,
    below: &[Cells],
    passed_over: Option<u64>,
    options: &Options,
) -> Result<(), Fault> {
    if options.doubts(DoubtKind::Quotes) && !options.no_quotes {
        quotes::check_among(first, below.first().map_or(0, Cells::count), below)?;
    }
    let doubt = match (options.header, &options.columns) {
        (Header::Detect, Some(names)) => header_as_record(first, below, names),
        (Header::Detect, None) => {
            let rest = LineRange { first: first.line, last: options.lines.and_then(|lines| lines.last) };
            let rest = (!titles.is_empty() || passed_over.is_some()).then_some(Change::Lines(rest));
            let doubt = later_table(first, below)
                .or_else(|| no_header(first, below, rest))
                .or_else(|| later_readings(first, below))
                .or_else(|| later_names(first, below))
                .or_else(|| index_as_title(titles.last()?, first, below));
            let lines = passed_over.filter(|&line| line != first.line).into_iter().chain([first.line]);
            doubt.map(|doubt| {
                lines.fold(doubt, |doubt, line| {
                    doubt.remedy(format!("if line {line} is the header"), [Change::HeaderLine(line)])
                })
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
    Some(header_below(first, &below[at..]))
}

/// Rows of words stand between the first row and readings whose times it does not name.
fn later_readings(first: &Cells, below: &[Cells]) -> Option<Doubt> {
    let start = below.iter().position(|row| is_data(row.label()))?;
    let (between, readings) = (&below[..start], body(&below[start..]));
    let time = time_column(&readings)?;
    let is_one_block = below[..=start].iter().all(|row| !row.follows_gap);
    let has_time = |row: &Cells| Kind::of(row.get(time)) == Kind::Moment;
    if !is_one_block || words::may_be_time(first.get(time)) || between.iter().any(has_time) {
        return None;
    }
    let could_head = |row: &Cells| is_names(row) && row.extent() > time;
    let named = between
        .iter()
        .position(|row| could_head(row) && words::is_time(row.get(time)) && is_header(row, &readings));
    // These are too many to be rows of units.
    let last = || between.iter().rposition(could_head).filter(|_| start > UNIT_ROWS && !is_names(first));
    Some(header_below(first, &below[named.or_else(last)?..]))
}

/// Under several rows of words, a column turns to data below a usual name, which the first row does not have there.
fn later_names(first: &Cells, below: &[Cells]) -> Option<Doubt> {
    let block =
        below.iter().take(MAX_SETTINGS).take_while(|row| !row.follows_gap && !is_data(row.label())).count();
    let is_header = |&at: &usize| {
        let (row, body) = (&below[at], body(&below[at + 1..]));
        let turns = |column: usize| {
            body.iter().all(|next| is_data(next.get(column)))
                && below[..at].iter().all(|above| Kind::of(above.get(column)) == Kind::Text)
                && words::names_column(row.get(column))
                && !words::names_column(first.get(column))
        };
        !body.is_empty()
            && !row.get(0).is_empty()
            && is_names(row)
            && (1..row.count().min(WEIGHED_COLUMNS)).any(turns)
    };
    (1..block).find(is_header).map(|at| header_below(first, &below[at..]))
}

/// A lone name over the last column may be a title, or the header of a table with an index of several columns.
fn index_as_title(title: &Cells, first: &Cells, below: &[Cells]) -> Option<Doubt> {
    let is_index = title.count() > 2
        && title.width() == 1
        && title.extent() == title.count()
        && first.count() == title.count()
        && !first.follows_gap;
    let has_names = is_header(first, &body(below)) || first.filled().any(words::names_column);
    (is_index && !has_names).then(|| {
        Doubt::new(format!(
            "this row would be the header, but line {} may be one with unnamed columns",
            title.line
        ))
        .showing_rows([title, first].into_iter().chain(below.first()))
        .remedy("if the first columns are an index, as pandas writes one", [Change::HeaderLine(title.line)])
    })
}

/// The doubt that `table` starts with the real header.
fn header_below(first: &Cells, table: &[Cells]) -> Doubt {
    let line = table[0].line;
    let doubt = Doubt::new(format!(
        "this row would be the header, but looks like a title or a setting, and line {line} like the header"
    ));
    doubt
        .showing_rows([first].into_iter().chain(table.iter().take(2)))
        .remedy(format!("to read the table under line {line}"), [Change::HeaderLine(line)])
}

/// The table has no header at all. `rest` skips the titles above it.
fn no_header(first: &Cells, below: &[Cells], rest: Option<Change>) -> Option<Doubt> {
    let is_list = || {
        let rows = [std::slice::from_ref(first), below].concat();
        let top = &rows[..rows.len().min(LISTED_SETTINGS)];
        Block::of(&rows).is_list_of_settings() || Block::of(top).is_list_of_settings()
    };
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
