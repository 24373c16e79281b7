//! Whether the store takes writes: by the last write if that is recent, and else by trying one.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use rootseal_store::StoreError;

use crate::{Log, error::Result, intake::copy_of, offload::cancellable};

/// How long a write's outcome is believed. So however often it is asked, the store is probed once in this time.
const FRESH_FOR: Duration = Duration::from_secs(1);
/// As much as one commit of an import, or of a group of posts.
const MAX_PROBE_BYTES: usize = 4 << 20;

#[derive(Default)]
pub(crate) struct LastWrite(Mutex<State>);

#[derive(Default)]
struct State {
    at: Option<Instant>,
    /// The error, and the largest write that has failed since one succeeded. A full disk may still take a smaller one.
    failure: Option<(StoreError, usize)>,
}

impl LastWrite {
    pub(crate) fn succeeded(&self) {
        *self.lock() = State { at: Some(Instant::now()), failure: None };
    }

    pub(crate) fn failed(&self, error: &StoreError, bytes: usize) {
        // These concern one stream, and the others go on.
        if matches!(error, StoreError::Damaged(_) | StoreError::LogFull(_)) {
            return;
        }
        let mut state = self.lock();
        let bytes = state.failure.as_ref().map_or(0, |(_, before)| *before).max(bytes).min(MAX_PROBE_BYTES);
        *state = State { at: Some(Instant::now()), failure: Some((copy_of(error), bytes)) };
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Log {
    /// Finds out whether records can be stored now, and stores none.
    ///
    /// It goes by the last append if that was within a second. If not, it makes a durable write of its own, which after
    /// a failure is as large as the one that failed, up to 4 MiB.
    ///
    /// # Errors
    ///
    /// If that write failed, as on a full disk or a read-only database.
    pub async fn check_writable(&self) -> Result<()> {
        let (store, last_write) = (self.store().clone(), self.shared.last_write.clone());
        let bytes = {
            let state = last_write.lock();
            match (&state.failure, state.at.is_some_and(|at| at.elapsed() < FRESH_FOR)) {
                (None, true) => return Ok(()),
                (Some((error, _)), true) => return Err(copy_of(error).into()),
                (failure, false) => failure.as_ref().map_or(0, |(_, bytes)| *bytes),
            }
        };
        cancellable(move |_| {
            store.probe_write(bytes).inspect_err(|error| last_write.failed(error, bytes))?;
            last_write.succeeded();
            Ok(())
        })
        .await
    }

    /// Notes that a write other than an append, such as a file's, found the disk full.
    #[doc(hidden)]
    pub fn note_full_disk(&self) {
        self.shared.last_write.failed(&StoreError::DiskFull, MAX_PROBE_BYTES);
    }
}
