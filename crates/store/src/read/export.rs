//! The anchored log in the order of sealing, as of one moment: what an auditor's bundle is made from.

use rootseal_receipt::{
    Digest, Salt, StreamName,
    fields::{FieldTree, Seed},
};
use rootseal_tree::{Hash, Index, IndexedTree, Leaf};

use crate::{
    Snapshot, Store,
    db::{Db, params},
    error::{Result, StoreError},
    fields,
    read::summary::total_records,
    tree::{
        chunk::{Columns, bodies},
        nodes::WINDOW,
        placement::{Segment, stream_name},
        seal::SEGMENT_TIER,
        stream_tree,
    },
};

/// One step of [`Store::export`]. Streams and segments are counted from 0.
#[derive(Debug)]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Piece<'a> {
    /// A disclosed stream's name, before its first segment.
    Stream { stream: u32, name: &'a StreamName },
    /// A segment and its stored seal. Its leaves and records follow.
    Segment { stream: u32, number: u32, size: u32, seal: Hash },
    /// The leaves of records that are undisclosed or forgotten.
    Leaves(&'a [Hash]),
    /// A disclosed record. A whole file or a bare digest has no text.
    Record { index: Index, leaf: Leaf, digest: Digest, salt: Salt, text: Option<&'a str> },
    /// The snapshot over all segments so far, and its confirmed anchor's sequence, time and whether it is disowned.
    Snapshot { snapshot: Snapshot, anchor: Option<(u64, u64, bool)> },
}

/// One step of [`Store::export_with_fields`].
#[doc(hidden)]
#[derive(Debug)]
pub enum ExportStep<'a> {
    /// First: whether any [`Fields`](Self::Fields) follow.
    Start {
        has_fields: bool,
    },
    Plain(Piece<'a>),
    /// A disclosed record that is committed field by field.
    Fields {
        index: Index,
        leaf: Leaf,
        digest: Digest,
        seed: Seed,
        text: &'a str,
    },
}

/// What an export came to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Exported {
    /// Snapshots, anchored or not.
    pub snapshots: u64,
    /// The last confirmed sequence.
    pub last_sequence: u64,
    /// Records, in whatever form.
    pub records: u64,
    /// Those given with digest and salt.
    pub disclosed: u64,
    /// Those of disclosed streams that are erased, and given as leaves.
    pub forgotten: u64,
    /// Records left out, as no confirmed anchor covers them.
    pub waiting: u64,
}

impl Store {
    /// Visits the log up to its newest snapshot with a confirmed anchor. Writers go on meanwhile, unseen.
    ///
    /// It fails before the first piece if it would disclose a record that is committed field by field.
    pub fn export<E: From<StoreError>>(
        &self,
        discloses: impl Fn(&StreamName) -> bool,
        mut each: impl FnMut(Piece) -> Result<(), E>,
    ) -> Result<Exported, E> {
        self.export_with_fields(discloses, |step| match step {
            ExportStep::Plain(piece) => each(piece),
            ExportStep::Start { has_fields: false } => Ok(()),
            _ => Err(StoreError::HasFields("rootseal_audit::export").into()),
        })
    }

    #[doc(hidden)]
    pub fn export_with_fields<E: From<StoreError>>(
        &self,
        discloses: impl Fn(&StreamName) -> bool,
        mut each: impl FnMut(ExportStep) -> Result<(), E>,
    ) -> Result<Exported, E> {
        self.db()?.read(|db| Ok(walk(db, &discloses, &mut each)))?
    }
}

fn walk<E: From<StoreError>>(
    db: &mut Db,
    discloses: &impl Fn(&StreamName) -> bool,
    each: &mut impl FnMut(ExportStep) -> Result<(), E>,
) -> Result<Exported, E> {
    let mut totals = Exported {
        snapshots: db.number("SELECT MAX(snapshot) FROM anchors WHERE confirmed = 1", &[])?,
        last_sequence: db.number("SELECT MAX(sequence) FROM anchors WHERE confirmed = 1", &[])?,
        ..Exported::default()
    };
    each(ExportStep::Start { has_fields: discloses_fields(db, discloses, totals.snapshots)? })?;
    for number in 1..=totals.snapshots {
        let sql = "SELECT stream, segment, size, snapshot FROM segments WHERE snapshot = ?1 ORDER BY stream, segment";
        for segment in db.all(sql, params![number], Segment::read)? {
            let Segment { stream, size, .. } = segment;
            let name = Some(stream_name(db, stream)?).filter(discloses);
            if let Some(name) = name.as_ref().filter(|_| segment.number == 0) {
                each(ExportStep::Plain(Piece::Stream { stream, name }))?;
            }
            let seal = stream_tree::seals(db, &[segment])?[0];
            each(ExportStep::Plain(Piece::Segment { stream, number: segment.number, size, seal }))?;
            let leaves = segment.leaves(db)?;
            match name {
                Some(name) => disclose_records(db, &segment, &name, &mut totals, each)?,
                None => each(ExportStep::Plain(Piece::Leaves(&leaves)))?,
            }
            check_seal(&segment, leaves, &seal)?;
            totals.records += u64::from(size);
        }
        let sql = "SELECT number, root, records FROM snapshots WHERE number = ?1";
        let snapshot = db.optional(sql, params![number], Snapshot::read)?;
        let snapshot =
            snapshot.ok_or_else(|| StoreError::damaged(format_args!("snapshot {number} is missing")))?;
        snapshot.check(db)?;
        let sql = "SELECT sequence, anchored_at, disowned FROM anchors WHERE snapshot = ?1 AND confirmed = 1";
        let anchor = db.optional(sql, params![number], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)))?;
        each(ExportStep::Plain(Piece::Snapshot { snapshot, anchor }))?;
    }
    totals.waiting = total_records(db)?.saturating_sub(totals.records);
    Ok(totals)
}

/// A bundle's version depends on this, and comes first.
fn discloses_fields(
    db: &mut Db,
    discloses: &impl Fn(&StreamName) -> bool,
    last_snapshot: u64,
) -> Result<bool> {
    let mut has_fields = false;
    if !fields::were_ever_stored(db)? {
        return Ok(false);
    }
    Segment::for_each(db, None, |db, segment| {
        if has_fields || segment.snapshot > last_snapshot || !discloses(&stream_name(db, segment.stream)?) {
            return Ok(());
        }
        segment.read_parts(db, Columns::Bodies, 0..segment.size, |stored| {
            has_fields |= stored.bodies()?.iter().any(|body| body.fields_text().is_some());
            Ok(())
        })
    })?;
    Ok(has_fields)
}

/// An auditor would take a damaged leaf for a forgery.
fn check_seal(segment: &Segment, leaves: Vec<Hash>, seal: &Hash) -> Result<()> {
    let root = IndexedTree::from_leaves(leaves).map_err(StoreError::damaged)?.root();
    if rootseal_tree::seal(&root, segment.size, SEGMENT_TIER) == *seal {
        return Ok(());
    }
    let (stream, number) = (2 * segment.stream + 1, 2 * segment.number + 1);
    Err(StoreError::damaged(format_args!("the leaves of segment {stream}.{number} do not give its seal")))
}

/// Visits the records of a segment that is disclosed.
fn disclose_records<E: From<StoreError>>(
    db: &mut Db,
    segment: &Segment,
    name: &StreamName,
    totals: &mut Exported,
    each: &mut impl FnMut(ExportStep) -> Result<(), E>,
) -> Result<(), E> {
    for start in (0..segment.size).step_by(WINDOW as usize) {
        let chunk = segment.records(db, start..segment.size.min(start + WINDOW))?;
        segment.check(name, &chunk, start, start..start + chunk.size())?;
        for (at, body) in bodies(&chunk.bodies).enumerate() {
            if body.is_forgotten() {
                totals.forgotten += 1;
                each(ExportStep::Plain(Piece::Leaves(&chunk.leaves[at..=at])))?;
                continue;
            }
            totals.disclosed += 1;
            let (index, leaf) = (segment.at(start + at as u32).index()?, Leaf(chunk.leaves[at]));
            if let Some(text) = body.fields_text() {
                let seed = Seed(chunk.salts[at]);
                let digest = FieldTree::new(text, &seed).map_err(StoreError::damaged)?.digest();
                each(ExportStep::Fields { index, leaf, digest, seed, text })?;
                continue;
            }
            each(ExportStep::Plain(Piece::Record {
                index,
                leaf,
                digest: Digest(chunk.digests[at]),
                salt: Salt(chunk.salts[at]),
                text: body.text().map(str::from_utf8).transpose().map_err(StoreError::damaged)?,
            }))?;
        }
    }
    Ok(())
}
