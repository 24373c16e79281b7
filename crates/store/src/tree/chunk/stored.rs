//! Reading some records from a chunk's row, however it is packed.

use std::borrow::Cow;

use rootseal_receipt::{Digest, Salt, StreamName};
use rootseal_tree::Hash;

use super::{
    Chunk, ERASED_SALT, MAX_RECORDS, bodies,
    body::{Body, FORGOTTEN, LOST},
    packing::{CHECK_BYTES, unpack},
};
use crate::{
    db::Row,
    error::{Result, StoreError},
};

/// What a query fetches of each chunk.
#[derive(Clone, Copy)]
pub(crate) enum Columns {
    Id,
    Digests,
    Bodies,
    DigestsAndBodies,
    Leaves,
    All,
}

impl Columns {
    /// Always five columns, as [`Stored`] reads them by their places.
    pub(crate) fn sql(self) -> &'static str {
        match self {
            Self::Id => "chunk, NULL AS digests, NULL AS leaves, NULL AS salts, NULL AS bodies",
            Self::Digests => "chunk, digests, NULL AS leaves, salts, NULL AS bodies",
            Self::Bodies => "chunk, NULL AS digests, NULL AS leaves, salts, bodies",
            Self::DigestsAndBodies => "chunk, digests, NULL AS leaves, salts, bodies",
            Self::Leaves => "chunk, digests, leaves, salts, NULL AS bodies",
            Self::All => "chunk, digests, leaves, salts, bodies",
        }
    }
}

const DIGESTS: usize = 1;
const LEAVES: usize = 2;
const SALTS: usize = 3;
const BODIES: usize = 4;

/// The digests and salts of an emptied row.
static ZEROS: [u8; 32 * MAX_RECORDS] = [0; 32 * MAX_RECORDS];

/// Some consecutive records of a chunk.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub(crate) skip: usize,
    pub(crate) size: usize,
}

/// A part of a chunk, in a query's row that starts with the [`Columns`].
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub(crate) row: &'a dyn Row,
    pub(crate) part: Part,
}

/// A part's bodies.
pub(crate) struct Bodies<'a> {
    column: Cow<'a, [u8]>,
    part: Part,
}

impl Bodies<'_> {
    pub(crate) fn iter(&self) -> impl Iterator<Item = Body<'_>> {
        bodies(&self.column).skip(self.part.skip).take(self.part.size)
    }
}

impl<'a> Stored<'a> {
    /// The place of the first column after the [`Columns`].
    pub(crate) const NEXT: usize = 5;

    pub(crate) fn chunk(self) -> Result<u64> {
        self.row.get(0)
    }

    /// A forgotten record's is zero.
    pub(crate) fn digests(self) -> Result<Cow<'a, [Hash]>> {
        let (digests, salts) = (self.entries::<32>(DIGESTS)?, self.entries::<16>(SALTS)?);
        if !salts.contains(&ERASED_SALT) {
            return Ok(digests.into());
        }
        let known = |(&digest, &salt)| if salt == ERASED_SALT { [0; 32] } else { digest };
        Ok(digests.iter().zip(salts).map(known).collect())
    }

    pub(crate) fn bodies(self) -> Result<Bodies<'a>> {
        let bodies = self.readable_bodies()?;
        if bodies.iter().count() == self.part.size {
            return Ok(bodies);
        }
        Err(StoreError::damaged("the texts of a chunk of records cannot be read"))
    }

    fn readable_bodies(self) -> Result<Bodies<'a>> {
        let column = match self.is_emptied(BODIES)? {
            true => [FORGOTTEN, 0, 0, 0, 0].repeat(MAX_RECORDS).into(),
            false => unpack(self.row.get(BODIES)?),
        };
        Ok(Bodies { column, part: self.part })
    }

    /// Whether this column and the salts are gone, as all of the row's records are forgotten.
    fn is_emptied(self, column: usize) -> Result<bool> {
        Ok(self.row.get::<&[u8]>(column)?.is_empty() && self.row.get::<&[u8]>(SALTS)?.is_empty())
    }

    /// Whether the row has only checks of its leaves. A forgotten record's leaf then stands in its digest's place.
    pub(super) fn has_checks(self) -> Result<bool> {
        let [digests, leaves] = [DIGESTS, LEAVES].map(|column| self.row.get::<&[u8]>(column));
        Ok(leaves?.len() * 32 == digests?.len() * CHECK_BYTES)
    }

    pub(crate) fn leaves(self, stream: &str) -> Result<Cow<'a, [Hash]>> {
        if !self.has_checks()? {
            return Ok(self.entries(LEAVES)?.into());
        }
        let stream = StreamName::new(stream).map_err(StoreError::damaged)?;
        let digests: Vec<Digest> = self.entries(DIGESTS)?.iter().copied().map(Digest).collect();
        let salts: Vec<Salt> = self.entries(SALTS)?.iter().copied().map(Salt).collect();
        let mut leaves = rootseal_receipt::leaves(&stream, &digests, &salts);
        for (at, (leaf, check)) in leaves.iter_mut().zip(self.entries::<CHECK_BYTES>(LEAVES)?).enumerate() {
            if salts[at].0 == ERASED_SALT {
                *leaf = digests[at].0;
            }
            // If the record is damaged, this makes its leaf differ from the one that its digest and salt give.
            leaf[..CHECK_BYTES].copy_from_slice(check);
        }
        Ok(leaves.into())
    }

    /// Appends the records. Those whose bodies cannot be read are marked, as their neighbours' proofs need their leaves.
    pub(crate) fn append_to(self, chunk: &mut Chunk, stream: &str) -> Result<()> {
        let (salts, bodies) = (self.entries::<16>(SALTS)?, self.readable_bodies()?);
        match self.has_checks()? {
            true => chunk.digests.extend(&*self.digests()?),
            false => chunk.digests.extend(self.entries::<32>(DIGESTS)?),
        }
        chunk.leaves.extend(&*self.leaves(stream)?);
        chunk.salts.extend(salts);
        let mut bodies = bodies.iter();
        for &salt in salts {
            let kind = if salt == ERASED_SALT { FORGOTTEN } else { LOST };
            bodies.next().unwrap_or(Body { kind, bytes: &[] }).append_to(&mut chunk.bodies);
        }
        Ok(())
    }

    /// The part's entries in a column of `N` bytes each.
    fn entries<const N: usize>(self, column: usize) -> Result<&'a [[u8; N]]> {
        let Part { skip, size } = self.part;
        let bytes = if column != LEAVES && self.is_emptied(DIGESTS)? {
            &ZEROS
        } else {
            self.row.get::<&[u8]>(column)?
        };
        bytes.as_chunks().0.get(skip..skip + size).ok_or_else(cut_short)
    }
}

pub(super) fn cut_short() -> StoreError {
    StoreError::damaged("a chunk of records is cut short")
}
