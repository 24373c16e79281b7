//! Why one URL gave no answer.

use std::time::Duration;

use reqwest::StatusCode;

pub(super) const MAX_RESPONSE_BYTES: usize = 16 << 20;

/// Where it quotes the node, the URL's secrets are already hidden.
#[derive(Clone, Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("no answer in time")]
    TimedOut,
    #[error("{0}")]
    Connection(String),
    #[error("{0}")]
    Provider(String),
    #[error("it limits the rate of requests{}: {words}", asked_wait(*wait))]
    Throttled { words: String, wait: Option<Duration> },
    #[error("the answer is over {} MiB", MAX_RESPONSE_BYTES >> 20)]
    TooLarge,
    #[error("the answer is not JSON-RPC")]
    NotJsonRpc,
    #[error("it does not give its chain id")]
    NoChainId,
    #[error("it serves chain {actual}, not {expected}")]
    OtherChain { expected: u64, actual: u64 },
}

fn asked_wait(wait: Option<Duration>) -> String {
    wait.map_or_else(String::new, |wait| format!(", and asks for a pause of {} s", wait.as_secs()))
}

/// The status, unless it is a success, and then the node's words.
pub(super) fn describe(status: StatusCode, words: &str) -> String {
    match (status.is_success(), words) {
        (_, "") => format!("HTTP status {status}"),
        (true, _) => words.into(),
        (false, _) => format!("HTTP status {status}: {words}"),
    }
}
