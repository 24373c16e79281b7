//! Adding a file: its records are staged unseen, then attached in one short commit.

pub(crate) mod staging;
mod together;

use std::{
    collections::{HashMap, HashSet},
    mem,
};

use rootseal_receipt::{Canonicalizer, Digest, Record, StreamName};
use rootseal_tree::{Hash, Index};

use self::staging::{Batch, OfStream, Staging};
use crate::{
    Recalled, SourceDocument, Store,
    db::{Db, Lock, params},
    error::{Result, StoreError},
    tree::{
        chunk::{Draft, Packed},
        placement::{self, Growth, Position, Run, UnplacedChunk},
    },
    upkeep::erasures::{self, Markers},
    write::{
        repeats::{Multiset, Source, given_before},
        revoked::revoked_records,
    },
};

/// How much one staging transaction writes, and so how long another writer may have to wait.
const STAGE_BYTES: usize = 4 << 20;
/// How much the unfinished chunks of all streams may hold together.
const DRAFT_BYTES: usize = 96 << 20;

/// What a committed [`Import`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Imported {
    /// Records stored.
    pub added: u64,
    /// Rows that the same source had given before.
    pub skipped: u64,
    /// Those among them that were asked for field by field, and stay stored plain.
    pub skipped_plain: u64,
    /// Rows that were left out because they were forgotten in their stream.
    pub forgotten: u64,
    /// Rows that were left out because an equal record was revoked in their stream.
    pub revoked: u64,
    /// Streams that got a record.
    pub streams: u64,
    /// The lowest new index.
    pub first: Option<Index>,
    /// The highest new index.
    pub last: Option<Index>,
}

/// Records that enter the log together or not at all. Dropping it discards them.
pub struct Import<'a> {
    store: &'a Store,
    source: Option<Source>,
    /// It is written in the same commit as the records.
    document: Option<SourceDocument>,
    /// The streams, in the order of their first records.
    streams: Vec<StreamImport>,
    by_name: HashMap<StreamName, usize>,
    /// The stream of the last record, which the next one nearly always shares.
    current: usize,
    draft_bytes: usize,
    /// Full chunks that are too few to stage.
    ready: Batch,
    ready_bytes: usize,
    staging: Staging,
    /// The chunks that the commit itself writes.
    last: Vec<OfStream<Packed>>,
    /// It is there if texts are committed field by field, and checks them for that.
    fields: Option<Canonicalizer>,
    /// The store's [`erasures::count`] before any marker was read.
    erasures_at_start: u64,
    skipped: u64,
    skipped_plain: u64,
    forgotten: u64,
    revoked: u64,
    /// A push failed, so some records are lost and the rest must not be committed.
    failed: bool,
}

/// What an import holds for one stream.
struct StreamImport {
    name: StreamName,
    /// The digests that the source gave to this stream before, each with whether it is plain where fields are asked for.
    repeats: Multiset<bool>,
    /// The markers of its forgotten records.
    forgotten_markers: Markers,
    /// The digests of its revoked records.
    revoked: HashSet<Hash>,
    draft: Draft,
    stored: Vec<UnplacedChunk>,
}

impl Store {
    /// Starts adding records. Rows that `source` has given before are skipped; without one, none are.
    pub fn import(&self, source: Option<&str>) -> Result<Import<'_>> {
        let db = &mut *self.db()?;
        staging::sweep(db)?;
        Ok(Import {
            store: self,
            source: source.map(|name| Source::read(db, name, self.source_key(name))).transpose()?,
            document: None,
            streams: Vec::new(),
            by_name: HashMap::new(),
            current: 0,
            draft_bytes: 0,
            ready: Vec::new(),
            ready_bytes: 0,
            staging: Staging::default(),
            last: Vec::new(),
            erasures_at_start: erasures::count(db)?,
            fields: self.uses_fields(None)?.then(Canonicalizer::default),
            skipped: 0,
            skipped_plain: 0,
            forgotten: 0,
            revoked: 0,
            failed: false,
        })
    }
}

impl Import<'_> {
    /// Overrides the store's default: whether texts are committed field by field. Call it before the first record.
    pub fn with_fields(mut self, fields: Option<bool>) -> Result<Self> {
        self.fields = self.store.uses_fields(fields)?.then(Canonicalizer::default);
        Ok(self)
    }

    /// Takes the next record. After an error the import can only be dropped.
    pub fn push(&mut self, stream: &StreamName, record: Record) -> Result<()> {
        self.try_push(stream, record).inspect_err(|_| self.failed = true)
    }

    /// Has the commit write the source's document too.
    #[doc(hidden)]
    pub fn remember(&mut self, document: SourceDocument) {
        self.document = Some(document);
    }

    /// Counts a row that is not pushed, as the stream has it under another reading of the file.
    #[doc(hidden)]
    pub fn pass_over(&mut self, why: Recalled) {
        match why {
            Recalled::Given => {
                self.skipped += 1;
                self.skipped_plain += u64::from(self.fields.is_some());
            }
            Recalled::Forgotten(_) => self.forgotten += 1,
            Recalled::Revoked(_) => self.revoked += 1,
        }
    }

    /// Notes that a record of the source stands for rows that are passed over, so that no other row repeats it.
    #[doc(hidden)]
    pub fn account_for(&mut self, stream: &StreamName, digest: &Digest) -> Result<()> {
        let at = self.position_of(stream)?;
        self.streams[at].repeats.take(&digest.0);
        Ok(())
    }

    /// Gives every record its index, in one durable write.
    pub fn commit(mut self) -> Result<Imported> {
        let mut imported = self.finish()?;
        if !self.needs_write() {
            return Ok(imported);
        }
        self.store.db()?.write(|db| {
            let source = self.advance_source(db)?;
            self.write_chunks(db)?;
            db.lock(Lock::Streams(&self.grown_streams().collect::<Vec<_>>()))?;
            self.place(db, source, &mut imported)
        })?;
        self.staging.id = None;
        Ok(imported)
    }

    /// Ends the input, and says what was left out. Nothing is added until the commit.
    #[doc(hidden)]
    pub fn finish(&mut self) -> Result<Imported> {
        if self.failed {
            return Err(StoreError::Database("an import cannot be committed after a failed write".into()));
        }
        self.write_ahead().inspect_err(|_| self.failed = true)?;
        Ok(Imported {
            skipped: self.skipped,
            skipped_plain: self.skipped_plain,
            forgotten: self.forgotten,
            revoked: self.revoked,
            ..Imported::default()
        })
    }

    /// Does all that need not be in the commit.
    fn write_ahead(&mut self) -> Result<()> {
        self.finish_drafts()?;
        self.last.extend(staging::pack(mem::take(&mut self.ready))?);
        let written = self.staging.wait_until(0)?;
        self.note_written(written);
        Ok(())
    }

    /// Whether a finished import has no record to add.
    fn is_empty(&self) -> bool {
        self.last.is_empty() && self.staging.id.is_none()
    }

    fn needs_write(&self) -> bool {
        !self.is_empty() || self.document.as_ref().is_some_and(|document| document.stands_alone)
    }

    /// Advances the source, if it has new records, and then returns its id. It also writes the source's document.
    fn advance_source(&self, db: &mut Db) -> Result<Option<u64>> {
        let source = self.source.as_ref().filter(|_| !self.is_empty());
        let id = source.map(|source| source.advance(db)).transpose()?;
        self.document.iter().filter(|_| self.needs_write()).try_for_each(|document| document.write(db))?;
        Ok(id)
    }

    /// Writes the last chunks, and takes the staged ones out of reach of a sweep.
    fn write_chunks(&mut self, db: &mut Db) -> Result<()> {
        self.staging.keep(db)?;
        let written = staging::insert(db, &mem::take(&mut self.last))?;
        self.note_written(written);
        if erasures::count(db)? != self.erasures_at_start {
            self.streams.iter().try_for_each(|stream| self.refuse_forgotten(db, stream))?;
        }
        Ok(())
    }

    /// Fails if the stream's chunks have a record that was forgotten in it while this import ran.
    fn refuse_forgotten(&self, db: &mut Db, stream: &StreamImport) -> Result<()> {
        let markers = self.store.markers_in(db, &[&stream.name])?.remove(0);
        let chunks = stream.stored.iter().filter(|_| !markers.is_empty());
        let ids: Vec<_> = chunks.map(|stored| params![stored.chunk].to_vec()).collect();
        db.look_up_many("SELECT digests FROM record_chunks WHERE id = ?1", &ids, &mut |_, row| {
            let found = self.store.markers_of(row.get::<&[u8]>(0)?.as_chunks().0);
            if found.iter().any(|it| markers.contains(it)) { Err(StoreError::ImportExpired) } else { Ok(()) }
        })
    }

    fn grown_streams(&self) -> impl Iterator<Item = &str> {
        self.streams.iter().filter(|stream| !stream.stored.is_empty()).map(|stream| stream.name.as_str())
    }

    /// Gives the written chunks their indexes. Call it under the lock of the grown streams.
    fn place(&self, db: &mut Db, source: Option<u64>, imported: &mut Imported) -> Result<()> {
        let grown = self.streams.iter().filter(|stream| !stream.stored.is_empty());
        let growths: Vec<_> =
            grown.map(|stream| Growth { name: &stream.name, chunks: &stream.stored }).collect();
        if growths.is_empty() {
            return Ok(());
        }
        placement::place_many(db, &growths, source)?.iter().try_for_each(|runs| imported.count(runs))
    }

    fn try_push(&mut self, stream: &StreamName, record: Record) -> Result<()> {
        if self.streams.get(self.current).is_none_or(|current| current.name != *stream) {
            self.current = self.position_of(stream)?;
        }
        let draft = &mut self.streams[self.current].draft;
        self.draft_bytes += draft.push(record, self.fields.as_mut())?;
        if draft.is_full() {
            self.finish_draft(self.current)?;
        }
        if self.draft_bytes >= DRAFT_BYTES {
            self.finish_drafts()?;
        }
        Ok(())
    }

    /// Returns the stream's position in `streams`, and adds it there if it is new.
    fn position_of(&mut self, name: &StreamName) -> Result<usize> {
        if let Some(&known) = self.by_name.get(name) {
            return Ok(known);
        }
        let db = &mut *self.store.db()?;
        let id = placement::stream_id(db, name)?;
        let revoked = if id.is_some() { revoked_records(db, id)? } else { Vec::new() };
        let repeats = match (&self.source, id) {
            (Some(source), Some(stream)) => given_before(db, source, stream, self.fields.is_some())?,
            _ => Multiset::default(),
        };
        let forgotten_markers = id.map(|id| erasures::markers(db, id)).transpose()?.unwrap_or_default();
        self.by_name.insert(name.clone(), self.streams.len());
        self.streams.push(StreamImport {
            name: name.clone(),
            repeats,
            forgotten_markers,
            revoked: revoked.into_iter().map(|(digest, ..)| digest).collect(),
            draft: Draft::default(),
            stored: Vec::new(),
        });
        Ok(self.streams.len() - 1)
    }

    fn finish_drafts(&mut self) -> Result<()> {
        (0..self.streams.len()).try_for_each(|at| self.finish_draft(at))
    }

    /// Turns the draft of the stream at this position into a chunk, without its repeated, forgotten and revoked records.
    fn finish_draft(&mut self, at: usize) -> Result<()> {
        let StreamImport { name, repeats, forgotten_markers, revoked, draft, .. } = &mut self.streams[at];
        self.draft_bytes -= draft.weight();
        let chunk = mem::take(draft).sift(|digest| {
            if !forgotten_markers.is_empty() && forgotten_markers.contains(&self.store.marker(&digest.0)) {
                self.forgotten += 1;
                return false;
            }
            let repeat = repeats.take(&digest.0);
            let is_repeat = repeat.is_some();
            self.skipped_plain += u64::from(repeat == Some(true));
            let is_revoked = !is_repeat && !revoked.is_empty() && revoked.contains(&digest.0);
            self.skipped += u64::from(is_repeat);
            self.revoked += u64::from(is_revoked);
            !is_repeat && !is_revoked
        });
        if let Some(chunk) = chunk {
            self.store.upgrade()?;
            if chunk.has_fields() {
                self.store.note_fields()?;
            }
            self.ready_bytes += chunk.weight();
            self.ready.push((at, (name.clone(), chunk)));
        }
        if self.ready_bytes >= STAGE_BYTES {
            self.ready_bytes = 0;
            let written = self.staging.start(self.store, mem::take(&mut self.ready))?;
            self.note_written(written);
        }
        Ok(())
    }

    fn note_written(&mut self, written: Vec<OfStream<UnplacedChunk>>) {
        written.into_iter().for_each(|(at, chunk)| self.streams[at].stored.push(chunk));
    }
}

impl Drop for Import<'_> {
    fn drop(&mut self) {
        self.staging.abandon(self.store);
    }
}

impl Imported {
    fn count(&mut self, runs: &[Run]) -> Result<()> {
        self.streams += 1;
        for &Run { first, size } in runs {
            let last = Position { record: first.record + size - 1, ..first }.index()?;
            let first = first.index()?;
            self.added += u64::from(size);
            self.first = Some(self.first.map_or(first, |lowest| lowest.min(first)));
            self.last = self.last.max(Some(last));
        }
        Ok(())
    }
}
