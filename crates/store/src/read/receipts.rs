//! Receipts, built on demand against the earliest confirmed anchor that covers the record.

use std::ops::Range;

use alloy_primitives::B256;
use rootseal_receipt::{
    AnchorRef, AnyReceipt, Digest, FieldsReceipt, Receipt, RecordReceipt, Salt, StreamName,
    fields::{NarrowError, Narrowing, Seed},
};
use rootseal_tree::{Hash, Index, Leaf, Root};

use crate::{
    Handout, Identity, Selector, Store, Strategy,
    db::{Db, params},
    error::{Result, StoreError},
    read::window::Window,
    single,
    tree::{
        chunk::bodies,
        frontier::Frontier,
        log_tree::LogTree,
        nodes::by_window,
        placement::{Segment, stream_name},
        stream_tree::StreamTree,
    },
    upkeep::erasures::forgotten_in,
};

/// What the store has for an index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lookup {
    /// The record is anchored.
    Anchored(Box<AnyReceipt>),
    /// The record is anchored, and committed field by field. The receipt shows all of it.
    Fields(Box<FieldsReceipt>),
    /// The record is stored, and no confirmed anchor covers it yet.
    Pending,
    /// The record was erased.
    Forgotten,
}

/// The records for which [`Store::receipts`] had no receipt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Omitted {
    /// Not yet anchored.
    pub pending: u64,
    /// Erased.
    pub forgotten: u64,
    /// Without any of the fields that were named.
    pub withheld: u64,
}

impl Store {
    /// One record's receipt. It is checked before it is handed out.
    pub fn receipt(&self, index: Index) -> Result<Lookup> {
        self.db()?.read(|db| {
            let (segment, record) = Segment::holding(db, index)?;
            let (prover, anchored) = Prover::new(db, self.identity(), segment)?;
            let receipt = match prover.filter(|_| record < anchored) {
                Some(prover) => prover.prove(db, record..record + 1, &[record])?.pop(),
                None => None,
            };
            let Some(receipt) = receipt else {
                let is_forgotten = forgotten_in(db, &segment)?.contains(&record);
                return Ok(if is_forgotten { Lookup::Forgotten } else { Lookup::Pending });
            };

            Ok(match receipt {
                RecordReceipt::Fields(receipt) => Lookup::Fields(receipt.into()),
                other => Lookup::Anchored(plain(other)?.into()),
            })
        })
    }

    /// Every anchored record's receipt, in index order and constant memory. Each is checked, and damage ends it.
    ///
    /// So does a record that is committed field by field: [`receipts_of`](Self::receipts_of) gives those too.
    pub fn receipts<E: From<StoreError>>(
        &self,
        mut each: impl FnMut(AnyReceipt) -> Result<(), E>,
    ) -> Result<Omitted, E> {
        self.receipts_of(&Selector::default().into(), |receipt| each(plain(receipt)?))
    }

    /// As [`receipts`](Self::receipts), for the selected records.
    pub fn receipts_of<E: From<StoreError>>(
        &self,
        handout: &Handout,
        mut each: impl FnMut(RecordReceipt) -> Result<(), E>,
    ) -> Result<Omitted, E> {
        self.check_handout(handout)?;
        let (mut omitted, mut narrowing) = (Omitted::default(), handout.only.as_ref().map(Narrowing::new));
        self.walk(&mut *self.db()?, &handout.selector, None, |db, segment, picks| {
            let (prover, anchored) = Prover::new(db, self.identity(), *segment)?;
            let (anchored, waiting) = picks.split_at(picks.partition_point(|&record| record < anchored));
            if !waiting.is_empty() {
                let forgotten = forgotten_in(db, segment)?;
                let pending = waiting.iter().filter(|record| !forgotten.contains(record)).count();
                omitted.pending += pending as u64;
                omitted.forgotten += (waiting.len() - pending) as u64;
            }
            let Some(prover) = prover else { return Ok(()) };
            for (range, picks) in by_window(anchored) {
                let receipts = prover.prove(db, range, picks)?;
                omitted.forgotten += (picks.len() - receipts.len()) as u64;
                for receipt in receipts {
                    match narrowing.as_mut().map(|narrowing| narrowing.receipt(&receipt)) {
                        None => each(receipt)?,
                        Some(Ok(Some(partial))) => each(partial)?,
                        Some(Ok(None) | Err(NarrowError::Plain)) => omitted.withheld += 1,
                        Some(Err(error)) => return Err(StoreError::from(error).into()),
                    }
                }
            }
            Ok::<(), E>(())
        })?;
        Ok(omitted)
    }

    /// A record's leaf, which is what the registry revokes.
    pub fn leaf(&self, index: Index) -> Result<Leaf> {
        let db = &mut *self.db()?;
        let (segment, record) = Segment::holding(db, index)?;
        Ok(Leaf(segment.records(db, record..record + 1)?.leaves[0]))
    }
}

fn plain(receipt: RecordReceipt) -> Result<AnyReceipt> {
    receipt.try_into().map_err(|_| StoreError::HasFields("Store::receipts_of"))
}

/// A snapshot under a confirmed anchor that is not disowned.
#[derive(Clone, Copy)]
pub(crate) struct Anchored {
    pub(crate) snapshot: u64,
    streams: u32,
    pub(crate) root: Root,
    pub(crate) sequence: u64,
    pub(crate) timestamp: u64,
}

impl Anchored {
    pub(crate) fn earliest_over(db: &mut Db, segment: &Segment) -> Result<Option<Self>> {
        Self::first(db, segment.snapshot, "ASC")
    }

    pub(crate) fn largest(db: &mut Db) -> Result<Option<Self>> {
        Self::first(db, 0, "DESC")
    }

    fn first(db: &mut Db, from: u64, order: &str) -> Result<Option<Self>> {
        let sql = format!(
            "SELECT snapshot, streams, root, sequence, anchored_at FROM anchors JOIN snapshots ON number = snapshot
             WHERE snapshot >= ?1 AND confirmed = 1 AND disowned = 0 ORDER BY snapshot {order} LIMIT 1"
        );
        db.optional(&sql, params![from], |row| {
            Ok(Self {
                snapshot: row.get(0)?,
                streams: row.get(1)?,
                root: Root(row.get(2)?),
                sequence: row.get(3)?,
                timestamp: row.get(4)?,
            })
        })
    }

    /// The sizes of the log's and the stream's trees, and the siblings from the segment's seal up to this root.
    pub(crate) fn path_from(&self, db: &mut Db, segment: &Segment) -> Result<([u32; 2], Vec<Hash>)> {
        let (stream_tree, mut siblings) = (StreamTree::at(db, segment.stream, self.snapshot)?, Vec::new());
        stream_tree.siblings(db, segment.number, &mut siblings)?;
        LogTree { snapshot: self.snapshot, size: self.streams }.walk(db, segment.stream, &mut siblings)?;
        Ok(([self.streams, stream_tree.size], siblings))
    }
}

/// Makes the receipts of one segment.
enum Prover {
    Tree(Box<TreeProver>),
    Single(Identity, Segment),
}

impl Prover {
    /// Also returns how many of the segment's records, from its first, are anchored.
    fn new(db: &mut Db, identity: Identity, segment: Segment) -> Result<(Option<Self>, u32)> {
        if identity.strategy == Strategy::Single {
            return Ok((
                Some(Self::Single(identity, segment)),
                Frontier::read(db, identity.strategy)?.reach_in(&segment),
            ));
        }
        Ok(match TreeProver::new(db, identity, segment)? {
            Some(prover) => (Some(Self::Tree(prover.into())), segment.size),
            None => (None, 0),
        })
    }

    /// Returns a receipt for each of the `picks` that is not forgotten. They lie in `range`, and that in one window.
    fn prove(&self, db: &mut Db, range: Range<u32>, picks: &[u32]) -> Result<Vec<RecordReceipt>> {
        match self {
            Self::Tree(prover) => prover.prove(db, picks),
            Self::Single(identity, segment) => single::receipts(db, *identity, segment, range, picks),
        }
    }
}

/// What a segment's receipts share: all that lies above its seal.
struct TreeProver {
    segment: Segment,
    stream: StreamName,
    sizes: [u32; 2],
    above: Vec<Hash>,
    anchor: AnchorRef,
}

impl TreeProver {
    /// Returns `None` while the segment is not anchored.
    fn new(db: &mut Db, identity: Identity, segment: Segment) -> Result<Option<Self>> {
        let Some(anchored) = Anchored::earliest_over(db, &segment)? else { return Ok(None) };
        let (sizes, above) = anchored.path_from(db, &segment)?;
        let (root, sequence, timestamp) = (anchored.root, Some(anchored.sequence), Some(anchored.timestamp));
        let Identity { chain_id, registry, publisher, .. } = identity;
        let transaction = anchoring_transaction(db, anchored.snapshot)?;
        Ok(Some(Self {
            segment,
            stream: stream_name(db, segment.stream)?,
            sizes,
            above,
            anchor: AnchorRef { chain_id, registry, publisher, root, sequence, timestamp, transaction },
        }))
    }

    fn prove(&self, db: &mut Db, picks: &[u32]) -> Result<Vec<RecordReceipt>> {
        let window = Window::read(db, &self.segment, &self.stream, picks)?;
        window.check_path(picks[0], self.sizes, &self.above, &self.anchor.root)?;
        let bodies: Vec<_> = bodies(&window.records.bodies).collect();
        let places = picks.iter().map(|&record| (record, (record - window.start) as usize));
        let receipts = places.filter(|&(_, at)| !bodies[at].is_forgotten()).map(|(record, at)| {
            let (stream, anchor) = (self.stream.clone(), self.anchor.clone());
            let (salt, proof) = (window.records.salts[at], window.proof(record, self.sizes, &self.above)?);
            if let Some(text) = bodies[at].fields_text() {
                let whole = FieldsReceipt::whole(stream, text.into(), Seed(salt), proof, anchor);
                return whole.map(RecordReceipt::Fields).map_err(StoreError::damaged);
            }
            Ok(RecordReceipt::Tree(Receipt {
                stream,
                record: bodies[at].text().map(|text| String::from_utf8_lossy(text).into_owned()),
                digest: Digest(window.records.digests[at]),
                salt: Salt(salt),
                proof,
                anchor,
            }))
        });
        receipts.collect()
    }
}

/// Returns the hash of the transaction that anchored a snapshot.
///
/// That is the attempt that was seen in a block or, failing that, the snapshot's only open attempt.
pub(crate) fn anchoring_transaction(db: &mut Db, snapshot: u64) -> Result<Option<B256>> {
    let sql = "SELECT hash, fate = 'mined' FROM attempts WHERE snapshot = ?1 AND fate IN ('mined', 'open')";
    let attempts: Vec<(B256, bool)> = db.all(sql, params![snapshot], |row| Ok((row.get(0)?, row.get(1)?)))?;
    Ok(attempts.iter().find(|(_, mined)| *mined || attempts.len() == 1).map(|&(hash, _)| hash))
}
