//! Starting and stopping the service.

use std::{io, net::SocketAddr, sync::Arc, time::Duration};

use alloy::signers::local::PrivateKeySigner;
use rootseal_brokers::Brokers;
use rootseal_publisher::{PublishError, Settings, connect, ensure_sandbox_registry};
use rootseal_store::{Store, StoreError};
use tokio::{
    net::{TcpListener, TcpSocket},
    sync::oneshot,
};

use crate::{
    app::App,
    connections,
    intake::Intake,
    metrics::Metrics,
    publishing::Publishing,
    routes,
    tokens::{self, Tokens},
};

/// How the service runs.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// Where to listen. The default is port 8080 on loopback.
    pub listen: SocketAddr,
    /// The bearer token that may do everything. Without one, one is made from the store's secret.
    pub token: Option<String>,
    /// No record waits longer than this before it is published. The default is ten minutes.
    pub every: Duration,
    /// Publish as soon as this many records wait.
    pub when_waiting: Option<u64>,
    /// The bytes that requests may hold while they wait to be stored; past it they are answered 429.
    pub queue_bytes: u32,
    /// The address under which visitors reach the service, for links and QR codes. The default is each request's host.
    pub public_url: Option<String>,
    /// A node that the verification page suggests. It is shown to everyone, so it must hold no API key.
    pub public_rpc: Option<String>,
    /// Brokers to take records from, besides HTTP.
    pub brokers: Brokers,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            listen: ([127, 0, 0, 1], 8080).into(),
            token: None,
            every: Duration::from_secs(600),
            when_waiting: None,
            queue_bytes: 256 << 20,
            public_url: None,
            public_rpc: None,
            brokers: Brokers::default(),
        }
    }
}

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
}

/// The service, listening but not yet answering.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    app: Arc<App>,
    key: Option<PrivateKeySigner>,
    made_up_token: Option<String>,
}

impl Server {
    /// Takes the address. Without a `key` the service stores records and serves receipts, and leaves publishing to others.
    pub async fn bind(
        store: Store,
        settings: Settings,
        key: Option<PrivateKeySigner>,
        mut options: Options,
    ) -> Result<Self, ServeError> {
        check(&options)?;
        let listen = |address| listen(address).and_then(|listener| Ok((listener.local_addr()?, listener)));
        let (address, listener) =
            listen(options.listen).map_err(|cause| ServeError::Listen { address: options.listen, cause })?;
        // Also checks the settings' URLs, so that a bad one stops the start.
        let node = connect(&store, &settings)?;
        ensure_sandbox_registry(&store, &node).await.map_err(PublishError::from)?;

        let made_up_token = options.token.is_none().then(|| tokens::made_up(&store));
        let token = options.token.take().or(made_up_token.clone()).unwrap_or_default();
        let metrics = Metrics::new();
        let app = App {
            intake: Intake::start(store.clone(), options.queue_bytes, metrics.stored.clone())?,
            tokens: Tokens::new(&token),
            publishing: Publishing::default(),
            sandbox: settings.is_sandbox().then_some(node),
            readers: App::readers(),
            metrics,
            store,
            settings,
            options,
        };
        Ok(Self { listener, address, app: Arc::new(app), key, made_up_token })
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
        let publisher = self.key.map(|key| Publishing::start(self.app.clone(), key)).transpose()?;
        tracing::info!(address = %self.address, publishes = publisher.is_some(), "listening");
        let brokers = self.app.options.brokers.start(&self.app.store);
        let (stop_http, http_stopped) = oneshot::channel();
        let stopping = async {
            shutdown.await;
            let _ = stop_http.send(());
            brokers.stop().await;
        };
        let router = routes::router(&self.app);
        tokio::join!(stopping, connections::serve(self.listener, router, async { drop(http_stopped.await) }));
        self.app.intake.close();
        if let Some(publisher) = publisher {
            publisher.stop().await;
        }
        tracing::info!("stopped");
        Ok(())
    }
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    // A crowd arrives at once.
    socket.listen(4096)
}

fn check(options: &Options) -> Result<(), ServeError> {
    let is_token = |token: &String| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
    let is_url = |url: &String| {
        let uri = url.parse::<axum::http::Uri>();
        uri.is_ok_and(|uri| matches!(uri.scheme_str(), Some("http" | "https"))) && !url.contains(['@', '#'])
    };
    if !options.token.iter().all(is_token) {
        return Err(ServeError::Option("a token is one or more printable ASCII characters, without spaces"));
    }
    if !options.public_url.iter().chain(&options.public_rpc).all(is_url) {
        return Err(ServeError::Option(
            "a public URL starts with http:// or https://, and has no user name or fragment",
        ));
    }
    Ok(())
}
