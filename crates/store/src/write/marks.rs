//! Marks, by which a folder's files are recognised, and renaming a source when its file has moved.
//!
//! A mark is a document under its source's key. The caller defines what it holds.

use alloy_primitives::{B256, hex};
use rootseal_tree::Hash;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{
    Store,
    db::{Db, params},
    error::{Result, StoreError},
    sources,
    store::{from_json, random_bytes, to_json},
};

const MARK: &str = "file mark";
const HEADER: &str = "file marks";
/// The version of the marks' format.
const VERSION: u64 = 1;

/// What a mark must offer.
pub trait Mark: Serialize + DeserializeOwned + PartialEq {}

impl<T: Serialize + DeserializeOwned + PartialEq> Mark for T {}

/// A change to one source's mark. It is made only if the mark is still `before`.
pub struct MarkChange<T> {
    /// The source's key.
    pub key: Hash,
    /// The mark as it was read.
    pub before: Option<T>,
    /// The mark to keep.
    pub after: Option<T>,
}

/// A source whose file is no longer at its path.
pub struct SourceMove<T> {
    /// The key of the old path.
    pub from: Hash,
    /// The mark as it was read.
    pub before: T,
    /// The key of the new path, and the mark to keep there. With `None` the source is never continued.
    pub to: Option<(Hash, T)>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    version: u64,
    /// Counts the writes, so that a reader can tell whether its copy of the marks is current.
    #[serde(default)]
    revision: u64,
}

impl Store {
    /// What the store knows a source's name by.
    #[doc(hidden)]
    pub fn source_key(&self, name: &str) -> Hash {
        self.keyed("source", name.as_bytes())
    }

    /// Whether a source with this key has given any record.
    #[doc(hidden)]
    pub fn has_source(&self, key: &Hash) -> Result<bool> {
        has_source(&mut *self.db()?, key)
    }

    /// The marks' revision and all marks, unless the revision is still `known`.
    #[doc(hidden)]
    pub fn marks_unless<T: Mark, C: FromIterator<(Hash, T)>>(
        &self,
        known: Option<u64>,
    ) -> Result<Option<(u64, C)>> {
        self.db()?.read(|db| {
            let revision = revision_in(document(db, HEADER, "")?)?;
            if known == Some(revision) {
                return Ok(None);
            }
            let marks =
                db.all("SELECT name, value FROM documents WHERE kind = ?1", params![MARK], |row| {
                    let key: B256 = row.get::<&str>(0)?.parse().map_err(StoreError::damaged)?;
                    Ok((key.0, from_json(MARK, row.get(1)?)?))
                })?;
            Ok(Some((revision, marks.into_iter().collect())))
        })
    }

    /// Renames sources, all at once, and returns the marks' new revision.
    ///
    /// Returns `None`, and renames none, if a mark has changed or a new key is taken by a source that stays.
    #[doc(hidden)]
    pub fn move_sources<T: Mark>(&self, moves: &[SourceMove<T>]) -> Result<Option<u64>> {
        let overtaken = || StoreError::SourceChanged(String::new());
        let moved = self.db()?.write(|db| {
            let revision = next_revision(db)?;
            // Rotation hands names on in a chain, so all are given up before any is taken.
            let mut parked = Vec::new();
            for SourceMove { from, before, .. } in moves {
                if read_mark::<T>(db, from)?.as_ref() != Some(before) {
                    return Err(overtaken());
                }
                let nameless: Hash = random_bytes()?;
                rename_source(db, from, &nameless)?;
                write_mark::<T>(db, from, None)?;
                // The next file at the old path is most likely the same logger's, and needs the same flags.
                copy_source_document(db, &nameless, from)?;
                parked.push(nameless);
            }
            for (SourceMove { to, .. }, nameless) in moves.iter().zip(parked) {
                let Some((key, mark)) = to else { continue };
                if has_source(db, key)? || read_mark::<T>(db, key)?.is_some() {
                    return Err(overtaken());
                }
                rename_source(db, key, &random_bytes()?)?;
                rename_source(db, &nameless, key)?;
                write_mark(db, key, Some(mark))?;
            }
            Ok(revision)
        });
        match moved {
            Err(StoreError::SourceChanged(_)) => Ok(None),
            moved => moved.map(Some),
        }
    }
}

impl<T: Mark> MarkChange<T> {
    pub(super) fn is_current(&self, db: &mut Db) -> Result<bool> {
        Ok(read_mark(db, &self.key)? == self.before)
    }

    pub(super) fn apply(&self, db: &mut Db) -> Result<()> {
        if self.before == self.after { Ok(()) } else { write_mark(db, &self.key, self.after.as_ref()) }
    }
}

/// Counts a write of marks. Call it first in that write: it also keeps other writers of marks out.
pub(super) fn next_revision(db: &mut Db) -> Result<u64> {
    let sql = "INSERT INTO documents VALUES (?1, '', ?2)
               ON CONFLICT (kind, name) DO UPDATE SET value = documents.value RETURNING value";
    let first = to_json(&Header { version: VERSION, revision: 0 })?;
    let revision = revision_in(db.value(sql, params![HEADER, first.as_str()])?)? + 1;
    put_document(db, HEADER, "", &to_json(&Header { version: VERSION, revision })?).map(|()| revision)
}

fn revision_in(header: Option<String>) -> Result<u64> {
    let Some(header) = header else { return Ok(0) };
    let Header { version, revision } = from_json(HEADER, &header)?;
    if version > VERSION { Err(StoreError::NewerMarks) } else { Ok(revision) }
}

fn has_source(db: &mut Db, key: &Hash) -> Result<bool> {
    Ok(db.number("SELECT COUNT(*) FROM sources WHERE name = ?1 AND revision > 0", params![key])? > 0)
}

pub(crate) fn source_id(db: &mut Db, key: &Hash) -> Result<Option<u64>> {
    db.value("SELECT id FROM sources WHERE name = ?1", params![key])
}

fn source_document(db: &mut Db, key: &Hash) -> Result<Option<String>> {
    source_id(db, key)?.map_or(Ok(None), |id| document(db, sources::KIND, &id.to_string()))
}

/// Makes a source without records that has another's document, unless its key is taken.
fn copy_source_document(db: &mut Db, from: &Hash, to: &Hash) -> Result<()> {
    let Some(json) = source_document(db, from)? else { return Ok(()) };
    let sql =
        "INSERT INTO sources (name, revision) VALUES (?1, 0) ON CONFLICT (name) DO NOTHING RETURNING id";
    db.value::<u64>(sql, params![to])?
        .map_or(Ok(()), |id| put_document(db, sources::KIND, &id.to_string(), &json))
}

fn rename_source(db: &mut Db, from: &Hash, to: &Hash) -> Result<()> {
    db.execute("UPDATE sources SET name = ?2 WHERE name = ?1", params![from, to]).map(drop)
}

fn read_mark<T: Mark>(db: &mut Db, key: &Hash) -> Result<Option<T>> {
    document(db, MARK, &hex::encode(key))?.map(|json| from_json(MARK, &json)).transpose()
}

fn write_mark<T: Mark>(db: &mut Db, key: &Hash, mark: Option<&T>) -> Result<()> {
    let name = hex::encode(key);
    match mark {
        Some(mark) => put_document(db, MARK, &name, &to_json(mark)?),
        None => db
            .execute("DELETE FROM documents WHERE kind = ?1 AND name = ?2", params![MARK, name.as_str()])
            .map(drop),
    }
}

fn document(db: &mut Db, kind: &str, name: &str) -> Result<Option<String>> {
    db.value("SELECT value FROM documents WHERE kind = ?1 AND name = ?2", params![kind, name])
}

pub(crate) fn put_document(db: &mut Db, kind: &str, name: &str, json: &str) -> Result<()> {
    let sql = "INSERT INTO documents VALUES (?1, ?2, ?3) ON CONFLICT (kind, name) DO UPDATE SET value = excluded.value";
    db.execute(sql, params![kind, name, json]).map(drop)
}
