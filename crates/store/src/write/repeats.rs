//! Matching a file's rows by digest, against what its source gave before or against the log. Each record matches once.

use rootseal_tree::Hash;

use crate::{
    db::{Db, params},
    error::{Result, StoreError},
    tree::chunk::{Columns, Part, Stored},
    version,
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
        let id = match self.id {
            // Both the id and the name must hold, as a source changes its name when its file is moved.
            Some(id) => db.value(
                "UPDATE sources SET revision = revision + 1 WHERE id = ?1 AND name = ?2 AND revision = ?3 RETURNING id",
                params![id, &self.key, self.revision],
            ),
            None => db.value(
                "INSERT INTO sources (name, revision) VALUES (?1, 1) ON CONFLICT (name) DO NOTHING RETURNING id",
                params![&self.key],
            ),
        };
        id?.ok_or_else(|| StoreError::SourceChanged(self.name.clone()))
    }
}

/// The digests that one source has put in one stream, each as often as it occurred.
///
/// They are read from the chunks when a source comes back, so a first import pays for no index.
/// With `marks_plain`, each says whether it is a text that is not committed field by field.
pub(crate) fn given_before(
    db: &mut Db,
    source: &Source,
    stream: u32,
    marks_plain: bool,
) -> Result<Multiset<bool>> {
    let mut entries = Vec::new();
    if let Some(source) = source.id {
        let columns = if marks_plain { Columns::DigestsAndBodies } else { Columns::Digests };
        for_each_given(db, source, stream, columns, |stored| {
            let start = entries.len();
            entries.extend(stored.digests()?.iter().map(|&digest| (digest, false)));
            if marks_plain {
                for ((_, is_plain), body) in entries[start..].iter_mut().zip(stored.bodies()?.iter()) {
                    *is_plain = body.text().is_some() && body.fields_text().is_none();
                }
            }
            Ok(())
        })?;
    }
    Ok(Multiset::new(entries))
}

/// Visits the parts of chunks that a source has put in a stream.
pub(crate) fn for_each_given(
    db: &mut Db,
    source: u64,
    stream: u32,
    columns: Columns,
    mut each: impl FnMut(Stored) -> Result<()>,
) -> Result<()> {
    let sql = format!(
        "SELECT {}, skip, size FROM placements JOIN {} ON id = chunk WHERE source = ?1 AND stream = ?2",
        columns.sql(),
        version::chunks(db)?
    );
    db.for_each(&sql, params![source, stream], &mut |row| {
        let [skip, size] = [0, 1].map(|at| row.get::<u32>(Stored::NEXT + at));
        each(Stored { row, part: Part { skip: skip? as usize, size: size? as usize } })
    })
}

/// Digests, each with a value, that can be taken out one occurrence at a time.
///
/// Besides the entries themselves, it holds 5 bytes for each.
#[derive(Default)]
pub(crate) struct Multiset<T> {
    sorted: Vec<(Hash, T)>,
    /// Where each bucket starts in `sorted`, and where the last ends. A bucket spares a search most of its cache misses.
    starts: Vec<usize>,
    /// For each run of equal digests, the entry at its start counts how many of them are taken.
    taken: Vec<u32>,
}

impl<T: Copy + Ord> Multiset<T> {
    pub(crate) fn new(mut sorted: Vec<(Hash, T)>) -> Self {
        let prefix = |digest: &Hash| u64::from_be_bytes(*digest.first_chunk().expect("a hash has 8 bytes"));
        sorted.sort_unstable_by(|left, right| {
            prefix(&left.0).cmp(&prefix(&right.0)).then_with(|| left.cmp(right))
        });
        let buckets = sorted.len().div_ceil(8);
        let mut starts = Vec::new();
        for (at, (digest, _)) in sorted.iter().enumerate() {
            starts.resize(bucket_of(digest, buckets) + 1, at);
        }
        starts.resize(if sorted.is_empty() { 0 } else { buckets + 1 }, sorted.len());
        Self { taken: vec![0; sorted.len()], sorted, starts }
    }

    /// The place of the first occurrence of `digest`, taken or not.
    pub(crate) fn place_of(&self, digest: &Hash) -> Option<usize> {
        let bucket = bucket_of(digest, self.starts.len().checked_sub(1)?);
        let (start, end) = (self.starts[bucket], self.starts[bucket + 1]);
        let first = start + self.sorted[start..end].partition_point(|(stored, _)| stored < digest);
        self.sorted.get(first).filter(|(stored, _)| stored == digest).map(|_| first)
    }

    /// Takes the next occurrence of the digest at `first`, in order of value.
    pub(crate) fn take_at(&mut self, first: usize) -> Option<T> {
        let next = self.sorted.get(first + self.taken[first] as usize);
        let &(_, value) = next.filter(|(digest, _)| *digest == self.sorted[first].0)?;
        self.taken[first] += 1;
        Some(value)
    }

    pub(crate) fn take(&mut self, digest: &Hash) -> Option<T> {
        self.take_at(self.place_of(digest)?)
    }
}

fn bucket_of(digest: &Hash, buckets: usize) -> usize {
    let prefix = u32::from_be_bytes(*digest.first_chunk().expect("a hash has 4 bytes"));
    ((u64::from(prefix) * buckets as u64) >> 32) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_occurrence_is_taken_once_however_the_digests_are_spread() {
        for spread in [0, 1, 5] {
            let digest = |n: u8| std::array::from_fn(|at| if at < 8 { n * spread } else { n });
            let mut set = Multiset::new((0..150_u8).rev().map(|n| (digest(n % 50), n)).collect());
            for n in 0..50 {
                let taken: Vec<_> = (0..4).map(|_| set.take(&digest(n))).collect();
                assert_eq!(taken, [Some(n), Some(n + 50), Some(n + 100), None]);
            }
            assert_eq!((set.take(&digest(51)), set.take(&[0xff; 32])), (None, None));
        }
        assert_eq!(Multiset::<()>::default().take(&[0; 32]), None);
    }
}
