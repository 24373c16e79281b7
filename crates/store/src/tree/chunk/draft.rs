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
