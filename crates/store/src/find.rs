//! Finding records by their digests, for checking a file against the log.

use std::collections::{HashMap, HashSet};

use rootseal_receipt::{Digest, StreamName};
use rootseal_tree::{Hash, Index};

use crate::{
    Store,
    db::{Db, params},
    error::Result,
    frontier::Frontier,
    placement::{Position, Segment, stream_id},
};

/// How far a stored record has come. Better standings sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Standing {
    /// Under a confirmed anchor.
    Anchored,
    /// Stored, and waiting for one.
    Pending,
    /// Withdrawn by the publisher.
    Revoked,
    /// Erased from the store.
    Forgotten,
}

/// A stored record that has a wanted digest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Its index.
    pub index: Index,
    /// Its standing.
    pub standing: Standing,
}

impl Store {
    /// For each digest, a record that has it, in `stream` or in any.
    ///
    /// No record is given twice: a digest that is wanted more often than it is stored gets `None`.
    /// The log has no index by digest, so this reads the 32 digest bytes of every record in scope.
    pub fn find(&self, digests: &[Digest], stream: Option<&StreamName>) -> Result<Vec<Option<Found>>> {
        let db = &mut *self.db()?;
        let mut found = vec![None; digests.len()];
        let only = match stream.map(|name| stream_id(db, name)).transpose()? {
            Some(None) => return Ok(found),
            only => only.flatten(),
        };
        let mut wanted: Vec<usize> = (0..digests.len()).collect();
        wanted.sort_by_key(|&row| &digests[row]);
        // At the first of equal digests: how many of them have a record.
        let mut matched = vec![0_usize; wanted.len()];
        let frontier = Frontier::read(db, self.identity().strategy)?;
        let revoked = db.all("SELECT stream, segment, record FROM revocations", &[], |row| {
            Position { stream: row.get(0)?, segment: row.get(1)?, record: row.get(2)? }.index()
        })?;
        let revoked: HashSet<Index> = revoked.into_iter().collect();

        // Worse standings wait until the anchored records have had their turn.
        let mut second_choice = Vec::new();
        let mut assign = |first: usize, record: Found| {
            if let Some(&row) =
                wanted.get(first + matched[first]).filter(|&&row| digests[row] == digests[wanted[first]])
            {
                found[row] = Some(record);
                matched[first] += 1;
            }
        };
        Segment::for_each(db, |db, segment| {
            if only.is_some_and(|stream| stream != segment.stream) {
                return Ok(());
            }
            let mut records = 0..;
            segment.read_parts(db, "digests", 0..segment.size, |row, part| {
                for (digest, record) in part.of::<32>(row.get(3)?)?.iter().zip(&mut records) {
                    let first = wanted.partition_point(|&row| digests[row].0 < *digest);
                    if wanted.get(first).is_none_or(|&row| digests[row].0 != *digest) {
                        continue;
                    }
                    let index = segment.at(record).index()?;
                    match (revoked.contains(&index), record < frontier.reach_in(&segment)) {
                        (true, _) => {
                            second_choice.push((first, Found { index, standing: Standing::Revoked }))
                        }
                        (_, false) => {
                            second_choice.push((first, Found { index, standing: Standing::Pending }))
                        }
                        (_, true) => assign(first, Found { index, standing: Standing::Anchored }),
                    }
                }
                Ok(())
            })
        })?;
        second_choice.sort_by_key(|(_, record)| record.standing);
        second_choice.into_iter().for_each(|(first, record)| assign(first, record));
        self.find_forgotten(db, digests, only, &mut found)?;
        Ok(found)
    }

    fn find_forgotten(
        &self,
        db: &mut Db,
        digests: &[Digest],
        stream: Option<u32>,
        found: &mut [Option<Found>],
    ) -> Result<()> {
        let erasures = db.all("SELECT marker, stream, segment, record FROM erasures", &[], |row| {
            Ok((row.get(0)?, Position { stream: row.get(1)?, segment: row.get(2)?, record: row.get(3)? }))
        })?;
        let in_scope = erasures.into_iter().filter(|(_, at)| stream.is_none_or(|stream| stream == at.stream));
        let erasures: HashMap<Hash, Position> = in_scope.collect();
        for (digest, found) in
            digests.iter().zip(found).filter(|(_, found)| found.is_none() && !erasures.is_empty())
        {
            let index = erasures.get(&self.marker(&digest.0)).map(|at| at.index()).transpose()?;
            *found = index.map(|index| Found { index, standing: Standing::Forgotten });
        }
        Ok(())
    }

    /// Notes that the registry has revoked a record, so that [`Store::find`] can say so.
    pub fn mark_revoked(&self, index: Index) -> Result<()> {
        self.db()?.write(|db| {
            let (segment, record) = Segment::holding(db, index)?;
            let sql = "INSERT INTO revocations VALUES (?1, ?2, ?3) ON CONFLICT DO NOTHING";
            db.execute(sql, params![segment.stream, segment.number, record]).map(drop)
        })
    }
}
