//! Receipts, built on demand against the earliest confirmed anchor that covers the record.

use std::ops::Range;

use alloy_primitives::B256;
use rootseal_receipt::{AnchorRef, Digest, Receipt, Salt};
use rootseal_tree::{Hash, Index, IndexedTree, Leaf, Proof, Root, hash_pair};

use crate::{
    Identity, Store,
    chunk::bodies,
    db::{Db, params},
    error::{Result, StoreError},
    nodes::{StoredTree, WINDOW, WINDOW_HEIGHT},
    placement::{Segment, stream_name},
};

/// What the store has for an index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lookup {
    /// The record is anchored.
    Anchored(Box<Receipt>),
    /// The record is stored, and no confirmed anchor covers it yet.
    Pending,
}

/// The records for which [`Store::receipts`] had no receipt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Omitted {
    /// Not yet anchored.
    pub pending: u64,
}

impl Store {
    /// One record's receipt. It is checked before it is handed out.
    pub fn receipt(&self, index: Index) -> Result<Lookup> {
        let db = &mut *self.db()?;
        let (segment, record) = Segment::holding(db, index)?;
        let Some(mut prover) = Prover::new(db, self.identity(), segment)? else { return Ok(Lookup::Pending) };
        prover.prove(db, record..record + 1, &mut |receipt| ensure_sound(receipt))?;
        Ok(Lookup::Anchored(Box::new(prover.receipt)))
    }

    /// Every anchored record's receipt, in index order and constant memory.
    pub fn receipts<E: From<StoreError>>(
        &self,
        mut each: impl FnMut(&Receipt) -> Result<(), E>,
    ) -> Result<Omitted, E> {
        let mut omitted = Omitted::default();
        Segment::for_each(&mut *self.db()?, |db, segment| {
            let Some(mut prover) = Prover::new(db, self.identity(), segment)? else {
                omitted.pending += u64::from(segment.size);
                return Ok(());
            };
            (0..segment.size)
                .step_by(WINDOW as usize)
                .try_for_each(|start| prover.prove(db, start..segment.size.min(start + WINDOW), &mut each))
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

fn ensure_sound(receipt: &Receipt) -> Result<()> {
    let Err(flaw) = receipt.check() else { return Ok(()) };
    let index = Index::new(&receipt.proof.index).map_err(StoreError::damaged)?;
    Err(StoreError::damaged(format_args!("record {index}: {flaw}")))
}

/// Makes the receipts of one segment, which differ only below its seal.
struct Prover {
    segment: Segment,
    /// The siblings from the segment's seal up to the root.
    above: Vec<Hash>,
    /// Overwritten for each record.
    receipt: Receipt,
}

impl Prover {
    /// `None` while the segment is not anchored.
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

        let Identity { chain_id, registry, publisher } = identity;
        let transaction = anchoring_transaction(db, snapshot)?;
        let receipt = Receipt {
            stream: stream_name(db, segment.stream)?,
            record: None,
            digest: Digest([0; 32]),
            salt: Salt([0; 16]),
            proof: Proof {
                index: segment.at(0).index()?.entries().to_vec(),
                sizes: vec![streams, stream_tree.size, segment.size],
                siblings: Vec::new(),
            },
            anchor: AnchorRef { chain_id, registry, publisher, root, sequence, timestamp, transaction },
        };
        Ok(Some(Self { segment, above, receipt }))
    }

    /// Visits the receipts of `wanted`, which lies within one window.
    fn prove<E: From<StoreError>>(
        &mut self,
        db: &mut Db,
        wanted: Range<u32>,
        each: &mut impl FnMut(&Receipt) -> Result<(), E>,
    ) -> Result<(), E> {
        let start = wanted.start - wanted.start % WINDOW;
        let records = self.segment.records(db, start..self.segment.size.min(start + WINDOW))?;
        let window = IndexedTree::from_leaves(records.leaves).map_err(StoreError::damaged)?;
        let upper = self.siblings_above(db, &window, start / WINDOW)?;

        let entries =
            (start..wanted.end).zip(bodies(&records.bodies)).zip(records.digests).zip(records.salts);
        for (((record, body), digest), salt) in entries.skip((wanted.start - start) as usize) {
            let receipt = &mut self.receipt;
            receipt.record = body.text().map(|text| String::from_utf8_lossy(text).into_owned());
            receipt.digest = Digest(digest);
            receipt.salt = Salt(salt);
            receipt.proof.index[2] = 2 * record + 1;
            receipt.proof.siblings.clear();
            receipt
                .proof
                .siblings
                .extend(window.siblings(2 * (record - start) + 1).map_err(StoreError::damaged)?);
            receipt.proof.siblings.extend(&upper);
            each(receipt)?;
        }
        Ok(())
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

/// The attempt that was seen mined, or else the only one that can have been.
pub(crate) fn anchoring_transaction(db: &mut Db, snapshot: u64) -> Result<Option<B256>> {
    let sql = "SELECT hash, fate = 'mined' FROM attempts WHERE snapshot = ?1 AND fate IN ('mined', 'open')";
    let attempts: Vec<(B256, bool)> = db.all(sql, params![snapshot], |row| Ok((row.get(0)?, row.get(1)?)))?;
    Ok(attempts.iter().find(|(_, mined)| *mined || attempts.len() == 1).map(|&(hash, _)| hash))
}
