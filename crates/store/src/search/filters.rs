//! The Bloom filters of one run. They are stored word by word, so that a search reads three short rows of each run.

use crate::{
    db::{Db, params},
    error::{Result, StoreError},
};

/// With twelve bits set for each term, about one block in 4,000 is read in vain.
const BITS_PER_TERM: usize = 20;
/// The ids that each run has for its words.
pub(super) const IDS_PER_RUN: u64 = 1 << 20;

/// Four bits in one word of a filter.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    /// Which word, as a fraction of 2^32.
    pub(super) place: u64,
    mask: u64,
}

impl Probe {
    /// The probes of a term's hash, drawn with SplitMix64. They are stored, so they never change.
    pub(super) fn all_of(term: u64) -> [Self; 3] {
        [1, 2, 3].map(|step| {
            let mut bits = term.wrapping_add(0x9e37_79b9_7f4a_7c15_u64.wrapping_mul(step));
            bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
            bits ^= bits >> 31;
            let bit = |shift: u32| 1 << ((bits >> shift) % 64);
            Self { place: bits >> 32, mask: bit(0) | bit(6) | bit(12) | bit(18) }
        })
    }

    /// For each block of a stored row, whether it has these bits.
    pub(super) fn hits(self, row: &[u8]) -> impl Iterator<Item = bool> {
        row.as_chunks().0.iter().map(move |word| u64::from_le_bytes(*word) & self.mask == self.mask)
    }
}

/// The hashes of one block's terms.
pub(super) enum Terms {
    These(Vec<u64>),
    /// There are too many to keep, or they cannot be read. Every search then reads the block.
    Any,
}

/// For each word, that word of every block's filter.
#[derive(PartialEq, Eq)]
pub(super) struct Filters(Vec<Vec<u8>>);

impl Filters {
    /// How many words suit these blocks. All filters of a run have one size.
    pub(super) fn words_for(blocks: &[Terms]) -> u64 {
        let sizes = blocks.iter().map(|terms| if let Terms::These(terms) = terms { terms.len() } else { 0 });
        (sizes.sum::<usize>() * BITS_PER_TERM).div_ceil(64 * blocks.len()).max(1) as u64
    }

    pub(super) fn new(words: u64, blocks: &[Terms]) -> Self {
        let mut filters = Self(vec![vec![0; 8 * blocks.len()]; words as usize]);
        blocks.iter().enumerate().for_each(|(block, terms)| filters.set(block, terms));
        filters
    }

    /// Replaces one block's filter.
    pub(super) fn set(&mut self, block: usize, terms: &Terms) {
        let words = self.0.len();
        let mut filter = vec![if matches!(terms, Terms::Any) { u64::MAX } else { 0 }; words];
        if let Terms::These(terms) = terms {
            for Probe { place, mask } in terms.iter().flat_map(|&term| Probe::all_of(term)) {
                filter[((place * words as u64) >> 32) as usize] |= mask;
            }
        }
        for (row, word) in self.0.iter_mut().zip(filter) {
            row.as_chunks_mut().0[block] = word.to_le_bytes();
        }
    }

    pub(super) fn read(db: &mut Db, run: u64, words: u64, blocks: usize) -> Result<Self> {
        let sql = "SELECT bits FROM search_words WHERE id >= ?1 AND id < ?2 ORDER BY id";
        let rows: Vec<Vec<u8>> =
            db.all(sql, params![run * IDS_PER_RUN, (run + 1) * IDS_PER_RUN], |row| row.get(0))?;
        let is_whole =
            words > 0 && rows.len() as u64 == words && rows.iter().all(|row| row.len() == 8 * blocks);
        if is_whole { Ok(Self(rows)) } else { Err(incomplete()) }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().flatten().all(|&byte| byte == 0)
    }

    pub(super) fn cut_to_one_word(db: &mut Db, run: u64) -> Result<()> {
        let sql = "DELETE FROM search_words WHERE id > ?1 AND id < ?2";
        db.execute(sql, params![run * IDS_PER_RUN, (run + 1) * IDS_PER_RUN]).map(drop)
    }

    pub(super) fn insert(&self, db: &mut Db, run: u64) -> Result<()> {
        db.insert_many("search_words", &self.rows(run), "")
    }

    /// Every row keeps its size and is written, so nothing shows which words a forgotten record had.
    pub(super) fn overwrite(&self, db: &mut Db, run: u64) -> Result<()> {
        db.execute_many("UPDATE search_words SET bits = ?2 WHERE id = ?1", &self.rows(run))
    }

    fn rows(&self, run: u64) -> Vec<Vec<crate::db::Value<'_>>> {
        (run * IDS_PER_RUN..).zip(&self.0).map(|(id, bits)| params![id, bits.as_slice()].to_vec()).collect()
    }
}

pub(super) fn incomplete() -> StoreError {
    StoreError::damaged("a part of the search index is missing")
}
