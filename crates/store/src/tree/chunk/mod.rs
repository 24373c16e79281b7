//! Chunks: up to 256 records in one database row.
//!
//! A row per record would cost more in B-tree upkeep than all the hashing does.

mod body;
mod draft;
mod erase;
mod packing;
mod stored;

use rootseal_receipt::{
    Digest, Salt, StreamName,
    fields::{self, Seed},
};
use rootseal_tree::{Hash, keccak_many};

use self::body::{FIELDS, LOST};
pub(crate) use self::{
    body::{Body, bodies},
    draft::{Draft, Sifted},
    erase::{empty_forgotten, erase},
    packing::Packed,
    stored::{Columns, Part, Stored},
};

pub(crate) const MAX_RECORDS: usize = 256;
/// Past this a chunk takes no further record, so that one receipt never reads much more.
const FULL_BYTES: usize = 256 << 10;
/// What is left of a forgotten record's salt.
const ERASED_SALT: [u8; 16] = [0; 16];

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
        self.digests.len() * (32 + 32 + 16) + self.bodies.len()
    }

    /// Joins neighbouring chunks as long as they fit in one. No chunk is split.
    pub(crate) fn join<'a>(chunks: impl Iterator<Item = &'a Self>) -> Vec<Self> {
        let mut joined: Vec<Self> = Vec::new();
        for chunk in chunks {
            let fits = |last: &Self| {
                last.leaves.len() + chunk.leaves.len() <= MAX_RECORDS && last.bodies.len() < FULL_BYTES
            };
            if !joined.last().is_some_and(fits) {
                joined.push(Self::default());
            }
            let last = joined.last_mut().expect("a chunk was pushed if there was none");
            last.digests.extend(&chunk.digests);
            last.leaves.extend(&chunk.leaves);
            last.salts.extend(&chunk.salts);
            last.bodies.extend(&chunk.bodies);
        }
        joined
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
            if body.kind == LOST {
                Some("its text cannot be read")
            } else if body.is_forgotten() {
                let is_blank =
                    body.is_well_formed() && self.digests[at] == [0; 32] && self.salts[at] == ERASED_SALT;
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
}
