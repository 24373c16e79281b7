//! Joins the released reading of a file with today's, so that each part of the file answers to one of them.

use std::collections::HashSet;

use rootseal_store::{Found, Standing};

use crate::files::{
    ReadAs,
    digests::{Digests, Place},
    earlier::{Cover, Earlier},
};

/// One thing of a file that was looked for in the log.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) place: Place,
    pub(super) found: Option<Found>,
    pub(super) part: Part,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    /// A row of today's reading.
    Row,
    ReleasedRow,
    /// The file's bytes, or those of its start.
    Bytes,
    Sha256,
}

impl Entry {
    pub(super) fn of_file(part: Part, found: Option<Found>) -> Self {
        Self { place: Place::line(1), found, part }
    }

    pub(super) fn of_rows(rows: &Digests, found: Vec<Option<Found>>, part: Part) -> Vec<Self> {
        rows.places.iter().zip(found).map(|(&place, found)| Self { place, found, part }).collect()
    }

    pub(super) fn is_withdrawn(&self) -> bool {
        self.found.is_some_and(|found| matches!(found.standing, Standing::Revoked | Standing::Forgotten))
    }
}

/// The entries under both readings, or `None` if the released one cannot speak for the file.
///
/// `today` is `None` if today's reading has a fault.
pub(super) fn merge(
    today: Option<&[Entry]>,
    earlier: &Earlier,
    cover: &Cover<Found>,
    found: Vec<Option<Found>>,
) -> Option<(Vec<Entry>, ReadAs)> {
    let used: HashSet<_> = found.iter().flatten().map(|found| found.index).collect();
    // A record that the released reading has matched is not there for a second row.
    let unused =
        |entry: &Entry| Entry { found: entry.found.filter(|it| !used.contains(&it.index)), ..*entry };
    let mut entries: Vec<Entry> = today.unwrap_or_default().iter().map(unused).collect();
    // What the release took for the header may have become a record since.
    let header = earlier.header().unwrap_or_default();
    let stays = |entry: &Entry| {
        cover.at(entry.place).is_none()
            || entry.is_withdrawn()
            || entry.found.is_some() && header.contains(&entry.place)
    };
    let covered: Vec<Entry> = entries.extract_if(.., |entry| !stays(entry)).collect();

    let last_found = found.iter().rposition(Option::is_some);
    let (released, reaches_the_end) = if earlier.is_whole {
        let row = last_found?;
        (vec![Entry::of_file(Part::Bytes, found[row])], row + 1 == found.len())
    } else {
        (Entry::of_rows(&earlier.rows, found, Part::ReleasedRow), earlier.how.is_some())
    };
    if reaches_the_end && entries.iter().all(|entry| entry.found.is_none()) {
        return Some((released, ReadAs::Released));
    }
    let (today, last_found) = (today?, last_found?);
    // The record of a file's start certifies each row in it.
    if earlier.is_whole && !covered.is_empty() {
        entries.extend(covered.into_iter().map(|row| Entry { found: cover.at(row.place), ..row }));
        entries.sort_by_key(|entry| entry.place);
        return Some((entries, ReadAs::Both));
    }
    // The release may have certified a line that is left out today. An edit to it shows only here.
    let is_in_no_row_today = |row: usize| {
        let span = earlier.span(row);
        today.get(today.partition_point(|it| it.place < span.start)).is_none_or(|it| it.place >= span.end)
    };
    let kept = released.into_iter().enumerate();
    let kept = kept.filter(|(row, it)| it.found.is_some() || *row < last_found && is_in_no_row_today(*row));
    entries.extend(kept.map(|(_, entry)| entry));
    entries.sort_by_key(|entry| entry.place);
    Some((entries, ReadAs::Both))
}
