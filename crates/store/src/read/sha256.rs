//! Finding the records that state a file's SHA-256.

use std::collections::HashSet;

use alloy_primitives::hex;
use memchr::memmem::Finder;
use rootseal_receipt::{Digest, StreamName};

use crate::{
    Condition, Found, Selector, Store,
    error::{Result, StoreError},
    read::matches::Standings,
    tree::{
        chunk::Columns,
        placement::{Segment, stream_id},
    },
};

/// Up to this many hashes are looked up in the search index. For more, the records are read once.
const LOOKED_UP: usize = 8;

/// A record that states a wanted SHA-256.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Stating {
    pub sha256: [u8; 32],
    /// The record's own digest.
    pub digest: Digest,
    pub found: Found,
}

impl Store {
    /// The records, in `stream` or in any, whose top-level `sha256` is one of these hashes.
    #[doc(hidden)]
    pub fn find_sha256(
        &self,
        hashes: &HashSet<[u8; 32]>,
        stream: Option<&StreamName>,
    ) -> Result<Vec<Stating>> {
        let mut all = Vec::new();
        let mut consider = |text: &str, index, standing| {
            let sha256 = rootseal_receipt::stated_sha256(text).filter(|hash| hashes.contains(hash));
            let found = Found { index, standing, equals_revoked: false };
            all.extend(sha256.map(|sha256| Stating { sha256, digest: Digest::of(text.as_bytes()), found }));
        };
        if hashes.len() <= LOOKED_UP {
            for selector in hashes.iter().flat_map(spellings) {
                self.select(&stream.cloned().into_iter().fold(selector, Selector::stream), None, |it| {
                    it.record.iter().for_each(|text| consider(text, it.index, it.standing));
                    Ok::<_, StoreError>(())
                })?;
            }
        } else {
            let db = &mut *self.db()?;
            let only_stream = stream.map(|name| stream_id(db, name)).transpose()?;
            if only_stream == Some(None) {
                return Ok(Vec::new());
            }
            let (standings, key) = (Standings::read(self, db)?, Finder::new(r#""sha256":""#));
            Segment::for_each(db, only_stream.flatten(), |db, segment| {
                let mut records = 0..;
                segment.read_parts(db, Columns::Bodies, 0..segment.size, |stored| {
                    for (body, record) in stored.bodies()?.iter().zip(&mut records) {
                        let text = body.text().filter(|text| key.find(text).is_some());
                        if let Some(Ok(text)) = text.map(str::from_utf8) {
                            consider(text, segment.at(record).index()?, standings.of(&segment, record));
                        }
                    }
                    Ok(())
                })
            })?;
        }
        all.sort_by_key(|stating| stating.found.index);
        all.dedup_by_key(|stating| stating.found.index);
        Ok(all)
    }
}

/// Selectors that together find a hash in either case, with or without `0x`.
fn spellings(hash: &[u8; 32]) -> [Selector; 2] {
    let capitals = Condition::new("sha256", hex::encode_upper_prefixed(hash));
    [Selector::default().sha256(*hash), Selector::default().matching(capitals)]
}
