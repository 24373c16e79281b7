//! Appending what many producers have sent, in one durable write.

use std::collections::{HashMap, HashSet};

use rootseal_receipt::{Canonicalizer, Record, StreamName};
use rootseal_tree::{Hash, keccak};

use crate::{
    Store, Ticket,
    db::{Db, Lock, Setback, params},
    error::{Result, StoreError},
    read::link::tickets,
    tree::{
        chunk::{Chunk, Draft, Packed, bodies},
        placement::{self, Growth, Position, Segment, UnplacedChunk},
    },
};

/// Records of one stream that are stored together or not at all. They are hashed and salted, and have no index yet.
pub struct Submission {
    stream: StreamName,
    chunks: Vec<Chunk>,
    key: Option<Hash>,
}

impl Submission {
    /// Hashes and salts the records now, so that the write holds its lock for less time.
    pub fn new<'a>(stream: StreamName, records: impl IntoIterator<Item = Record<'a>>) -> Result<Self> {
        Self::prepare(stream, records, false)
    }

    fn prepare<'a>(
        stream: StreamName,
        records: impl IntoIterator<Item = Record<'a>>,
        fields: bool,
    ) -> Result<Self> {
        let (mut chunks, mut checker) = (Vec::new(), fields.then(Canonicalizer::default));
        let mut draft = Draft::default();
        let mut records = records.into_iter().enumerate().peekable();
        while let Some((place, record)) = records.next() {
            draft
                .push(record, checker.as_mut())
                .map_err(|cause| StoreError::Fields { place: Some(place), cause })?;
            if draft.is_full() || records.peek().is_none() {
                chunks.extend(
                    std::mem::take(&mut draft)
                        .sift(|_| true)
                        .map(|chunk| chunk.salted(&stream))
                        .transpose()?,
                );
            }
        }
        Ok(Self { stream, chunks, key: None })
    }

    /// Makes it safe to submit again: a stream stores one submission under each key.
    #[must_use]
    pub fn with_key(mut self, key: &[u8]) -> Self {
        self.key = Some(keccak(&[&self.stream.digest(), key].concat()));
        self
    }

    /// The stream that the records join.
    pub fn stream(&self) -> &StreamName {
        &self.stream
    }

    /// About how many bytes it takes.
    #[doc(hidden)]
    pub fn weight(&self) -> usize {
        self.chunks.iter().map(Chunk::weight).sum()
    }

    fn size(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.leaves.len()).sum()
    }

    fn digests(&self) -> impl Iterator<Item = &Hash> {
        self.chunks.iter().flat_map(|chunk| &chunk.digests)
    }
}

/// What became of a [`Submission`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Appended {
    /// It is stored; these are its records' tickets, in order.
    Stored(Vec<Ticket>),
    /// The same records were stored under its key before, with these tickets.
    Repeated(Vec<Ticket>),
    /// Other records were stored under its key before. Those that are not forgotten have these tickets.
    Conflict(Vec<Ticket>),
    /// Nothing is stored, because this record of it, counted from 0, was forgotten in its stream.
    Forgotten(usize),
}

/// A submission that was stored under a key.
#[derive(Clone, Copy)]
struct StoredSubmission {
    /// A hash of its digests. It is keyed, so that it gives nothing away once the records are forgotten.
    fingerprint: Hash,
    first: Position,
    size: u32,
}

impl Store {
    /// As [`Submission::new`], but texts are committed field by field if `fields` says so, or else the store's default.
    pub fn submission<'a>(
        &self,
        stream: StreamName,
        records: impl IntoIterator<Item = Record<'a>>,
        fields: Option<bool>,
    ) -> Result<Submission> {
        Submission::prepare(stream, records, self.uses_fields(fields)?)
    }

    /// Stores submissions in one durable write, and says what became of each.
    pub fn append(&self, submissions: &[Submission]) -> Result<Vec<Appended>> {
        self.prepare_for(submissions)?;
        self.append_locking(&mut *self.db()?, submissions, |names| Lock::Streams(names))
    }

    /// As [`Store::append`], unless a long write, such as an import, has some of the streams.
    ///
    /// Then nothing is stored, and the inner error says for each submission whether its stream is one of those.
    #[doc(hidden)]
    pub fn append_unless_held(&self, submissions: &[Submission]) -> Result<Result<Vec<Appended>, Vec<bool>>> {
        self.prepare_for(submissions)?;
        let db = &mut *self.db()?;
        match self.append_locking(db, submissions, |names| Lock::StreamsUnlessHeld(names)) {
            Err(_) if db.setback() == Some(Setback::Held) => {
                let names: Vec<&str> = submissions.iter().map(|one| one.stream.as_str()).collect();
                db.held_streams(&names).map(Err)
            }
            outcomes => outcomes.map(Ok),
        }
    }

    fn prepare_for(&self, submissions: &[Submission]) -> Result<()> {
        self.upgrade()?;
        if self.uses_fields(Some(
            submissions.iter().flat_map(|submission| &submission.chunks).any(Chunk::has_fields),
        ))? {
            self.note_fields()?;
        }
        Ok(())
    }

    /// Other instances wait while the streams are locked, so all that can be is done before.
    fn append_locking(
        &self,
        db: &mut Db,
        submissions: &[Submission],
        lock: Locking,
    ) -> Result<Vec<Appended>> {
        let submissions: Vec<&Submission> = submissions.iter().collect();
        match db.write(|db| self.append_in(db, &submissions, lock)) {
            // Another writer stored one of the keys after they were looked up. Under the locks, none can.
            Err(_) if db.setback() == Some(Setback::KeyTaken) => db.write(|db| {
                let streams = by_stream(&submissions);
                db.lock(lock(&streams.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>()))?;
                self.append_in(db, &submissions, lock)
            }),
            outcomes => outcomes,
        }
    }

    /// The number of statements does not grow with the streams or the submissions, except to answer repeats.
    fn append_in(&self, db: &mut Db, submissions: &[&Submission], lock: Locking) -> Result<Vec<Appended>> {
        let mut outcomes = self.replay(db, submissions)?;
        let forgotten = self.first_forgotten(db, submissions)?;
        // A submission whose key came earlier in this same batch is answered once the earlier one is stored.
        let (mut new, mut repeats, mut keys) = (Vec::new(), Vec::new(), HashSet::new());
        for (at, submission) in submissions.iter().enumerate() {
            outcomes[at] = outcomes[at].take().or(forgotten[at].map(Appended::Forgotten));
            if outcomes[at].is_none() && !submission.chunks.is_empty() {
                let is_key_repeated = submission.key.is_some_and(|key| !keys.insert(key));
                if is_key_repeated { repeats.push(at) } else { new.push(at) }
            }
        }
        let pick = |places: &[usize]| places.iter().map(|&at| submissions[at]).collect::<Vec<_>>();
        let issued = store_records(db, &pick(&new), lock)?;
        self.store_keys(db, &pick(&new), &issued)?;
        for (&at, tickets) in new.iter().zip(issued) {
            outcomes[at] = Some(Appended::Stored(tickets));
        }
        for (&at, outcome) in repeats.iter().zip(self.replay(db, &pick(&repeats))?) {
            outcomes[at] = outcome;
        }
        Ok(outcomes.into_iter().map(|outcome| outcome.unwrap_or(Appended::Stored(Vec::new()))).collect())
    }

    /// For each submission, the place of its first record that was forgotten in its stream.
    fn first_forgotten(&self, db: &mut Db, submissions: &[&Submission]) -> Result<Vec<Option<usize>>> {
        let streams = by_stream(submissions);
        let markers = self.markers_in(db, &streams.iter().map(|&(name, _)| name).collect::<Vec<_>>())?;
        let mut places = vec![None; submissions.len()];
        for ((_, members), forgotten) in
            streams.iter().zip(markers).filter(|(_, markers)| !markers.is_empty())
        {
            for &at in members {
                places[at] =
                    self.markers_of(submissions[at].digests()).iter().position(|it| forgotten.contains(it));
            }
        }
        Ok(places)
    }

    fn fingerprint(&self, submission: &Submission) -> Hash {
        self.keyed("fingerprint", submission.digests().copied().collect::<Vec<_>>().as_flattened())
    }

    /// The submissions that have a key: the place of each, and its key as it is stored.
    fn stored_keys(&self, submissions: &[&Submission]) -> Vec<(usize, Hash)> {
        let keys = submissions.iter().enumerate();
        keys.filter_map(|(at, submission)| Some((at, self.keyed("key", &submission.key?)))).collect()
    }

    /// Notes under each submission's key, if it has one, where its records went.
    fn store_keys(&self, db: &mut Db, submissions: &[&Submission], issued: &[Vec<Ticket>]) -> Result<()> {
        let keys = self.stored_keys(submissions);
        let fingerprints: Vec<Hash> = keys.iter().map(|&(at, _)| self.fingerprint(submissions[at])).collect();
        let rows = keys.iter().zip(&fingerprints).map(|((at, key), fingerprint)| {
            let (first, size) = (Position::of(issued[*at][0].index)?, issued[*at].len() as u64);
            Ok(params![key, fingerprint, first.stream, first.segment, first.record, size].to_vec())
        });
        db.insert_many("submissions", &rows.collect::<Result<Vec<_>>>()?, "")
    }

    /// Returns the answer for each submission whose key was used before, and `None` for any other.
    fn replay(&self, db: &mut Db, submissions: &[&Submission]) -> Result<Vec<Option<Appended>>> {
        let keys = self.stored_keys(submissions);
        let rows: Vec<_> = keys.iter().map(|(_, key)| params![key].to_vec()).collect();
        let sql = "SELECT fingerprint, stream, segment, start, size FROM submissions WHERE key = ?1";
        let earlier = db.optional_many(sql, &rows, |row| {
            let first = Position { stream: row.get(1)?, segment: row.get(2)?, record: row.get(3)? };
            Ok(StoredSubmission { fingerprint: row.get(0)?, first, size: row.get(4)? })
        })?;
        let mut outcomes = vec![None; submissions.len()];
        for (&(at, _), earlier) in keys.iter().zip(earlier) {
            outcomes[at] =
                earlier.map(|earlier| self.answer_again(db, submissions[at], earlier)).transpose()?;
        }
        Ok(outcomes)
    }

    fn answer_again(
        &self,
        db: &mut Db,
        submission: &Submission,
        earlier: StoredSubmission,
    ) -> Result<Appended> {
        let StoredSubmission { fingerprint, mut first, size: mut left } = earlier;
        let (mut issued, mut is_forgotten) = (Vec::new(), Vec::new());
        // A segment may have filled up in the middle of the submission.
        while left > 0 {
            let (segment, start) = Segment::holding(db, first.index()?)?;
            let end = segment.size.min(start.saturating_add(left));
            let Chunk { salts, bodies: column, .. } = segment.records(db, start..end)?;
            is_forgotten.extend(bodies(&column).map(|body| body.is_forgotten()));
            issued.extend(tickets((start..end).map(|record| segment.at(record)).zip(salts))?);
            left -= end - start;
            first = Position { segment: first.segment + 1, record: 0, ..first };
        }
        // A forgotten record's ticket would lead nowhere.
        if fingerprint != self.fingerprint(submission) {
            let kept = issued.into_iter().zip(is_forgotten).filter(|(_, is_forgotten)| !is_forgotten);
            return Ok(Appended::Conflict(kept.map(|(ticket, _)| ticket).collect()));
        }
        Ok(is_forgotten.iter().position(|&is| is).map_or(Appended::Repeated(issued), Appended::Forgotten))
    }
}

/// How a write locks its streams.
type Locking = for<'a> fn(&'a [&'a str]) -> Lock<'a>;

/// Each stream, in order of first appearance, with the places of its submissions.
fn by_stream<'a>(submissions: &[&'a Submission]) -> Vec<(&'a StreamName, Vec<usize>)> {
    let (mut streams, mut places) = (Vec::new(), HashMap::new());
    for (at, submission) in submissions.iter().enumerate() {
        let place = *places.entry(&submission.stream).or_insert_with(|| {
            streams.push((&submission.stream, Vec::new()));
            streams.len() - 1
        });
        streams[place].1.push(at);
    }
    streams
}

/// Stores the records of submissions that have some, and returns the tickets of each.
fn store_records(db: &mut Db, submissions: &[&Submission], lock: Locking) -> Result<Vec<Vec<Ticket>>> {
    if submissions.is_empty() {
        return Ok(Vec::new());
    }
    let streams = by_stream(submissions);
    let join = |members: &[usize]| Chunk::join(members.iter().flat_map(|&at| &submissions[at].chunks));
    let packed = streams.iter().map(|(_, members)| join(members).into_iter().map(Chunk::packed).collect());
    let packed: Vec<Vec<Packed>> = packed.collect::<Result<_>>()?;
    let mut ids = Packed::insert(db, packed.iter().flatten())?.into_iter();
    let mut unplaced = |chunks: &[Packed]| -> Vec<_> {
        chunks
            .iter()
            .zip(&mut ids)
            .map(|(chunk, id)| UnplacedChunk { chunk: id, size: chunk.size() })
            .collect()
    };
    let unplaced: Vec<_> = packed.iter().map(|chunks| unplaced(chunks)).collect();
    let growths: Vec<_> =
        streams.iter().zip(&unplaced).map(|(&(name, _), chunks)| Growth { name, chunks }).collect();

    db.lock(lock(&streams.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>()))?;
    let mut issued = vec![Vec::new(); submissions.len()];
    for ((_, members), runs) in streams.iter().zip(placement::place_many(db, &growths, None)?) {
        let mut positions = runs
            .iter()
            .flat_map(|run| (0..run.size).map(|n| Position { record: run.first.record + n, ..run.first }));
        for &at in members {
            let salts = submissions[at].chunks.iter().flat_map(|chunk| chunk.salts.iter().copied());
            issued[at] = tickets(positions.by_ref().take(submissions[at].size()).zip(salts))?;
        }
    }
    Ok(issued)
}
