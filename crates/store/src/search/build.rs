//! Extending the index, taking forgotten records out of it, and checking it.

use std::{ops::Range, panic::resume_unwind, thread};

use super::{
    filters::{Filters, Terms},
    run::{Blocks, Run},
    span::{Cursor, Span},
    terms::{TermHasher, values},
};
use crate::{
    Store,
    db::{Db, Lock, params},
    error::{Result, StoreError},
    read::summary::total_records,
    tree::{chunk::Columns, placement::Segment},
    upkeep::erasures,
    version,
};

/// A block ends at this many records or placements, which bounds what one hit makes a search read.
const BLOCK_RECORDS: u32 = 256;
const BLOCK_PLACEMENTS: usize = 32;
/// A row of this many words fits four times in a page of either database.
const RUN_BLOCKS: usize = 240;
/// Fewer records than this are left for a later run, as reading them takes a few milliseconds.
const LEAST_RUN_RECORDS: u64 = 4096;
const MAX_BLOCK_TERMS: usize = 1 << 16;

impl Store {
    /// Whether the index lacks enough records for a run. A store of version 1 has none, and a search does not upgrade it.
    pub(crate) fn is_index_behind(&self, db: &mut Db) -> Result<bool> {
        Ok(version::is_upgraded(db)?
            && total_records(db)?.saturating_sub(Run::last(db)?.records) >= LEAST_RUN_RECORDS)
    }

    /// Indexes sealed records, in short writes, until it has done `at_least` or too few are left.
    pub(crate) fn extend_index(&self, db: &mut Db, at_least: u64) -> Result<()> {
        let (hasher, mut done) = (TermHasher::of(self), 0);
        while done < at_least {
            let (erased, last) = (erasures::count(db)?, Run::last(db)?);
            let Some((blocks, records)) = plan(db, last.end)? else { break };
            let terms = self.terms_in_halves(db, &hasher, &blocks)?;
            let (words, end) = (Filters::words_for(&terms), blocks.bounds[blocks.count()]);
            let run = Run { number: last.number + 1, words, records: last.records + records, end };
            let filters = Filters::new(words, &terms);
            db.write(|db| {
                db.lock(Lock::Bookkeeping)?;
                // Another process may have written this run meanwhile, or forgotten a record that was read for it.
                if Run::last(db)? != last || erasures::count(db)? != erased {
                    return Ok(());
                }

                run.insert(db, &blocks)?;
                filters.insert(db, run.number)
            })?;
            done += records;
        }
        Ok(())
    }

    /// A full run of a local store is read on two threads, as `certify` of a large file waits for it.
    fn terms_in_halves(&self, db: &mut Db, hasher: &TermHasher, blocks: &Blocks) -> Result<Vec<Terms>> {
        let count = blocks.count();
        let read = |db: &mut Db, range| db.read(|db| terms_of_each(db, hasher, blocks, range));
        if count < RUN_BLOCKS || self.location().is_server() {
            return read(db, 0..count);
        }
        thread::scope(|scope| {
            let second =
                thread::Builder::new().spawn_scoped(scope, || read(&mut *self.db()?, count / 2..count));
            let second = second.map_err(StoreError::io("cannot start a thread"))?;
            let mut terms = read(db, 0..count / 2)?;
            terms.extend(second.join().unwrap_or_else(|panic| resume_unwind(panic))?);
            Ok(terms)
        })
    }

    /// Builds the filters of these records' blocks anew. Call it in the write that has erased them.
    pub(crate) fn remove_from_index(&self, db: &mut Db, erased: &[(Segment, u32)]) -> Result<()> {
        let mut erased: Vec<_> =
            erased.iter().map(|(segment, record)| Cursor::of(segment, *record)).collect();
        erased.sort_unstable();
        let (hasher, mut rest) = (TermHasher::of(self), erased.as_slice());
        for run in Run::all(db)? {
            let in_run;
            (in_run, rest) = rest.split_at(rest.partition_point(|&at| at < run.end));
            if in_run.is_empty() {
                continue;
            }
            let blocks = Blocks::read(db, run.number)?;
            let mut filters = Filters::read(db, run.number, run.words, blocks.count())?;
            let mut touched: Vec<usize> = in_run.iter().map(|&at| blocks.holding(at)).collect();
            touched.dedup();
            for block in touched {
                filters.set(block, &terms_of(db, &hasher, blocks.span(block))?);
            }
            filters.overwrite(db, run.number)?;
        }
        Ok(())
    }

    /// The runs that would hide a record from a search, or that hold what no record gives.
    pub(crate) fn damaged_index_runs(&self, db: &mut Db) -> Result<Vec<u64>> {
        let (hasher, mut before, mut damaged) = (TermHasher::of(self), Run::default(), Vec::new());
        for run in Run::all(db)? {
            let blocks = Blocks::read(db, run.number)?;
            let is_in_place = (run.number, blocks.bounds[0], blocks.bounds[blocks.count()])
                == (before.number + 1, before.end, run.end);
            let stored = Filters::read(db, run.number, run.words, blocks.count())?;
            if !is_in_place
                || stored != Filters::new(run.words, &terms_of_each(db, &hasher, &blocks, 0..blocks.count())?)
            {
                damaged.push(run.number);
            }
            before = run;
        }
        Ok(damaged)
    }
}

/// Gives each run whose records are all forgotten a filter of one word.
pub(crate) fn shrink_empty_runs(db: &mut Db) -> Result<()> {
    for Run { number, words, .. } in Run::all(db)?.into_iter().filter(|run| run.words > 1) {
        let blocks = Blocks::read(db, number)?.count();
        if Filters::read(db, number, words, blocks)?.is_empty() {
            Filters::cut_to_one_word(db, number)?;
            db.execute("UPDATE search_runs SET words = 1 WHERE number = ?1", params![number])?;
        }
    }
    Ok(())
}

/// Cuts the sealed records after `from` into the blocks of one run, and counts them.
fn plan(db: &mut Db, from: Cursor) -> Result<Option<(Blocks, u64)>> {
    let open = db.number("SELECT MAX(number) FROM snapshots", &[])? + 1;
    let sealed = Span { from, to: Cursor { snapshot: open, ..Cursor::default() } };
    let (mut bounds, mut records, mut in_block) = (vec![from], 0, (0, 0));
    let mut placements = sealed.placements(db, RUN_BLOCKS * BLOCK_PLACEMENTS)?.into_iter().peekable();
    while let Some((start, size)) = placements.next().filter(|_| bounds.len() <= RUN_BLOCKS) {
        records += u64::from(size);
        in_block = (size.saturating_add(in_block.0), in_block.1 + 1);
        if in_block.0 >= BLOCK_RECORDS || in_block.1 == BLOCK_PLACEMENTS || placements.peek().is_none() {
            bounds.push(Cursor { record: start.record.saturating_add(size), ..start });
            in_block = (0, 0);
        }
    }
    Ok((records >= LEAST_RUN_RECORDS).then_some((Blocks { bounds }, records)))
}

fn terms_of_each(
    db: &mut Db,
    hasher: &TermHasher,
    blocks: &Blocks,
    range: Range<usize>,
) -> Result<Vec<Terms>> {
    range.map(|block| terms_of(db, hasher, blocks.span(block))).collect()
}

fn terms_of(db: &mut Db, hasher: &TermHasher, block: Span) -> Result<Terms> {
    let mut terms = Vec::new();
    let read = block.read_parts(db, Columns::DigestsAndBodies, |_, _, stored| {
        for (digest, body) in stored.digests()?.iter().zip(stored.bodies()?.iter()) {
            if !body.is_forgotten() && terms.len() <= MAX_BLOCK_TERMS {
                terms.push(hasher.hash(digest));
                terms.extend(values(body.text().unwrap_or_default()).map(|value| hasher.hash(value)));
                if terms.len() > MAX_BLOCK_TERMS {
                    drop_repeats(&mut terms);
                }
            }
        }
        Ok(())
    });
    match read {
        // A search then meets the damage and reports it, and later records are still indexed.
        Err(StoreError::Damaged(_)) => return Ok(Terms::Any),
        read => read?,
    }
    drop_repeats(&mut terms);
    Ok(if terms.len() > MAX_BLOCK_TERMS { Terms::Any } else { Terms::These(terms) })
}

fn drop_repeats(terms: &mut Vec<u64>) {
    terms.sort_unstable();
    terms.dedup();
}
