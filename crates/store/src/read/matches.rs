//! The records that a selector chooses, as a list or as totals.

use std::collections::HashSet;

use rootseal_receipt::{Digest, StreamName};
use rootseal_tree::Index;
use serde::Serialize;

use crate::{
    Link, Selector, Standing, Store,
    db::Db,
    error::{Result, StoreError},
    read::{link::tickets, times::Times},
    tree::{
        chunk::bodies,
        frontier::Frontier,
        nodes::by_window,
        placement::{Position, Segment, stream_name},
    },
    upkeep::erasures::forgotten_in,
};

/// A record that a [`Selector`] has chosen, as the store has it. Of a forgotten one only the place and time are left.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Match {
    /// Its index.
    pub index: Index,
    /// Its stream.
    pub stream: StreamName,
    /// How far it has come.
    pub standing: Standing,
    /// The time of its receipt's anchor, in Unix seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<u64>,
    /// Its canonical text, unless it is a whole file or a bare digest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub record: Option<String>,
    /// Whether it is committed field by field.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fields: bool,
    /// The Keccak-256 of its text or file. The receipt of a fields record has another digest, the root of its fields.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub digest: Option<Digest>,
    /// The name that a whole file had when it was added. No hash covers it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unproved_file_name: Option<String>,
    /// The key to its receipt.
    #[serde(rename = "id", skip_serializing_if = "Option::is_none")]
    pub link: Option<Link>,
}

/// How many selected records have each standing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// Under a confirmed anchor, and neither revoked nor forgotten.
    pub anchored: u64,
    /// Waiting for an anchor.
    pub pending: u64,
    /// Withdrawn by the publisher, and not forgotten.
    pub revoked: u64,
    /// Erased.
    pub forgotten: u64,
}

impl Tally {
    /// Counts one more record.
    pub fn add(&mut self, standing: Standing) {
        *match standing {
            Standing::Anchored => &mut self.anchored,
            Standing::Pending => &mut self.pending,
            Standing::Revoked => &mut self.revoked,
            Standing::Forgotten => &mut self.forgotten,
        } += 1;
    }

    /// All of them.
    pub fn total(&self) -> u64 {
        self.anchored + self.pending + self.revoked + self.forgotten
    }
}

/// Tells records' standings, but for those that are forgotten.
pub(crate) struct Standings {
    frontier: Frontier,
    revoked: HashSet<Position>,
}

impl Standings {
    pub(crate) fn read(store: &Store, db: &mut Db) -> Result<Self> {
        let revoked = db.all("SELECT stream, segment, record FROM revocations", &[], Position::read)?;
        Ok(Self {
            frontier: Frontier::read(db, store.identity().strategy)?,
            revoked: HashSet::from_iter(revoked),
        })
    }

    pub(crate) fn of(&self, segment: &Segment, record: u32) -> Standing {
        if self.revoked.contains(&segment.at(record)) {
            Standing::Revoked
        } else if self.is_anchored(segment, record) {
            Standing::Anchored
        } else {
            Standing::Pending
        }
    }

    pub(crate) fn is_anchored(&self, segment: &Segment, record: u32) -> bool {
        record < self.frontier.reach_in(segment)
    }
}

impl Store {
    /// Visits the selected records that come after `after`, in index order and bounded memory.
    pub fn select<E: From<StoreError>>(
        &self,
        selector: &Selector,
        after: Option<Index>,
        mut each: impl FnMut(Match) -> Result<(), E>,
    ) -> Result<(), E> {
        let db = &mut *self.db()?;
        let (standings, mut times) = (Standings::read(self, db)?, Times::new(self.identity().strategy));
        self.walk(db, selector, after, |db, segment, picks| {
            let stream = stream_name(db, segment.stream)?;
            for (range, picks) in by_window(picks) {
                let chunk = segment.records(db, range.clone())?;
                segment.check(&stream, &chunk, range.start, picks.iter().copied())?;
                let bodies: Vec<_> = bodies(&chunk.bodies).collect();
                let place = |record: u32| (record - range.start) as usize;
                let tickets =
                    tickets(picks.iter().map(|&record| (segment.at(record), chunk.salts[place(record)])))?;
                for ((&record, ticket), time) in picks.iter().zip(tickets).zip(times.of(db, segment, picks)?)
                {
                    let (body, text) =
                        (bodies[place(record)], |bytes| String::from_utf8_lossy(bytes).into_owned());
                    let is_kept = !body.is_forgotten();
                    each(Match {
                        index: ticket.index,
                        stream: stream.clone(),
                        standing: if is_kept { standings.of(segment, record) } else { Standing::Forgotten },
                        time: time.filter(|_| standings.is_anchored(segment, record)),
                        record: body.text().map(text),
                        fields: body.fields_text().is_some(),
                        digest: is_kept.then(|| Digest(chunk.digests[place(record)])),
                        unproved_file_name: body.file_name().map(text),
                        link: is_kept.then_some(ticket.link),
                    })?;
                }
            }
            Ok(())
        })
    }

    /// Visits the selected records' indexes and standings, in order. It is quicker than [`select`](Self::select).
    pub fn standings<E: From<StoreError>>(
        &self,
        selector: &Selector,
        mut each: impl FnMut(Index, Standing) -> Result<(), E>,
    ) -> Result<(), E> {
        let db = &mut *self.db()?;
        let standings = Standings::read(self, db)?;
        self.walk(db, selector, None, |db, segment, picks| {
            let forgotten = forgotten_in(db, segment)?;
            picks.iter().try_for_each(|&record| {
                let standing = if forgotten.contains(&record) {
                    Standing::Forgotten
                } else {
                    standings.of(segment, record)
                };
                each(segment.at(record).index()?, standing)
            })
        })
    }
}
