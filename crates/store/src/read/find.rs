//! Finding records by their digests, for checking a file against the log.

use std::{
    cmp::Reverse,
    collections::{HashMap, HashSet},
};

use rootseal_receipt::{Digest, StreamName};
use rootseal_tree::{Hash, Index};

use crate::{
    Store,
    db::{Db, params},
    error::Result,
    read::matches::Standings,
    tree::{
        chunk::Columns,
        frontier::Frontier,
        placement::{Position, Segment, stream_id},
    },
    upkeep::erasures,
    write::{repeats::Multiset, revoked::revoked_records},
};

/// How far a stored record has come. Better standings sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Standing {
    /// Under a confirmed anchor.
    Anchored,
    /// Stored, and waiting for one.
    Pending,
    /// Withdrawn by the publisher.
    Revoked,
    /// Erased from the store.
    Forgotten,
}

/// A stored record that has a wanted digest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Its index.
    pub index: Index,
    /// Its standing.
    pub standing: Standing,
    /// Whether another record with its digest is revoked.
    pub equals_revoked: bool,
}

impl Store {
    /// For each digest, a record that has it, in `stream` or in any.
    ///
    /// No record is given twice: a digest that is wanted more often than it is stored gets `None`.
    /// It reads the 32 digest bytes of every record in scope.
    pub fn find(&self, digests: &[Digest], stream: Option<&StreamName>) -> Result<Vec<Option<Found>>> {
        let db = &mut *self.db()?;
        let mut found = vec![None; digests.len()];
        let only_stream = match Scope::of(db, stream)? {
            Scope::AllStreams => None,
            Scope::Stream(id) => Some(id),
            Scope::Nowhere => return Ok(found),
        };
        let mut wanted = Multiset::new(digests.iter().map(|digest| digest.0).zip(0_usize..).collect());
        let standings = Standings::read(self, db)?;
        let revoked = self.earliest_revoked(db, digests, only_stream)?;
        // A digest is matched with an anchored record if there is one, so the other records are tried afterwards.
        // But a copy that came after a revoked record is tried last, so that it does not hide the revocation.
        let mut second_choice = Vec::new();
        for (digest, earliest) in revoked.iter().filter(|(_, earliest)| earliest.is_forgotten) {
            let stored = Found {
                index: earliest.order.1.index()?,
                standing: Standing::Forgotten,
                equals_revoked: false,
            };
            second_choice.extend(wanted.place_of(digest).map(|first| (false, first, stored)));
        }
        Segment::for_each(db, only_stream, |db, segment| {
            let mut records = 0..;
            segment.read_parts(db, Columns::Digests, 0..segment.size, |stored| {
                for (digest, record) in stored.digests()?.iter().zip(&mut records) {
                    let Some(first) = wanted.place_of(digest) else { continue };
                    let standing = standings.of(&segment, record);
                    let twin = revoked.get(digest).filter(|_| standing != Standing::Revoked);
                    let stored = Found {
                        index: segment.at(record).index()?,
                        standing,
                        equals_revoked: twin.is_some(),
                    };
                    let is_copy = twin.is_some_and(|twin| twin.order < order_of(&segment, record));
                    if is_copy || stored.standing != Standing::Anchored {
                        second_choice.push((is_copy, first, stored));
                    } else if let Some(row) = wanted.take_at(first) {
                        found[row] = Some(stored);
                    }
                }
                Ok(())
            })
        })?;
        second_choice.sort_by_key(|&(is_copy, _, record)| (is_copy, record.standing));
        for (_, first, record) in second_choice {
            if let Some(row) = wanted.take_at(first) {
                found[row] = Some(record);
            }
        }
        self.find_forgotten(db, digests, only_stream, &mut found)?;
        Ok(found)
    }

    /// Visits the canonical text of every anchored record that has one, in `stream` or in any, in index order.
    pub fn texts(&self, stream: Option<&StreamName>, mut each: impl FnMut(Index, &str)) -> Result<()> {
        let db = &mut *self.db()?;
        let only_stream = match Scope::of(db, stream)? {
            Scope::AllStreams => None,
            Scope::Stream(id) => Some(id),
            Scope::Nowhere => return Ok(()),
        };
        let frontier = Frontier::read(db, self.identity().strategy)?;
        Segment::for_each(db, only_stream, |db, segment| {
            let mut records = 0..frontier.reach_in(&segment);
            if records.is_empty() {
                return Ok(());
            }
            segment.read_parts(db, Columns::Bodies, records.clone(), |stored| {
                for (body, record) in stored.bodies()?.iter().zip(&mut records) {
                    if let Some(Ok(text)) = body.text().map(str::from_utf8) {
                        each(segment.at(record).index()?, text);
                    }
                }
                Ok(())
            })
        })
    }

    /// For each digest that a revoked record has, the first such record. A forgotten one is known by its marker.
    fn earliest_revoked(
        &self,
        db: &mut Db,
        digests: &[Digest],
        stream: Option<u32>,
    ) -> Result<HashMap<Hash, Revoked>> {
        let mut revoked: Vec<_> = revoked_records(db, stream)?
            .into_iter()
            .map(|(digest, segment, record)| (digest, segment, record, false))
            .collect();
        let all: HashSet<_> = db
            .all("SELECT stream, segment, record FROM revocations", &[], Position::read)?
            .into_iter()
            .collect();
        let mut marked = HashMap::new();
        if !all.is_empty() {
            erasures::for_each(db, stream, |marker, at| {
                marked.extend(all.contains(&at).then_some((marker, at)))
            })?;
        }
        for digest in digests.iter().filter(|_| !marked.is_empty()) {
            if let Some(at) = marked.get(&self.marker(&digest.0)) {
                let (segment, record) = Segment::holding(db, at.index()?)?;
                revoked.push((digest.0, segment, record, true));
            }
        }
        // The earliest comes last, and so stays in the map.
        revoked.sort_by_key(|(_, segment, record, _)| Reverse(order_of(segment, *record)));
        Ok(revoked
            .into_iter()
            .map(|(digest, segment, record, is_forgotten)| {
                (digest, Revoked { order: order_of(&segment, record), is_forgotten })
            })
            .collect())
    }

    /// Matches the digests that are not found yet with the markers of forgotten records.
    fn find_forgotten(
        &self,
        db: &mut Db,
        digests: &[Digest],
        stream: Option<u32>,
        found: &mut [Option<Found>],
    ) -> Result<()> {
        let erasures = erasures::by_marker(db, stream)?;
        if erasures.is_empty() {
            return Ok(());
        }
        for (digest, found) in digests.iter().zip(found).filter(|(_, found)| found.is_none()) {
            let index = erasures.get(&self.marker(&digest.0)).map(|at| at.index()).transpose()?;
            *found = index.map(|index| Found { index, standing: Standing::Forgotten, equals_revoked: false });
        }
        Ok(())
    }

    /// Notes that the registry has revoked a record, so that [`Store::find`] can say so.
    #[doc(hidden)]
    pub fn mark_revoked(&self, index: Index) -> Result<()> {
        self.db()?.write(|db| {
            let (segment, record) = Segment::holding(db, index)?;
            let sql = "INSERT INTO revocations VALUES (?1, ?2, ?3) ON CONFLICT DO NOTHING";
            db.execute(sql, params![segment.stream, segment.number, record]).map(drop)
        })
    }
}

struct Revoked {
    order: (u64, Position),
    is_forgotten: bool,
}

/// A record's place in the order of sealing.
fn order_of(segment: &Segment, record: u32) -> (u64, Position) {
    (segment.snapshot, segment.at(record))
}

/// Where to look for records.
enum Scope {
    AllStreams,
    Stream(u32),
    /// The named stream has no records.
    Nowhere,
}

impl Scope {
    fn of(db: &mut Db, stream: Option<&StreamName>) -> Result<Self> {
        let Some(name) = stream else { return Ok(Self::AllStreams) };
        Ok(stream_id(db, name)?.map_or(Self::Nowhere, Self::Stream))
    }
}
