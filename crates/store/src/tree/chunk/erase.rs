//! Taking forgotten records out of a chunk's row.

use std::ops::Range;

use rootseal_tree::Hash;

use super::{
    ERASED_SALT, bodies,
    body::{Body, FORGOTTEN, LOST},
    packing::{compress, is_compressed, unpack},
    stored::{Part, Stored, cut_short},
};
use crate::{
    db::{Db, params},
    error::Result,
    store::put_meta,
    upkeep::forget::HAS_MOVED_CHUNKS,
};

/// Taking out a record can lose more matches than it saves. A higher level nearly always makes up for that.
const LEVELS: [i32; 3] = [1, 9, 17];

/// A row's columns that erasing changes.
struct Erasable {
    digests: Vec<Hash>,
    salts: Vec<[u8; 16]>,
    bodies: Vec<u8>,
    /// What takes each digest's place: zeros, or its leaf if the row has only checks of those.
    stand_ins: Vec<Hash>,
}

/// Erases all but the leaves of the records at these sorted places of a chunk, which are of this stream.
/// Returns the digest that each had, or `None` if it was erased before.
///
/// The row keeps its size if it can, so that SQLite overwrites it where it is and moves no other.
pub(crate) fn erase(db: &mut Db, chunk: u64, stream: &str, places: &[usize]) -> Result<Vec<Option<Hash>>> {
    let Some(mut row) = Erasable::read(db, chunk, stream)? else { return Ok(vec![None; places.len()]) };
    let (column, is_compressed) = (unpack(&row.bodies), is_compressed(&row.bodies));
    let (mut erased, mut blanked) = (Vec::new(), Vec::with_capacity(column.len()));
    let mut bodies = bodies(&column);
    for at in 0..row.salts.len() {
        // Damage must not keep a record from being erased, so what cannot be read goes too.
        let kind = if row.salts[at] == ERASED_SALT { FORGOTTEN } else { LOST };
        let body = bodies.next().unwrap_or(Body { kind, bytes: &[] });

        let is_named = places.get(erased.len()) == Some(&at);
        erased.extend(is_named.then(|| (!body.is_forgotten()).then_some(row.digests[at])));
        if !is_named || body.is_forgotten() {
            body.append_to(&mut blanked);
            continue;
        }
        (row.digests[at], row.salts[at]) = (row.stand_ins[at], ERASED_SALT);
        let zeros = vec![0; if is_compressed { 0 } else { body.bytes.len() }];
        Body { kind: FORGOTTEN, bytes: &zeros }.append_to(&mut blanked);
    }
    if erased.len() != places.len() {
        return Err(cut_short());
    }
    if erased.iter().any(Option::is_some) {
        let bodies = if is_compressed { compress_within(&blanked, row.bodies.len())? } else { blanked };
        if bodies.len() != row.bodies.len() {
            put_meta(db, HAS_MOVED_CHUNKS, &true)?;
        }
        let sql = "UPDATE record_chunks SET digests = ?2, salts = ?3, bodies = ?4 WHERE id = ?1";
        db.execute(
            sql,
            params![chunk, row.digests.as_flattened(), row.salts.as_flattened(), bodies.as_slice()],
        )?;
    }
    Ok(erased)
}

/// Leaves only the leaves in those of these rows whose records are all forgotten.
pub(crate) fn empty_forgotten(db: &mut Db, ids: Range<u64>) -> Result<()> {
    let sql = "SELECT id, salts FROM record_chunks WHERE id >= ?1 AND id < ?2";
    let rows = db.all(sql, params![ids.start, ids.end], |row| {
        let salts = row.get::<&[u8]>(1)?;
        Ok((!salts.is_empty() && salts.iter().all(|&byte| byte == 0)).then_some(row.get::<u64>(0)?))
    })?;
    let sql = "UPDATE record_chunks SET digests = ?2, salts = ?2, bodies = ?2,
                   leaves = CASE WHEN length(leaves) = length(digests) THEN leaves ELSE digests END WHERE id = ?1";
    db.execute_many(
        sql,
        &rows.into_iter().flatten().map(|id| params![id, &[0_u8; 0][..]].to_vec()).collect::<Vec<_>>(),
    )
}

/// A frame that is padded with zeros to `room` bytes, or a longer one if none fits.
fn compress_within(bodies: &[u8], room: usize) -> Result<Vec<u8>> {
    let mut frame = Vec::new();
    for level in LEVELS {
        frame = compress(bodies, level)?;
        if frame.len() <= room {
            frame.resize(room, 0);
            break;
        }
    }
    Ok(frame)
}

impl Erasable {
    /// Returns `None` if the row is emptied.
    fn read(db: &mut Db, chunk: u64, stream: &str) -> Result<Option<Self>> {
        let sql = "SELECT id, digests, leaves, salts, bodies FROM record_chunks WHERE id = ?1";
        let row = db.optional(sql, params![chunk], |row| {
            let digests = row.get::<&[u8]>(1)?.as_chunks().0.to_vec();
            let salts = row.get::<&[u8]>(3)?.as_chunks().0.to_vec();
            let stored = Stored { row, part: Part { skip: 0, size: digests.len() } };
            let stand_ins = if stored.has_checks()? {
                stored.leaves(stream)?.into()
            } else {
                vec![[0; 32]; digests.len()]
            };
            Ok(Self { digests, salts, bodies: row.get(4)?, stand_ins })
        })?;
        let row = row.filter(|row| row.salts.len() == row.digests.len()).ok_or_else(cut_short)?;
        Ok(Some(row).filter(|row| !row.salts.is_empty()))
    }
}
