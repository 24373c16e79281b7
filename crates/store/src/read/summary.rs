//! Totals for `status`.

use rootseal_receipt::StreamName;

use crate::{
    Snapshot, Store,
    db::{Db, params},
    error::{Result, StoreError},
    store::meta,
    tree::{
        frontier::Frontier,
        placement::{Segment, stream_count, stream_id},
    },
};

/// The log's totals. Reading them costs O(waiting segments).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Records stored.
    pub records: u64,
    /// Streams that have a record.
    pub streams: u64,
    /// Records that no confirmed anchor covers.
    pub waiting: u64,
    /// When the oldest of them was stored, in Unix milliseconds.
    pub oldest_waiting: Option<u64>,
    /// What the publisher last said that it was waiting for.
    pub waiting_for: Option<String>,
}

/// One stream's totals.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StreamSummary {
    /// The first entry of its records' indexes.
    pub index: u64,
    /// Its name.
    pub name: StreamName,
    /// Records stored.
    pub records: u64,
    /// Records that no confirmed anchor covers.
    pub waiting: u64,
}

/// What transactions have cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spend {
    /// Transactions signed.
    pub attempts: u64,
    /// Those of them that were mined, and so paid for.
    pub paid: u64,
    /// The fees, in wei.
    pub wei: u128,
}

impl Store {
    /// The log's totals.
    pub fn summary(&self) -> Result<Summary> {
        let db = &mut *self.db()?;
        let frontier = Frontier::read(db, self.identity().strategy)?;
        let (records, covered) = (total_records(db)?, frontier.records());
        let sql = "SELECT MIN(opened_at) FROM segments WHERE snapshot >= ?1";
        let oldest = db.value::<Option<u64>>(sql, params![frontier.first_open_snapshot()])?;
        Ok(Summary {
            records,
            streams: stream_count(db)?,
            waiting: records.saturating_sub(covered),
            oldest_waiting: oldest.flatten().filter(|_| records > covered),
            waiting_for: meta(db, "waiting_for")?.flatten(),
        })
    }

    /// One stream's totals, if it has a record.
    pub fn stream(&self, name: &StreamName) -> Result<Option<StreamSummary>> {
        let id = stream_id(&mut *self.db()?, name)?;
        Ok(id.map(|id| self.streams(id.into(), 1)).transpose()?.and_then(|mut streams| streams.pop()))
    }

    /// Up to `limit` streams in index order, after the first `skip`.
    pub fn streams(&self, skip: u64, limit: u32) -> Result<Vec<StreamSummary>> {
        let db = &mut *self.db()?;
        let frontier = Frontier::read(db, self.identity().strategy)?;
        let sql = "SELECT 2 * id + 1, name, records FROM streams WHERE id >= ?1 ORDER BY id LIMIT ?2";
        let mut streams = db.all(sql, params![skip, limit], |row| {
            let name = StreamName::new(row.get(1)?).map_err(StoreError::damaged)?;
            Ok(StreamSummary { index: row.get(0)?, name, records: row.get(2)?, waiting: 0 })
        })?;
        // For one stream the index by stream is cheaper, and for many the index by snapshot. `+ 0` rules out the former.
        let streams_in_scope = if limit == 1 { "stream = ?2" } else { "stream + 0 >= ?2" };
        let sql = format!(
            "SELECT stream, segment, size, snapshot FROM segments WHERE snapshot >= ?1 AND {streams_in_scope}"
        );
        db.for_each(&sql, params![frontier.first_open_snapshot(), skip], &mut |row| {
            let segment = Segment::read(row)?;
            let listed =
                u64::from(segment.stream).checked_sub(skip).and_then(|at| streams.get_mut(at as usize));
            if let Some(stream) = listed {
                stream.waiting += u64::from(segment.size - frontier.reach_in(&segment));
            }
            Ok(())
        })?;
        Ok(streams)
    }
}

pub(crate) fn total_records(db: &mut Db) -> Result<u64> {
    let (snapshot, sealed) =
        Snapshot::latest(db)?.map_or((0, 0), |snapshot| (snapshot.number, snapshot.records));
    let sql = "SELECT CAST(SUM(size) AS BIGINT) FROM segments WHERE snapshot > ?1";
    Ok(sealed + db.number(sql, params![snapshot])?)
}
