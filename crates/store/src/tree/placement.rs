//! Placements give chunks their indexes, and lead from an index back to its records.

use std::ops::Range;

use rootseal_receipt::StreamName;
use rootseal_tree::{Hash, Index};

use crate::{
    db::{Db, Row, params},
    error::{Result, StoreError},
    store::now,
    tree::chunk::{Chunk, Columns, Part, Stored},
    version,
};

/// A segment closes by itself at this size, which bounds the memory that its tree needs.
const SEGMENT_CAPACITY: u32 = rootseal_receipt::MAX_SEGMENT_RECORDS;
const MAX_TREE_SIZE: u64 = 1 << 31;

/// A record's place, counted from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position {
    pub(crate) stream: u32,
    pub(crate) segment: u32,
    pub(crate) record: u32,
}

impl Position {
    /// Reads `stream, segment, record`.
    pub(crate) fn read(row: &dyn Row) -> Result<Self> {
        Ok(Self { stream: row.get(0)?, segment: row.get(1)?, record: row.get(2)? })
    }

    pub(crate) fn of(index: Index) -> Result<Self> {
        match *index.entries() {
            [stream, segment, record] => {
                Ok(Self { stream: stream / 2, segment: segment / 2, record: record / 2 })
            }
            _ => Err(StoreError::NoSuchRecord(index)),
        }
    }

    pub(crate) fn index(self) -> Result<Index> {
        Index::from_positions(&[self.stream, self.segment, self.record]).map_err(StoreError::damaged)
    }
}

/// A segment's row.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub(crate) stream: u32,
    pub(crate) number: u32,
    pub(crate) size: u32,
    /// The first snapshot that holds it.
    pub(crate) snapshot: u64,
}

impl Segment {
    /// Reads `stream, segment, size, snapshot`.
    pub(crate) fn read(row: &dyn Row) -> Result<Self> {
        Self::read_from(row, 0)
    }

    /// As [`read`](Self::read), from this column on.
    pub(crate) fn read_from(row: &dyn Row, at: usize) -> Result<Self> {
        let segment = Self {
            stream: row.get(at)?,
            number: row.get(at + 1)?,
            size: row.get(at + 2)?,
            snapshot: row.get(at + 3)?,
        };
        match segment.size {
            1..=SEGMENT_CAPACITY => Ok(segment),
            size => Err(StoreError::damaged(format_args!("a segment claims {size} records"))),
        }
    }

    /// Returns the segment in which `index` lies, and the record's position in it.
    pub(crate) fn holding(db: &mut Db, index: Index) -> Result<(Self, u32)> {
        let at = Position::of(index)?;
        let sql = "SELECT stream, segment, size, snapshot FROM segments WHERE stream = ?1 AND segment = ?2";
        let segment = db.optional(sql, params![at.stream, at.segment], Self::read)?;
        let segment = segment.filter(|segment| at.record < segment.size);
        Ok((segment.ok_or(StoreError::NoSuchRecord(index))?, at.record))
    }

    /// Visits the segments of one stream or of all, in index order, a page at a time.
    pub(crate) fn for_each<E: From<StoreError>>(
        db: &mut Db,
        stream: Option<u32>,
        each: impl FnMut(&mut Db, Self) -> Result<(), E>,
    ) -> Result<(), E> {
        Self::for_each_between(db, (stream.unwrap_or(0), 0), (stream.unwrap_or(u32::MAX), u32::MAX), each)
    }

    /// As [`for_each`](Self::for_each), from one stream and segment to another, with both.
    pub(crate) fn for_each_between<E: From<StoreError>>(
        db: &mut Db,
        first: (u32, u32),
        last: (u32, u32),
        mut each: impl FnMut(&mut Db, Self) -> Result<(), E>,
    ) -> Result<(), E> {
        const PAGE: usize = 1024;
        let sql = "SELECT stream, segment, size, snapshot FROM segments WHERE (stream, segment) > (?1, ?2) AND (stream, segment) <= (?3, ?4)
                   ORDER BY stream, segment LIMIT 1024";
        let mut after = (i64::from(first.0), i64::from(first.1) - 1);
        loop {
            let page = db.all(sql, params![after.0, after.1, last.0, last.1], Self::read)?;
            page.iter().try_for_each(|&segment| each(db, segment))?;
            let Some(end) = page.get(PAGE - 1) else { return Ok(()) };
            after = (i64::from(end.stream), i64::from(end.number));
        }
    }

    pub(crate) fn at(&self, record: u32) -> Position {
        Position { stream: self.stream, segment: self.number, record }
    }

    pub(crate) fn leaves(&self, db: &mut Db) -> Result<Vec<Hash>> {
        Ok(Self::leaves_of(db, &[*self])?.pop().unwrap_or_default())
    }

    /// Each segment's leaves. A server gets one statement for many segments.
    pub(crate) fn leaves_of(db: &mut Db, segments: &[Self]) -> Result<Vec<Vec<Hash>>> {
        let sql = format!("{} ORDER BY start", parts_of_segment(db, Columns::Leaves)?);
        let keys: Vec<_> = segments.iter().map(|it| params![it.stream, it.number].to_vec()).collect();
        let mut all: Vec<Vec<Hash>> =
            segments.iter().map(|it| Vec::with_capacity(it.size as usize)).collect();
        db.look_up_many(&sql, &keys, &mut |at, row| {
            let stored = segments[at].part_in(row, all[at].len() as u32..segments[at].size)?;
            all[at].extend(&*stored.leaves(row.get(STREAM_NAME)?)?);
            Ok(())
        })?;
        match segments.iter().zip(&all).find(|(segment, leaves)| leaves.len() != segment.size as usize) {
            Some((segment, leaves)) => Err(segment.missing(leaves.len() as u32)),
            None => Ok(all),
        }
    }

    pub(crate) fn records(&self, db: &mut Db, range: Range<u32>) -> Result<Chunk> {
        let mut records = Chunk::default();
        self.read_parts(db, Columns::All, range, |stored| {
            stored.append_to(&mut records, stored.row.get(STREAM_NAME)?)
        })?;
        Ok(records)
    }

    /// Fails if one of `picks` does not match its digest or leaf. `records` are this segment's, from `start` on.
    pub(crate) fn check(
        &self,
        stream: &StreamName,
        records: &Chunk,
        start: u32,
        picks: impl IntoIterator<Item = u32>,
    ) -> Result<()> {
        let flaws = records.flaws(Some(stream));
        match picks.into_iter().find_map(|record| Some((record, flaws[(record - start) as usize]?))) {
            Some((record, flaw)) => {
                Err(StoreError::damaged(format_args!("record {}: {flaw}", self.at(record).index()?)))
            }
            None => Ok(()),
        }
    }

    /// Visits, in order, the chunks that hold `range`, each with the part of it that lies in the range.
    pub(crate) fn read_parts(
        &self,
        db: &mut Db,
        columns: Columns,
        range: Range<u32>,
        mut each: impl FnMut(Stored) -> Result<()>,
    ) -> Result<()> {
        let sql = format!(
            "{} AND start < ?4 AND start >=
                (SELECT MAX(start) FROM placements WHERE stream = ?1 AND segment = ?2 AND start <= ?3)
             ORDER BY start",
            parts_of_segment(db, columns)?
        );
        let mut next = range.start;
        db.for_each(&sql, params![self.stream, self.number, range.start, range.end], &mut |row| {
            let stored = self.part_in(row, next..range.end)?;
            next += stored.part.size as u32;
            each(stored)
        })?;
        if next == range.end { Ok(()) } else { Err(self.missing(next)) }
    }

    /// The part of a placement that lies in `range`. It must hold the range's first record.
    fn part_in<'a>(&self, row: &'a dyn Row, range: Range<u32>) -> Result<Stored<'a>> {
        let [start, size, skip] = [0, 1, 2].map(|at| row.get::<u32>(Stored::NEXT + at));
        let start = start?;
        let end = start.saturating_add(size?).min(range.end);
        if !(start..end).contains(&range.start) {
            return Err(self.missing(range.start));
        }
        let part = Part {
            skip: skip? as usize + (range.start - start) as usize,
            size: (end - range.start) as usize,
        };
        Ok(Stored { row, part })
    }

    fn missing(&self, record: u32) -> StoreError {
        match self.at(record).index() {
            Ok(index) => StoreError::damaged(format_args!("record {index} is missing")),
            Err(error) => error,
        }
    }
}

/// The column of [`parts_of_segment`] that has the stream's name, which goes into each leaf.
const STREAM_NAME: usize = Stored::NEXT + 3;

/// The query for the placements of stream `?1` and segment `?2`, with their chunks.
fn parts_of_segment(db: &mut Db, columns: Columns) -> Result<String> {
    Ok(format!(
        "SELECT {}, start, size, skip, COALESCE((SELECT name FROM streams WHERE id = ?1), '') AS name
         FROM placements JOIN {} ON id = chunk WHERE stream = ?1 AND segment = ?2",
        columns.sql(),
        version::chunks(db)?
    ))
}

pub(crate) fn stream_id(db: &mut Db, name: &StreamName) -> Result<Option<u32>> {
    db.value("SELECT id FROM streams WHERE name = ?1", params![name.as_str()])
}

pub(crate) fn stream_name(db: &mut Db, id: u32) -> Result<StreamName> {
    let name = db.value::<String>("SELECT name FROM streams WHERE id = ?1", params![id])?;
    StreamName::new(&name.unwrap_or_default()).map_err(StoreError::damaged)
}

/// A chunk that is stored and waits for its indexes.
#[derive(Clone, Copy)]
pub(crate) struct UnplacedChunk {
    pub(crate) chunk: u64,
    pub(crate) size: u32,
}

/// Consecutive records of one segment.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub(crate) first: Position,
    pub(crate) size: u32,
}

/// Chunks, of which there is at least one, that join a stream.
pub(crate) struct Growth<'a> {
    pub(crate) name: &'a StreamName,
    pub(crate) chunks: &'a [UnplacedChunk],
}

/// Where a stream ends.
#[derive(Clone, Copy)]
struct Tip {
    /// The place of its next record.
    next: Position,
    records: u64,
}

/// Appends to distinct streams, and returns the runs of each. Call it under their locks.
///
/// It takes four statements however many streams grow, and waits only for the first.
pub(crate) fn place_many(db: &mut Db, growths: &[Growth], source: Option<u64>) -> Result<Vec<Vec<Run>>> {
    let (tips, snapshot) = tips(db, growths)?;
    let (mut placements, mut segments, mut streams) = (Vec::new(), Vec::new(), Vec::new());
    let (mut all_runs, now) = (Vec::with_capacity(growths.len()), now());
    for (Growth { name, chunks }, Tip { mut next, mut records }) in growths.iter().zip(tips) {
        let mut runs = Vec::<Run>::new();
        for chunk in *chunks {
            let mut skip = 0;
            while skip < chunk.size {
                if next.record == SEGMENT_CAPACITY {
                    next = Position { segment: next.segment + 1, record: 0, ..next };
                }
                if u64::from(next.segment) >= MAX_TREE_SIZE {
                    return Err(StoreError::LogFull("segments in a stream"));
                }
                let size = (chunk.size - skip).min(SEGMENT_CAPACITY - next.record);
                placements.push(
                    params![next.stream, next.segment, next.record, size, chunk.chunk, skip, source].to_vec(),
                );
                match runs.last_mut() {
                    Some(run) if run.first.segment == next.segment => run.size += size,
                    _ => runs.push(Run { first: next, size }),
                }
                skip += size;
                next.record += size;
            }
            records += u64::from(chunk.size);
        }
        for Run { first, size } in &runs {
            segments.push(params![first.stream, first.segment, first.record + size, snapshot, now].to_vec());
        }
        streams.push(params![next.stream, name.as_str(), records].to_vec());
        all_runs.push(runs);
    }
    db.insert_many("placements", &placements, "")?;
    db.insert_many(
        "segments",
        &segments,
        "ON CONFLICT (stream, segment) DO UPDATE SET size = excluded.size",
    )?;
    db.insert_many("streams", &streams, "ON CONFLICT (id) DO UPDATE SET records = excluded.records")?;
    Ok(all_runs)
}

/// Returns where each stream ends, with the next ids for new ones, and the snapshot that will hold new records.
fn tips(db: &mut Db, growths: &[Growth]) -> Result<(Vec<Tip>, u64)> {
    let sql =
        "SELECT stream, segment, size, snapshot, id, streams.records, (SELECT MAX(number) FROM snapshots)
               FROM streams LEFT JOIN segments ON stream = id
                   AND segment = (SELECT MAX(segment) FROM segments WHERE stream = id)
               WHERE name = ?1";
    let names: Vec<_> = growths.iter().map(|growth| params![growth.name.as_str()].to_vec()).collect();
    let mut open = None;
    let known = db.optional_many(sql, &names, |row| {
        let snapshot = *open.insert(row.get::<Option<u64>>(6)?.unwrap_or(0) + 1);
        let (segment, record) = match row.get::<Option<u32>>(0)?.map(|_| Segment::read(row)).transpose()? {
            Some(last) if last.snapshot == snapshot => (last.number, last.size),
            Some(last) => (last.number + 1, 0),
            None => (0, 0),
        };
        Ok(Tip { next: Position { stream: row.get(4)?, segment, record }, records: row.get(5)? })
    })?;
    let snapshot = match open {
        Some(snapshot) => snapshot,
        None => db.number("SELECT MAX(number) FROM snapshots", &[])? + 1,
    };
    let mut ids = if known.iter().any(Option::is_none) { stream_count(db)? } else { 0 }..MAX_TREE_SIZE;
    let mut new = || {
        let stream = ids.next().ok_or(StoreError::LogFull("streams"))? as u32;
        Ok(Tip { next: Position { stream, segment: 0, record: 0 }, records: 0 })
    };
    Ok((known.into_iter().map(|tip| tip.map_or_else(&mut new, Ok)).collect::<Result<_>>()?, snapshot))
}

pub(crate) fn stream_count(db: &mut Db) -> Result<u64> {
    db.number("SELECT MAX(id) + 1 FROM streams", &[])
}
