//! JSON-RPC over HTTP, with fail-over. No URL leaves this module.

use std::error::Error;
use std::net::IpAddr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll};
use std::time::Duration;

use alloy::rpc::json_rpc::{ErrorPayload, RequestPacket, ResponsePacket};
use alloy::transports::{TransportError, TransportErrorKind, TransportFut};
use reqwest::header::{AUTHORIZATION, CONTENT_TYPE};
use reqwest::{Client, StatusCode, Url};

use crate::NodeError;
use crate::quantity::Quantity;
use crate::text::Secrets;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_RESPONSE_BYTES: usize = 16 << 20;
/// The pauses before further rounds, when a node asks us to slow down.
const BACK_OFF: [Duration; 3] = [Duration::from_millis(250), Duration::from_secs(1), Duration::from_secs(3)];
/// How providers say so in a JSON-RPC error.
const THROTTLED: [&str; 5] =
    ["rate limit", "rate exceeded", "too many requests", "credits limited", "request limit"];
const CHAIN_ID_REQUEST: &str = r#"{"jsonrpc":"2.0","id":0,"method":"eth_chainId","params":[]}"#;

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("no answer in time")]
    TimedOut,
    #[error("{0}")]
    Connection(String),
    #[error("HTTP status {0}")]
    Status(StatusCode),
    #[error("it limits the rate of requests: {0}")]
    Throttled(String),
    #[error("the answer is over {} MiB", MAX_RESPONSE_BYTES >> 20)]
    TooLarge,
    #[error("the answer is not JSON-RPC")]
    NotJsonRpc,
    #[error("it does not give its chain id")]
    NoChainId,
    #[error("it serves chain {actual}, not {expected}")]
    OtherChain { expected: u64, actual: u64 },
}

impl Failure {
    /// An error that is about the node's load. As a refusal it would pass for a fact, such as pruned state.
    fn of_load(error: &ErrorPayload) -> Option<Self> {
        let words = error.message.to_lowercase();
        // Not by code -32005, which also stands for a query or batch that is too large.
        let is_throttled = error.code == 429 || THROTTLED.iter().any(|phrase| words.contains(phrase));
        if is_throttled && !words.contains("revert") {
            return Some(Self::Throttled(error.message.to_string()));
        }
        (words == "request timed out").then_some(Self::TimedOut)
    }

    fn is_throttling(&self) -> bool {
        matches!(self, Self::Throttled(_) | Self::Status(StatusCode::TOO_MANY_REQUESTS))
    }
}

struct Endpoint {
    url: Url,
    client: Client,
    secrets: Secrets,
    chain_id: OnceLock<u64>,
}

impl Endpoint {
    fn new(number: usize, url: &str, timeout: Duration) -> Result<Self, NodeError> {
        let bad = |why: String| NodeError::BadUrl(format!("RPC URL {number} is not valid ({why})"));
        let url = Url::parse(url.trim()).map_err(|error| bad(error.to_string()))?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err(bad("unsupported scheme".into()));
        }
        // A redirect would hand the request to a host that the user did not choose.
        let mut builder = Client::builder()
            .timeout(timeout)
            .connect_timeout(CONNECT_TIMEOUT)
            .redirect(reqwest::redirect::Policy::none());
        if url.scheme() == "http" {
            // Plain HTTP must work on a machine without root certificates.
            builder = builder.tls_certs_only([]);
        }
        let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
        if host == "localhost" || host.parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback()) {
            builder = builder.no_proxy();
        }
        let client = builder.build().map_err(|error| {
            NodeError::Unreachable(format!("cannot set up HTTP: {}", root_cause(&error.without_url())))
        })?;
        let request = client.post(url.clone()).build().map_err(|_| bad("not usable for HTTP".into()))?;
        let authorization = request.headers().get(AUTHORIZATION).and_then(|header| header.to_str().ok());
        Ok(Self { secrets: Secrets::of(&url, authorization), url, client, chain_id: OnceLock::new() })
    }

    async fn post(&self, body: &str) -> Result<ResponsePacket, Failure> {
        let failed = |error: reqwest::Error| match error.is_timeout() {
            true => Failure::TimedOut,
            false => Failure::Connection(self.secrets.hide(&root_cause(&error.without_url()))),
        };
        let request = self.client.post(self.url.clone()).header(CONTENT_TYPE, "application/json");
        let mut response = request.body(body.to_owned()).send().await.map_err(failed)?;
        let status = response.status();
        if status.is_server_error() || matches!(status.as_u16(), 401 | 403 | 429) {
            return Err(Failure::Status(status));
        }
        let mut bytes = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(failed)? {
            if bytes.len() + chunk.len() > MAX_RESPONSE_BYTES {
                return Err(Failure::TooLarge);
            }
            bytes.extend_from_slice(&chunk);
        }
        // Some providers send JSON-RPC errors with status 400.
        let mut packet = serde_json::from_slice(&bytes)
            .map_err(|_| if status.is_success() { Failure::NotJsonRpc } else { Failure::Status(status) })?;
        match &mut packet {
            ResponsePacket::Single(response) => self.secrets.hide_in(response),
            ResponsePacket::Batch(responses) => {
                responses.iter_mut().for_each(|one| self.secrets.hide_in(one))
            }
        }
        // A batch's unanswered requests are asked again one by one.
        let error = packet.single_payload().and_then(|payload| payload.as_error());
        error.and_then(Failure::of_load).map_or(Ok(packet), Err)
    }

    async fn chain_id(&self) -> Result<u64, Failure> {
        if let Some(id) = self.chain_id.get() {
            return Ok(*id);
        }
        let packet = self.post(CHAIN_ID_REQUEST).await?;
        let result = packet.single_payload().and_then(|payload| payload.as_success());
        let id: Quantity<u64> =
            result.and_then(|raw| serde_json::from_str(raw.get()).ok()).ok_or(Failure::NoChainId)?;
        Ok(*self.chain_id.get_or_init(|| id.0))
    }
}

fn root_cause(mut error: &dyn Error) -> String {
    while let Some(source) = error.source() {
        error = source;
    }
    error.to_string()
}

struct Endpoints {
    all: Vec<Endpoint>,
    /// The one that answered last, and is asked first.
    current: AtomicUsize,
    /// The chain that was asked for, or else that of the first one that answered.
    chain_id: OnceLock<u64>,
}

impl Endpoints {
    async fn ask(&self, endpoint: &Endpoint, body: &str) -> Result<ResponsePacket, Failure> {
        // Failing over to another chain would make every anchor seem to vanish.
        if self.all.len() > 1 {
            let actual = endpoint.chain_id().await?;
            let expected = *self.chain_id.get_or_init(|| actual);
            if actual != expected {
                return Err(Failure::OtherChain { expected, actual });
            }
        }
        endpoint.post(body).await
    }

    async fn send(&self, packet: RequestPacket) -> Result<ResponsePacket, TransportError> {
        let body = packet.serialize().map_err(TransportError::ser_err)?;
        let mut pauses = BACK_OFF.into_iter();
        loop {
            let first = self.current.load(Ordering::Relaxed);
            let (mut failures, mut throttled) = (Vec::new(), false);
            for position in (first..self.all.len()).chain(0..first) {
                match self.ask(&self.all[position], body.get()).await {
                    Ok(response) => {
                        self.current.store(position, Ordering::Relaxed);
                        return Ok(response);
                    }
                    Err(failure) => {
                        throttled |= failure.is_throttling();
                        failures.push(match self.all.len() {
                            1 => failure.to_string(),
                            _ => format!("URL {}: {failure}", position + 1),
                        });
                    }
                }
            }
            match pauses.next().filter(|_| throttled) {
                Some(pause) => tokio::time::sleep(pause).await,
                None => return Err(TransportErrorKind::custom_str(&failures.join("; "))),
            }
        }
    }
}

#[derive(Clone)]
pub(crate) struct Http(Arc<Endpoints>);

impl Http {
    pub(crate) fn new(urls: &[String], timeout: Duration, chain_id: Option<u64>) -> Result<Self, NodeError> {
        if urls.is_empty() {
            return Err(NodeError::BadUrl("there is no RPC URL".into()));
        }
        // This fails only if the program has chosen a provider already, and that one serves as well.
        #[allow(deprecated, reason = "ring has no post-quantum key exchange, but builds without aws-lc")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let all = (1..).zip(urls).map(|(number, url)| Endpoint::new(number, url, timeout));
        let all = all.collect::<Result<_, _>>()?;
        Ok(Self(Arc::new(Endpoints {
            all,
            current: AtomicUsize::new(0),
            chain_id: chain_id.map_or_else(OnceLock::new, OnceLock::from),
        })))
    }
}

impl tower::Service<RequestPacket> for Http {
    type Response = ResponsePacket;
    type Error = TransportError;
    type Future = TransportFut<'static>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), TransportError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, packet: RequestPacket) -> Self::Future {
        let endpoints = self.0.clone();
        Box::pin(async move { endpoints.send(packet).await })
    }
}
