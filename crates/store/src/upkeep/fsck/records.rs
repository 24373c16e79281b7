//! Checks each record against its own digest and leaf.

use std::ops::Range;

use rootseal_receipt::StreamName;
use rootseal_tree::Hash;

use super::{Checker, Finding};
use crate::{
    db::Db,
    error::{Result, StoreError},
    tree::{
        nodes::WINDOW,
        placement::{Segment, stream_name},
    },
};

impl Checker<'_> {
    /// Returns the segment's stored leaves, if they can all be read.
    pub(super) fn check_records(&mut self, db: &mut Db, segment: &Segment) -> Result<Option<Vec<Hash>>> {
        let place = format_args!("the name of stream {}", 2 * u64::from(segment.stream) + 1);
        let stream = self.catch_damage(place, stream_name(db, segment.stream))?;
        let mut leaves = Vec::with_capacity(segment.size as usize);
        for start in (0..segment.size).step_by(WINDOW as usize) {
            let end = segment.size.min(start + WINDOW);
            self.check_range(db, segment, stream.as_ref(), start..end, &mut leaves)?;
            self.checked.records += u64::from(end - start);
            (self.each)(Finding::Progress { done: self.checked.records, total: self.total });
        }
        Ok(Some(leaves).filter(|leaves| leaves.len() == segment.size as usize))
    }

    fn check_range(
        &mut self,
        db: &mut Db,
        segment: &Segment,
        stream: Option<&StreamName>,
        range: Range<u32>,
        leaves: &mut Vec<Hash>,
    ) -> Result<()> {
        match segment.records(db, range.clone()) {
            Ok(records) => {
                for (record, flaw) in range.zip(records.flaws(stream)) {
                    if let Some(flaw) = flaw {
                        self.record_fault(segment.at(record).index()?, flaw);
                    }
                }
                leaves.extend(records.leaves);
            }
            // They are read again one by one, so that only the records that are really lost are named.
            Err(StoreError::Damaged(_)) if range.len() > 1 => {
                for record in range {
                    self.check_range(db, segment, stream, record..record + 1, leaves)?;
                }
            }
            Err(StoreError::Damaged(cause)) => {
                self.record_fault(
                    segment.at(range.start).index()?,
                    format_args!("it cannot be read: {cause}"),
                );
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }
}
