//! Group commit: while one write is being synced, the next gathers whatever arrives.

use std::{
    collections::VecDeque,
    io,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
    thread,
};

use axum::http::StatusCode;
use prometheus_client::metrics::counter::Counter;
use rootseal_store::{Appended, Store, Submission};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use crate::problem::Problem;

/// What a request costs in the queue before it has a byte of body.
const REQUEST_BYTES: usize = 16 << 10;
/// A write takes no further submission past this, which bounds how long the next must wait.
const COMMIT_BYTES: usize = 4 << 20;

pub(crate) struct Intake {
    shared: Arc<Shared>,
    room: Arc<Semaphore>,
    capacity: usize,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    arrival: Condvar,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<(Submission, Reply)>,
    is_closed: bool,
}

/// The room stays taken until the write is over, even if the client has left.
struct Reply(oneshot::Sender<Result<Appended, Problem>>, Reservation);

/// A request's share of the queue's memory.
pub(crate) struct Reservation {
    permit: OwnedSemaphorePermit,
    capacity: usize,
}

impl Reservation {
    pub(crate) fn grow(&mut self, bytes: usize) -> Result<(), Problem> {
        // A request larger than the whole queue may have all of it.
        let bytes = bytes.min(self.capacity - self.permit.num_permits());
        let more =
            self.permit.semaphore().clone().try_acquire_many_owned(bytes as u32).map_err(|_| queue_full())?;
        self.permit.merge(more);
        Ok(())
    }
}

fn queue_full() -> Problem {
    Problem::new(
        StatusCode::TOO_MANY_REQUESTS,
        "too much is waiting to be stored; nothing was stored, so send it again",
    )
}

fn stopping() -> Problem {
    Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the service is stopping")
}

impl Intake {
    pub(crate) fn start(store: Store, capacity: u32, stored: Counter) -> io::Result<Self> {
        let shared = Arc::new(Shared::default());
        let for_writer = shared.clone();
        thread::Builder::new().name("intake".into()).spawn(move || write(&for_writer, &store, &stored))?;
        Ok(Self { shared, room: Arc::new(Semaphore::new(capacity as usize)), capacity: capacity as usize })
    }

    /// Takes a place in the queue, or refuses at once.
    pub(crate) fn reserve(&self) -> Result<Reservation, Problem> {
        let bytes = REQUEST_BYTES.min(self.capacity) as u32;
        let permit = self.room.clone().try_acquire_many_owned(bytes).map_err(|_| queue_full())?;
        Ok(Reservation { permit, capacity: self.capacity })
    }

    /// Answers once the submission is durable.
    pub(crate) async fn submit(
        &self,
        submission: Submission,
        mut room: Reservation,
    ) -> Result<Appended, Problem> {
        room.grow(submission.weight())?;
        let (sender, answer) = oneshot::channel();
        {
            let mut queue = self.shared.lock();
            if queue.is_closed {
                return Err(stopping());
            }
            queue.waiting.push_back((submission, Reply(sender, room)));
        }
        self.shared.arrival.notify_one();
        answer.await.map_err(|_| stopping())?
    }

    pub(crate) fn queued_bytes(&self) -> usize {
        self.capacity - self.room.available_permits()
    }

    /// Lets the writer finish what it has, and end.
    pub(crate) fn close(&self) {
        self.shared.lock().is_closed = true;
        self.shared.arrival.notify_all();
    }
}

impl Drop for Intake {
    fn drop(&mut self) {
        self.close();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the next write's submissions; none means the end.
    fn next_group(&self) -> (Vec<Submission>, Vec<Reply>) {
        let is_idle = |queue: &mut Queue| queue.waiting.is_empty() && !queue.is_closed;
        let mut queue = self.arrival.wait_while(self.lock(), is_idle).unwrap_or_else(PoisonError::into_inner);
        let mut bytes = 0;
        let fitting = queue.waiting.iter().take_while(|(submission, _)| {
            let has_room = bytes < COMMIT_BYTES;
            bytes += submission.weight();
            has_room
        });
        let count = fitting.count();
        queue.waiting.drain(..count).unzip()
    }
}

fn write(shared: &Shared, store: &Store, stored: &Counter) {
    loop {
        let (submissions, replies) = shared.next_group();
        if submissions.is_empty() {
            return;
        }
        let outcomes: Vec<Result<Appended, Problem>> = match store.append(&submissions) {
            Ok(outcomes) => outcomes.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error.into()); replies.len()],
        };
        for (Reply(sender, room), outcome) in replies.into_iter().zip(outcomes) {
            if let Ok(Appended::Stored(tickets)) = &outcome {
                stored.inc_by(tickets.len() as u64);
            }
            drop(room);
            // A client that has left finds its records by sending the same key again.
            let _ = sender.send(outcome);
        }
    }
}
