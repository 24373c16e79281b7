//! Receipts, built on demand against the earliest confirmed anchor that covers the record.

use std::ops::Range;

use alloy_primitives::B256;
use rootseal_receipt::{AnchorRef, AnyReceipt, Digest, Receipt, Salt, StreamName};
use rootseal_tree::{Hash, Index, IndexedTree, Leaf, Proof, Root, hash_pair};

use crate::{
    Identity, Store, Strategy,
    db::{Db, params},
    error::{Result, StoreError},
    single,
    tree::{
        chunk::bodies,
        frontier::Frontier,
        nodes::{StoredTree, WINDOW, WINDOW_HEIGHT},
        placement::{Segment, stream_name},
    },
};

/// What the store has for an index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lookup {
    /// The record is anchored.
    Anchored(Box<AnyReceipt>),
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
}

impl Store {
    /// One record's receipt. It is checked before it is handed out.
    pub fn receipt(&self, index: Index) -> Result<Lookup> {
        self.db()?.read(|db| {
            let (segment, record) = Segment::holding(db, index)?;
            let (prover, anchored) = Prover::new(db, self.identity(), segment)?;
            let receipt = match prover.filter(|_| record < anchored) {
                Some(prover) => prover.prove(db, record..record + 1)?.pop(),
                None => None,
            };
            let Some(receipt) = receipt else {
                let is_forgotten = forgotten_among(db, &segment, record..record + 1)? > 0;
                return Ok(if is_forgotten { Lookup::Forgotten } else { Lookup::Pending });
            };
            receipt.check().map_err(|flaw| StoreError::damaged(format_args!("record {index}: {flaw}")))?;
            Ok(Lookup::Anchored(Box::new(receipt)))
        })
    }

    /// Every anchored record's receipt, in index order and constant memory.
    pub fn receipts<E: From<StoreError>>(
        &self,
        mut each: impl FnMut(AnyReceipt) -> Result<(), E>,
    ) -> Result<Omitted, E> {
        let mut omitted = Omitted::default();
        Segment::for_each(&mut *self.db()?, None, |db, segment| {
            let (prover, anchored) = Prover::new(db, self.identity(), segment)?;
            if anchored < segment.size {
                let forgotten = forgotten_among(db, &segment, anchored..segment.size)?;
                omitted.forgotten += forgotten;
                omitted.pending += u64::from(segment.size - anchored).saturating_sub(forgotten);
            }
            let Some(prover) = prover else { return Ok(()) };
            for start in (0..anchored).step_by(WINDOW as usize) {
                let window = start..anchored.min(start + WINDOW);
                let receipts = prover.prove(db, window.clone())?;
                omitted.forgotten += (window.len() - receipts.len()) as u64;
                receipts.into_iter().try_for_each(&mut each)?;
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

fn forgotten_among(db: &mut Db, segment: &Segment, records: Range<u32>) -> Result<u64> {
    let sql =
        "SELECT COUNT(*) FROM erasures WHERE stream = ?1 AND segment = ?2 AND record >= ?3 AND record < ?4";
    db.number(sql, params![segment.stream, segment.number, records.start, records.end])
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

    /// Returns a receipt for each record in `wanted` that is not forgotten. The range must lie within one window.
    fn prove(&self, db: &mut Db, wanted: Range<u32>) -> Result<Vec<AnyReceipt>> {
        match self {
            Self::Tree(prover) => prover.prove(db, wanted),
            Self::Single(identity, segment) => single::receipts(db, *identity, segment, wanted),
        }
    }
}

/// What a segment's receipts share: all that lies above its seal.
struct TreeProver {
    segment: Segment,
    stream: StreamName,
    sizes: [u32; 3],
    above: Vec<Hash>,
    anchor: AnchorRef,
}

impl TreeProver {
    /// Returns `None` while the segment is not anchored.
    fn new(db: &mut Db, identity: Identity, segment: Segment) -> Result<Option<Self>> {
        let sql = "SELECT snapshot, streams, root, sequence, anchored_at FROM anchors JOIN snapshots ON number = snapshot
                   WHERE snapshot >= ?1 AND confirmed = 1 AND disowned = 0 ORDER BY snapshot LIMIT 1";
        let found = db.optional(sql, params![segment.snapshot], |row| {
            Ok((row.get(0)?, row.get(1)?, Root(row.get(2)?), row.get(3)?, row.get(4)?))
        })?;
        let Some((snapshot, streams, root, sequence, timestamp)) = found else { return Ok(None) };

        let stream_tree = StoredTree::stream(db, segment.stream, snapshot)?;
        let mut above = Vec::new();
        stream_tree.siblings(db, segment.number, &mut above)?;
        StoredTree::log(snapshot, streams).siblings(db, segment.stream, &mut above)?;

        let Identity { chain_id, registry, publisher, .. } = identity;
        let transaction = anchoring_transaction(db, snapshot)?;
        Ok(Some(Self {
            segment,
            stream: stream_name(db, segment.stream)?,
            sizes: [streams, stream_tree.size, segment.size],
            above,
            anchor: AnchorRef { chain_id, registry, publisher, root, sequence, timestamp, transaction },
        }))
    }

    fn prove(&self, db: &mut Db, wanted: Range<u32>) -> Result<Vec<AnyReceipt>> {
        let start = wanted.start - wanted.start % WINDOW;
        let records = self.segment.records(db, start..self.segment.size.min(start + WINDOW))?;
        let window = IndexedTree::from_leaves(records.leaves).map_err(StoreError::damaged)?;
        let upper = self.siblings_above(db, &window, start / WINDOW)?;

        let entries =
            (start..wanted.end).zip(bodies(&records.bodies)).zip(records.digests).zip(records.salts);
        let entries =
            entries.skip((wanted.start - start) as usize).filter(|(((_, body), _), _)| !body.is_forgotten());
        let receipts = entries.map(|(((record, body), digest), salt)| {
            let below = window.siblings(2 * (record - start) + 1).map_err(StoreError::damaged)?;
            Ok(AnyReceipt::Tree(Receipt {
                stream: self.stream.clone(),
                record: body.text().map(|text| String::from_utf8_lossy(text).into_owned()),
                digest: Digest(digest),
                salt: Salt(salt),
                proof: Proof {
                    index: self.segment.at(record).index()?.entries().to_vec(),
                    sizes: self.sizes.to_vec(),
                    siblings: below.chain(&upper).copied().collect(),
                },
                anchor: self.anchor.clone(),
            }))
        });
        receipts.collect()
    }

    /// The siblings from a window's root up to the log's.
    fn siblings_above(&self, db: &mut Db, window: &IndexedTree, place: u32) -> Result<Vec<Hash>> {
        let mut siblings = Vec::new();
        if self.segment.size > WINDOW {
            // A short last window reaches the full height by repeating itself.
            let mut node = window.root();
            for _ in window.height()..WINDOW_HEIGHT {
                siblings.push(node);
                node = hash_pair(&node, &node);
            }
            StoredTree::segment(&self.segment).siblings(db, place, &mut siblings)?;
        }
        siblings.extend(&self.above);
        Ok(siblings)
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
