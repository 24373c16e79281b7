//! What stays of forgotten records: their places, and markers that recognise them when they come again.

use std::{
    collections::{HashMap, HashSet},
    ops::RangeInclusive,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use rootseal_receipt::StreamName;
use rootseal_tree::Hash;

use crate::{
    Store,
    db::{Db, params},
    error::{Result, StoreError},
    store::{meta, put_meta},
    tree::placement::{Position, Segment},
    version,
};

/// The start of a keyed hash of a digest. It recognises the digest, and does not give it away.
///
/// Among a billion forgotten records, a new one is taken for one of them once in 10^20 times.
pub(crate) type Marker = [u8; MARKER_BYTES];
const MARKER_BYTES: usize = 12;
/// An entry of a row: how far its record lies after the row's first, and its marker.
const ENTRY_BYTES: usize = 1 + MARKER_BYTES;

/// Counts the records that version 2 has erased.
const ERASED: &str = "erased";

/// One stream's markers, sorted.
#[derive(Default)]
pub(crate) struct Markers(Vec<Marker>);

/// The streams that have forgotten records, as of one [`count`]. So a post needs no statement for each of its records.
#[derive(Default)]
pub(crate) struct KnownMarkers(Mutex<Option<(u64, Arc<ErasedStreams>)>>);

/// Each stream's id, and its markers once they were needed.
type ErasedStreams = HashMap<String, (u32, OnceLock<Arc<Markers>>)>;

impl Markers {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn contains(&self, marker: &Marker) -> bool {
        self.0.binary_search(marker).is_ok()
    }
}

impl Store {
    pub(crate) fn marker(&self, digest: &Hash) -> Marker {
        self.markers_of([digest])[0]
    }

    pub(crate) fn markers_of<'a>(&self, digests: impl IntoIterator<Item = &'a Hash>) -> Vec<Marker> {
        self.keyed_many("forgotten", digests).iter().map(|hash| hash.as_chunks().0[0]).collect()
    }

    /// The markers of each of these streams, in an upgraded store. It takes one statement unless more was forgotten.
    pub(crate) fn markers_in(&self, db: &mut Db, names: &[&StreamName]) -> Result<Vec<Arc<Markers>>> {
        let streams = self.erased_streams(db)?;
        let markers = names.iter().map(|name| {
            let Some((stream, known)) = streams.get(name.as_str()) else { return Ok(Arc::default()) };
            let markers = known.get().cloned().map_or_else(|| markers(db, *stream).map(Arc::new), Ok)?;
            Ok(known.get_or_init(|| markers).clone())
        });
        markers.collect()
    }

    fn erased_streams(&self, db: &mut Db) -> Result<Arc<ErasedStreams>> {
        let (erased, cache) = (count(db)?, || self.markers.0.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some((_, streams)) = cache().clone().filter(|(as_of, _)| *as_of == erased) {
            return Ok(streams);
        }
        let sql =
            "SELECT name, id FROM (SELECT stream FROM erasures UNION SELECT stream FROM erased) AS touched
                   CROSS JOIN streams WHERE id = stream";
        let streams = db.all(sql, &[], |row| Ok((row.get(0)?, (row.get(1)?, OnceLock::new()))))?;
        Ok(cache().insert((erased, Arc::new(HashMap::from_iter(streams)))).1.clone())
    }
}

pub(crate) fn markers(db: &mut Db, stream: u32) -> Result<Markers> {
    let mut markers = Vec::new();
    for_each(db, Some(stream), |marker, _| markers.push(marker))?;
    markers.sort_unstable();
    Ok(Markers(markers))
}

/// A number that rises with each erasure.
pub(crate) fn count(db: &mut Db) -> Result<u64> {
    Ok(meta(db, ERASED)?.unwrap_or(0))
}

pub(crate) fn any(db: &mut Db) -> Result<bool> {
    Ok(count(db)? > 0 || db.value::<u32>("SELECT stream FROM erasures LIMIT 1", &[])?.is_some())
}

/// The places of the forgotten records of one stream or of all, by their markers.
pub(crate) fn by_marker(db: &mut Db, stream: Option<u32>) -> Result<HashMap<Marker, Position>> {
    let mut places = HashMap::new();
    for_each(db, stream, |marker, at| places.extend([(marker, at)]))?;
    Ok(places)
}

pub(crate) fn forgotten_in(db: &mut Db, segment: &Segment) -> Result<HashSet<u32>> {
    let (mut records, place) = (HashSet::new(), (segment.stream, segment.number));
    for_each_between(db, place..=place, |_, at| records.extend([at.record]))?;
    Ok(records)
}

/// Visits the forgotten records of one stream or of all, in any order.
pub(crate) fn for_each(db: &mut Db, stream: Option<u32>, each: impl FnMut(Marker, Position)) -> Result<()> {
    for_each_between(db, (stream.unwrap_or(0), 0)..=(stream.unwrap_or(u32::MAX), u32::MAX), each)
}

/// Version 1 wrote a row for each record. Version 2 writes one for those that it erases together in a window.
fn for_each_between(
    db: &mut Db,
    segments: RangeInclusive<(u32, u32)>,
    mut each: impl FnMut(Marker, Position),
) -> Result<()> {
    let (first, last) = segments.into_inner();
    let (bounds, between) = (
        params![first.0, first.1, last.0, last.1],
        "(stream, segment) >= (?1, ?2) AND (stream, segment) <= (?3, ?4)",
    );
    let mut sql =
        format!("SELECT stream, segment, record, marker, CAST(1 AS BIGINT) FROM erasures WHERE {between}");
    if version::is_upgraded(db)? {
        sql += &format!(" UNION ALL SELECT stream, segment, start, entries, 2 FROM erased WHERE {between}");
    }
    let cut_short = || StoreError::damaged("a forgotten record's marker is cut short");
    db.for_each(&sql, bounds, &mut |row| {
        let (first, bytes) = (Position::read(row)?, row.get::<&[u8]>(3)?);
        if row.get::<u32>(4)? == 1 {
            each(*bytes.first_chunk().ok_or_else(cut_short)?, first);
            return Ok(());
        }
        let (entries @ [_, ..], []) = bytes.as_chunks::<ENTRY_BYTES>() else { return Err(cut_short()) };
        for &[after, ref marker @ ..] in entries {
            each(*marker, Position { record: first.record.saturating_add(after.into()), ..first });
        }
        Ok(())
    })
}

/// Notes newly erased records of one window, which are in order.
pub(crate) fn insert(db: &mut Db, segment: &Segment, records: &[u32], markers: &[Marker]) -> Result<()> {
    let Some(&start) = records.first() else { return Ok(()) };
    let entry = |(record, marker): (&u32, &Marker)| [(record - start) as u8].into_iter().chain(*marker);
    let entries: Vec<u8> = records.iter().zip(markers).flat_map(entry).collect();
    db.insert_many(
        "erased",
        &[params![segment.stream, segment.number, start, entries.as_slice()].to_vec()],
        "",
    )
}

/// Raises the [`count`]. Call it in the write that has erased them.
pub(crate) fn count_in(db: &mut Db, records: usize) -> Result<()> {
    let erased = count(db)? + records as u64;
    put_meta(db, ERASED, &erased)
}
