//! Tells a row of data from a header, by comparing each of its cells with the column under it.

use super::profile::WEIGHED_COLUMNS;
use crate::table::kind::{Kind, has_digit, is_data, is_year, pattern};
use crate::table::{Cells, words};

/// What one cell says about its row.
#[derive(Clone, Copy, PartialEq)]
enum Sign {
    /// It differs from its column, as a name does.
    Name,
    /// It is a date or time like those under it.
    Moment,
    /// It is a number like those under it, which may yet name its column.
    Number,
    /// It is a code or a word like those under it.
    Peer,
    Silent,
}

/// Whether some cell is a name over a column of another kind, and none is like its column.
pub(super) fn is_header(row: &Cells, body: &[&Cells]) -> bool {
    let is_name = |at: usize| {
        let column = column(body, at);
        Kind::of(row.get(at)) == Kind::Text && !column.is_empty() && column.iter().all(|cell| is_data(cell))
    };
    !row.filled().any(is_data) && (0..row.count().min(WEIGHED_COLUMNS)).any(is_name)
}

/// Whether the row is like those under it.
pub(in crate::table) fn is_data_row(row: &Cells, body: &[&Cells]) -> bool {
    // `name,08:00,12:00` heads columns of times, but a logger may start every row with `Sensor`.
    let corner = row.get(0).trim();
    if words::names_rows(corner) && !body.is_empty() && body.iter().all(|next| next.get(0).trim() != corner) {
        return false;
    }
    let signs: Vec<_> = (0..row.count().min(WEIGHED_COLUMNS)).map(|at| sign(row, body, at)).collect();
    let count = |wanted| signs.iter().filter(|&&sign| sign == wanted).count();
    let (names, moments, numbers) = (count(Sign::Name), count(Sign::Moment), count(Sign::Number));
    if moments > 0 && (!body.is_empty() || signs[0] != Sign::Silent || moments == 1) {
        return moments + numbers >= names;
    }
    if names == 0 && count(Sign::Peer) > 0 {
        return true;
    }
    let positions: Vec<_> =
        (0..signs.len()).filter(|&at| signs[at] == Sign::Number || is_year(row.get(at))).collect();
    let outweighs = names == 0
        || signs[0] == Sign::Number && numbers > 2 * names
        || numbers > 4 * names + 4 && signs[0] == Sign::Peer;
    numbers > 0 && outweighs && !words::names_rows(row.get(0).trim()) && !is_scale(row, body, &positions)
}

fn column<'a>(body: &[&'a Cells], at: usize) -> Vec<&'a str> {
    body.iter().map(|row| row.get(at).trim()).filter(|cell| Kind::of(cell) != Kind::Missing).collect()
}

fn sign(row: &Cells, body: &[&Cells], at: usize) -> Sign {
    let (cell, column) = (row.get(at).trim(), column(body, at));
    let most =
        |test: &dyn Fn(&str) -> bool| column.iter().filter(|other| test(other)).count() * 2 > column.len();
    let kind = Kind::of(cell);
    let is_alike = body.is_empty() || most(&|other| Kind::of(other) == kind);
    match kind {
        // The corner of a matrix, or an index.
        Kind::Missing if at == 0 && cell.is_empty() && !column.is_empty() => Sign::Name,
        Kind::Missing => Sign::Silent,
        _ if column.is_empty() && !body.is_empty() => Sign::Silent,
        Kind::Number if is_year(cell) && !most(&is_year) => Sign::Silent,
        Kind::Number if is_alike => Sign::Number,
        Kind::Moment if body.is_empty() || is_alike && most(&|other| starts_alike(cell, other)) => {
            Sign::Moment
        }
        Kind::Code if is_alike => Sign::Peer,
        Kind::Number | Kind::Moment | Kind::Code => Sign::Name,
        Kind::Text if body.is_empty() => Sign::Silent,
        Kind::Text if most(&is_data) => Sign::Name,
        Kind::Text if column.iter().all(|other| is_same_series(cell, other)) || recurs(row, body, at) => {
            Sign::Peer
        }
        Kind::Text if at == 0 && !has_digit(cell) && column.iter().all(|other| has_digit(other)) => {
            Sign::Name
        }
        Kind::Text
            if at == 0
                && cell.starts_with(char::is_lowercase)
                && most(&|it| it.starts_with(char::is_uppercase)) =>
        {
            Sign::Name
        }
        Kind::Text => Sign::Silent,
    }
}

/// A date differs from a time in its first separator.
fn starts_alike(one: &str, other: &str) -> bool {
    pattern(one).iter().take(3).eq(pattern(other).iter().take(3))
}

/// Whether both are numbered in one way, as `LOT-7` and `LOT-8` are.
pub(super) fn is_same_series(one: &str, other: &str) -> bool {
    let prefix = |cell: &str| cell.split(|c: char| c.is_ascii_digit()).next().map(str::to_owned);
    let is_long = one.bytes().filter(u8::is_ascii_digit).count() >= 4 && one.len() == other.len();
    // Serial numbers may mix letters and digits freely, but `ISO9001` is no `DE12345`.
    let is_other_code = [one, other].iter().all(|cell| pattern(cell) == ['a', '9'])
        && prefix(one).map(|it| it.len()) != prefix(other).map(|it| it.len());
    has_digit(one)
        && (pattern(one) == pattern(other) && prefix(one) == prefix(other)
            || is_long && !is_other_code && has_digit(other) && !one.contains(' '))
}

/// Whether the cell comes again in its column, in several rows that do not repeat the whole row.
fn recurs(row: &Cells, body: &[&Cells], at: usize) -> bool {
    let repeats = body.iter().filter(|other| other.get(at) == row.get(at) && other.text != row.text).count();
    repeats >= 2 && repeats * 2 >= body.len()
}

/// Whether the numbers at these positions run in order, as doses, wavelengths or `0,1,2` do in a header.
fn is_scale(row: &Cells, body: &[&Cells], positions: &[usize]) -> bool {
    let steps_of = |row: &Cells| -> Option<Vec<f64>> {
        let number =
            |&at: &usize| row.get(at).trim().trim_end_matches('%').replace(',', ".").parse::<f64>().ok();
        let numbers = positions.iter().map(number).collect::<Option<Vec<_>>>()?;
        let steps: Vec<_> = numbers.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let is_ordered =
            steps.iter().all(|&step| step > 0.0) || steps.len() > 3 && steps.iter().all(|&step| step < 0.0);
        (is_ordered && !steps.is_empty()).then_some(steps)
    };
    let Some(steps) = steps_of(row) else { return false };
    let has_fraction = |row: &Cells| positions.iter().any(|&at| row.get(at).contains(['.', ',']));
    let has_label = positions[0] > 0;
    let is_regular = steps.iter().all(|step| (step - steps[0]).abs() < 1e-9);
    let counts =
        is_regular && (steps[0] - 1.0).abs() < 1e-9 && matches!(row.get(positions[0]).trim(), "0" | "1");
    let is_only_one = body.is_empty() || body.iter().any(|next| steps_of(next).is_none());
    let is_whole_over_fractions =
        !has_fraction(row) && !body.is_empty() && body.iter().all(|next| has_fraction(next));
    let is_long_run = is_regular && steps.len() >= 2;
    counts && (is_only_one || has_label || row.get(0) == "0")
        || is_long_run && (has_label && !has_fraction(row) || is_only_one)
        || steps.len() >= 4 && is_only_one
        || is_whole_over_fractions && (has_label || steps.len() >= 2)
}
