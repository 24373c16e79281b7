//! How far into the log the confirmed anchors reach.

use crate::{
    Snapshot, Strategy,
    db::{Db, params},
    error::{Result, StoreError},
    tree::placement::Segment,
};

/// The boundary between the anchored records and those that wait.
///
/// Records are anchored in the order of snapshot, stream, segment and record. The tree strategy anchors a whole
/// snapshot at a time, and the single strategy one record.
#[derive(Clone, Copy)]
pub(crate) struct Frontier {
    /// The newest snapshot under a confirmed anchor that is not disowned.
    pub(crate) anchored: Option<Snapshot>,
    /// The last anchored record's segment, as snapshot, stream and segment.
    last_segment: (u64, u32, u32),
    /// How many records of that segment are anchored.
    anchored_in_last: u32,
}

impl Frontier {
    pub(crate) fn read(db: &mut Db, strategy: Strategy) -> Result<Self> {
        let sql = format!(
            "SELECT number, root, records FROM anchors JOIN {} ON number = snapshot
             WHERE confirmed = 1 AND disowned = 0 ORDER BY snapshot DESC LIMIT 1",
            strategy.snapshot_table()
        );
        let anchored = db.optional(&sql, &[], Snapshot::read)?;
        let number = anchored.map_or(0, |snapshot| snapshot.number);
        if strategy == Strategy::Tree || number == 0 {
            // The boundary lies after every segment of this snapshot.
            return Ok(Self { anchored, last_segment: (number, u32::MAX, u32::MAX), anchored_in_last: 0 });
        }
        let sql =
            "SELECT snapshot, stream, segment, record + 1 FROM singles JOIN segments USING (stream, segment)
                   WHERE number = ?1";
        let frontier = db.optional(sql, params![number], |row| {
            Ok(Self {
                anchored,
                last_segment: (row.get(0)?, row.get(1)?, row.get(2)?),
                anchored_in_last: row.get(3)?,
            })
        })?;
        frontier.ok_or_else(|| StoreError::damaged("an anchored record's segment is missing"))
    }

    /// How many records are anchored.
    pub(crate) fn records(&self) -> u64 {
        self.anchored.map_or(0, |snapshot| snapshot.records)
    }

    /// How many of a segment's records, from its first, are anchored.
    pub(crate) fn reach_in(&self, segment: &Segment) -> u32 {
        match (segment.snapshot, segment.stream, segment.number).cmp(&self.last_segment) {
            std::cmp::Ordering::Less => segment.size,
            std::cmp::Ordering::Equal => self.anchored_in_last,
            std::cmp::Ordering::Greater => 0,
        }
    }

    /// The earliest snapshot that may hold a waiting record.
    pub(crate) fn first_open_snapshot(&self) -> u64 {
        self.last_segment.0 + u64::from(self.anchored_in_last == 0)
    }
}
