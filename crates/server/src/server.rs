//! Starting and stopping the service.

use std::{io, net::SocketAddr, sync::Arc, thread};

use alloy::signers::local::PrivateKeySigner;
use rootseal_log::{Config, Health, Inbox, Log, Publishing, Triggers};
use rootseal_publisher::{PublishError, Settings, connect, ensure_sandbox_registry};
use rootseal_store::{Store, StoreError};
use tokio::{
    net::{TcpListener, TcpSocket},
    sync::{Semaphore, oneshot, watch},
};

use crate::{
    Options,
    app::App,
    attendance, connections,
    inquiry::Inquiry,
    metrics::Metrics,
    routes,
    rpc::Rpc,
    tokens::{self, Tokens},
    upload,
};

/// Why the service could not start, or had to stop.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum ServeError {
    #[error("cannot listen on {address}: {cause}; choose another address")]
    Listen { address: SocketAddr, cause: io::Error },
    #[error("{0}")]
    Option(&'static str),
    #[error("cannot start a thread: {0}")]
    Thread(#[from] io::Error),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Publish(#[from] PublishError),
    #[error(transparent)]
    Log(#[from] rootseal_log::Error),
}

/// The service, listening but not yet answering.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    log: Log,
    options: Options,
    rpc: Option<Rpc>,
    made_up_token: Option<String>,
}

impl Server {
    /// Takes the address, to serve this log.
    ///
    /// # Errors
    ///
    /// If an option or an RPC URL is not valid, the address is taken, or it is to publish and the log has no key.
    pub async fn over(log: Log, mut options: Options) -> Result<Self, ServeError> {
        options.public_url = options.public_url.or_else(|| log.public_url().map(ToString::to_string));
        options.check().map_err(ServeError::Option)?;
        if options.publishes {
            log.key()?;
        }
        let listen = |address| listen(address).and_then(|listener| Ok((listener.local_addr()?, listener)));
        let (address, listener) =
            listen(options.listen).map_err(|cause| ServeError::Listen { address: options.listen, cause })?;
        // Also checks the settings' URLs, so that a bad one stops the start.
        let node = connect(log.store(), log.settings())?;
        ensure_sandbox_registry(log.store(), &node).await.map_err(PublishError::from)?;
        let rpc = Rpc::of(node, &log.profile(), &options);
        // A dossier's page offers this address's /rpc as the sender's node.
        let mut site = Config::default();
        site.public_url =
            Some(rpc.as_ref().and(options.public_url.as_ref()).and_then(|url| url.parse().ok()));
        let log = log.with_config(&site)?;
        let made_up_token = options.token.is_none().then(|| tokens::made_up(log.store()));
        Ok(Self { listener, address, log, options, rpc, made_up_token })
    }

    /// Takes the address. Without a `key` the service stores records and serves receipts, and leaves publishing to others.
    #[deprecated(note = "use `over`, which takes a `Log`")]
    pub async fn bind(
        store: Store,
        settings: Settings,
        key: Option<PrivateKeySigner>,
        mut options: Options,
    ) -> Result<Self, ServeError> {
        options.publishes &= key.is_some();
        let log = Log::with_queue(store, settings, options.queue_bytes);
        Self::over(key.map_or_else(|| log.clone(), |key| log.with_signer(key)), options).await
    }

    /// The address, with the port that the system chose if it was 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The token that was made for want of one. It is the same at each start on one store.
    pub fn made_up_token(&self) -> Option<&str> {
        self.made_up_token.as_deref()
    }

    /// Serves until `shutdown` ends. Then it answers the requests under way, and leaves the rest to the next start.
    pub async fn run(self, shutdown: impl Future<Output = ()>) -> Result<(), ServeError> {
        let Self { listener, address, log, mut options, rpc, made_up_token } = self;
        let publishing =
            options.publishes.then(|| log.keep_publishing(triggers(&log, &options))).transpose()?;
        let inbox = match options.watch.take() {
            Some((folder, how)) => Some(log.watch_folder(folder, how).await?),
            None => None,
        };
        tracing::info!(%address, publishes = publishing.is_some(), "listening");
        let brokers = options.brokers.feed(&log);
        let app = Arc::new(App {
            tokens: Tokens::new(&options.token.take().or(made_up_token).unwrap_or_default()),
            health: publishing
                .as_ref()
                .map_or_else(|| watch::channel(Health::default()).1, Publishing::watch_health),
            inbox: inbox.as_ref().map(Inbox::watch_status),
            metrics: Metrics::new(),
            log,
            options,
            rpc,
            uploads: Semaphore::new(upload::AT_ONCE),
            parsers: Arc::new(Semaphore::new(thread::available_parallelism().map_or(1, usize::from))),
            writability: Inquiry::new(),
        });
        let (stop_http, http_stopped) = oneshot::channel();
        let stopping = async {
            shutdown.await;
            let _ = stop_http.send(());
            brokers.stop().await;
            if let Some(inbox) = inbox {
                inbox.stop().await;
            }
        };
        tokio::join!(
            stopping,
            connections::serve(listener, routes::router(&app), async { drop(http_stopped.await) })
        );
        if let Some(publishing) = publishing {
            publishing.stop().await;
        }
        tracing::info!("stopped");
        Ok(())
    }
}

fn triggers(log: &Log, options: &Options) -> Triggers {
    let triggers = Triggers::every(options.every).or_when(attendance::trigger(log.store().clone()));
    options.when_waiting.into_iter().fold(triggers, Triggers::or_waiting)
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    // A crowd arrives at once.
    socket.listen(4096)
}
