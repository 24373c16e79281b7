//! Reading records in the order of sealing. That order only grows at its end, so the index can follow it.

use crate::{
    db::{Db, Row, params},
    error::{Result, StoreError},
    tree::{
        chunk::{Columns, MAX_RECORDS, Part, Stored},
        placement::Segment,
    },
    version,
};

/// A place in the order of sealing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cursor {
    pub(super) snapshot: u64,
    pub(super) stream: u32,
    pub(super) segment: u32,
    pub(super) record: u32,
}

impl Cursor {
    pub(super) const END: Self = Self { snapshot: u64::MAX, stream: 0, segment: 0, record: 0 };

    pub(super) fn of(segment: &Segment, record: u32) -> Self {
        Self { snapshot: segment.snapshot, stream: segment.stream, segment: segment.number, record }
    }

    /// Reads `snapshot, stream, segment, start`.
    pub(super) fn read(row: &dyn Row) -> Result<Self> {
        Ok(Self { snapshot: row.get(0)?, stream: row.get(1)?, segment: row.get(2)?, record: row.get(3)? })
    }

    pub(super) fn to_bytes(self) -> [u8; 20] {
        let mut bytes = [0; 20];
        bytes[..8].copy_from_slice(&self.snapshot.to_le_bytes());
        bytes[8..]
            .copy_from_slice([self.stream, self.segment, self.record].map(u32::to_le_bytes).as_flattened());
        bytes
    }

    pub(super) fn from_bytes(bytes: &[u8; 20]) -> Self {
        let [low, high, stream, segment, record] =
            std::array::from_fn(|at| u32::from_le_bytes(bytes.as_chunks().0[at]));
        Self { snapshot: u64::from(high) << 32 | u64::from(low), stream, segment, record }
    }
}

/// The placements from one cursor up to another.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(super) from: Cursor,
    pub(super) to: Cursor,
}

/// SQLite keeps the order of a cross join, and so walks the index by snapshot.
const TABLES: &str = "segments AS s CROSS JOIN placements AS p";
const ACROSS_SNAPSHOTS: &str =
    "(snapshot, s.stream, s.segment) >= (?1, ?2, ?3) AND (snapshot, s.stream, s.segment) <= (?5, ?6, ?7)";
/// PostgreSQL ends a scan only by the first column of a compared row, and so would read the rest of the snapshot.
const IN_ONE_SNAPSHOT: &str = "snapshot = ?1 AND s.stream BETWEEN ?2 AND ?6
    AND (s.stream > ?2 OR s.segment >= ?3) AND (s.stream < ?6 OR s.segment <= ?7)";
const THEIR_PLACEMENTS: &str = "p.stream = s.stream AND p.segment = s.segment
    AND start >= CASE WHEN snapshot = ?1 AND s.stream = ?2 AND s.segment = ?3 THEN CAST(?4 AS BIGINT) ELSE 0 END
    AND start < CASE WHEN snapshot = ?5 AND s.stream = ?6 AND s.segment = ?7 THEN CAST(?8 AS BIGINT) ELSE 4294967296 END";

impl Span {
    /// Where the first `limit` placements begin, in order, and their sizes.
    pub(super) fn placements(self, db: &mut Db, limit: usize) -> Result<Vec<(Cursor, u32)>> {
        let mut placements = Vec::new();
        let sql = format!(
            "SELECT snapshot, s.stream, s.segment, start, p.size FROM {TABLES} WHERE {}
             ORDER BY snapshot, s.stream, s.segment, start LIMIT {limit}",
            self.condition()
        );
        self.query(db, &sql, &mut |row| {
            placements.push((Cursor::read(row)?, row.get(4)?));
            Ok(())
        })?;
        Ok(placements)
    }

    /// Visits each placement, in any order, with its segment, its first record and its part of its chunk.
    pub(crate) fn read_parts(
        self,
        db: &mut Db,
        columns: Columns,
        mut each: impl FnMut(Segment, u32, Stored) -> Result<()>,
    ) -> Result<()> {
        let sql = format!(
            "SELECT {}, s.stream, s.segment, s.size, snapshot, start, p.size, skip
             FROM {TABLES} LEFT JOIN {} ON id = chunk WHERE {}",
            columns.sql(),
            version::chunks(db)?,
            self.condition()
        );
        self.query(db, &sql, &mut |row| {
            let [start, size, skip] = [4, 5, 6].map(|at| row.get::<u32>(Stored::NEXT + at));
            let part = Part { size: size? as usize, skip: skip? as usize };
            if part.skip + part.size > MAX_RECORDS {
                return Err(StoreError::damaged("a placement reaches past its chunk"));
            }

            each(Segment::read_from(row, Stored::NEXT)?, start?, Stored { row, part })
        })
    }

    fn condition(self) -> String {
        let segments =
            if self.from.snapshot == self.to.snapshot { IN_ONE_SNAPSHOT } else { ACROSS_SNAPSHOTS };
        format!("{segments} AND {THEIR_PLACEMENTS}")
    }

    fn query(self, db: &mut Db, sql: &str, each: &mut dyn FnMut(&dyn Row) -> Result<()>) -> Result<()> {
        let [from, to] =
            [self.from, self.to].map(|at| *params![at.snapshot, at.stream, at.segment, at.record]);
        db.for_each(sql, [from, to].as_flattened(), each)
    }
}
