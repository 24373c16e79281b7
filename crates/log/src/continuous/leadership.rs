//! Keeps or waits for the publisher's lease, on a thread of its own so that a long sealing cannot let it lapse.

use std::{io, sync::mpsc, thread, time::Duration};

use rootseal_store::{Lease, Store};
use tokio::sync::watch;

/// A publisher that dies or stalls is replaced after this, and one poll.
const TERM: Duration = Duration::from_secs(8);
const POLL: Duration = Duration::from_secs(1);

/// Dropping it gives the lease up.
pub(super) struct Leadership {
    pub(super) lease: watch::Receiver<Option<Lease>>,
    stop: mpsc::Sender<()>,
    thread: Option<thread::JoinHandle<()>>,
}

impl Leadership {
    pub(super) fn seek(store: Store) -> io::Result<Self> {
        let ((tell, lease), (stop, stopped)) = (watch::channel(None), mpsc::channel());
        let work = move || {
            let mut held = None;
            loop {
                // While the database is away nothing changes: no one else can take the lease either.
                match store.lease(held, TERM) {
                    Ok(now) if now != held => {
                        tracing::info!(publishes = now.is_some(), "the lease changed hands");
                        held = now;
                        tell.send_replace(now);
                    }
                    Ok(_) => {}
                    Err(error) => tracing::warn!(%error, "cannot reach the lease"),
                }
                if stopped.recv_timeout(POLL) != Err(mpsc::RecvTimeoutError::Timeout) {
                    break;
                }
            }
            // If this fails, the lease runs out by itself.
            let _ = held.map(|held| store.lease(Some(held), Duration::ZERO));
        };
        Ok(Self { lease, stop, thread: Some(thread::Builder::new().name("lease".into()).spawn(work)?) })
    }
}

impl Drop for Leadership {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        let _ = self.thread.take().map(thread::JoinHandle::join);
    }
}
