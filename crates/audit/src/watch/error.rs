use std::io;

use alloy::primitives::Address;
use rootseal_registry::{Domain, NodeError};

use crate::AuditError;

/// Why a watcher cannot start or go on. None of these says that the log is false.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum WatchError {
    #[error("another watcher is using the state")]
    InUse,
    #[error("something other than a watcher's state is there; name a new file")]
    NotAState,
    #[error(
        "the state has format version {found} and this release reads up to {supported}; upgrade rootseal"
    )]
    NewerState { found: u64, supported: u64 },
    #[error("the state is damaged at line {line}: {cause}; restore a copy, or start again with a new file")]
    Damaged { line: u64, cause: &'static str },
    #[error("{source_name} is for the {part} {found}, not {expected}")]
    OtherLog { source_name: &'static str, part: &'static str, found: String, expected: String },
    #[error("a new state needs the publisher that you expect, as anyone can anchor a log")]
    NoPublisher,
    #[error("{domain} does not list {publisher} as its own on chain {chain_id}")]
    NotListed { domain: Domain, publisher: Address, chain_id: u64 },
    #[error(
        "{domain} lists {listed} publishers on chain {chain_id}, and a state follows one; give its address"
    )]
    NotOnePublisher { domain: Domain, listed: usize, chain_id: u64 },
    #[error("{0} is not the standard registry, and a look-alike can hold backdated anchors")]
    UnknownRegistry(Address),
    #[error("the code at {0} is not the registry's")]
    WrongCode(Address),
    #[error("a service's URL starts with http:// or https://, and has no user name, query or fragment")]
    BadUrl,
    #[error("a token is one or more printable ASCII characters, without spaces")]
    BadToken,
    #[error("cannot make an HTTP client: {0}")]
    Client(String),
    #[error("cannot deliver an event, so the state stays as it was and the event will come again")]
    Undelivered(#[source] io::Error),
    #[error("cannot use the bundle")]
    Bundle(#[from] AuditError),
    #[error("cannot tell yet")]
    Node(#[from] NodeError),
    #[error("cannot use the state's file")]
    Io(#[from] io::Error),
}

impl WatchError {
    /// Whether the cause may pass by itself, or with another node.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::InUse)
            || matches!(self, Self::Node(error) if !matches!(error, NodeError::BadUrl(_)))
    }
}
