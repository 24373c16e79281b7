//! From a store to a bundle.

use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use alloy::hex;
use rootseal_receipt::StreamName;
use rootseal_store::{ExportStep, Exported, Identity, Piece, Store, Strategy};

use super::constants::{MAGIC, NEWEST_VERSION, VERSION};
use crate::{ExportError, replace_file};

const LEAVES_PER_LINE: usize = 1024;

/// Whose texts, digests, salts and stream names a bundle holds, besides every leaf.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Disclosure {
    /// No stream's.
    #[default]
    Nothing,
    /// Every stream's.
    Everything,
    /// These streams'.
    Streams(Vec<StreamName>),
}

/// Writes the log, up to its newest confirmed anchor, as a bundle.
pub fn export(store: &Store, disclosure: &Disclosure, out: impl Write) -> Result<Exported, ExportError> {
    let Identity { chain_id, strategy, registry, publisher } = store.identity();
    if strategy == Strategy::Single {
        return Err(ExportError::SingleStrategy);
    }
    if let Disclosure::Streams(names) = disclosure {
        for name in names {
            store.stream(name)?.ok_or_else(|| ExportError::NoSuchStream(name.to_string()))?;
        }
    }
    let discloses = |name: &StreamName| match disclosure {
        Disclosure::Nothing => false,
        Disclosure::Everything => true,
        Disclosure::Streams(names) => names.contains(name),
    };
    let mut out = BufWriter::with_capacity(1 << 18, out);
    let mut lost = Vec::new();
    let totals = store.export_with_fields(discloses, |step| {
        let written = match step {
            ExportStep::Start { has_fields } => {
                // Read once the export has begun, so that it has every lost anchor that the export can see.
                lost = store.lost_anchors()?;
                let version = if has_fields || !lost.is_empty() { NEWEST_VERSION } else { VERSION };
                writeln!(out, "{MAGIC}{version}\nlog {chain_id} {registry} {publisher}")
            }
            ExportStep::Plain(piece) => write(&mut out, piece),
            ExportStep::Fields { index, leaf, digest, seed, text } => {
                writeln!(out, "fields {index} {leaf} {digest} {seed} {}", serde_json::Value::from(text))
            }
        };
        written.map_err(ExportError::Io)
    })?;
    write_lost(&mut out, &lost, totals.last_sequence)?;
    writeln!(out, "end {} {} {}", totals.snapshots, totals.records, totals.last_sequence)?;
    out.flush()?;
    Ok(totals)
}

/// As [`export`], to a file that appears whole and synced, or not at all. It replaces only another bundle.
pub fn export_to_file(store: &Store, disclosure: &Disclosure, path: &Path) -> Result<Exported, ExportError> {
    replace_file(path, MAGIC, |file| export(store, disclosure, file))?.ok_or(ExportError::WouldOverwrite)?
}

/// States the lost anchors up to the bundle's last sequence.
pub(super) fn write_lost(out: &mut impl Write, lost: &[RangeInclusive<u64>], last: u64) -> io::Result<()> {
    let mut runs = lost.iter().filter(|run| *run.start() <= last);
    runs.try_for_each(|run| writeln!(out, "lost {} {}", run.start(), last.min(*run.end())))
}

fn write(out: &mut impl Write, piece: Piece) -> io::Result<()> {
    match piece {
        Piece::Stream { stream, name } => {
            write!(out, "stream {} ", 2 * stream + 1)?;
            serde_json::to_writer(&mut *out, name.as_str())?;
        }
        Piece::Segment { stream, number, size, seal } => {
            write!(
                out,
                "segment {}.{} {size} {}",
                2 * stream + 1,
                2 * number + 1,
                hex::encode_prefixed(seal)
            )?;
        }
        Piece::Leaves(leaves) => {
            let mut runs = leaves.chunks(LEAVES_PER_LINE);
            return runs.try_for_each(|run| writeln!(out, "leaves {}", hex::encode(run.as_flattened())));
        }
        Piece::Record { index, leaf, digest, salt, text } => {
            write!(out, "record {index} {leaf} {digest} {salt}")?;
            if let Some(text) = text {
                out.write_all(b" ")?;
                serde_json::to_writer(&mut *out, text)?;
            }
        }
        Piece::Snapshot { snapshot, anchor } => {
            write!(out, "snapshot {} {} {}", snapshot.number, snapshot.records, snapshot.root)?;
            if let Some((sequence, time, disowned)) = anchor {
                write!(out, " {} {sequence} {time}", if disowned { "disowned" } else { "anchor" })?;
            }
        }
    }
    out.write_all(b"\n")
}
