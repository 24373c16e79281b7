//! The rows that describe a run of the index.

use super::{
    filters::incomplete,
    span::{Cursor, Span},
};
use crate::{
    db::{Db, Row, params},
    error::Result,
    version,
};

const COLUMNS: &str = "snapshot, stream, segment, start, number, words, records";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Run {
    /// From 1. The default, 0, stands before the first run.
    pub(super) number: u64,
    /// The size of each block's filter.
    pub(super) words: u64,
    /// The records in this run and all before it.
    pub(super) records: u64,
    pub(super) end: Cursor,
}

impl Run {
    fn read(row: &dyn Row) -> Result<Self> {
        Ok(Self { end: Cursor::read(row)?, number: row.get(4)?, words: row.get(5)?, records: row.get(6)? })
    }

    pub(super) fn last(db: &mut Db) -> Result<Self> {
        Ok(Self::select(db, "ORDER BY number DESC LIMIT 1")?.pop().unwrap_or_default())
    }

    pub(super) fn all(db: &mut Db) -> Result<Vec<Self>> {
        Self::select(db, "ORDER BY number")
    }

    fn select(db: &mut Db, order: &str) -> Result<Vec<Self>> {
        if !version::is_upgraded(db)? {
            return Ok(Vec::new());
        }
        db.all(&format!("SELECT {COLUMNS} FROM search_runs {order}"), &[], Self::read)
    }

    pub(super) fn insert(self, db: &mut Db, blocks: &Blocks) -> Result<()> {
        let Cursor { snapshot, stream, segment, record } = self.end;
        db.execute(
            &format!("INSERT INTO search_runs ({COLUMNS}) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)"),
            params![snapshot, stream, segment, record, self.number, self.words, self.records],
        )?;
        let bounds: Vec<_> = blocks.bounds.iter().map(|bound| bound.to_bytes()).collect();
        db.execute("INSERT INTO search_blocks VALUES (?1, ?2)", params![self.number, bounds.as_flattened()])
            .map(drop)
    }
}

/// The blocks of a run, of which there is at least one.
pub(super) struct Blocks {
    /// Where each begins, and where the last one ends.
    pub(super) bounds: Vec<Cursor>,
}

impl Blocks {
    pub(super) fn read(db: &mut Db, run: u64) -> Result<Self> {
        let bytes: Option<Vec<u8>> =
            db.value("SELECT bounds FROM search_blocks WHERE id = ?1", params![run])?;
        let bounds: Vec<_> = bytes.unwrap_or_default().as_chunks().0.iter().map(Cursor::from_bytes).collect();
        if bounds.len() > 1 && bounds.is_sorted() { Ok(Self { bounds }) } else { Err(incomplete()) }
    }

    pub(super) fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    pub(super) fn span(&self, block: usize) -> Span {
        Span { from: self.bounds[block], to: self.bounds[block + 1] }
    }

    pub(super) fn holding(&self, at: Cursor) -> usize {
        self.bounds[1..self.count()].partition_point(|&start| start <= at)
    }
}
