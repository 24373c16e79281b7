//! What a cell looks like. This only tells names from data: a cell's text is never changed.

use super::Cells;

const PLACEHOLDERS: [&str; 16] = [
    "na", "n/a", "n.a.", "nan", "-nan", "null", "nil", "none", "nd", "inf", "-inf", "+inf", "#n/a",
    "#div/0!", "#value!", "\\n",
];
const CALENDAR_WORDS: [&str; 19] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];
const CLOCK_WORDS: [&str; 8] = ["t", "z", "am", "pm", "utc", "gmt", "cet", "cest"];
/// No number, date or code is longer.
const MAX_VALUE_BYTES: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Nothing, or a mark for nothing such as `NA` or `-`.
    Missing,
    Number,
    /// A date, a time, or other groups of digits.
    Moment,
    /// A URN, URL, email address or long hexadecimal number.
    Code,
    Text,
}

impl Kind {
    pub(super) fn of(cell: &str) -> Self {
        let cell = cell.trim();
        if cell.len() > MAX_VALUE_BYTES {
            Self::Text
        } else if cell.bytes().all(|byte| b"-.?*".contains(&byte))
            || PLACEHOLDERS.iter().any(|it| it.eq_ignore_ascii_case(cell))
        {
            Self::Missing
        } else if is_number(cell) {
            Self::Number
        } else if is_moment(cell) {
            Self::Moment
        } else if is_code(cell) {
            Self::Code
        } else {
            Self::Text
        }
    }

    pub(super) fn is_data(self) -> bool {
        matches!(self, Self::Number | Self::Moment | Self::Code)
    }
}

pub(super) fn is_data(cell: &str) -> bool {
    Kind::of(cell).is_data()
}

/// Years often name columns.
pub(super) fn is_year(cell: &str) -> bool {
    cell.len() == 4 && cell.parse().is_ok_and(|year: u16| (1800..2200).contains(&year))
}

pub(super) fn has_digit(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
}

pub(super) fn is_digits(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the row could be a header: several cells, none of them data, and mostly different.
pub(super) fn is_names(row: &Cells) -> bool {
    if row.filled().any(|cell| is_data(cell) && !is_year(cell)) || is_year(row.label()) {
        return false;
    }
    let mut names: Vec<_> = row.filled().filter(|cell| Kind::of(cell) != Kind::Missing).collect();
    names.sort_unstable();
    names.dedup();
    names.len() >= 2 && names.len() * 3 > row.width()
}

/// The cell with `9` for each run of digits and `a` for each run of letters.
pub(super) fn pattern(cell: &str) -> Vec<char> {
    let class = |c: char| match c {
        _ if c.is_ascii_digit() => '9',
        _ if c.is_alphabetic() => 'a',
        _ => c,
    };
    let mut pattern: Vec<_> = cell.trim().chars().take(MAX_VALUE_BYTES).map(class).collect();
    pattern.dedup();
    pattern
}

/// A number in any country's spelling, perhaps with a currency or a unit.
fn is_number(cell: &str) -> bool {
    let cell = cell.trim_start_matches(['+', '-', '−', '(', '$', '€', '£', '¥', ' ']);
    let in_figure = |c: char| c.is_ascii_digit() || matches!(c, '.' | ',' | '\'' | '\u{a0}' | '\u{202f}');
    let (figure, rest) = cell.split_at(cell.find(|c| !in_figure(c)).unwrap_or(cell.len()));
    let groups = figure.split(',').next().unwrap_or_default().split('.');
    let is_date = groups.clone().count() > 2 && groups.skip(1).any(|group| group.len() != 3);
    if !has_digit(figure) || is_date {
        return false;
    }
    let unit = rest.trim_start();
    match rest.strip_prefix(['e', 'E']) {
        Some(exponent) if is_digits(exponent.trim_start_matches(['+', '-'])) => true,
        _ if has_digit(unit) || unit.chars().count() > 4 => false,
        // A whole number with letters, such as `1st`, `2B` or the channel `101 (C)`, is as often a name.
        _ => {
            figure.contains(['.', ',']) && !figure.ends_with('.')
                || !unit.trim_start_matches(['(', '[']).starts_with(char::is_alphabetic)
        }
    }
}

fn is_moment(cell: &str) -> bool {
    let is_calendar = |word: &str| {
        word.len() >= 3
            && CALENDAR_WORDS
                .iter()
                .any(|it| it.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word)))
    };
    let is_clock = |word: &str| CLOCK_WORDS.iter().any(|it| it.eq_ignore_ascii_case(word));
    let mut words = cell.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty());
    has_digit(cell)
        && cell.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.,:/ []_".contains(&byte))
        && (!cell.starts_with(char::is_alphabetic) || words.next().is_some_and(is_calendar))
        && words.all(|word| is_calendar(word) || is_clock(word))
}

fn is_code(cell: &str) -> bool {
    let hex = cell.strip_prefix("0x").unwrap_or(cell);
    let is_hex = hex.len() >= 12
        && has_digit(hex)
        && hex.bytes().all(|it| it.is_ascii_hexdigit() || b"-:".contains(&it));
    let is_email = cell.split_once('@').is_some_and(|(user, host)| !user.is_empty() && host.contains('.'));
    !cell.contains(' ') && (is_hex || is_email || cell.starts_with("urn:") || cell.contains("://"))
}
