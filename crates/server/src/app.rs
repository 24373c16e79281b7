use std::{sync::Arc, time::SystemTime};

use axum::http::{HeaderMap, StatusCode, header, uri::Authority};
use rootseal_publisher::Settings;
use rootseal_registry::Node;
use rootseal_store::{Store, StoreError};
use tokio::sync::Semaphore;

use crate::{
    Options, intake::Intake, metrics::Metrics, problem::Problem, publishing::Publishing, tokens::Tokens,
};

/// Requests that may use the store at once, besides intake. Each holds a connection and a thread.
const READERS: usize = 8;

/// What every route shares.
pub(crate) struct App {
    pub(crate) store: Store,
    pub(crate) settings: Settings,
    pub(crate) options: Options,
    pub(crate) intake: Intake,
    pub(crate) tokens: Tokens,
    pub(crate) publishing: Publishing,
    pub(crate) metrics: Metrics,
    /// The chain, if it is the sandbox.
    pub(crate) sandbox: Option<Node>,
    pub(crate) readers: Arc<Semaphore>,
}

impl App {
    pub(crate) fn readers() -> Arc<Semaphore> {
        Arc::new(Semaphore::new(READERS))
    }

    /// Uses the store, which blocks, off the runtime's threads.
    pub(crate) async fn with_store<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Store) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, Problem> {
        let (store, turn) = (self.store.clone(), self.readers.clone().acquire_owned().await);
        let task = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            work(&store)
        });
        Ok(task.await??)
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

/// Unix milliseconds.
pub(crate) fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_millis() as u64)
}
