//! From a selector to its records' places, in index order.

use rootseal_tree::Index;

use super::{IndexRange, Selector, content::ContentTest, range::LAST};
use crate::{
    Store,
    db::Db,
    error::{Result, StoreError},
    read::times::Times,
    tree::placement::{Position, Segment, stream_id},
};

/// The index finds records in the order of sealing, so they are gathered and sorted. Past this many, the log is read in
/// index order instead, which holds nothing back.
const MAX_GATHERED: usize = 1 << 16;

/// The ranges in which a selector's records lie: sorted, and apart from each other.
struct Scope(Vec<IndexRange>);

impl Scope {
    fn of(db: &mut Db, selector: &Selector, after: Option<Index>) -> Result<Self> {
        let mut bounds = match &selector.rule.stream {
            Some(name) => stream_id(db, name)?.map(|stream| IndexRange::streams(stream, stream)),
            None => Some(IndexRange::ALL),
        };
        if let Some(after) = after {
            let after = Position::of(after)?;
            let first = Position { record: (after.record + 1).min(LAST), ..after };
            bounds = bounds.and_then(|bounds| bounds.overlap(IndexRange { first, ..IndexRange::ALL }));
        }
        let mut ranges = selector.rule.ranges.clone();
        if ranges.is_empty() {
            ranges.push(IndexRange::ALL);
        }
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let overlaps = next.first <= kept.last;
            kept.last = if overlaps { kept.last.max(next.last) } else { kept.last };
            overlaps
        });
        Ok(Self(ranges.into_iter().filter_map(|range| range.overlap(bounds?)).collect()))
    }

    /// The ranges that reach into `first..=last`.
    fn within(&self, first: Position, last: Position) -> &[IndexRange] {
        let later = &self.0[self.0.partition_point(|range| range.last < first)..];
        &later[..later.partition_point(|range| range.first <= last)]
    }

    fn contains(&self, at: Position) -> bool {
        !self.within(at, at).is_empty()
    }
}

impl Store {
    /// Visits each segment that has selected records after `after`, with their positions in it.
    ///
    /// It holds no transaction open while `each` runs, so a slow reader holds up no erasure.
    pub(crate) fn walk<E: From<StoreError>>(
        &self,
        db: &mut Db,
        selector: &Selector,
        after: Option<Index>,
        mut each: impl FnMut(&mut Db, &Segment, &[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (scope, test) = (Scope::of(db, selector, after)?, ContentTest::of(db, selector)?);
        let (since, until) = (selector.rule.since, selector.rule.until);
        let mut times = Times::new(self.identity().strategy);
        let mut visit = |db: &mut Db, segment: &Segment, mut picks: Vec<u32>| {
            if (since.is_some() || until.is_some()) && !picks.is_empty() {
                let is_in_time =
                    |time| since.is_none_or(|since| time >= since) && until.is_none_or(|until| time < until);
                let mut times = times.of(db, segment, &picks)?.into_iter();
                picks.retain(|_| times.next().flatten().is_some_and(is_in_time));
            }
            if picks.is_empty() { Ok(()) } else { each(db, segment, &picks) }
        };
        let Some(test) = test.filter(|_| !scope.0.is_empty()) else {
            return for_each_in(db, &scope, |db, segment, ranges| {
                visit(db, segment, ranges.iter().flat_map(|range| range.records_in(segment)).collect())
            });
        };

        if self.is_index_behind(db)? {
            // A store that cannot be written is searched all the same, by reading more.
            let _ = self.extend_index(db, u64::MAX);
        }
        let mut forgotten = test.forgotten(self, db)?;
        forgotten.retain(|&at| scope.contains(at));
        if let Some(found) = db.read(|db| self.gather(db, &scope, &test, &forgotten))? {
            return found.chunk_by(|left, right| left.0.at(0) == right.0.at(0)).try_for_each(|found| {
                visit(db, &found[0].0, found.iter().map(|&(_, record)| record).collect())
            });
        }
        for_each_in(db, &scope, |db, segment, ranges| {
            let mut picks = scan(db, segment, ranges, &test)?;
            let later = &forgotten[forgotten.partition_point(|&at| at < segment.at(0))..];
            picks.extend(later.iter().take_while(|&&at| at < segment.at(segment.size)).map(|at| at.record));
            picks.sort_unstable();
            visit(db, segment, picks)
        })
    }

    /// The records that pass, found through the index and sorted; or `None` if they are too many.
    fn gather(
        &self,
        db: &mut Db,
        scope: &Scope,
        test: &ContentTest,
        forgotten: &[Position],
    ) -> Result<Option<Vec<(Segment, u32)>>> {
        let mut found = Vec::new();
        for at in forgotten.iter().take(MAX_GATHERED + 1) {
            found.push(Segment::holding(db, at.index()?)?);
        }
        for span in test.spans(self, db)? {
            let read = span.read_parts(db, test.columns(), |segment, start, stored| {
                if found.len() > MAX_GATHERED {
                    // Only an error ends a query early. This one is not passed on.
                    return Err(StoreError::Database("too many records to gather".into()));
                }
                let (first, last) =
                    (segment.at(start), segment.at(start.saturating_add(stored.part.size as u32)));
                if !scope.within(first, last).is_empty() {
                    let picks = test.pick(stored, first)?.into_iter();
                    found.extend(
                        picks.filter(|&record| scope.contains(segment.at(record))).map(|at| (segment, at)),
                    );
                }
                Ok(())
            });
            if found.len() > MAX_GATHERED {
                return Ok(None);
            }
            read?;
        }
        found.sort_unstable_by_key(|(segment, record)| segment.at(*record));
        Ok(Some(found))
    }
}

/// Visits each segment in the scope once, with the ranges that reach into it.
fn for_each_in<E: From<StoreError>>(
    db: &mut Db,
    scope: &Scope,
    mut each: impl FnMut(&mut Db, &Segment, &[IndexRange]) -> Result<(), E>,
) -> Result<(), E> {
    let mut visited = None;
    for range in &scope.0 {
        let (first, last) =
            ((range.first.stream, range.first.segment), (range.last.stream, range.last.segment));
        if visited >= Some(last) {
            continue;
        }
        Segment::for_each_between(db, first, last, |db, segment| {
            if visited.replace((segment.stream, segment.number)) == Some((segment.stream, segment.number)) {
                return Ok(());
            }
            each(db, &segment, scope.within(segment.at(0), segment.at(segment.size - 1)))
        })?;
    }
    Ok(())
}

/// The records of a segment that lie in the ranges and pass the test.
fn scan(db: &mut Db, segment: &Segment, ranges: &[IndexRange], test: &ContentTest) -> Result<Vec<u32>> {
    let mut picks = Vec::new();
    for records in ranges.iter().map(|range| range.records_in(segment)) {
        let mut next = records.start;
        segment.read_parts(db, test.columns(), records, |stored| {
            picks.extend(test.pick(stored, segment.at(next))?);
            next += stored.part.size as u32;
            Ok(())
        })?;
    }
    Ok(picks)
}
