use std::io;

use rootseal_registry::NodeError;
use rootseal_store::StoreError;

/// Why no bundle was written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum ExportError {
    #[error(
        "this store sends one transaction for each record (the single strategy), so it has no tree to audit"
    )]
    SingleStrategy,
    #[error(
        "this store sends one transaction for each record (the single strategy), so it has no tree for a watcher to follow"
    )]
    NothingToWatch,
    #[error("the store knows no confirmed anchor {0}")]
    NoSuchAnchor(u64),
    #[error("no stream is called {0:?}")]
    NoSuchStream(String),
    #[error("something other than a bundle is there already; name a new file")]
    WouldOverwrite,
    #[error("cannot read the store")]
    Store(#[from] StoreError),
    #[error("cannot write the bundle")]
    Io(#[from] io::Error),
}

/// Why an audit came to no report. None of these says that the log is false.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum AuditError {
    #[error("{0}")]
    NotABundle(String),
    #[error(
        "the bundle has format version {found} and this release reads up to {supported}; upgrade rootseal"
    )]
    NewerVersion { found: u64, supported: u64 },
    #[error("it is seals-only, so it has no leaves to audit and can only advance a watcher's state")]
    SealsOnly,
    #[error("it is a whole bundle, and a watcher's state follows only seals-only ones")]
    NotSealsOnly,
    #[error("the node has no block {0} yet; try later, or another node")]
    NoSuchBlock(u64),
    #[error("cannot tell yet")]
    Node(#[from] NodeError),
    #[error("cannot read the bundle")]
    Read(#[source] io::Error),
    #[error("cannot use a temporary file; set TMPDIR to a directory with room")]
    Spool(#[source] io::Error),
    #[error("cannot draw a random sample")]
    Random(#[source] StoreError),
}
