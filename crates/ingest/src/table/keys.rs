//! Gives every cell a key, whatever the header lacks or repeats.

use std::collections::{HashMap, HashSet};

use rootseal_receipt::Columns;

use super::cells::{Cells, quoted};
use crate::Cause;
use crate::note::Note;

pub(super) struct Keys {
    /// The key of each column that the header names, and its position.
    named: Vec<(String, usize)>,
    taken: HashSet<String>,
    /// The positions in the header that have no name.
    gaps: Vec<usize>,
    width: usize,
    /// The unnamed positions that `columns` covers, after the named ones.
    extra: Vec<usize>,
    positions: Vec<usize>,
    columns: Columns,
}

impl Keys {
    pub(super) fn new(header: &Cells, notes: &mut Vec<Note>) -> Result<Self, Cause> {
        if header.text.contains('\0') {
            return Err(Cause::NotText);
        }
        let mut taken: HashSet<_> = header.filled().map(str::to_owned).collect();
        let (mut named, mut gaps, mut renamed) = (Vec::new(), Vec::new(), Vec::new());
        let mut uses = HashMap::new();
        for (position, name) in header.iter().map(str::trim).enumerate() {
            let count: &mut usize = uses.entry(name).or_default();
            *count += 1;
            if name.is_empty() {
                gaps.push(position);
            } else if *count == 1 {
                named.push((name.to_owned(), position));
            } else {
                let key = numbered(name, count, &taken);
                renamed.push(format!("column {} is {}", position + 1, quoted(&key)));
                taken.insert(key.clone());
                named.push((key, position));
            }
        }
        if !renamed.is_empty() {
            let more = if renamed.len() > 10 { ", and so on" } else { "" };
            renamed.truncate(10);
            notes.push(Note::plain(format!("the header repeats a name, so {}{more}", renamed.join(", "))));
        }
        let columns = Columns::new(&named.iter().map(|(key, _)| key.as_str()).collect::<Vec<_>>())?;
        let positions = named.iter().map(|&(_, position)| position).collect();
        Ok(Self { named, taken, gaps, width: header.count(), extra: Vec::new(), positions, columns })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.named.iter().map(|(key, _)| key.as_str())
    }

    /// How many cells the header has, named or not.
    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// How many cells a row needs to reach the last named column.
    pub(super) fn needed(&self) -> usize {
        self.named.last().map_or(0, |(_, position)| position + 1)
    }

    pub(super) fn position(&self, key: &str) -> Option<usize> {
        let named = self.named.iter().find(|(name, _)| name == key).map(|&(_, position)| position);
        named.or_else(|| key.strip_prefix("column ")?.parse::<usize>().ok()?.checked_sub(1))
    }

    /// Writes a row's canonical text, and gives the position of its first cell that has no name.
    pub(super) fn write(&mut self, row: &Cells, out: &mut String) -> Result<Option<usize>, Cause> {
        let unnamed =
            self.gaps.iter().copied().take_while(|&at| at < row.count()).chain(self.width..row.count());
        let extra = unnamed.filter(|&position| !row.get(position).is_empty());
        if !extra.clone().eq(self.extra.iter().copied()) {
            self.extra = extra.collect();
            let keys: Vec<_> = self.extra.iter().map(|&position| self.unnamed_key(position)).collect();
            self.columns =
                Columns::new(&self.names().chain(keys.iter().map(String::as_str)).collect::<Vec<_>>())?;
            self.positions.truncate(self.named.len());
            self.positions.extend(&self.extra);
        }
        self.columns.write_row(|column| row.get(self.positions[column]), out)?;
        Ok(self.extra.first().copied())
    }

    pub(super) fn unnamed_key(&self, position: usize) -> String {
        let key = format!("column {}", position + 1);
        if self.taken.contains(&key) { numbered(&key, &mut 2, &self.taken) } else { key }
    }
}

/// The first free `name (number)`, counting up.
fn numbered(name: &str, number: &mut usize, taken: &HashSet<String>) -> String {
    loop {
        let key = format!("{name} ({number})");
        if !taken.contains(&key) {
            return key;
        }
        *number += 1;
    }
}
