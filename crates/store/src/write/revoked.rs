//! The revoked records' digests, by which a row is recognised when it comes back.

use rootseal_tree::Hash;

use crate::{
    db::{Db, params},
    error::Result,
    tree::placement::{Position, Segment},
};

/// The revoked records of one stream or of all, each with its digest. A forgotten one has none, and is left out.
pub(crate) fn revoked_records(db: &mut Db, stream: Option<u32>) -> Result<Vec<(Hash, Segment, u32)>> {
    let sql = "SELECT stream, segment, record FROM revocations WHERE stream >= ?1 AND stream <= ?2";
    let mut revoked = Vec::new();
    for at in db.all(sql, params![stream.unwrap_or(0), stream.unwrap_or(u32::MAX)], Position::read)? {
        let (segment, record) = Segment::holding(db, at.index()?)?;
        let digest = segment.records(db, record..record + 1)?.digests[0];
        revoked.extend((digest != [0; 32]).then_some((digest, segment, record)));
    }
    Ok(revoked)
}
