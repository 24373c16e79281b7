//! Finds where a table starts under titles and settings.

use super::doubts::data_row::is_data_row;
use super::kind::{Kind, is_data, is_digits, is_names, is_year};
use super::settings::{Block, could_be_setting, is_setting, is_title};
use super::top::is_prose;
use super::{Cells, words};

/// How many rows are searched for a table's start.
pub(super) const SEARCHED_ROWS: usize = 200;
/// How many rows show what a table's body is like.
const BODY_ROWS: usize = 12;
/// How many rows of units may stand under a header.
pub(super) const UNIT_ROWS: usize = 2;
/// A reading's time is among its first cells.
const TIME_COLUMNS: usize = 4;

/// Why a row seems to be a table's first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    /// It has three names or more, over rows as wide.
    Wide,
    /// It has names, over rows that start with a time or hold only numbers.
    Readings,
    /// It has two names, the second over data, as a setting over other settings may have.
    Narrow,
    /// Its first column has no name, as pandas and R write an index.
    Index,
    /// It is the first of several rows of data.
    Data,
}

/// The position of the table's first row, if all rows above it are titles and settings.
pub(super) fn table_start(rows: &[Cells]) -> Option<(usize, Opening)> {
    for (at, row) in rows.iter().enumerate() {
        let (above, below) = (&rows[..at], &rows[at + 1..]);
        match opening(row, below) {
            // Inside a block of settings, any two of them may look like this.
            Some(Opening::Narrow) if !is_set_apart(row, above) => {}
            Some(opening) if is_preamble(above, row, below, opening) => return Some((at, opening)),
            Some(Opening::Narrow) | None => {}
            Some(_) => return None,
        }
        if !is_title(row, below.first()) && !could_be_setting(row) {
            break;
        }
    }
    None
}

fn is_set_apart(row: &Cells, above: &[Cells]) -> bool {
    row.follows_gap || above.last().is_none_or(|last| last.width() <= 1 || is_setting(last))
}

fn is_preamble(above: &[Cells], row: &Cells, below: &[Cells], opening: Opening) -> bool {
    // More lone values than a date and a serial number are a table of one column.
    if above.iter().filter(|row| row.width() == 1 && is_data(row.label())).count() > 2 {
        return false;
    }
    let block = Block::of(above);
    let is_apart = row.follows_gap || above.last().is_none_or(|last| is_title(last, Some(row)));
    match opening {
        Opening::Data if block.is_titles() => above.iter().all(|title| {
            title.width() <= 1 || title.count() != row.count() && title.label().starts_with('#')
        }),
        Opening::Data => {
            above.iter().filter(|row| is_setting(row)).count() >= 2
                && above.last().is_some_and(|last| !is_names(last) || is_setting(last) || row.follows_gap)
        }
        Opening::Index if above.last().is_some_and(|last| last.get(0).is_empty() && !row.follows_gap) => {
            false
        }
        Opening::Narrow if block.goes_on_with(row, &body(below), is_apart) => false,
        Opening::Readings
            if row.width() == 2
                && time_column(&body(below)).is_none()
                && block.goes_on_with(row, &body(below), is_apart) =>
        {
            false
        }
        // A row that is like those under it leaves the row above, if as wide, to be the header.
        Opening::Wide if !is_apart && above[0].count() == row.count() && is_data_row(row, &body(below)) => {
            false
        }
        Opening::Narrow | Opening::Index => block.is_surely_settings(),
        Opening::Wide if !is_names(row) && !row.follows_gap => block.is_titles(),
        Opening::Wide | Opening::Readings => block.is_likely_settings(),
    }
}

/// The first rows under a header, up to a gap.
pub(super) fn body(below: &[Cells]) -> Vec<&Cells> {
    let is_spaced = below.iter().take(3).all(|row| row.follows_gap);
    let rows = below.iter().enumerate().take_while(|(at, row)| *at == 0 || is_spaced || !row.follows_gap);
    rows.map(|(_, row)| row).filter(|row| !row.is_rule()).take(BODY_ROWS).collect()
}

/// Why this row seems to start a table, if it does.
pub(super) fn opening(row: &Cells, below: &[Cells]) -> Option<Opening> {
    if has_index_column(row, below) {
        return Some(Opening::Index);
    }
    if row.width() < 2 || row.is_rule() || is_setting(row) {
        return None;
    }
    let body = body(below);
    if is_data(row.label()) && !is_year(row.label()) {
        let is_even = body.iter().take(3).all(|next| next.count() == row.count() && is_data(next.label()));
        let has_evidence = !body.is_empty() || Kind::of(row.label()) == Kind::Moment;
        return (is_even && has_evidence && !is_split_value(row)).then_some(Opening::Data);
    }
    if heads_readings(row, &body) {
        return Some(Opening::Readings);
    }
    if is_title(row, below.first()) || could_be_setting(row) && !is_names(row) {
        return None;
    }
    if row.width() >= 3 {
        let is_filled = body.is_empty() || body.iter().take(1 + UNIT_ROWS).any(|next| next.width() >= 3);
        return is_filled.then_some(Opening::Wide);
    }
    let second = row.extent() - 1;
    let is_over_data = body.iter().all(|next| is_data(next.get(second)) && !is_setting(next));
    (is_over_data && (!body.is_empty() || row.follows_gap)).then_some(Opening::Narrow)
}

/// Whether the cells are one number or one phrase, cut at its commas.
fn is_split_value(row: &Cells) -> bool {
    let is_whole =
        |cell: &str| is_digits(cell.trim().trim_start_matches(['-', '+']).replace(['.', ' '], "").as_str());
    let is_decimal = row.count() == 2 && is_whole(row.get(0)) && is_digits(row.get(1));
    let is_grouped = row
        .iter()
        .skip(1)
        .all(|group| group.split('.').next().is_some_and(|it| it.len() == 3 && is_digits(it)));
    row.delimiter == b','
        && (is_prose(row) || is_decimal || is_grouped && Kind::of(row.get(0)) == Kind::Number)
}

/// Whether the names stand over rows that start with a time or hold only numbers, perhaps after rows of units.
fn heads_readings(row: &Cells, body: &[&Cells]) -> bool {
    let is_reading = |next: &&Cells| match Kind::of(next.label()) {
        Kind::Moment => next.width() > 1,
        kind => kind == Kind::Number && next.filled().nth(1).is_some_and(is_data),
    };
    let Some(first) = body.iter().take(1 + UNIT_ROWS).position(is_reading) else { return false };
    let is_units = |next: &&Cells| !next.follows_gap && !is_setting(next) && !is_better_header(next, row);
    is_names(row) && !is_title(row, Some(body[0])) && body[..first].iter().all(is_units)
}

/// The first column in which the rows hold times, perhaps after rows of units.
pub(super) fn time_column(body: &[&Cells]) -> Option<usize> {
    let is_time = |row: &Cells, at| Kind::of(row.get(at)) == Kind::Moment;
    (0..TIME_COLUMNS).find(|&at| {
        let first = body.iter().take(1 + UNIT_ROWS).position(|row| is_time(row, at));
        first.is_some_and(|first| body[first..].iter().take(3).all(|row| is_time(row, at)))
    })
}

/// Whether `next` has more of a header than the row above it has.
pub(super) fn is_better_header(next: &Cells, row: &Cells) -> bool {
    let names_time = |row: &Cells| row.filled().take(3).any(words::is_time);
    // Under a header with gaps, a row that starts with one holds its subheadings.
    let is_subheading = next.get(0).is_empty() && !row.get(0).is_empty();
    let is_fuller = !is_subheading
        && next.width() > row.width()
        && !(row.get(0).is_empty() && next.width() == row.width() + 1);
    is_names(next) && (is_fuller || words::is_time(next.label()) && !names_time(row) && row.width() == 2)
}

/// Whether the row names all columns but the first ones, and the next one is a row of data and not a header under a title.
fn has_index_column(row: &Cells, below: &[Cells]) -> bool {
    let [next, rest @ ..] = below else { return false };
    let is_header =
        || is_names(next) && matches!(opening(next, rest), Some(Opening::Readings | Opening::Narrow));
    let unnamed = row.iter().take_while(|cell| cell.is_empty()).count();
    unnamed > 0
        && unnamed + row.width() == row.count()
        && row.extent() == row.count()
        && next.count() == row.count()
        && !next.follows_gap
        && !next.get(0).trim().is_empty()
        && (unnamed == 1 || !is_names(next))
        && !is_setting(next)
        && (row.width() > 1 || !is_header())
}
