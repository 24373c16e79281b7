//! Asking the index where some terms may be.

use super::{
    filters::{IDS_PER_RUN, Probe, incomplete},
    run::{Blocks, Run},
    span::{Cursor, Span},
    terms::TermHasher,
};
use crate::{
    Store,
    db::{Db, params},
    error::Result,
};

/// The blocks that may hold what is wanted.
pub(crate) struct Candidates {
    hasher: TermHasher,
    last: Run,
    /// For each run, for each of its blocks. `None` while nothing is ruled out.
    blocks: Option<Vec<Vec<bool>>>,
}

impl Candidates {
    pub(crate) fn all(store: &Store, db: &mut Db) -> Result<Self> {
        Ok(Self { hasher: TermHasher::of(store), last: Run::last(db)?, blocks: None })
    }

    /// Rules out the blocks that have none of these terms.
    pub(crate) fn require_one_of(&mut self, db: &mut Db, terms: &[&[u8]]) -> Result<()> {
        if self.last.number == 0 {
            return Ok(());
        }
        let mut with_any = None;
        for term in terms {
            let mut with_term = None;
            for probe in Probe::all_of(self.hasher.hash(term)) {
                combine(&mut with_term, Some(self.hits(db, probe)?), |left, right| left && right);
            }
            combine(&mut with_any, with_term, |left, right| left || right);
        }
        combine(&mut self.blocks, with_any, |left, right| left && right);
        Ok(())
    }

    fn hits(&self, db: &mut Db, probe: Probe) -> Result<Vec<Vec<bool>>> {
        let sql = format!(
            "SELECT bits FROM search_runs CROSS JOIN search_words
             WHERE number <= ?1 AND id = number * {IDS_PER_RUN} + ?2 * words / 4294967296 ORDER BY number"
        );
        let hits = db
            .all(&sql, params![self.last.number, probe.place], |row| Ok(probe.hits(row.get(0)?).collect()))?;
        if hits.len() as u64 == self.last.number { Ok(hits) } else { Err(incomplete()) }
    }

    /// What a search must read: the blocks that are left, and all that the index does not cover.
    pub(crate) fn spans(self, db: &mut Db) -> Result<Vec<Span>> {
        let Some(runs) = self.blocks else {
            return Ok(vec![Span { from: Cursor::default(), to: Cursor::END }]);
        };
        let mut spans = Vec::new();
        for (run, hits) in (1..).zip(runs).filter(|(_, hits)| hits.contains(&true)) {
            let blocks = Blocks::read(db, run)?;
            if blocks.count() != hits.len() {
                return Err(incomplete());
            }
            spans.extend((0..hits.len()).filter(|&block| hits[block]).map(|block| blocks.span(block)));
        }
        spans.push(Span { from: self.last.end, to: Cursor::END });
        Ok(spans)
    }
}

fn combine(
    so_far: &mut Option<Vec<Vec<bool>>>,
    next: Option<Vec<Vec<bool>>>,
    join: impl Fn(bool, bool) -> bool,
) {
    match (so_far.as_mut(), next) {
        (Some(so_far), Some(next)) => {
            for (run, next) in so_far.iter_mut().zip(next) {
                run.iter_mut().zip(next).for_each(|(block, next)| *block = join(*block, next));
            }
        }
        (None, next) => *so_far = next,
        (Some(_), None) => {}
    }
}
