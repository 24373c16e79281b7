//! Gathering records until they fill a chunk.

use rootseal_receipt::{
    Canonicalizer, Digest, Record, StreamName,
    fields::{self, FieldsError},
};
use rootseal_tree::keccak_many;

use super::{
    Chunk, FULL_BYTES, MAX_RECORDS, bodies,
    body::{Body, FIELDS, FILE_NAME, NOTHING, TEXT},
};
use crate::{error::Result, store::fill_random};

/// Records on their way into a chunk. Hashing waits until there are enough of them to fill the SIMD lanes.
#[derive(Default)]
pub(crate) struct Draft {
    /// A text's digest is zero here, as only [`Draft::sift`] hashes it.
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

    /// Hashes the records, and keeps those that `keep` accepts; it sees each digest once, in order.
    pub(crate) fn sift(mut self, mut keep: impl FnMut(&Digest) -> bool) -> Option<Sifted> {
        let texts: Vec<&[u8]> = bodies(&self.bodies).filter_map(|body| body.text()).collect();
        let mut hashed = keccak_many(&texts).into_iter().map(Digest);
        let (mut digests, mut is_kept) = (Vec::with_capacity(self.digests.len()), Vec::new());
        for (body, given) in bodies(&self.bodies).zip(self.digests) {
            let digest = body.text().and_then(|_| hashed.next()).unwrap_or(given);
            is_kept.push(keep(&digest));
            digests.extend(is_kept[is_kept.len() - 1].then_some(digest.0));
        }
        if digests.len() < is_kept.len() {
            let all = std::mem::take(&mut self.bodies);
            let kept = bodies(&all).zip(is_kept).filter(|(_, is_kept)| *is_kept);
            kept.for_each(|(body, _)| body.append_to(&mut self.bodies));
        }
        (!digests.is_empty()).then(|| Sifted(Chunk { digests, bodies: self.bodies, ..Chunk::default() }))
    }
}

/// A chunk that has no salts or leaves yet.
pub(crate) struct Sifted(Chunk);

impl Sifted {
    /// The bytes that it will take.
    pub(crate) fn weight(&self) -> usize {
        self.0.weight()
    }

    pub(crate) fn has_fields(&self) -> bool {
        self.0.has_fields()
    }

    pub(crate) fn salted(self, stream: &StreamName) -> Result<Chunk> {
        let Self(mut chunk) = self;
        chunk.salts = vec![[0; 16]; chunk.digests.len()];
        fill_random(chunk.salts.as_flattened_mut())?;
        chunk.leaves = chunk.compute_leaves(stream);
        Ok(chunk)
    }
}
