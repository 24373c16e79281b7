//! For a row that is not certified: the certified row most like it, and the cells in which they differ.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet, HashMap},
};

use rootseal_tree::Index;
use serde::Serialize;
use serde_json::value::RawValue;

/// A record's top-level members, with each value as its JSON text.
fn cells(text: &str) -> BTreeMap<String, &str> {
    let members: BTreeMap<String, &RawValue> = serde_json::from_str(text).unwrap_or_default();
    members.into_iter().map(|(column, value)| (column, value.get())).collect()
}

/// The certified row that is most like one that is not: at least half of their cells are equal.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Nearest {
    /// Its index.
    pub index: Index,
    /// The cells in which the two differ.
    pub differences: Vec<Difference>,
}

/// One column's two values, as JSON. The side that lacks the column has `None`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The column, or the top-level key.
    pub column: String,
    /// The value in the file.
    pub file: Option<Box<RawValue>>,
    /// The value that was certified.
    pub certified: Option<Box<RawValue>>,
}

/// A row that is not certified.
pub(super) struct Wanted {
    pub(super) text: String,
    /// Its place in its segment if the rows around it are any guide. It decides between rows that are equally alike.
    pub(super) likely_place: u64,
}

struct Candidate {
    /// Equal cells, then closeness to the likely place.
    rank: (usize, Reverse<u64>),
    index: Index,
    text: String,
}

/// Finds the nearest rows to several at once, in one pass over the store.
pub(super) struct Search<'a> {
    wanted: &'a [Wanted],
    /// How many cells each wanted row has.
    widths: Vec<usize>,
    /// By column and value, the wanted rows that have that cell.
    having: HashMap<String, HashMap<&'a str, Vec<usize>>>,
    best: Vec<Option<Candidate>>,
}

impl<'a> Search<'a> {
    pub(super) fn new(wanted: &'a [Wanted]) -> Self {
        let mut search = Self { wanted, widths: Vec::new(), having: HashMap::new(), best: Vec::new() };
        for (row, Wanted { text, .. }) in wanted.iter().enumerate() {
            let cells = cells(text);
            search.widths.push(cells.len());
            search.best.push(None);
            for (column, value) in cells {
                search.having.entry(column).or_default().entry(value).or_default().push(row);
            }
        }
        search
    }

    pub(super) fn consider(&mut self, index: Index, text: &str) {
        let (cells, mut equal) = (cells(text), vec![0; self.wanted.len()]);
        let sharing = cells.iter().filter_map(|(column, value)| self.having.get(column)?.get(*value));
        sharing.flatten().for_each(|&row| equal[row] += 1);
        let place = index.entries().last().map_or(0, |entry| u64::from(entry / 2));
        for (row, equal) in equal.into_iter().enumerate() {
            let rank = (equal, Reverse(place.abs_diff(self.wanted[row].likely_place)));
            // With under half of its cells equal, a row is another row rather than a changed one.
            let is_alike = equal > 0 && 2 * equal >= self.widths[row].max(cells.len());
            if is_alike && self.best[row].as_ref().is_none_or(|best| rank > best.rank) {
                self.best[row] = Some(Candidate { rank, index, text: text.to_owned() });
            }
        }
    }

    /// In the order of the wanted rows.
    pub(super) fn finish(self) -> impl Iterator<Item = Option<Nearest>> {
        self.wanted.iter().zip(self.best).map(|(wanted, best)| {
            let best = best?;
            let (file, certified) = (cells(&wanted.text), cells(&best.text));
            let raw = |value: Option<&&str>| RawValue::from_string((*value?).to_owned()).ok();
            let columns: BTreeSet<&String> = file.keys().chain(certified.keys()).collect();
            let differing = columns.into_iter().filter(|&column| file.get(column) != certified.get(column));
            let differences: Vec<Difference> = differing
                .map(|column| Difference {
                    column: column.clone(),
                    file: raw(file.get(column)),
                    certified: raw(certified.get(column)),
                })
                .collect();
            (!differences.is_empty()).then_some(Nearest { index: best.index, differences })
        })
    }
}
