//! Tells a formula's real result from the 0 or empty text that a library stores in its place.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::arithmetic::gives_zero;
use super::cell::{Cell, Formula};

/// Kinds of formula past this many are judged together.
const MAX_GROUPS: usize = 100_000;

/// What a workbook says of the results that it stores.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Results {
    /// Nothing speaks against them.
    #[default]
    Calculated,
    /// Its writer calculates all formulas or none.
    AllOrNone,
    /// Its writer never calculates, and stores whatever result it was given for each formula.
    AsGiven,
}

/// A cell's row and column.
pub(super) type Place = (u64, usize);

/// What is known of formulas that are alike.
#[derive(Default)]
struct Group {
    /// The first result that may be a placeholder.
    suspect: Option<Place>,
    has_real_result: bool,
}

#[derive(Default)]
pub(super) struct Placeholders {
    groups: HashMap<u64, Group>,
}

impl Placeholders {
    /// Takes in a row. Returns the column of a 0 that the row's own numbers contradict, if they `are_exact`.
    pub(super) fn inspect(&mut self, row: u64, cells: &[Cell], are_exact: bool) -> Option<usize> {
        for cell in cells {
            let Some(formula) = &cell.formula else { continue };
            let key = group_key(formula);
            let key = if self.groups.len() < MAX_GROUPS || self.groups.contains_key(&key) { key } else { 0 };
            let group = self.groups.entry(key).or_default();
            let is_zero = cell.number.map_or(cell.text == "0", |number| number == 0.0);
            if !is_zero && !cell.text.is_empty() {
                group.has_real_result = true;
                continue;
            }
            match is_zero.then(|| gives_zero(&formula.text, row, cells)).flatten() {
                Some(true) => {}
                Some(false) if are_exact => return Some(cell.column),
                _ => group.suspect = group.suspect.or(Some((row, cell.column))),
            }
        }
        None
    }

    /// The first result that nothing in the whole sheet shows to be real.
    pub(super) fn first(&self, results: Results) -> Option<Place> {
        let groups = self.groups.values();
        match results {
            Results::Calculated => None,
            Results::AllOrNone if groups.clone().any(|group| group.has_real_result) => None,
            _ => groups.filter(|group| !group.has_real_result).filter_map(|group| group.suspect).min(),
        }
    }

    pub(super) fn saw_formula(&self) -> bool {
        !self.groups.is_empty()
    }
}

/// Formulas are alike if they differ only in their references and numbers.
fn group_key(formula: &Formula) -> u64 {
    let mut hasher = DefaultHasher::new();
    formula.shared.hash(&mut hasher);
    if formula.shared.is_none() {
        let is_sign = |c: char| !c.is_ascii_alphanumeric() && c != '$';
        for piece in formula.text.split_inclusive(is_sign) {
            let word = piece.trim_end_matches(is_sign);
            let varies = word.ends_with(|c: char| c.is_ascii_digit());
            piece[if varies { word.len() } else { 0 }..].hash(&mut hasher);
        }
    }
    hasher.finish()
}
