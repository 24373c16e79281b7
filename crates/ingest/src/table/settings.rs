//! Recognises the titles and settings that stand above a table.

use super::kind::{Kind, has_digit, is_data, is_names, is_year};
use super::top::is_prose;
use super::{Cells, words};

/// Whether the row is a title, a comment or a sentence, given the row under it.
pub(super) fn is_title(row: &Cells, next: Option<&Cells>) -> bool {
    let heads_next = next.is_some_and(|next| next.count() == row.count() && !next.follows_gap);
    row.width() <= 1 || row.is_rule() || (is_prose(row) || row.label().starts_with("# ")) && !heads_next
}

/// Whether the row is a name and its value beyond doubt, as `Site:,Dock` and `Serial,EF1234` are.
pub(super) fn is_setting(row: &Cells) -> bool {
    let (label, Some(value)) = (row.label(), row.filled().nth(1)) else { return false };
    if is_marked(label) {
        // A header's first name may end with a colon too.
        let is_form = row.filled().skip(1).any(|cell| is_marked(cell) || is_data(cell));
        return !row.filled().all(is_marked) && (row.width() == 2 || is_form);
    }
    if row.width() > 3 || has_digit(label) || is_year(value) || !has_digit(value) {
        return false;
    }
    let is_named = words::setting(label).is_some();
    if is_data(value) {
        is_named || words::is_time(label)
    } else {
        is_named && row.width() == 2 && !words::is_time(label)
    }
}

/// Whether the row has the form of a setting, which a row of a narrow table has too.
pub(super) fn could_be_setting(row: &Cells) -> bool {
    let has_value = row.filled().nth(1).is_some_and(is_data);
    !is_data(row.label())
        && (row.width() <= 2
            || is_setting(row)
            || has_value && (row.width() == 3 || words::setting(row.label()).is_some()))
}

/// Whether the row heads a list of names and values, as `Item,Value` does.
pub(super) fn heads_values(row: &Cells) -> bool {
    let has_value = row.filled().nth(1).is_some_and(words::is_value);
    has_value && row.width() == 2 && is_names(row) && !is_setting(row) && !words::is_time(row.label())
}

/// Whether two words over the `body` may be a name and its value: the second is no usual name of a column, and the
/// rows are labelled with words, and not with codes such as `A17`.
pub(super) fn could_be_named_value(row: &Cells, body: &[&Cells]) -> bool {
    !row.filled().nth(1).is_some_and(words::names_column) && body.iter().any(|next| !has_digit(next.label()))
}

/// Whether the row is a setting or a signature, as may stand under a table.
pub(super) fn could_be_footer(row: &Cells) -> bool {
    let label = row.label();
    is_marked(label) || label.to_ascii_lowercase().ends_with(" by") || words::setting(label).is_some()
}

fn is_marked(label: &str) -> bool {
    label.ends_with([':', '=', '：'])
}

/// The rows above a table, weighed as settings.
pub(super) struct Block<'a> {
    /// The rows that are no titles.
    pairs: Vec<&'a Cells>,
}

impl<'a> Block<'a> {
    pub(super) fn of(rows: &'a [Cells]) -> Self {
        let pairs = rows.iter().enumerate().filter(|&(at, row)| !is_title(row, rows.get(at + 1)));
        Self { pairs: pairs.map(|(_, row)| row).collect() }
    }

    pub(super) fn is_titles(&self) -> bool {
        self.pairs.is_empty()
    }

    /// Whether two words under it, though they could head the `body`, are rather one more name and its value.
    pub(super) fn goes_on_with(&self, row: &Cells, body: &[&Cells], is_apart: bool) -> bool {
        let Some(first) = self.pairs.first() else { return false };
        let has_header = is_names(first) && !is_setting(first) && !could_be_footer(first);
        let is_listed =
            if is_apart { has_header && could_be_footer(row) } else { has_header || could_be_footer(row) };
        heads_values(first) && !is_apart
            || (heads_values(first) || is_listed) && could_be_named_value(row, body)
    }

    /// Whether nothing but settings explains it.
    pub(super) fn is_surely_settings(&self) -> bool {
        known_labels(&self.pairs) >= 2 || self.pairs.iter().all(|row| is_setting(row))
    }

    /// Whether the settings are all there is: several known ones, and few others.
    pub(super) fn is_list_of_settings(&self) -> bool {
        let known = known_labels(&self.pairs);
        known >= 2 && known * 2 >= self.pairs.len()
    }

    /// Whether settings explain it better than a table does.
    pub(super) fn is_likely_settings(&self) -> bool {
        let [first, rest @ ..] = &self.pairs[..] else { return true };
        let value = |row: &&Cells| Kind::of(row.filled().nth(1).unwrap_or_default());
        let kinds: Vec<_> = rest.iter().map(value).filter(|&kind| kind != Kind::Missing).collect();
        let is_mixed = kinds.iter().any(|&kind| kind != kinds[0]);
        if !is_mixed && kinds.len() >= 2 && kinds[0].is_data() {
            return self.is_surely_settings();
        }
        let has_known_label = known_labels(if rest.is_empty() { &self.pairs } else { rest }) > 0;
        let has_no_header = !is_names(first) && !is_year(first.get(1));
        self.is_surely_settings() || has_known_label || has_no_header || is_mixed
    }
}

/// How many rows have a label that marks a setting. `Site 1` and `Site 2` are rows of a table, so a word counts once.
fn known_labels(rows: &[&Cells]) -> usize {
    let known = rows.iter().filter_map(|row| match row.label() {
        label if is_marked(label) || label.len() > 1 && label.starts_with('#') && !has_digit(label) => {
            Some(label)
        }
        label if has_digit(label) => None,
        label => words::setting(label).or(is_setting(row).then_some(label)),
    });
    let mut known: Vec<_> = known.collect();
    known.sort_unstable();
    known.dedup();
    known.len()
}
