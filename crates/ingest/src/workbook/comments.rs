//! Counts the comments on a sheet's cells.

use super::error::Result;
use super::links::links_of_kind;
use super::package::Package;

/// How many notes and threads the sheet has. A reply is part of its thread.
///
/// Comments are in no record, so a fault in them is no reason to refuse the sheet. A damaged part counts as one.
pub(super) fn count(package: &mut Package, sheet: &str) -> u64 {
    let links = links_of_kind(package, sheet, |kind| matches!(kind, "comments" | "threadedComment"));
    let (mut notes, mut threads) = (0, 0);
    for link in links.unwrap_or_default().into_values() {
        let total = if link.kind == "comments" { &mut notes } else { &mut threads };
        *total += count_in(package, &link.path).unwrap_or(1);
    }
    // Excel also stores each thread as a note, for programs that know only those.
    notes.max(threads)
}

fn count_in(package: &mut Package, path: &str) -> Result<u64> {
    let mut xml = package.part(path)?;
    let mut count = 0;
    xml.root()?;
    while xml.child(1)? {
        if xml.is("threadedComment") {
            count += u64::from(xml.attribute("parentId")?.is_none());
        } else if xml.is("commentList") {
            while xml.child(2)? {
                count += 1;
            }
        }
    }
    Ok(count)
}
