//! How a chunk is made small for its row. Version 1 did neither of these, and small chunks still do not.
//!
//! Its bodies are compressed, as one zstd frame. Its leaves, which the digests and salts give, are cut down to a
//! **check**: their first four bytes. No proof depends on the bodies, so damage to them stays in the chunk's texts.
//! A row whose records are all forgotten may be **emptied** of all but their leaves.

use std::{borrow::Cow, cell::RefCell, io};

use rootseal_receipt::MAX_RECORD_BYTES;
use rootseal_tree::Hash;
use zstd::{bulk, zstd_safe};

use super::{Chunk, FULL_BYTES};
use crate::{
    db::{Db, params},
    error::{Result, StoreError},
};

pub(super) const CHECK_BYTES: usize = 4;
/// With fewer records, checks save less than hashing the leaves again costs.
const LEAST_CHECKED_RECORDS: usize = 16;
const LEAST_COMPRESSED_BYTES: usize = 1 << 10;
/// Higher levels are slower, and no smaller on rows of a table.
const LEVEL: i32 = 1;
/// No body's kind is the first of these bytes.
const FRAME_START: [u8; 4] = zstd_safe::MAGICNUMBER.to_le_bytes();
/// Two chunks that were each just short of full, and then took the largest record.
const MAX_BODIES_BYTES: usize = 2 * (FULL_BYTES + MAX_RECORD_BYTES);

thread_local! {
    // Making either takes longer than using it on a chunk.
    static COMPRESSOR: RefCell<bulk::Compressor<'static>> = RefCell::default();
    static DECOMPRESSOR: RefCell<bulk::Decompressor<'static>> = RefCell::default();
}

/// A chunk as its row has it.
pub(crate) struct Packed {
    digests: Vec<Hash>,
    leaves: Vec<u8>,
    salts: Vec<[u8; 16]>,
    bodies: Vec<u8>,
}

impl Chunk {
    /// Compresses it. That takes a while, so do it before a lock is taken.
    pub(crate) fn packed(self) -> Result<Packed> {
        // A fields record's leaf comes from its text, so it is kept whole.
        let leaves = match self.leaves.len() < LEAST_CHECKED_RECORDS || self.has_fields() {
            true => self.leaves.into_flattened(),
            false => self.leaves.iter().flat_map(|leaf| &leaf[..CHECK_BYTES]).copied().collect(),
        };
        let is_in_range = (LEAST_COMPRESSED_BYTES..=MAX_BODIES_BYTES).contains(&self.bodies.len());
        let frame = is_in_range.then(|| compress(&self.bodies, LEVEL)).transpose()?;
        let bodies = frame.filter(|frame| frame.len() < self.bodies.len()).unwrap_or(self.bodies);
        Ok(Packed { digests: self.digests, leaves, salts: self.salts, bodies })
    }
}

impl Packed {
    pub(crate) fn size(&self) -> u32 {
        self.digests.len() as u32
    }

    /// Stores chunks in one statement, and returns their ids. No reader sees them until they are placed.
    pub(crate) fn insert<'a>(db: &mut Db, chunks: impl Iterator<Item = &'a Self>) -> Result<Vec<u64>> {
        let rows = chunks.map(|Self { digests, leaves, salts, bodies }| {
            params![digests.as_flattened(), leaves.as_slice(), salts.as_flattened(), bodies.as_slice()]
                .to_vec()
        });
        db.insert_numbered("record_chunks (digests, leaves, salts, bodies)", &rows.collect::<Vec<_>>())
    }
}

pub(super) fn compress(bodies: &[u8], level: i32) -> Result<Vec<u8>> {
    let frame = COMPRESSOR.with_borrow_mut(|compressor| -> io::Result<_> {
        compressor.set_compression_level(level)?;
        compressor.include_checksum(true)?;
        compressor.compress(bodies)
    });
    frame.map_err(StoreError::io("cannot compress records"))
}

pub(super) fn is_compressed(column: &[u8]) -> bool {
    column.starts_with(&FRAME_START)
}

/// The bodies that a column holds. A damaged frame holds none. Zeros may follow a frame.
pub(super) fn unpack(column: &[u8]) -> Cow<'_, [u8]> {
    let decompress = || {
        let frame = column.get(..zstd_safe::find_frame_compressed_size(column).ok()?)?;
        let size = usize::try_from(zstd_safe::get_frame_content_size(frame).ok()??).ok()?;
        let size = Some(size).filter(|&size| size <= MAX_BODIES_BYTES)?;
        DECOMPRESSOR.with_borrow_mut(|decompressor| decompressor.decompress(frame, size)).ok()
    };
    if is_compressed(column) { decompress().unwrap_or_default().into() } else { column.into() }
}
