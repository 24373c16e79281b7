//! What the store knows of a source besides its records: a document of the caller's, and which records came from it.
//!
//! The document is named by the source's row, which knows the path only as a keyed hash. So it tells nothing of a
//! path, and it stays with a source that is renamed.

use std::collections::{BTreeMap, HashMap};

use rootseal_receipt::{Digest, StreamName};
use rootseal_tree::{Hash, Index};
use serde::Serialize;
use serde_json::Value;

use crate::{
    Store,
    db::{Db, params},
    error::Result,
    store::to_json,
    tree::{
        chunk::Columns,
        placement::{Position, stream_id},
    },
    upkeep::erasures,
    write::{
        marks::{put_document, source_id},
        repeats::{Multiset, for_each_given},
        revoked::revoked_records,
    },
};

pub(crate) const KIND: &str = "source";

/// A source, without its name.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceId(u64);

impl SourceId {
    /// It stands for all records that came from no source. Rows have ids from 1.
    const NONE: Self = Self(0);

    fn read(db: &mut Db, key: Option<&Hash>) -> Result<Option<Self>> {
        let Some(key) = key else { return Ok(Some(Self::NONE)) };
        Ok(source_id(db, key)?.map(Self))
    }
}

/// A source's document, to be written in the commit of its records.
#[doc(hidden)]
pub struct SourceDocument {
    key: Option<Hash>,
    json: String,
    /// Whether it is written even if the source gives no new record.
    pub(crate) stands_alone: bool,
}

impl SourceDocument {
    pub fn new(
        store: &Store,
        source: Option<&str>,
        document: &impl Serialize,
        stands_alone: bool,
    ) -> Result<Self> {
        Ok(Self { key: store.key_of_source(source), json: to_json(document)?, stands_alone })
    }

    /// Call it after the source has advanced, as it gives a row to a source that has none.
    pub(crate) fn write(&self, db: &mut Db) -> Result<()> {
        let SourceId(id) = match SourceId::read(db, self.key.as_ref())? {
            Some(id) => id,
            None => {
                let sql = "INSERT INTO sources (name, revision) VALUES (?1, 0)
                           ON CONFLICT (name) DO UPDATE SET revision = sources.revision RETURNING id";
                SourceId(db.number(sql, params![self.key.as_ref()])?)
            }
        };
        put_document(db, KIND, &id.to_string(), &self.json)
    }
}

/// Where a record came from.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub source: SourceId,
    /// The id of its chunk. A source's later records have higher ones.
    pub chunk: u64,
}

/// The origins of some records, by the first record of each placement.
#[doc(hidden)]
#[derive(Default)]
pub struct Origins(BTreeMap<Position, Origin>);

impl Origins {
    /// The origin of one of the records that were asked for.
    pub fn of(&self, index: Index) -> Option<Origin> {
        self.0.range(..=Position::of(index).ok()?).next_back().map(|(_, &origin)| origin)
    }

    pub fn sources(&self) -> impl Iterator<Item = SourceId> {
        self.0.values().map(|origin| origin.source)
    }
}

/// Why a row is not stored again.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recalled {
    /// Its source has given it.
    Given,
    Forgotten(Index),
    Revoked(Index),
}

#[doc(hidden)]
impl Store {
    /// `None` if the store has never seen a source of this name.
    pub fn source_id(&self, source: Option<&str>) -> Result<Option<SourceId>> {
        SourceId::read(&mut *self.db()?, self.key_of_source(source).as_ref())
    }

    fn key_of_source(&self, source: Option<&str>) -> Option<Hash> {
        source.map(|name| self.source_key(name))
    }

    pub fn source_document(&self, SourceId(id): SourceId) -> Result<Option<Value>> {
        self.document(KIND, &id.to_string())
    }

    /// The chunk of the source's newest record, or 0 if it has given none.
    pub fn last_chunk_of(&self, source: SourceId) -> Result<u64> {
        let db = &mut *self.db()?;
        if source == SourceId::NONE {
            return db.number("SELECT COALESCE(MAX(chunk), 0) FROM placements WHERE source IS NULL", &[]);
        }
        db.number("SELECT COALESCE(MAX(chunk), 0) FROM placements WHERE source = ?1", params![source.0])
    }

    /// Whether any record is forgotten or revoked.
    pub fn has_withdrawn(&self) -> Result<bool> {
        let db = &mut *self.db()?;
        Ok(erasures::any(db)? || db.value::<u32>("SELECT stream FROM revocations LIMIT 1", &[])?.is_some())
    }

    pub fn origins(&self, indexes: impl IntoIterator<Item = Index>) -> Result<Origins> {
        let mut spans: HashMap<(u32, u32), (u32, u32)> = HashMap::new();
        for index in indexes {
            let Position { stream, segment, record } = Position::of(index)?;
            let (first, last) = spans.entry((stream, segment)).or_insert((record, record));
            (*first, *last) = (record.min(*first), record.max(*last));
        }
        let sql = "SELECT stream, segment, start, chunk, COALESCE(source, 0) FROM placements
                   WHERE stream = ?1 AND segment = ?2 AND start <= ?4 AND start >=
                      (SELECT MAX(start) FROM placements WHERE stream = ?1 AND segment = ?2 AND start <= ?3)";
        let (db, mut origins) = (&mut *self.db()?, BTreeMap::new());
        for ((stream, segment), (first, last)) in spans {
            origins.extend(db.all(sql, params![stream, segment, first, last], |row| {
                Ok((Position::read(row)?, Origin { chunk: row.get(3)?, source: SourceId(row.get(4)?) }))
            })?);
        }
        Ok(Origins(origins))
    }

    /// For each digest, why an import into `stream` would leave it out, if it would.
    ///
    /// Of what the source has given, only chunks up to `last_chunk` count, and each record counts once.
    pub fn recall(
        &self,
        source: Option<SourceId>,
        last_chunk: u64,
        stream: &StreamName,
        digests: &[Digest],
    ) -> Result<Vec<Option<Recalled>>> {
        let db = &mut *self.db()?;
        let Some(stream) = stream_id(db, stream)? else { return Ok(vec![None; digests.len()]) };
        let mut given = Vec::new();
        if let Some(SourceId(source)) = source {
            for_each_given(db, source, stream, Columns::Digests, |stored| {
                if stored.chunk()? <= last_chunk {
                    given.extend(stored.digests()?.iter().map(|&digest| (digest, ())));
                }
                Ok(())
            })?;
        }
        let mut given = Multiset::new(given);
        let forgotten = erasures::by_marker(db, Some(stream))?;
        let mut revoked = HashMap::new();
        for (digest, segment, record) in revoked_records(db, Some(stream))? {
            revoked.insert(digest, segment.at(record).index()?);
        }
        let recalled = digests.iter().map(|Digest(digest)| {
            let erased = (!forgotten.is_empty()).then(|| forgotten.get(&self.marker(digest))).flatten();
            (erased.and_then(|at| at.index().ok()).map(Recalled::Forgotten))
                .or_else(|| given.take(digest).map(|()| Recalled::Given))
                .or_else(|| revoked.get(digest).copied().map(Recalled::Revoked))
        });
        Ok(recalled.collect())
    }
}
