//! When records were anchored: the times that their receipts have.

use std::collections::HashMap;

use crate::{
    Strategy,
    db::{Db, params},
    error::Result,
    read::receipts::Anchored,
    tree::placement::Segment,
};

pub(crate) struct Times {
    strategy: Strategy,
    /// By the first snapshot that holds a segment, which many segments share.
    known: HashMap<u64, Option<u64>>,
}

impl Times {
    pub(crate) fn new(strategy: Strategy) -> Self {
        Self { strategy, known: HashMap::new() }
    }

    /// The time of each of a segment's `records`, which are sorted. A record that is not anchored has none.
    pub(crate) fn of(&mut self, db: &mut Db, segment: &Segment, records: &[u32]) -> Result<Vec<Option<u64>>> {
        if self.strategy == Strategy::Tree {
            let time = match self.known.get(&segment.snapshot) {
                Some(&time) => time,
                None => Anchored::earliest_over(db, segment)?.map(|anchored| anchored.timestamp),
            };
            self.known.insert(segment.snapshot, time);
            return Ok(vec![time; records.len()]);
        }
        let sql = "SELECT record, anchored_at FROM singles JOIN anchors ON sequence = number
                   WHERE stream = ?1 AND segment = ?2 AND record >= ?3 AND record <= ?4 AND confirmed = 1";
        let bounds =
            params![segment.stream, segment.number, records.first().copied(), records.last().copied()];
        let times: HashMap<u32, u64> =
            db.all(sql, bounds, |row| Ok((row.get(0)?, row.get(1)?)))?.into_iter().collect();
        Ok(records.iter().map(|record| times.get(record).copied()).collect())
    }
}
