//! Tells the rows that a source has given before from its new ones.

use rootseal_receipt::Digest;
use rootseal_tree::Hash;

use crate::{
    chunk::Part,
    db::{Db, params},
    error::{Result, StoreError},
};

/// A file's path or given name, as it stood when an import began.
pub(crate) struct Source {
    name: String,
    key: Hash,
    id: Option<u64>,
    revision: u64,
}

impl Source {
    pub(crate) fn read(db: &mut Db, name: &str, key: Hash) -> Result<Self> {
        let sql = "SELECT id, revision FROM sources WHERE name = ?1";
        let row = db.optional(sql, params![&key], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let (id, revision) = row.unwrap_or((None, 0));
        Ok(Self { name: name.to_owned(), key, id, revision })
    }

    /// Marks that the source has given more, and returns its id. Fails if another import did so first.
    pub(crate) fn advance(&self, db: &mut Db) -> Result<u64> {
        let sql = "INSERT INTO sources (name, revision) VALUES (?1, 1)
                   ON CONFLICT (name) DO UPDATE SET revision = sources.revision + 1 WHERE sources.revision = ?2
                   RETURNING id";
        db.value(sql, params![&self.key, self.revision])?
            .ok_or_else(|| StoreError::SourceChanged(self.name.clone()))
    }
}

/// The digests that one source has put in one stream, each as often as it occurred.
///
/// They are read from the chunks when a source comes back, so a first import pays for no index.
#[derive(Default)]
pub(crate) struct Repeats {
    sorted: Vec<Hash>,
    /// At the first of equal digests: how many of them this import has met.
    met: Vec<u32>,
}

impl Repeats {
    pub(crate) fn read(db: &mut Db, source: &Source, stream: u32) -> Result<Self> {
        let Some(source) = source.id else { return Ok(Self::default()) };
        let sql = "SELECT skip, size, digests FROM placements JOIN chunks ON id = chunk
                   WHERE source = ?1 AND stream = ?2";
        let mut sorted = Vec::new();
        db.for_each(sql, params![source, stream], &mut |row| {
            let part = Part { skip: row.get::<u32>(0)? as usize, size: row.get::<u32>(1)? as usize };
            sorted.extend(part.of::<32>(row.get(2)?)?);
            Ok(())
        })?;
        sorted.sort_unstable();
        Ok(Self { met: vec![0; sorted.len()], sorted })
    }

    /// Whether the next occurrence of `digest` is stored already.
    pub(crate) fn take(&mut self, digest: &Digest) -> bool {
        let first = self.sorted.partition_point(|stored| *stored < digest.0);
        let Some(met) = self.met.get_mut(first) else { return false };
        let is_repeat = self.sorted.get(first + *met as usize) == Some(&digest.0);
        *met += u32::from(is_repeat);
        is_repeat
    }
}
