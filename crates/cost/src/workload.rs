//! What is to be certified, and the shape of the log that would hold it.

use rootseal_receipt::MAX_SEGMENT_RECORDS;
use rootseal_tree::MAX_SIZE;

use crate::CostError;

pub(crate) const MAX_FAILURES: u64 = 1000;
const SEGMENT_RECORDS: u64 = MAX_SEGMENT_RECORDS as u64;

/// Records that arrive evenly over streams and over time.
#[derive(Clone, Debug)]
pub struct Workload {
    pub(crate) records: u64,
    pub(crate) streams: u64,
    /// How many anchors there are once each has a record to carry.
    pub(crate) slots: u64,
    groups: Vec<Group>,
}

/// Streams that are alike.
#[derive(Clone, Copy, Debug)]
struct Group {
    streams: u64,
    records_each: u64,
    failures: u64,
}

impl Workload {
    /// `failures` are the failed attempts before each anchor: one number for every stream, or one for each.
    /// `streams` defaults to the length of that list. No anchor is empty, so `anchors` is an upper limit.
    pub fn new(
        records: u64,
        streams: Option<u64>,
        failures: &[u64],
        anchors: u64,
    ) -> Result<Self, CostError> {
        let listed = failures.len() as u64;
        let streams = streams.unwrap_or(listed.max(1));
        for (number, name) in [(records, "records"), (streams, "streams"), (anchors, "anchors")] {
            if number == 0 {
                return Err(CostError::Zero(name));
            }
        }
        if streams > records.min(MAX_SIZE.into()) {
            return Err(CostError::TooManyStreams(streams));
        }
        if let Some(&failures) = failures.iter().find(|&&failures| failures > MAX_FAILURES) {
            return Err(CostError::TooManyFailures(failures));
        }
        let groups = if listed <= 1 {
            let failures = failures.first().copied().unwrap_or(0);
            spread(records, streams)
                .map(|(records_each, streams)| Group { streams, records_each, failures })
                .collect()
        } else if listed == streams {
            let shares = spread(records, streams).flat_map(|(each, streams)| (0..streams).map(move |_| each));
            shares
                .zip(failures)
                .map(|(records_each, &failures)| Group { streams: 1, records_each, failures })
                .collect()
        } else {
            return Err(CostError::FailureList { listed, streams });
        };
        Ok(Self { records, streams, slots: anchors, groups })
    }

    pub(crate) fn anchors(&self) -> u64 {
        self.slots.min(self.records)
    }

    /// Σ(1 + F_i).
    pub(crate) fn attempts(&self) -> u64 {
        self.groups.iter().map(|group| group.streams * (1 + group.failures)).sum()
    }

    pub(crate) fn most_failures(&self) -> u64 {
        self.groups.iter().map(|group| group.failures).max().unwrap_or(0)
    }

    /// A stream's segments, as (size, how many): one for each attempt, and more where they fill up.
    fn segments(&self, group: &Group) -> impl Iterator<Item = (u64, u64)> {
        let sealings = self.anchors().saturating_mul(1 + group.failures).min(group.records_each);
        spread(group.records_each, sealings)
            .flat_map(|(size, count)| {
                [(SEGMENT_RECORDS, size / SEGMENT_RECORDS * count), (size % SEGMENT_RECORDS, count)]
            })
            .filter(|&(size, count)| size > 0 && count > 0)
    }

    fn segment_count(&self, group: &Group) -> u64 {
        self.segments(group).map(|(_, count)| count).sum()
    }

    /// The sizes of the three trees on the longest proof, top level first.
    pub(crate) fn deepest_path(&self) -> [u64; 3] {
        let path = |group| {
            let largest = self.segments(group).map(|(size, _)| size).max().unwrap_or(1);
            [self.streams, self.segment_count(group), largest]
        };
        self.groups.iter().map(path).max_by_key(|&sizes| siblings(sizes)).unwrap_or([1; 3])
    }

    /// Whether no stream has more segments than a tree has leaves.
    pub(crate) fn fits_one_log(&self) -> bool {
        self.groups.iter().all(|group| self.segment_count(group) <= MAX_SIZE.into())
    }

    /// The hashes in the finished log: names, digests, salted leaves, nodes and seals.
    pub(crate) fn log_hashes(&self) -> u128 {
        let in_streams = self.groups.iter().map(|group| {
            let segments: u128 =
                self.segments(group).map(|(size, count)| tree_hashes(size) * u128::from(count)).sum();
            u128::from(group.streams) * (1 + segments + tree_hashes(self.segment_count(group)))
        });
        2 * u128::from(self.records) + in_streams.sum::<u128>() + tree_hashes(self.streams)
    }
}

/// `total` in `parts` nearly equal shares, as (share, how many).
fn spread(total: u64, parts: u64) -> impl Iterator<Item = (u64, u64)> {
    let (share, larger) = (total / parts, total % parts);
    [(total.div_ceil(parts), larger), (share, parts - larger)].into_iter().filter(|&(_, count)| count > 0)
}

/// The nodes above `size` leaves, and the seal.
fn tree_hashes(mut size: u64) -> u128 {
    let mut hashes = 1;
    while size > 1 {
        size = size.div_ceil(2);
        hashes += u128::from(size);
    }
    hashes
}

pub(crate) fn siblings(sizes: [u64; 3]) -> u32 {
    sizes.iter().map(|size| u64::BITS - (size - 1).leading_zeros()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_has_a_segment_for_each_attempt_and_each_full_one() {
        let workload = Workload::new(10, None, &[0, 1], 1).unwrap();
        // Two names, ten digests and leaves; segments of 5, 3 and 2; streams of 1 and 2; the top.
        assert_eq!(workload.log_hashes(), 2 + 20 + (7 + 4 + 2) + (1 + 2) + 2);
        assert_eq!(workload.deepest_path(), [2, 2, 3]);
        assert_eq!(Workload::new((2 << 20) + 1, None, &[], 1).unwrap().deepest_path(), [1, 3, 1 << 20]);
        assert!(Workload::new(1 << 51, None, &[], 1).unwrap().fits_one_log());
        assert!(!Workload::new((1 << 51) + 1, None, &[], 1).unwrap().fits_one_log());
    }
}
