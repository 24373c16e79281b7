//! The single strategy. Sealing queues each record, and the ledger treats it as a snapshot whose root is its digest.

use std::ops::Range;

use alloy_primitives::B256;
use rootseal_receipt::{Digest, RecordReceipt, SingleReceipt};

use crate::{
    Identity, Snapshot, Store,
    db::{Db, params},
    error::{Result, StoreError},
    tree::{
        chunk::bodies,
        placement::{Segment, stream_name},
    },
};

impl Store {
    /// Returns the `number`th record to be published under the single strategy, from 1, as a snapshot of its own.
    ///
    /// It seals if that record is not queued yet.
    #[doc(hidden)]
    pub fn single(&self, number: u64) -> Result<Option<Snapshot>> {
        let sql = "SELECT number, root, records FROM singles WHERE number = ?1";
        let find = || self.db()?.optional(sql, params![number], Snapshot::read);
        match find()? {
            None => self.seal().and_then(|_| find()),
            found => Ok(found),
        }
    }
}

/// Queues a segment's records after the first `before` of the log. Doing it twice changes nothing.
pub(crate) fn queue(db: &mut Db, segment: &Segment, before: u64) -> Result<()> {
    const RECORDS_PER_WRITE: u32 = 4096;
    for start in (0..segment.size).step_by(RECORDS_PER_WRITE as usize) {
        let digests = segment.records(db, start..segment.size.min(start + RECORDS_PER_WRITE))?.digests;
        db.write(|db| {
            for (record, digest) in (start..).zip(&digests) {
                db.execute(
                    "INSERT INTO singles VALUES (?1, ?2, ?1, 0, ?3, ?4, ?5) ON CONFLICT DO NOTHING",
                    params![before + u64::from(record) + 1, digest, segment.stream, segment.number, record],
                )?;
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Returns a receipt for each of the `picks` that is not forgotten. They lie in `wanted`, all of which is anchored.
pub(crate) fn receipts(
    db: &mut Db,
    identity: Identity,
    segment: &Segment,
    wanted: Range<u32>,
    picks: &[u32],
) -> Result<Vec<RecordReceipt>> {
    let sql = "SELECT mined_as, block, anchored_at FROM singles JOIN anchors ON sequence = number
               WHERE stream = ?1 AND segment = ?2 AND record >= ?3 AND record < ?4 ORDER BY record";
    let anchors: Vec<(B256, _, _)> =
        db.all(sql, params![segment.stream, segment.number, wanted.start, wanted.end], |row| {
            Ok((row.get(0)?, row.get(1)?, row.get(2)?))
        })?;
    if anchors.len() != wanted.len() {
        return Err(StoreError::damaged("an anchored record's transaction is missing"));
    }
    let stream = stream_name(db, segment.stream)?;
    let records = segment.records(db, wanted.clone())?;
    segment.check(&stream, &records, wanted.start, picks.iter().copied())?;
    let entries = wanted.zip(anchors).zip(bodies(&records.bodies)).zip(records.digests);
    let receipts = entries
        .filter(|(((record, _), body), _)| picks.binary_search(record).is_ok() && !body.is_forgotten())
        .map(|(((record, (transaction, block, timestamp)), body), digest)| {
            Ok(RecordReceipt::Single(SingleReceipt {
                stream: stream.clone(),
                index: segment.at(record).index()?,
                record: body.text().map(|text| String::from_utf8_lossy(text).into_owned()),
                digest: Digest(digest),
                chain_id: identity.chain_id,
                publisher: identity.publisher,
                transaction,
                block,
                timestamp,
            }))
        });
    receipts.collect()
}
