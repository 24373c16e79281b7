//! The conditions of a selector that only a record's digest or text can answer.

use std::collections::{HashMap, HashSet};

use alloy_primitives::hex;
use rootseal_tree::Hash;

use super::{Selector, condition::ValueTest};
use crate::{
    Store,
    db::Db,
    error::Result,
    search::{Candidates, Span},
    tree::{
        chunk::{Columns, Stored},
        placement::{Position, stream_id},
    },
    upkeep::erasures,
};

/// With more terms than this, asking the index takes longer than reading the records.
const MAX_TERMS: usize = 256;

/// Digests by the stream in which they are wanted, or under `None` for any.
struct DigestTest<'a>(HashMap<Option<u32>, &'a HashSet<Hash>>);

impl DigestTest<'_> {
    /// A digest whose stream is not known may be of any.
    fn is_met_by(&self, stream: Option<u32>, digest: &Hash) -> bool {
        if stream.is_none() {
            return self.0.values().any(|set| set.contains(digest));
        }
        [None, stream].iter().any(|scope| self.0.get(scope).is_some_and(|set| set.contains(digest)))
    }

    fn digests(&self) -> impl Iterator<Item = &Hash> {
        self.0.values().flat_map(|set| set.iter())
    }
}

pub(super) struct ContentTest<'a> {
    values: Vec<ValueTest>,
    digests: Vec<DigestTest<'a>>,
}

impl<'a> ContentTest<'a> {
    /// `None` if the selector has no such condition.
    pub(super) fn of(db: &mut Db, selector: &'a Selector) -> Result<Option<Self>> {
        let mut values: Vec<_> = selector.rule.conditions.iter().map(ValueTest::of).collect();
        if !selector.sha256.is_empty() {
            let spell = |hash| [hex::encode(hash), hex::encode_upper(hash), hex::encode_prefixed(hash)];
            let spellings: Vec<String> = selector.sha256.iter().flat_map(spell).collect();
            values.push(ValueTest::any_of("sha256", spellings.iter().map(String::as_str)));
        }
        let mut digests = Vec::new();
        let given = Some(&selector.digests).filter(|digests| !digests.is_empty());
        for contents in given.into_iter().chain(selector.files.iter().map(|file| &**file)) {
            let mut sets = HashMap::new();
            for (stream, set) in contents.sets() {
                let scope = match stream {
                    Some(name) => stream_id(db, name)?.map(Some),
                    None => Some(None),
                };
                sets.extend(scope.map(|scope| (scope, set)));
            }
            digests.push(DigestTest(sets));
        }
        Ok((!values.is_empty() || !digests.is_empty()).then_some(Self { values, digests }))
    }

    /// What [`pick`](Self::pick) reads of a chunk.
    pub(super) fn columns(&self) -> Columns {
        match (self.digests.is_empty(), self.values.is_empty()) {
            (true, _) => Columns::Bodies,
            (_, true) => Columns::Digests,
            _ => Columns::DigestsAndBodies,
        }
    }

    /// The records of a chunk's part that pass, given the first one's position.
    pub(super) fn pick(&self, stored: Stored, first: Position) -> Result<Vec<u32>> {
        Ok(self.places(stored, Some(first.stream))?.into_iter().map(|at| first.record + at as u32).collect())
    }

    /// The places in a chunk's part of the records that pass.
    pub(super) fn places(&self, stored: Stored, stream: Option<u32>) -> Result<Vec<usize>> {
        let mut picks: Vec<usize> = (0..stored.part.size).collect();
        if !self.digests.is_empty() {
            let digests = stored.digests()?;
            // A forgotten record's digest is zeroed.
            let is_wanted = |digest: &Hash| {
                *digest != [0; 32] && self.digests.iter().all(|test| test.is_met_by(stream, digest))
            };
            picks.retain(|&at| is_wanted(&digests[at]));
        }
        if !self.values.is_empty() && !picks.is_empty() {
            let bodies = stored.bodies()?;
            let bodies: Vec<_> = bodies.iter().collect();
            let is_wanted = |text| self.values.iter().all(|test| test.is_met_by(text));
            picks.retain(|&at| bodies[at].text().is_some_and(is_wanted));
        }
        Ok(picks)
    }

    /// The spans of the log outside which no record passes.
    pub(super) fn spans(&self, store: &Store, db: &mut Db) -> Result<Vec<Span>> {
        let of_digests =
            self.digests.iter().map(|test| test.digests().take(MAX_TERMS + 1).map(Hash::as_slice).collect());
        let (mut candidates, mut left) = (Candidates::all(store, db)?, MAX_TERMS);
        for terms in of_digests.chain(self.values.iter().map(ValueTest::terms)) {
            if let Some(fewer) = left.checked_sub(terms.len()) {
                candidates.require_one_of(db, &terms)?;
                left = fewer;
            }
        }
        candidates.spans(db)
    }

    /// The forgotten records that pass, in order. Their markers know a digest, and nothing knows their values.
    pub(super) fn forgotten(&self, store: &Store, db: &mut Db) -> Result<Vec<Position>> {
        let (Some(first), true) = (self.digests.first(), self.values.is_empty()) else {
            return Ok(Vec::new());
        };
        if !erasures::any(db)? {
            return Ok(Vec::new());
        }
        let wanted: HashMap<_, _> =
            store.markers_of(first.digests()).into_iter().zip(first.digests()).collect();
        let mut forgotten = Vec::new();
        erasures::for_each(db, None, |marker, at| {
            let passes = |digest| self.digests.iter().all(|test| test.is_met_by(Some(at.stream), digest));
            forgotten.extend(wanted.get(&marker).is_some_and(|&digest| passes(digest)).then_some(at));
        })?;
        forgotten.sort_unstable();
        forgotten.dedup();
        Ok(forgotten)
    }
}
