//! Finds a header among the records: a repeated one, a changed one, or that of a second table.

use std::mem;

use super::profile::Profile;
use crate::error::Fault;
use crate::input::Input;
use crate::table::Cells;
use crate::table::kind::is_names;
use crate::table::preamble::{Opening, body, opening};
use crate::table::settings::{Block, could_be_setting, is_setting, is_title};
use crate::table::source::Source;
use crate::{Change, Doubt, DoubtKind, Header, LineRange, Options};

/// How many rows are searched for the header under a later table's titles and settings.
const SEARCHED_ROWS: usize = 64;
/// How far the end of a second table is looked for, to name its lines.
const FOLLOWED_ROWS: usize = 1_000_000;

/// If `row` starts another table, how many rows of titles and settings it has above its header.
#[inline]
pub(in crate::table) fn find(
    profile: &Profile,
    row: &mut Cells,
    source: &mut Source,
    input: &mut Input,
) -> Option<usize> {
    if profile.expects(row) { None } else { search(profile, row, source, input) }
}

fn search(profile: &Profile, row: &mut Cells, source: &mut Source, input: &mut Input) -> Option<usize> {
    if profile.is_repeated_by(row) {
        return Some(0);
    }
    let is_apart = profile.is_set_apart(row);
    if profile.fits(row) && !is_setting(row) {
        return None;
    }
    let may_be_title = is_apart || is_setting(row) || row.width() == 1 && profile.header.width() > 1;
    if !may_be_title && !is_names(row) {
        return None;
    }
    source.put_back(mem::take(row));
    let rows = source.look_ahead(input, SEARCHED_ROWS);
    let found = header_among(profile, if may_be_title { rows.len() } else { 1 }, rows);
    // This takes the row that was just put back, and so cannot fail.
    _ = source.next(input, row);
    found
}

/// The position of a header among the first `count` rows, if only titles and settings stand above it.
fn header_among(profile: &Profile, count: usize, rows: &[Cells]) -> Option<usize> {
    let mut is_apart = false;
    for (at, row) in rows.iter().enumerate().take(count) {
        let (above, below) = (&rows[..at], &rows[at + 1..]);
        is_apart |= profile.is_set_apart(row);
        let is_other = || {
            let has_title = above.last().is_some_and(|last| last.width() == 1);
            let body = body(below);
            let contrasts = is_names(row)
                && profile.contrasts_with(row, &body, is_apart, has_title)
                && match opening(row, below) {
                    Some(Opening::Narrow) => at == 0 || row.follows_gap || has_title,
                    opening => opening.is_some(),
                };
            contrasts
                || !is_setting(row) && profile.gives_way_to_readings(row, &body)
                || profile.gives_way_to_words(row, &body)
        };
        if profile.is_repeated_by(row) || is_other() {
            return Block::of(above).is_surely_settings().then_some(at);
        }
        if !is_title(row, below.first()) && !could_be_setting(row) {
            break;
        }
    }
    None
}

/// The doubt about the header that stands `titles` rows below `row`. It reads on, to find where that table ends.
pub(in crate::table) fn doubt(
    profile: &Profile,
    row: &mut Cells,
    titles: usize,
    source: &mut Source,
    input: &mut Input,
    options: &Options,
) -> Fault {
    for _ in 0..titles {
        // These rows were looked at, and so are there.
        _ = source.next(input, row);
    }
    let (old, new) = (&profile.header, mem::take(row));
    let is_repeat = profile.is_repeated_by(&new);
    let problem = match is_repeat {
        true if old.filled().eq(new.filled()) => format!("the header of line {} comes again here", old.line),
        true => format!("the header of line {} changes here", old.line),
        false => "a second table seems to start here".to_owned(),
    };
    let doubt = Doubt::new(format!("{problem}, and would be read as a record"));
    let mut doubt = doubt.showing_rows([old, &new].into_iter().chain(source.look_ahead(input, 1)));

    let (line, is_cut_alike) = (new.line, new.count() > 1 || old.count() == 1);
    let heads_readings = profile.gives_way_to_readings(&new, &body(source.look_ahead(input, SEARCHED_ROWS)));
    let end = end_of_table(new, source, input);
    let first = options.lines.map_or(old.line, |lines| lines.first.max(old.line));
    let upper = LineRange { first, last: Some(profile.last_line.max(first)) };
    let lower = LineRange { first: line, last: end.or(options.lines.and_then(|lines| lines.last)) };
    let mut lower = vec![Change::Lines(lower)];
    lower.extend(matches!(options.header, Header::Line(_)).then_some(Change::HeaderLine(line)));

    let follows_settings = old.width() <= 2 && !profile.has_data() || heads_readings && end.is_none();
    if !is_repeat && follows_settings && options.lines.is_none() {
        doubt =
            doubt.remedy(format!("if the lines above line {line} are settings"), [Change::HeaderLine(line)]);
    }
    if is_cut_alike {
        doubt = doubt.remedy("to read every table, each under its own header", [Change::AllTables]);
    }
    doubt
        .remedy("to read only the table above", [Change::Lines(upper)])
        .remedy("to read only this table", lower)
        .remedy(format!("if line {line} is a record"), [Change::Accept(DoubtKind::Headers)])
        .on_line(line)
}

/// The last line of the table under `header`, if yet another table follows.
fn end_of_table(header: Cells, source: &mut Source, input: &mut Input) -> Option<u64> {
    let (mut profile, mut row) = (Profile::under(header), Cells::default());
    for _ in 0..FOLLOWED_ROWS {
        if !source.next(input, &mut row).ok()? {
            break;
        }
        if find(&profile, &mut row, source, input).is_some() {
            return Some(profile.last_line);
        }
        profile.add(&row);
    }
    None
}
