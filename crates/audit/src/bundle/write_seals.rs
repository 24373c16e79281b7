//! From a store to a seals-only bundle, or a page of the feed.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use alloy::primitives::B256;
use rootseal_store::{ExportedSeals, FeedCursor, Identity, SealPiece, SealRange, Store, Strategy};

use super::constants::{MAGIC, NEWEST_VERSION, SEALS_ONLY};
use super::write::write_lost;
use crate::{ExportError, replace_file};

/// Writes the segments from anchor `since` to the newest confirmed one, each as its inner root and size.
///
/// `since` is a sequence, and 0 is the start of the log.
pub fn export_seals(store: &Store, since: u64, out: impl Write) -> Result<ExportedSeals, ExportError> {
    write_range(store, SealRange::SinceAnchor(since), out)?.ok_or(ExportError::NoSuchAnchor(since))
}

/// As [`export_seals`], to a file that appears whole and synced, or not at all. It replaces only another bundle.
pub fn export_seals_to_file(store: &Store, since: u64, path: &Path) -> Result<ExportedSeals, ExportError> {
    replace_file(path, MAGIC, |file| export_seals(store, since, file))?.ok_or(ExportError::WouldOverwrite)?
}

/// One page of the feed that a [`Watcher`](crate::watch::Watcher) reads.
pub fn feed_page(store: &Store, cursor: FeedCursor) -> Result<Vec<u8>, ExportError> {
    let mut page = Vec::new();
    write_range(store, SealRange::Page(cursor), &mut page)?;
    Ok(page)
}

fn write_range(
    store: &Store,
    range: SealRange,
    out: impl Write,
) -> Result<Option<ExportedSeals>, ExportError> {
    let identity = store.identity();
    if identity.strategy == Strategy::Single {
        return Err(ExportError::NothingToWatch);
    }
    let mut out = BufWriter::new(out);
    let totals =
        store.export_seals(range, |piece| write(&mut out, identity, piece).map_err(ExportError::Io))?;
    match totals {
        Some(ExportedSeals { has_more: true, .. }) => writeln!(out, "more")?,
        Some(end) => {
            write_lost(&mut out, &store.lost_anchors()?, end.last_sequence)?;
            writeln!(out, "end {} {} {}", end.snapshots, end.records, end.last_sequence)?;
        }
        None => {}
    }
    out.flush()?;
    Ok(totals)
}

fn write(out: &mut impl Write, identity: Identity, piece: SealPiece) -> io::Result<()> {
    match piece {
        SealPiece::Base(base) => {
            let Identity { chain_id, registry, publisher, .. } = identity;
            writeln!(out, "{MAGIC}{NEWEST_VERSION}\nlog {chain_id} {registry} {publisher}")?;
            let (number, records, root) =
                base.map(|it| (it.number, it.records, it.root.0)).unwrap_or_default();
            writeln!(out, "{SEALS_ONLY}{number} {records} {}", B256::from(root))
        }
        SealPiece::Segment { stream, number, size, root } => {
            writeln!(out, "inner {}.{} {size} {}", 2 * stream + 1, 2 * number + 1, B256::from(root))
        }
        SealPiece::Snapshot(it) => writeln!(out, "snapshot {} {} {}", it.number, it.records, it.root),
    }
}
