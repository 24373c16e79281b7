//! Checks the single strategy's queue against the records.

use super::Checker;
use crate::{
    db::{Db, params},
    error::{Result, StoreError},
    tree::{nodes::WINDOW, placement::Segment},
};

/// What stands in place of a forgotten record's digest.
const FORGOTTEN: [u8; 32] = [0; 32];

impl Checker<'_> {
    /// Checks that each record of a sealed segment is queued with its digest, in order, after the first `before` of the log.
    pub(super) fn check_singles(&mut self, db: &mut Db, segment: &Segment, before: u64) -> Result<()> {
        let sql = "SELECT COUNT(*) FROM singles
                   WHERE number = ?1 AND records = ?1 AND root = ?2 AND stream = ?3 AND segment = ?4 AND record = ?5";
        for start in (0..segment.size).step_by(WINDOW as usize) {
            let digests = match segment.records(db, start..segment.size.min(start + WINDOW)) {
                // `check_records` reports the records that cannot be read.
                Err(StoreError::Damaged(_)) => continue,
                records => records?.digests,
            };
            for (record, digest) in (start..).zip(&digests).filter(|(_, digest)| **digest != FORGOTTEN) {
                let number = before + u64::from(record) + 1;
                if db.number(sql, params![number, digest, segment.stream, segment.number, record])? != 1 {
                    let index = segment.at(record).index()?;
                    self.record_fault(index, "its entry in the queue is missing or does not match");
                }
            }
        }
        Ok(())
    }
}
