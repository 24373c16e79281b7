//! Writing a large import's chunks ahead of its commit, on other threads, while the caller goes on reading.

use std::{
    collections::{BTreeSet, HashSet, VecDeque},
    panic::resume_unwind,
    sync::{
        Mutex,
        mpsc::{self, Receiver},
    },
    thread::{self, JoinHandle},
};

use rootseal_receipt::StreamName;

use crate::{
    Store,
    db::{Db, Lock, params},
    error::{Result, StoreError},
    store::{now, put_meta, random_bytes},
    tree::{
        chunk::{Packed, Sifted},
        placement::{Position, UnplacedChunk},
    },
    upkeep::{erasures, forget::HAS_MOVED_CHUNKS},
    version,
};

/// Batches that are hashed at once. One thread reads the input, so more would wait for it.
const MAX_RUNNING: usize = 3;
/// An import that has staged nothing for a day is taken to have been killed.
const EXPIRY_MILLIS: u64 = 24 * 60 * 60 * 1000;

/// A chunk, and its stream's place in the import.
pub(super) type OfStream<T> = (usize, T);

/// Chunks that wait to be salted, each with its stream's name.
pub(super) type Batch = Vec<OfStream<(StreamName, Sifted)>>;

/// The chunks that an import has written, or is writing. No reader sees them.
#[derive(Default)]
pub(super) struct Staging {
    /// The row in `imports`, once something is staged.
    pub(super) id: Option<u64>,
    running: VecDeque<JoinHandle<Result<Vec<OfStream<UnplacedChunk>>>>>,
    /// Gets a message when the newest batch is written. Batches are written in order. The mutex only keeps an import `Sync`.
    last_written: Option<Mutex<Receiver<()>>>,
}

impl Staging {
    /// Starts on a batch. Returns the chunks of earlier ones that it had to wait for.
    pub(super) fn start(&mut self, store: &Store, batch: Batch) -> Result<Vec<OfStream<UnplacedChunk>>> {
        let written = self.wait_until(MAX_RUNNING - 1)?;
        // The id is random, so that a later import never gets the id of a discarded one.
        let id = *self.id.get_or_insert(u64::from_le_bytes(random_bytes()?) >> 1);
        let (store, (done, is_written)) = (store.clone(), mpsc::channel());
        let earlier = self.last_written.replace(Mutex::new(is_written));
        let earlier = earlier.map(|earlier| earlier.into_inner().expect("it is never locked"));
        let work = move || {
            let chunks = pack(batch)?;
            if earlier.as_ref().is_some_and(|earlier| earlier.recv().is_err()) {
                // That batch failed, and its error is reported.
                return Ok(Vec::new());
            }
            let written = store.db()?.write(|db| stage(db, id, earlier.is_none(), &chunks))?;
            let _ = done.send(());
            Ok(written)
        };
        let thread = thread::Builder::new().name("staging".into()).spawn(work);
        self.running.push_back(thread.map_err(StoreError::io("cannot start a thread"))?);
        Ok(written)
    }

    /// Returns the chunks of the batches that end, until only this many are running.
    pub(super) fn wait_until(&mut self, running: usize) -> Result<Vec<OfStream<UnplacedChunk>>> {
        let mut written = Vec::new();
        while self.running.len() > running {
            let oldest = self.running.pop_front().expect("one is running");
            written.extend(oldest.join().unwrap_or_else(|panic| resume_unwind(panic))?);
        }
        Ok(written)
    }

    /// Takes the staged chunks out of reach of a sweep. Call it in the write that places them.
    pub(super) fn keep(&self, db: &mut Db) -> Result<()> {
        let Some(id) = self.id else { return Ok(()) };
        if db.execute("DELETE FROM imports WHERE id = ?1 AND touched_at > 0", params![id])? == 0 {
            return Err(StoreError::ImportExpired);
        }
        db.execute("DELETE FROM staged WHERE import = ?1", params![id]).map(drop)
    }

    /// What cannot be removed now is invisible, and a later import sweeps it.
    pub(super) fn abandon(&mut self, store: &Store) {
        self.running.drain(..).for_each(|thread| drop(thread.join()));
        if let Some(id) = self.id {
            let _ = store.db().and_then(|mut db| discard(&mut *db, id));
        }
    }
}

pub(super) fn pack(batch: Batch) -> Result<Vec<OfStream<Packed>>> {
    batch.into_iter().map(|(at, (name, chunk))| Ok((at, chunk.salted(&name)?.packed()?))).collect()
}

pub(super) fn insert(db: &mut Db, chunks: &[OfStream<Packed>]) -> Result<Vec<OfStream<UnplacedChunk>>> {
    let ids = Packed::insert(db, chunks.iter().map(|(_, chunk)| chunk))?;
    Ok(chunks
        .iter()
        .zip(ids)
        .map(|((at, packed), chunk)| (*at, UnplacedChunk { chunk, size: packed.size() }))
        .collect())
}

fn stage(
    db: &mut Db,
    id: u64,
    is_first: bool,
    chunks: &[OfStream<Packed>],
) -> Result<Vec<OfStream<UnplacedChunk>>> {
    let touch = match is_first {
        true => "INSERT INTO imports VALUES (?1, ?2)",
        false => "UPDATE imports SET touched_at = ?2 WHERE id = ?1 AND touched_at > 0",
    };
    if db.execute(touch, params![id, now()])? == 0 {
        return Err(StoreError::ImportExpired);
    }
    let written = insert(db, chunks)?;
    let rows: Vec<_> = written.iter().map(|(_, written)| params![id, written.chunk].to_vec()).collect();
    db.insert_many("staged", &rows, "").map(|()| written)
}

/// Ends each import that has staged a copy of a forgotten record at one of these sorted positions, whether it still
/// runs or was killed. [`sweep`] then removes it.
pub(crate) fn expire_imports_with(store: &Store, db: &mut Db, positions: &[Position]) -> Result<()> {
    if db.value::<u64>("SELECT import FROM staged LIMIT 1", &[])?.is_none() {
        return Ok(());
    }
    let (mut wanted, mut imports) = (HashSet::new(), BTreeSet::<u64>::new());
    erasures::for_each(db, None, |marker, at| wanted.extend(positions.binary_search(&at).map(|_| marker)))?;
    let sql = "SELECT import, digests FROM staged CROSS JOIN record_chunks WHERE id = chunk";
    db.for_each(sql, &[], &mut |row| {
        let markers = store.markers_of(row.get::<&[u8]>(1)?.as_chunks().0);
        let has_copy = markers.iter().any(|marker| wanted.contains(marker));
        imports.extend(has_copy.then_some(row.get::<u64>(0)?));
        Ok(())
    })?;
    imports.into_iter().try_for_each(|id| expire(db, id))
}

/// Keeps an import from being committed.
pub(crate) fn expire(db: &mut Db, id: u64) -> Result<()> {
    db.execute("UPDATE imports SET touched_at = 0 WHERE id = ?1", params![id]).map(drop)
}

/// Removes what imports that were killed or ended have staged.
pub(crate) fn sweep(db: &mut Db) -> Result<()> {
    let sql = "SELECT id FROM imports WHERE touched_at < ?1";
    let expired = db.all(sql, params![now().saturating_sub(EXPIRY_MILLIS)], |row| row.get(0))?;
    expired.into_iter().try_for_each(|id| discard(db, id))
}

/// Removes what all imports have staged, and its old bytes. It is for a copy of a store, in which none goes on.
pub(crate) fn discard_all(db: &mut Db) -> Result<()> {
    let imports = db.all("SELECT id FROM imports", &[], |row| row.get(0))?;
    imports.iter().try_for_each(|&id| discard(db, id))?;
    if imports.is_empty() { Ok(()) } else { db.scrub(true) }
}

/// Removes what an import staged, in short transactions.
fn discard(db: &mut Db, id: u64) -> Result<()> {
    db.write(|db| expire(db, id))?;
    loop {
        let chunks: Vec<u64> =
            db.all("SELECT chunk FROM staged WHERE import = ?1 LIMIT 256", params![id], |row| row.get(0))?;
        if chunks.is_empty() {
            return db.write(|db| db.execute("DELETE FROM imports WHERE id = ?1", params![id])).map(drop);
        }
        db.write(|db| {
            db.lock(Lock::Erasing)?;
            let table = version::chunks(db)?;
            for &chunk in &chunks {
                if db.execute("DELETE FROM staged WHERE import = ?1 AND chunk = ?2", params![id, chunk])? == 1
                {
                    db.execute(&format!("DELETE FROM {table} WHERE id = ?1"), params![chunk])?;
                }
            }
            put_meta(db, HAS_MOVED_CHUNKS, &true)
        })?;
    }
}
