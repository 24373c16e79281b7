use std::sync::Arc;

use axum::http::{HeaderMap, StatusCode, header, uri::Authority};
use rootseal_log::{Health, InboxStatus, Log, Reservation};
use rootseal_store::{Store, StoreError};
use tokio::sync::{Semaphore, watch};

use crate::{
    inquiry::Inquiry, metrics::Metrics, options::Options, problem::Problem, rpc::Rpc, tokens::Tokens,
};

/// What a request costs in the log's queue before it has a byte of body.
pub(crate) const REQUEST_BYTES: usize = 16 << 10;

/// What every route shares.
pub(crate) struct App {
    pub(crate) log: Log,
    pub(crate) options: Options,
    pub(crate) tokens: Tokens,
    pub(crate) health: watch::Receiver<Health>,
    pub(crate) inbox: Option<watch::Receiver<InboxStatus>>,
    pub(crate) metrics: Metrics,
    /// What answers at `/rpc`.
    pub(crate) rpc: Option<Rpc>,
    /// Turns at reading a file.
    pub(crate) uploads: Semaphore,
    /// Turns at parsing a long post, one for each core. More would only hold more memory at once.
    pub(crate) parsers: Arc<Semaphore>,
    pub(crate) writability: Inquiry<()>,
}

impl App {
    /// Works on what the service keeps beside the log, such as its events.
    pub(crate) async fn with_store<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Store) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, Problem> {
        Ok(self.log.with_store(work).await?)
    }

    /// Takes a request's place in the log's queue, or refuses at once.
    pub(crate) fn reserve(&self) -> Result<Reservation, Problem> {
        Ok(self.log.try_reserve(REQUEST_BYTES)?)
    }

    /// Whether records can be stored now.
    pub(crate) async fn check_writable(&self) -> Result<(), Problem> {
        let log = self.log.clone();
        self.writability.ask(async move { Ok(log.check_writable().await?) }).await
    }

    pub(crate) fn health(&self) -> Health {
        self.health.borrow().clone()
    }

    /// How watching the folder is going, if this instance watches one.
    pub(crate) fn inbox(&self) -> Option<InboxStatus> {
        self.inbox.as_ref().map(|status| status.borrow().clone())
    }

    /// The address under which the sender of a request reaches the service, without a final slash.
    pub(crate) fn base_url(&self, headers: &HeaderMap) -> Result<String, Problem> {
        if let Some(url) = &self.options.public_url {
            return Ok(url.trim_end_matches('/').to_owned());
        }
        let host = headers.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
        host.map(|host| format!("http://{host}"))
            .ok_or_else(|| Problem::new(StatusCode::BAD_REQUEST, "the request names no host"))
    }
}
