//! One connection's socket, and giving it up when the server freezes.

use std::{
    error::Error,
    io,
    sync::{
        Arc, LazyLock,
        atomic::{AtomicU64, Ordering::Relaxed},
        mpsc,
    },
    time::Duration,
};

use tokio::{
    runtime::{Builder, Runtime},
    task::AbortHandle,
    time::{sleep, timeout},
};
use tokio_postgres::{Client, Config, config::TargetSessionAttrs};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{Target, describe, target::CONNECT_TIMEOUT};
use crate::error::{Result, StoreError};

/// Drives the sockets, so that the store's blocking calls work on any thread, inside another runtime too.
static SOCKETS: LazyLock<io::Result<Runtime>> = LazyLock::new(|| {
    Builder::new_multi_thread().worker_threads(1).thread_name("postgres").enable_all().build()
});

/// Counts the starts and ends of waits for the server, so it is odd during one.
#[derive(Clone, Default)]
struct Waits(Arc<AtomicU64>);

pub(super) struct Socket {
    waits: Waits,
    task: AbortHandle,
}

impl Socket {
    /// Blocks until the server answers, or the connection is given up.
    pub(super) fn wait_for<T>(&self, answer: impl Future<Output = T>) -> T {
        self.waits.0.fetch_add(1, Relaxed);
        let answer = pollster::block_on(answer);
        self.waits.0.fetch_add(1, Relaxed);
        answer
    }

    pub(super) fn close(&self) {
        self.task.abort();
    }
}

impl Waits {
    /// Ends when one wait lasts, and the server does not answer a new connection either.
    ///
    /// A frozen server's kernel still answers keepalives, and a statement may rightly take hours.
    async fn until_frozen(&self, config: &Config, tls: &MakeRustlsConnect) {
        loop {
            let before = self.0.load(Relaxed);
            let is_stuck = || before % 2 == 1 && self.0.load(Relaxed) == before;
            sleep(answer_timeout(config) / 6).await;
            if is_stuck()
                && timeout(answer_timeout(config), config.connect(tls.clone())).await.is_err()
                && is_stuck()
            {
                return;
            }
        }
    }
}

/// The driver's own time-out covers only each address's socket, not a server that then says nothing.
fn answer_timeout(config: &Config) -> Duration {
    config.get_connect_timeout().unwrap_or(&CONNECT_TIMEOUT).saturating_mul(3)
}

/// With `seeks_primary`, a server that takes writes comes first among the URL's hosts and their addresses.
pub(super) fn open(target: &Target, seeks_primary: bool) -> Result<(Client, Socket)> {
    let runtime = SOCKETS.as_ref().map_err(|error| StoreError::Database(error.to_string()))?;
    let (config, tls) = (target.config.clone(), target.tls.clone());
    let (sender, connected) = mpsc::channel();
    let task = runtime.spawn(async move {
        let mut primary = None;
        if seeks_primary && config.get_target_session_attrs() == TargetSessionAttrs::Any {
            let mut config = config.clone();
            primary =
                config.target_session_attrs(TargetSessionAttrs::ReadWrite).connect(tls.clone()).await.ok();
        }
        let opened = match primary {
            Some(opened) => Ok(opened),
            None => config.connect(tls.clone()).await,
        };
        match opened {
            Ok((client, connection)) => {
                let waits = Waits::default();
                let _ = sender.send(Ok((client, waits.clone())));
                // Either way the client's call fails, as the connection is closed.
                tokio::select! {
                    _ = connection => {}
                    () = waits.until_frozen(&config, &tls) => {}
                }
            }
            Err(error) => drop(sender.send(Err(error))),
        }
    });
    let opened = connected.recv_timeout(answer_timeout(&target.config)).map_err(|_| {
        task.abort();
        StoreError::Database(format!("{} does not answer", target.shown))
    })?;
    let (client, waits) = opened.map_err(|error| cannot_connect(target, &error))?;
    Ok((client, Socket { waits, task: task.abort_handle() }))
}

/// Tells a URL that is wrong from a server that is down.
fn cannot_connect(target: &Target, error: &tokio_postgres::Error) -> StoreError {
    use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, TimedOut, UnexpectedEof};
    let cause = format!("cannot connect to {}: {}", target.shown, describe(error));
    let is_refused =
        error.code().is_some_and(|state| state.code().starts_with("28") || state.code().starts_with("3D"));
    let is_cut_off =
        error.source().and_then(|cause| cause.downcast_ref::<io::Error>()).is_some_and(|cause| {
            matches!(
                cause.kind(),
                BrokenPipe | ConnectionAborted | ConnectionReset | TimedOut | UnexpectedEof
            )
        });
    let is_untrusted = error.to_string().contains("TLS") || error.to_string().contains("configuration");
    if is_refused || (is_untrusted && !is_cut_off) {
        StoreError::Location(cause)
    } else {
        StoreError::Database(cause)
    }
}
