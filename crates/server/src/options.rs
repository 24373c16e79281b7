use std::{net::SocketAddr, path::PathBuf, time::Duration};

use rootseal_brokers::Brokers;
use rootseal_log::InboxOptions;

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
    /// Only [`Server::bind`](crate::Server::bind) reads it: a `Log` has its own queue.
    pub queue_bytes: u32,
    /// The address under which visitors reach the service, for links and QR codes.
    /// The default is the log's, or else each request's host.
    pub public_url: Option<String>,
    /// A node that the verification page suggests. It is shown to everyone, so it must hold no API key.
    pub public_rpc: Option<String>,
    /// Whether `/rpc` passes verifiers' calls to the store's node, when there is no `public_rpc`. The default is true.
    pub relays: bool,
    /// How many calls the relay passes on in a day; a large one counts as several. The default is 50,000.
    pub relay_per_day: u32,
    /// Whether anyone may read the feed, which shows how many records each stream gained. The default is false.
    pub public_feed: bool,
    /// Brokers to take records from, besides HTTP.
    pub brokers: Brokers,
    /// A folder to take files from, and how to read them.
    pub watch: Option<(PathBuf, InboxOptions)>,
    /// Whether this instance publishes, which takes a key. If not, it stores records and serves receipts.
    pub publishes: bool,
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
            relays: true,
            relay_per_day: 50_000,
            public_feed: false,
            brokers: Brokers::default(),
            watch: None,
            publishes: true,
        }
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        let is_token =
            |token: &String| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
        let is_url = |url: &String| {
            let uri = url.parse::<axum::http::Uri>();
            uri.is_ok_and(|uri| matches!(uri.scheme_str(), Some("http" | "https")))
                && !url.contains(['@', '#'])
        };
        if !self.token.iter().all(is_token) {
            return Err("a token is one or more printable ASCII characters, without spaces");
        }
        if !self.public_url.iter().chain(&self.public_rpc).all(is_url) {
            return Err("a public URL starts with http:// or https://, and has no user name or fragment");
        }
        Ok(())
    }
}
