//! Group commit: while one write is being synced, the next gathers whatever arrives.

mod queue;

use std::{
    cell::OnceCell,
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    thread,
};

use queue::{Group, Queue};
use rootseal_store::{Appended, Store, StoreError, Submission};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use crate::{
    error::{Error, Result},
    writable::LastWrite,
};

/// Writes that a database server takes at once. SQLite has one writer.
const SERVER_WRITERS: usize = 8;

/// While it is written, a submission is held about this many times: itself, joined and packed, in the database's
/// driver, and as tickets.
const COPIES: usize = 4;
/// What a record takes in each of those, besides its text. Its digest, leaf and salt are 80 bytes, and making its ticket takes more.
const RECORD_BYTES: usize = 104;

pub(crate) struct Intake {
    shared: Arc<Shared>,
    room: Arc<Semaphore>,
    capacity: usize,
}

struct Shared {
    queue: Queue<Reply>,
    stored: AtomicU64,
    last_write: Arc<LastWrite>,
}

/// The room stays taken until the write is over, even if the caller has left. It goes back with the tickets.
struct Reply(oneshot::Sender<(Result<Appended>, Reservation)>, Reservation);

/// A submission's share of the queue's memory.
#[derive(Debug)]
pub struct Reservation {
    permit: OwnedSemaphorePermit,
    capacity: usize,
}

impl Reservation {
    /// The room that it takes to write so many records, with so much text in all.
    pub fn needed_for(records: usize, text_bytes: usize) -> usize {
        COPIES * (records * RECORD_BYTES + text_bytes)
    }

    pub(crate) fn needed_by(submission: &Submission) -> usize {
        COPIES * submission.weight()
    }

    /// Takes more room, unless it has `bytes` already.
    ///
    /// # Errors
    ///
    /// As [`grow`](Self::grow).
    pub fn cover(&mut self, bytes: usize) -> Result<()> {
        match bytes.min(self.capacity).saturating_sub(self.permit.num_permits()) {
            0 => Ok(()),
            more => self.grow(more),
        }
    }

    /// Gives back all that it has over `bytes`.
    pub fn shrink_to(&mut self, bytes: usize) {
        drop(self.permit.split(self.permit.num_permits().saturating_sub(bytes)));
    }

    /// Takes more room. One submission that is larger than the whole queue may have all of it.
    ///
    /// # Errors
    ///
    /// [`Error::QueueFull`] if others hold that room.
    pub fn grow(&mut self, bytes: usize) -> Result<()> {
        let bytes = bytes.min(self.capacity - self.permit.num_permits()) as u32;
        let more =
            self.permit.semaphore().clone().try_acquire_many_owned(bytes).map_err(|_| Error::QueueFull)?;
        self.permit.merge(more);
        Ok(())
    }
}

impl Intake {
    pub(crate) fn start(store: &Store, capacity: u32, last_write: Arc<LastWrite>) -> io::Result<Self> {
        let capacity = capacity as usize;
        let writers = if store.location().is_server() { SERVER_WRITERS } else { 1 };
        let shared = Arc::new(Shared { queue: Queue::new(writers), stored: AtomicU64::new(0), last_write });
        // Made first, so that the writers end if one of them cannot be started.
        let intake = Self { shared, room: Arc::new(Semaphore::new(capacity)), capacity };
        for _ in 0..writers {
            let (shared, store) = (intake.shared.clone(), store.clone());
            thread::Builder::new().name("intake".into()).spawn(move || write(&shared, &store))?;
        }
        Ok(intake)
    }

    /// Waits for room in the queue.
    pub(crate) async fn reserve(&self, bytes: usize) -> Result<Reservation> {
        let permit = self.room.clone().acquire_many_owned(bytes.min(self.capacity) as u32).await;
        Ok(Reservation { permit: permit.map_err(|_| Error::Interrupted)?, capacity: self.capacity })
    }

    /// Takes room in the queue, or refuses at once.
    pub(crate) fn try_reserve(&self, bytes: usize) -> Result<Reservation> {
        let permit = self.room.clone().try_acquire_many_owned(bytes.min(self.capacity) as u32);
        Ok(Reservation { permit: permit.map_err(|_| Error::QueueFull)?, capacity: self.capacity })
    }

    /// Answers once the submission is durable.
    pub(crate) async fn submit(
        &self,
        submission: Submission,
        room: Reservation,
    ) -> Result<(Appended, Reservation)> {
        let (sender, answer) = oneshot::channel();
        self.shared.queue.push(submission, Reply(sender, room));
        let (outcome, room) = answer.await.map_err(|_| Error::Interrupted)?;
        Ok((outcome?, room))
    }

    pub(crate) fn queued_bytes(&self) -> usize {
        self.capacity - self.room.available_permits()
    }

    pub(crate) fn stored_records(&self) -> u64 {
        self.shared.stored.load(Ordering::Relaxed)
    }
}

/// The writers finish what they have, and end.
impl Drop for Intake {
    fn drop(&mut self) {
        self.shared.queue.close();
    }
}

fn write(shared: &Shared, store: &Store) {
    while let Some(mut group) = shared.queue.next_group() {
        let outcomes = write_group(&shared.queue, &mut group, store);
        for (submission, outcome) in group.submissions.iter().zip(&outcomes) {
            match outcome {
                Ok(Appended::Stored(tickets)) if !tickets.is_empty() => shared.last_write.succeeded(),
                Err(Error::Store(error)) => shared.last_write.failed(error, submission.weight()),
                _ => {}
            }
        }
        let replies = shared.queue.finish(group);
        for (Reply(sender, room), outcome) in replies.into_iter().zip(outcomes) {
            if let Ok(Appended::Stored(tickets)) = &outcome {
                shared.stored.fetch_add(tickets.len() as u64, Ordering::Relaxed);
            }
            // A caller that has left finds its records by sending the same key again.
            let _ = sender.send((outcome, room));
        }
    }
}

/// Answers the submissions that stay in the group. Those of free streams do not wait for a long write to other streams.
fn write_group(queue: &Queue<Reply>, group: &mut Group<Reply>, store: &Store) -> Vec<Result<Appended>> {
    let held = OnceCell::new();
    let outcomes = commit(&group.submissions, &|submissions| {
        // The halves of a group that met damage are written one after the other, and wait.
        if submissions.len() < group.submissions.len() {
            return store.append(submissions);
        }
        Ok(store.append_unless_held(submissions)?.unwrap_or_else(|streams| {
            held.get_or_init(|| streams);
            Vec::new()
        }))
    });
    let Some(held) = held.get() else { return outcomes };
    queue.keep_held(group, held);
    if group.submissions.is_empty() {
        Vec::new()
    } else {
        commit(&group.submissions, &|rest| store.append(rest))
    }
}

/// Answers each submission, whatever happens: a writer that died would leave its stream waiting for ever.
fn commit(
    group: &[Submission],
    append: &impl Fn(&[Submission]) -> Result<Vec<Appended>, StoreError>,
) -> Vec<Result<Appended>> {
    match catch_unwind(AssertUnwindSafe(|| append(group))) {
        Ok(Ok(outcomes)) => outcomes.into_iter().map(Ok).collect(),
        // Nothing was stored, and the cause may lie with one submission alone.
        Ok(Err(StoreError::Damaged(_) | StoreError::LogFull(_))) if group.len() > 1 => {
            let (left, right) = group.split_at(group.len() / 2);
            [left, right].into_iter().flat_map(|half| commit(half, append)).collect()
        }
        Ok(Err(error)) => group.iter().map(|_| Err(copy_of(&error).into())).collect(),
        Err(_) => group.iter().map(|_| Err(Error::Interrupted)).collect(),
    }
}

/// Each submission of a failed write gets the error, which cannot be cloned.
pub(crate) fn copy_of(error: &StoreError) -> StoreError {
    match error {
        StoreError::DiskFull => StoreError::DiskFull,
        StoreError::LogFull(what) => StoreError::LogFull(what),
        StoreError::Damaged(what) => StoreError::Damaged(what.clone()),
        StoreError::Database(cause) => StoreError::Database(cause.clone()),
        StoreError::Io { action, cause } => {
            StoreError::Io { action: action.clone(), cause: cause.kind().into() }
        }
        other => StoreError::Database(other.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use rootseal_receipt::StreamName;

    use super::*;

    fn successes(append: impl Fn(&[Submission]) -> Result<Vec<Appended>, StoreError>) -> Vec<bool> {
        let group =
            ["a", "bad", "c"].map(|name| Submission::new(StreamName::new(name).unwrap(), []).unwrap());
        commit(&group, &append).iter().map(Result::is_ok).collect()
    }

    #[test]
    fn damage_fails_only_the_submission_that_meets_it_and_an_unsure_commit_is_not_repeated() {
        let failing_with = |error: fn(String) -> StoreError| {
            successes(move |group| match group.iter().any(|one| one.stream().as_str() == "bad") {
                true => Err(error("a cause".into())),
                false => Ok(vec![Appended::Stored(Vec::new()); group.len()]),
            })
        };
        assert_eq!(failing_with(StoreError::Damaged), [true, false, true]);
        assert_eq!(failing_with(StoreError::Database), [false; 3]);
    }

    #[test]
    fn a_panic_is_answered_and_the_writer_lives_on() {
        assert_eq!(successes(|_| panic!("a bug")), [false; 3]);
    }
}
