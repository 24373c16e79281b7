//! Appending what many producers have sent, in one durable write.

use std::collections::{HashMap, HashSet};

use rootseal_receipt::{Canonicalizer, Record, StreamName};
use rootseal_tree::{Hash, keccak};

use crate::{
    Store, Ticket,
    db::{Db, Lock, params},
    error::{Result, StoreError},
    read::link::tickets,
    tree::{
        chunk::{Chunk, Draft},
        placement::{self, Position, Segment, UnplacedChunk},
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
                chunks.extend(std::mem::take(&mut draft).finish(&stream, |_| true)?);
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
    /// Other records were stored under its key before, with these tickets.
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
        if self.uses_fields(Some(
            submissions.iter().flat_map(|submission| &submission.chunks).any(Chunk::has_fields),
        ))? {
            self.raise_for_fields()?;
        }
        // For each stream, in order of first appearance, the positions of its submissions.
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut group_of_stream = HashMap::new();
        for (at, submission) in submissions.iter().enumerate() {
            let group = *group_of_stream.entry(&submission.stream).or_insert(groups.len());
            groups.resize_with(group_of_stream.len(), Vec::new);
            groups[group].push(at);
        }
        let mut outcomes = vec![Appended::Stored(Vec::new()); submissions.len()];
        self.db()?.write(|db| {
            let names: Vec<&str> = group_of_stream.keys().map(|name| name.as_str()).collect();
            db.lock(Lock::Streams(&names))?;
            for members in &groups {
                let of_stream: Vec<&Submission> = members.iter().map(|&at| &submissions[at]).collect();
                for (&at, outcome) in members.iter().zip(self.append_to_stream(db, &of_stream)?) {
                    outcomes[at] = outcome;
                }
            }
            Ok(())
        })?;
        Ok(outcomes)
    }

    fn append_to_stream(&self, db: &mut Db, submissions: &[&Submission]) -> Result<Vec<Appended>> {
        let name = &submissions[0].stream;
        let erasures = self.erasures_in(db, name)?;
        let mut outcomes: Vec<Option<Appended>> = Vec::with_capacity(submissions.len());
        let mut to_store = Vec::new();
        // A submission whose key came earlier in this same batch is answered once the earlier one is stored.
        let mut with_repeated_key = Vec::new();
        let mut keys = HashSet::new();
        for (at, submission) in submissions.iter().enumerate() {
            let mut outcome = self.replay(db, submission)?;
            if let (None, Some(erasures)) = (&outcome, &erasures) {
                outcome = erasures.first_among(db, submission.digests())?.map(Appended::Forgotten);
            }
            if outcome.is_none() && !submission.chunks.is_empty() {
                let is_key_repeated = submission.key.is_some_and(|key| !keys.insert(key));
                if is_key_repeated { with_repeated_key.push(at) } else { to_store.push(at) }
            }
            outcomes.push(outcome);
        }

        let chunks = Chunk::pack(to_store.iter().flat_map(|&at| &submissions[at].chunks));
        let stored =
            chunks.iter().map(|chunk| Ok(UnplacedChunk { chunk: chunk.insert(db)?, size: chunk.size() }));
        let stored: Vec<UnplacedChunk> = stored.collect::<Result<_>>()?;
        let runs = if stored.is_empty() { Vec::new() } else { placement::place(db, name, &stored, None)? };
        let positions = runs
            .iter()
            .flat_map(|run| (0..run.size).map(|n| Position { record: run.first.record + n, ..run.first }));
        let mut issued =
            tickets(positions.zip(chunks.iter().flat_map(|chunk| chunk.salts.iter().copied())))?.into_iter();
        for at in to_store {
            let tickets: Vec<Ticket> = issued.by_ref().take(submissions[at].size()).collect();
            self.store_key(db, submissions[at], &tickets)?;
            outcomes[at] = Some(Appended::Stored(tickets));
        }
        for at in with_repeated_key {
            outcomes[at] = self.replay(db, submissions[at])?;
        }
        Ok(outcomes.into_iter().map(|outcome| outcome.unwrap_or(Appended::Stored(Vec::new()))).collect())
    }

    fn fingerprint(&self, submission: &Submission) -> Hash {
        self.keyed("fingerprint", submission.digests().copied().collect::<Vec<_>>().as_flattened())
    }

    /// Notes under the submission's key, if it has one, where its records went.
    fn store_key(&self, db: &mut Db, submission: &Submission, tickets: &[Ticket]) -> Result<()> {
        let (Some(key), Some(first)) = (&submission.key, tickets.first()) else { return Ok(()) };
        let first = Position::of(first.index)?;
        let fingerprint = self.fingerprint(submission);
        db.execute(
            "INSERT INTO submissions VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
            params![
                &self.keyed("key", key),
                &fingerprint,
                first.stream,
                first.segment,
                first.record,
                tickets.len() as u64
            ],
        )
        .map(drop)
    }

    /// Returns the answer for a submission whose key was used before, and `None` for any other.
    fn replay(&self, db: &mut Db, submission: &Submission) -> Result<Option<Appended>> {
        let Some(key) = &submission.key else { return Ok(None) };
        let sql = "SELECT fingerprint, stream, segment, start, size FROM submissions WHERE key = ?1";
        let earlier = db.optional(sql, params![&self.keyed("key", key)], |row| {
            let first = Position { stream: row.get(1)?, segment: row.get(2)?, record: row.get(3)? };
            Ok(StoredSubmission { fingerprint: row.get(0)?, first, size: row.get(4)? })
        })?;
        let Some(StoredSubmission { fingerprint, mut first, size: mut left }) = earlier else {
            return Ok(None);
        };
        let mut issued = Vec::new();
        // A segment may have filled up in the middle of the submission.
        while left > 0 {
            let (segment, start) = Segment::holding(db, first.index()?)?;
            let end = segment.size.min(start.saturating_add(left));
            let salts = segment.records(db, start..end)?.salts;
            issued.extend(tickets((start..end).map(|record| segment.at(record)).zip(salts))?);
            left -= end - start;
            first = Position { segment: first.segment + 1, record: 0, ..first };
        }
        Ok(Some(if fingerprint == self.fingerprint(submission) {
            Appended::Repeated(issued)
        } else {
            Appended::Conflict(issued)
        }))
    }
}
