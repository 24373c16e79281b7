//! The store blocks, so all work on it is done away from the caller's runtime.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
};

use tokio::sync::oneshot;

use crate::error::{Error, Result};

/// A function that the caller gave, to be called from another thread.
pub(crate) type Callback<T> = Arc<dyn Fn(&T) + Send + Sync>;

/// Runs `work` on one of the runtime's threads for blocking work.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    match tokio::task::spawn_blocking(work).await {
        Ok(result) => result,
        Err(error) => {
            tracing::error!(%error, "a task failed");
            Err(Error::Interrupted)
        }
    }
}

/// Runs long work that should end early if its caller has stopped waiting.
///
/// It has a thread of its own, as a read that never returns would hold up the shutdown of the caller's runtime.
pub(crate) async fn cancellable<T: Send + 'static>(
    work: impl FnOnce(&Cancellation) -> Result<T> + Send + 'static,
) -> Result<T> {
    struct CancelOnDrop(Cancellation);
    impl Drop for CancelOnDrop {
        fn drop(&mut self) {
            self.0.0.store(true, Ordering::Relaxed);
        }
    }
    let cancellation = Cancellation::default();
    let _guard = CancelOnDrop(cancellation.clone());
    let (sender, answer) = oneshot::channel();
    let thread =
        thread::Builder::new().name("rootseal".into()).spawn(move || drop(sender.send(work(&cancellation))));
    thread.map_err(Error::io("cannot start a thread"))?;
    answer.await.map_err(|_| Error::Interrupted)?
}

#[derive(Clone, Default)]
pub(crate) struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    pub(crate) fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }
}

/// Runs work that both waits for a node and blocks on the store. It ends at its next wait if the caller stops waiting.
pub(crate) async fn on_own_thread<T: Send + 'static>(
    work: impl AsyncFnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let (mut sender, answer) = oneshot::channel();
    spawn_with_runtime("rootseal", async move || {
        tokio::select! {
            result = work() => drop(sender.send(result)),
            () = sender.closed() => {}
        }
    })
    .map_err(Error::io("cannot start a thread"))?;
    answer.await.map_err(|_| Error::Interrupted)?
}

pub(crate) fn spawn_with_runtime(
    name: &str,
    work: impl AsyncFnOnce() + Send + 'static,
) -> io::Result<thread::JoinHandle<()>> {
    // The runtime is built on its thread, as one that is dropped inside another panics.
    thread::Builder::new().name(name.into()).spawn(|| {
        match tokio::runtime::Builder::new_current_thread().enable_all().build() {
            Ok(runtime) => runtime.block_on(work()),
            Err(error) => tracing::error!(%error, "cannot start a runtime"),
        }
    })
}
