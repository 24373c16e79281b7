//! Committing many files' imports in one durable write.

use std::collections::BTreeSet;

use super::{Import, Imported};
use crate::{
    Store,
    db::{Db, Lock},
    error::{Result, StoreError},
    write::{
        marks::{Mark, MarkChange, next_revision},
        repeats::Multiset,
    },
};

impl Import<'_> {
    /// How many rows a finished import was given, with those that it leaves out.
    #[doc(hidden)]
    pub fn rows(&self) -> u64 {
        let staged = self.streams.iter().flat_map(|stream| &stream.stored).map(|chunk| chunk.size);
        let new: u64 = staged.chain(self.last.iter().map(|(_, chunk)| chunk.size())).map(u64::from).sum();
        new + self.skipped + self.forgotten + self.revoked
    }

    /// Frees what a finished import held to recognise rows, and returns the bytes of records that it still holds.
    #[doc(hidden)]
    pub fn shrink(&mut self) -> usize {
        for stream in &mut self.streams {
            stream.repeats = Multiset::default();
            stream.forgotten_markers = Default::default();
            stream.revoked = Default::default();
        }
        self.ready_bytes
    }

    /// Advances the source and changes the mark, unless another process changed either first.
    /// Returns the source's id, if it has new records.
    fn claim<T: Mark>(&self, db: &mut Db, change: &MarkChange<T>) -> Result<Option<Option<u64>>> {
        if !change.is_current(db)? {
            return Ok(None);
        }
        match self.advance_source(db) {
            Err(StoreError::SourceChanged(_)) => Ok(None),
            source => source.and_then(|source| change.apply(db).map(|()| Some(source))),
        }
    }
}

impl Store {
    /// Commits these imports, each with the change to its file's mark. If that changes nothing, nothing is written.
    ///
    /// Returns the marks' new revision, if there was a write, and what each import did. One whose source or mark
    /// another process has changed meanwhile stores nothing and gives `None`; the others still go in.
    #[doc(hidden)]
    pub fn commit_together<T: Mark>(
        &self,
        files: &mut [(Import<'_>, MarkChange<T>)],
    ) -> Result<(Option<u64>, Vec<Option<Imported>>)> {
        let mut outcomes =
            files.iter_mut().map(|(import, _)| import.finish().map(Some)).collect::<Result<Vec<_>>>()?;
        if files.iter().all(|(import, change)| !import.needs_write() && change.before == change.after) {
            return Ok((None, outcomes));
        }
        let revision = self.db()?.write(|db| {
            let revision = next_revision(db)?;
            // Every source is locked before any stream, as in a single import, so the two cannot deadlock.
            let mut sources = Vec::new();
            for ((import, change), outcome) in files.iter_mut().zip(&mut outcomes) {
                let claimed = import.claim(db, change)?;
                match claimed {
                    Some(_) => import.write_chunks(db)?,
                    None => *outcome = None,
                }
                sources.push(claimed.flatten());
            }
            let claimed = files.iter().zip(&outcomes).filter(|(_, outcome)| outcome.is_some());
            let streams: BTreeSet<&str> =
                claimed.flat_map(|((import, _), _)| import.grown_streams()).collect();
            db.lock(Lock::Streams(&Vec::from_iter(streams)))?;
            for (((import, _), outcome), source) in files.iter().zip(&mut outcomes).zip(sources) {
                outcome.iter_mut().try_for_each(|imported| import.place(db, source, imported))?;
            }
            Ok(revision)
        })?;
        for ((import, _), _) in files.iter_mut().zip(&outcomes).filter(|(_, outcome)| outcome.is_some()) {
            import.staging.id = None;
        }
        Ok((Some(revision), outcomes))
    }
}
