use alloy::primitives::{Address, B256};
use rootseal_registry::NodeError;
use rootseal_store::StoreError;

/// Why publishing cannot go on by itself. No record is lost by any of these.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PublishError {
    /// The store failed.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The node failed during set-up. While publishing, that is a [`Wait`](crate::Wait) instead.
    #[error(transparent)]
    Node(#[from] NodeError),
    /// The operator must act.
    #[error(transparent)]
    Halted(#[from] Halt),
    /// A transaction must be signed, and there is no key.
    #[error("there is no key to sign with; set ROOTSEAL_PRIVATE_KEY or give --keystore")]
    NoKey,
    /// A registry was named for the single strategy.
    #[error("the single strategy uses no registry; leave out --registry")]
    NoRegistryInSingle,
    /// The single strategy was given a key that is not the publisher's.
    #[error("the single strategy has no signer; use the key of the publisher, {0}")]
    NoSignerInSingle(Address),
}

/// A state that waiting will not end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Halt {
    #[error(
        "the chain shows anchor {sequence}, which this store does not know: the store is an old backup, a second \
         store uses this key, or the key was stolen. Restore the newer store; or, to reject that anchor and its \
         receipts, run `rootseal disown {sequence}`"
    )]
    UnknownAnchor { sequence: u64 },
    #[error(
        "this key certified a record in transaction {hash}, which this store did not send: the store is an old \
         backup, or a second store uses this key. Restore the newer store; or, to pay again for what both hold, run \
         `rootseal publish --despite-other-store`"
    )]
    UnknownTransaction { hash: B256 },
    #[error("this store anchors on chain {expected}, and the node serves chain {actual}; check the RPC URL")]
    WrongChain { expected: u64, actual: u64 },
    #[error(
        "{sender} is neither the publisher {publisher} nor its signer; use one of their keys, or have the \
         publisher run `rootseal signer {sender}`"
    )]
    NotAuthorized { publisher: Address, sender: Address },
    #[error(
        "{count} attempts in a row were mined and reverted, each for a fee; find out why with a block explorer, \
         then publish again"
    )]
    KeepsReverting { count: u32 },
    #[error(
        "the newest root is disowned, and a root can be anchored only once; the records under it go with the next \
         one that is added"
    )]
    RootDisowned,
}
