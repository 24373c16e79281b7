//! Doubts a row that is longer than its header, as its cells may stand under the wrong names.

use super::profile::Profile;
use crate::error::Fault;
use crate::input::Input;
use crate::table::cells::quoted;
use crate::table::keys::Keys;
use crate::table::kind::{Kind, is_digits};
use crate::table::source::Source;
use crate::table::top::is_prose;
use crate::table::{Cells, words};
use crate::{Change, Delimiter, Doubt, DoubtKind};

/// How many rows below show whether all rows are alike.
const COMPARED_ROWS: usize = 50;
const MAX_SUGGESTED_BYTES: usize = 500;
/// If decimal commas can stand in more ways than this, none is suggested.
const MAX_READINGS: usize = 4;

/// Checks a row that has more cells than there are keys.
pub(in crate::table) fn check(
    row: &Cells,
    keys: &Keys,
    profile: Option<&Profile>,
    source: &mut Source,
    input: &mut Input,
) -> Result<(), Fault> {
    let (width, header) = (keys.width(), profile.map(|profile| &profile.header));
    let is_first = profile.is_none_or(|profile| profile.rows == 0);
    let surplus = row.count() - width;
    // Empty cells at the end are trailing delimiters, unless decimal commas can have pushed them there.
    let is_padded = row.extent() <= width;
    if is_padded
        && surplus == 1
        && !(is_digits(row.get(width - 1)) && keys.names().last().is_some_and(words::is_remark))
    {
        return Ok(());
    }
    let decimals = decimal_commas(row);
    let has_decimals = decimals.len() >= surplus;
    let is_footnote =
        is_prose(row) && profile.is_some_and(|it| it.has_data() && !it.fits(row) && !is_prose(&it.header));
    // In a sheet nothing shifts, so a remark beside a row is safe under its column's number.
    let is_sheet = source.is_sheet();
    if is_padded && !has_decimals || is_footnote || is_sheet && !is_first {
        return Ok(());
    }
    let below = source.look_ahead(input, COMPARED_ROWS);
    let is_even = is_first && below.iter().all(|next| next.count() == row.count());
    if is_sheet && (below.is_empty() || below.iter().any(|next| next.extent() <= width)) {
        return Ok(());
    }

    let named = if header.is_some() { "the header has" } else { "the names of the columns are" };
    let mut doubt = Doubt::new(format!(
        "the row has {} cells and {named} {width}, so cells may be under the wrong names",
        row.count()
    ))
    .showing_rows(header.into_iter().chain([row]));
    let purpose = format!("to keep further cells under keys such as {:?}", keys.unnamed_key(width));
    let Some(header) = header.filter(|header| header.count() == width && !is_sheet) else {
        return Err(doubt.remedy(purpose, [Change::Accept(DoubtKind::Surplus)]).on_line(row.line));
    };
    for (purpose, names) in if is_even { other_names(header, row, below, &decimals) } else { Vec::new() } {
        doubt = doubt.remedy(purpose, [Change::HeaderLine(header.line), Change::Columns(names)]);
    }
    let whole = vec![Change::HeaderLine(header.line), Change::Delimiter(Delimiter::NONE)];
    let mut remedies = [
        (purpose.as_str(), vec![Change::Accept(DoubtKind::Surplus)]),
        ("if a cell holds the delimiter, quote that cell; or, to keep each line whole", whole),
    ];
    let is_split_phrase = row.iter().skip(1).any(|cell| cell.starts_with(' ')) && !is_prose(header);
    if is_split_phrase || has_decimals && (is_padded || !is_even) {
        remedies.reverse();
    }
    Err(remedies
        .into_iter()
        .fold(doubt, |doubt, (purpose, changes)| doubt.remedy(purpose, changes))
        .on_line(row.line))
}

/// Names for all the cells of rows that are equally long, the likeliest first, and when each list is right.
fn other_names(
    header: &Cells,
    row: &Cells,
    below: &[Cells],
    decimals: &[usize],
) -> Vec<(String, Vec<String>)> {
    // The user has to type them.
    if header.text.len() > MAX_SUGGESTED_BYTES || header.text.contains(|c: char| c.is_control() || c == '\\')
    {
        return Vec::new();
    }
    let mut names: Vec<_> = header.iter().map(|name| name.trim().to_owned()).collect();
    let surplus = row.count() - header.count();
    if surplus == 1 && row.extent() == row.count() && names_rows(row, below, header) {
        names.insert(0, "row".into());
        return vec![("if the first column holds the rows' names, as R writes them".into(), names)];
    }
    if decimals.len() != surplus || below.iter().any(|next| decimal_commas(next) != decimals) {
        return Vec::new();
    }
    let splits: Vec<_> = (0..row.count() - 1)
        .filter(|&at| is_split(row, at) && below.iter().all(|next| is_split(next, at)))
        .collect();
    let mut readings = Vec::new();
    choose(&splits, surplus, &mut Vec::new(), &mut readings);
    if readings.len() > MAX_READINGS {
        return Vec::new();
    }
    // A first cell is often a counter, and few decimals are likelier than many.
    readings.sort_by_key(|reading| {
        (reading[0] == 0, reading.iter().map(|&at| row.get(at + 1).len()).sum::<usize>())
    });
    let advice = |reading: &Vec<usize>| {
        let (mut names, mut numbers) = (names.clone(), Vec::new());
        for &at in reading {
            let name = names.get(at)?.clone();
            numbers.push(format!(
                "{} is {}",
                quoted(&name),
                quoted(&format!("{},{}", row.get(at), row.get(at + 1)))
            ));
            names.insert(at + 1, format!("{name} decimals"));
        }
        Some((format!("if {}", numbers.join(" and ")), names))
    };
    readings.iter().filter_map(advice).collect()
}

/// Adds to `found` the ways to take `count` more of the `splits`, no two of which may share a cell. It stops at too many.
fn choose(splits: &[usize], count: usize, taken: &mut Vec<usize>, found: &mut Vec<Vec<usize>>) {
    let room: usize =
        splits.chunk_by(|left, right| left + 1 == *right).map(|run| run.len().div_ceil(2)).sum();
    if count == 0 {
        found.push(taken.iter().rev().copied().collect());
    } else if let Some((&last, rest)) =
        splits.split_last().filter(|_| room >= count && found.len() <= MAX_READINGS)
    {
        taken.push(last);
        choose(rest.strip_suffix(&[last.wrapping_sub(1)]).unwrap_or(rest), count - 1, taken, found);
        taken.pop();
        choose(rest, count, taken, found);
    }
}

/// Whether the cell is a whole number, and the next may be its decimals.
fn is_split(row: &Cells, at: usize) -> bool {
    is_digits(row.get(at).trim_start_matches([' ', '-', '+'])) && is_digits(row.get(at + 1))
}

/// The positions of whole numbers whose next cell may be their decimals.
fn decimal_commas(row: &Cells) -> Vec<usize> {
    let mut positions = Vec::new();
    if row.delimiter != b',' || row.iter().any(|cell| cell.contains('.') && Kind::of(cell) == Kind::Number) {
        return positions;
    }
    // From the right, as a row often starts with a counter.
    let mut end = row.count();
    while end >= 2 {
        let is_split = is_split(row, end - 2);
        positions.extend(is_split.then_some(end - 2));
        end -= 1 + usize::from(is_split);
    }
    positions.reverse();
    positions
}

/// Whether the first column counts the rows or names each, though the header starts with no name for that.
fn names_rows(row: &Cells, below: &[Cells], header: &Cells) -> bool {
    let counts = row.get(0) == "1"
        && below.iter().zip(2_u64..).all(|(next, number)| next.get(0).parse() == Ok(number));
    let is_named = Kind::of(row.get(0)) == Kind::Text && below.iter().all(|next| next.get(0) != row.get(0));
    let first = header.label().to_ascii_lowercase();
    (counts || is_named)
        && !matches!(first.as_str(), "#" | "id" | "index" | "name" | "no" | "no." | "nr" | "nr." | "lot")
}
