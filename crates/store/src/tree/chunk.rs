//! Chunks: up to 256 records of one stream in one database row.
//!
//! A row per record would cost more in B-tree upkeep than all the hashing does.

use rootseal_receipt::{
    Canonicalizer, Digest, Record, Salt, StreamName,
    fields::{self, FieldsError, Seed},
};
use rootseal_tree::{Hash, keccak_many};

use crate::{
    db::{Db, params},
    error::{Result, StoreError},
    store::fill_random,
};

const MAX_RECORDS: usize = 256;
/// Past this a chunk takes no further record, so that one receipt never reads much more.
const FULL_BYTES: usize = 256 << 10;

// The kinds of a body. They are stored, so their values never change.
const TEXT: u8 = 0;
const FILE_NAME: u8 = 1;
const NOTHING: u8 = 2;
const FORGOTTEN: u8 = 3;
/// A text that is committed field by field. Its salt is the seed.
const FIELDS: u8 = 4;

/// What is kept of a record besides its digest, as stored: a kind, a little-endian `u32` length, the bytes.
#[derive(Clone, Copy)]
pub(crate) struct Body<'a> {
    kind: u8,
    bytes: &'a [u8],
}

impl<'a> Body<'a> {
    /// The canonical text, if the record has one.
    pub(crate) fn text(&self) -> Option<&'a [u8]> {
        matches!(self.kind, TEXT | FIELDS).then_some(self.bytes)
    }

    /// The canonical text, if the record is committed field by field. A garbled one is empty.
    pub(crate) fn fields_text(&self) -> Option<&'a str> {
        (self.kind == FIELDS).then(|| str::from_utf8(self.bytes).unwrap_or_default())
    }

    pub(crate) fn file_name(&self) -> Option<&'a [u8]> {
        (self.kind == FILE_NAME).then_some(self.bytes)
    }

    pub(crate) fn is_forgotten(&self) -> bool {
        self.kind == FORGOTTEN
    }

    /// Whether this release could have written it.
    pub(crate) fn is_well_formed(&self) -> bool {
        match self.kind {
            TEXT | FIELDS | FILE_NAME => str::from_utf8(self.bytes).is_ok(),
            NOTHING => self.bytes.is_empty(),
            FORGOTTEN => self.bytes.iter().all(|&byte| byte == 0),
            _ => false,
        }
    }

    fn append_to(&self, bodies: &mut Vec<u8>) {
        bodies.push(self.kind);
        bodies.extend((self.bytes.len() as u32).to_le_bytes());
        bodies.extend(self.bytes);
    }
}

/// Splits a chunk's `bodies` column. It ends early where the column is damaged.
pub(crate) fn bodies(mut column: &[u8]) -> impl Iterator<Item = Body<'_>> {
    std::iter::from_fn(move || {
        let (&[kind, ref length @ ..], rest) = column.split_first_chunk::<5>()?;
        let (bytes, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        column = rest;
        Some(Body { kind, bytes })
    })
}

/// Records on their way into a chunk. Hashing waits until there are enough of them to fill the SIMD lanes.
#[derive(Default)]
pub(crate) struct Draft {
    /// A text's digest is zero here, as only [`Draft::finish`] hashes it.
    digests: Vec<Digest>,
    bodies: Vec<u8>,
}

impl Draft {
    /// Returns the bytes of memory that the record took. With `fields`, a text is committed field by field.
    pub(crate) fn push(
        &mut self,
        record: Record,
        fields: Option<&mut Canonicalizer>,
    ) -> Result<usize, FieldsError> {
        let before = self.weight();
        let (digest, kind, text) = match record {
            Record::Text(text) => {
                let kind =
                    fields.map_or(Ok(TEXT), |checker| fields::check(text, checker).map(|()| FIELDS))?;
                (Digest([0; 32]), kind, text)
            }
            Record::File { digest, name } => (digest, FILE_NAME, name),
            Record::Digest(digest) => (digest, NOTHING, ""),
        };
        self.digests.push(digest);
        Body { kind, bytes: text.as_bytes() }.append_to(&mut self.bodies);
        Ok(self.weight() - before)
    }

    pub(crate) fn weight(&self) -> usize {
        size_of_val(self.digests.as_slice()) + self.bodies.len()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.digests.len() == MAX_RECORDS || self.bodies.len() >= FULL_BYTES
    }

    /// Hashes and salts the records that `keep` accepts; it sees each digest once, in order.
    pub(crate) fn finish(
        self,
        stream: &StreamName,
        mut keep: impl FnMut(&Digest) -> bool,
    ) -> Result<Option<Chunk>> {
        let texts: Vec<&[u8]> = bodies(&self.bodies).filter_map(|body| body.text()).collect();
        let mut hashed = keccak_many(&texts).into_iter().map(Digest);
        let mut digests = Vec::with_capacity(self.digests.len());
        let mut kept = Vec::with_capacity(self.bodies.len());
        for (body, given) in bodies(&self.bodies).zip(self.digests) {
            let digest = body.text().and_then(|_| hashed.next()).unwrap_or(given);
            if keep(&digest) {
                digests.push(digest);
                body.append_to(&mut kept);
            }
        }
        if digests.is_empty() {
            return Ok(None);
        }
        let mut random = vec![[0; 16]; digests.len()];
        fill_random(random.as_flattened_mut())?;
        let digests = digests.into_iter().map(|digest| digest.0).collect();
        let mut chunk = Chunk { digests, leaves: Vec::new(), salts: random, bodies: kept };
        chunk.leaves = chunk.compute_leaves(stream);
        Ok(Some(chunk))
    }
}

/// A chunk's columns, of equal length.
#[derive(Default)]
pub(crate) struct Chunk {
    pub(crate) digests: Vec<Hash>,
    pub(crate) leaves: Vec<Hash>,
    pub(crate) salts: Vec<[u8; 16]>,
    pub(crate) bodies: Vec<u8>,
}

impl Chunk {
    pub(crate) fn size(&self) -> u32 {
        self.leaves.len() as u32
    }

    pub(crate) fn weight(&self) -> usize {
        self.leaves.len() * (32 + 32 + 16) + self.bodies.len()
    }

    /// Joins neighbouring chunks as long as they fit in one. No chunk is split.
    pub(crate) fn pack<'a>(chunks: impl Iterator<Item = &'a Self>) -> Vec<Self> {
        let mut packed: Vec<Self> = Vec::new();
        for chunk in chunks {
            let fits = |last: &Self| {
                last.leaves.len() + chunk.leaves.len() <= MAX_RECORDS && last.bodies.len() < FULL_BYTES
            };
            if !packed.last().is_some_and(fits) {
                packed.push(Self::default());
            }
            let last = packed.last_mut().expect("a chunk was pushed if there was none");
            last.digests.extend(&chunk.digests);
            last.leaves.extend(&chunk.leaves);
            last.salts.extend(&chunk.salts);
            last.bodies.extend(&chunk.bodies);
        }
        packed
    }

    pub(crate) fn has_fields(&self) -> bool {
        bodies(&self.bodies).any(|body| body.kind == FIELDS)
    }

    /// The leaves that the other columns give.
    fn compute_leaves(&self, stream: &StreamName) -> Vec<Hash> {
        let with_fields = bodies(&self.bodies).zip(&self.salts).enumerate();
        let (places, records): (Vec<usize>, Vec<_>) = with_fields
            .filter_map(|(at, (body, &seed))| Some((at, (body.fields_text()?, Seed(seed)))))
            .unzip();
        let mut leaves = if places.len() == self.salts.len() {
            vec![[0; 32]; places.len()]
        } else {
            let digests: Vec<Digest> = self.digests.iter().copied().map(Digest).collect();
            let salts: Vec<Salt> = self.salts.iter().copied().map(Salt).collect();
            rootseal_receipt::leaves(stream, &digests, &salts)
        };
        for (at, leaf) in places.into_iter().zip(fields::leaves(stream, &records)) {
            leaves[at] = leaf;
        }
        leaves
    }

    /// What is wrong with each record, if anything. Without the stream's name, leaves cannot be recomputed.
    pub(crate) fn flaws(&self, stream: Option<&StreamName>) -> Vec<Option<&'static str>> {
        let texts: Vec<&[u8]> = bodies(&self.bodies).filter_map(|body| body.text()).collect();
        let mut hashed = keccak_many(&texts).into_iter();
        let leaves = stream.map(|stream| self.compute_leaves(stream));
        let flaws = bodies(&self.bodies).enumerate().map(|(at, body)| {
            if body.is_forgotten() {
                let is_blank =
                    body.is_well_formed() && self.digests[at] == [0; 32] && self.salts[at] == [0; 16];
                (!is_blank).then_some("it is marked as forgotten, but is not erased")
            } else if body.text().and_then(|_| hashed.next()).is_some_and(|digest| digest != self.digests[at])
            {
                Some("its text does not match its digest")
            } else if leaves.as_ref().is_some_and(|leaves| leaves[at] != self.leaves[at]) {
                Some("its stream, digest and salt do not match its leaf")
            } else {
                (!body.is_well_formed()).then_some("its text or file name is garbled")
            }
        });
        flaws.collect()
    }

    /// Stores the chunk and returns its id. No reader sees it until it is placed.
    pub(crate) fn insert(&self, db: &mut Db) -> Result<u64> {
        Ok(Self::insert_many(db, &[self])?[0])
    }

    /// Stores chunks in one statement, and returns their ids.
    pub(crate) fn insert_many(db: &mut Db, chunks: &[&Self]) -> Result<Vec<u64>> {
        let rows = chunks.iter().map(|Self { digests, leaves, salts, bodies }| {
            params![digests.as_flattened(), leaves.as_flattened(), salts.as_flattened(), bodies.as_slice()]
                .to_vec()
        });
        db.insert_numbered("chunks (digests, leaves, salts, bodies)", &rows.collect::<Vec<_>>())
    }

    /// Appends the entries `part` of a stored chunk's columns.
    pub(crate) fn extend(&mut self, [digests, leaves, salts, column]: [&[u8]; 4], part: Part) -> Result<()> {
        self.digests.extend(part.of::<32>(digests)?);
        self.leaves.extend(part.of::<32>(leaves)?);
        self.salts.extend(part.of::<16>(salts)?);
        part.bodies(column)?.iter().for_each(|body| body.append_to(&mut self.bodies));
        Ok(())
    }
}

/// Zeroes all but the leaves of the records at these sorted places of a chunk.
/// Returns the digest that each had, or `None` if it was erased before.
///
/// The row keeps its size, so the database overwrites it where it is and moves no other.
pub(crate) fn erase(db: &mut Db, chunk: u64, places: &[usize]) -> Result<Vec<Option<Hash>>> {
    let sql = "SELECT digests, salts, bodies FROM chunks WHERE id = ?1";
    let columns =
        db.optional(sql, params![chunk], |row| Ok([row.get::<Vec<u8>>(0)?, row.get(1)?, row.get(2)?]))?;
    let [mut digests, mut salts, column] = columns.ok_or_else(cut_short)?;
    let (mut erased, mut blanked) = (Vec::new(), Vec::with_capacity(column.len()));
    for (at, body) in bodies(&column).enumerate() {
        if places.get(erased.len()) != Some(&at) {
            body.append_to(&mut blanked);
            continue;
        }
        let digest = std::mem::take(digests.as_chunks_mut::<32>().0.get_mut(at).ok_or_else(cut_short)?);
        *salts.as_chunks_mut::<16>().0.get_mut(at).ok_or_else(cut_short)? = [0; 16];
        Body { kind: FORGOTTEN, bytes: &vec![0; body.bytes.len()] }.append_to(&mut blanked);
        erased.push((!body.is_forgotten()).then_some(digest));
    }
    if erased.len() != places.len() {
        return Err(cut_short());
    }
    if erased.iter().any(Option::is_some) {
        let sql = "UPDATE chunks SET digests = ?2, salts = ?3, bodies = ?4 WHERE id = ?1";
        db.execute(sql, params![chunk, digests.as_slice(), salts.as_slice(), blanked.as_slice()])?;
    }
    Ok(erased)
}

/// Some consecutive records of a chunk.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub(crate) skip: usize,
    pub(crate) size: usize,
}

impl Part {
    /// These records' entries in a column of `N` bytes each.
    pub(crate) fn of<const N: usize>(self, column: &[u8]) -> Result<&[[u8; N]]> {
        column.as_chunks().0.get(self.skip..self.skip + self.size).ok_or_else(cut_short)
    }

    /// These records' entries in a `bodies` column.
    pub(crate) fn bodies(self, column: &[u8]) -> Result<Vec<Body<'_>>> {
        let found: Vec<_> = bodies(column).skip(self.skip).take(self.size).collect();
        if found.len() == self.size { Ok(found) } else { Err(cut_short()) }
    }
}

fn cut_short() -> StoreError {
    StoreError::damaged("a chunk of records is cut short")
}
