use alloy::primitives::{Address, B256};
use rootseal_registry::NodeError;
use rootseal_store::StoreError;

use crate::Wait;

/// Why publishing cannot go on by itself. No record is lost by any of these.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PublishError {
    /// The store failed.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The node failed during set-up. While publishing, that is a [`Wait`] instead.
    #[error(transparent)]
    Node(#[from] NodeError),
    /// The operator must act.
    #[error(transparent)]
    Halted(#[from] Halt),
    /// A transaction must be signed, and there is no key.
    #[error("there is no key to sign with")]
    NoKey,
    /// A registry was named for the single strategy.
    #[error("the single strategy uses no registry")]
    NoRegistryInSingle,
    /// The single strategy was given a key that is not the publisher's.
    #[error("the single strategy has no signer; use the key of the publisher, {0}")]
    NoSignerInSingle(Address),
    /// The registry must be deployed, and that cannot be done now. Nothing was sent, and no store was made.
    #[error("the registry is not on this chain, and deploying it must wait for {0}")]
    CannotDeployYet(Wait),
    /// The store was made, and the deployment of its registry is not mined yet. Deploying or publishing goes on with it.
    #[error("the registry's deployment is waiting for {0}")]
    StillDeploying(Wait),
    /// One of the publisher's calls was asked of a store that uses the single strategy.
    #[error(
        "this store uses the single strategy, which has no registry: it has no signer, and nothing can be revoked or \
         disowned"
    )]
    NoCallsInSingle,
    /// One of the publisher's calls was to be signed with another key.
    #[error("only the publisher {publisher} can do this, and the key is that of {sender}")]
    NotThePublisher {
        /// The log's owner.
        publisher: Address,
        /// The key's address.
        sender: Address,
    },
    /// A signing service gave no usable answer. While publishing, that is a [`Wait`] instead.
    #[error("cannot reach the signer: {0}")]
    SignerUnreachable(String),
}

impl PublishError {
    /// Whether the cause may pass by itself.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Store(error) => error.is_transient(),
            Self::Node(error) => error.is_transient(),
            Self::CannotDeployYet(_) | Self::StillDeploying(_) | Self::SignerUnreachable(_) => true,
            _ => false,
        }
    }
}

/// A state that waiting will not end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Halt {
    #[error(
        "the chain shows anchor {sequence}, which this store does not know: the store is an old backup, a second \
         store uses this key, or the key was stolen. Restore the newer store. If that is gone, and the anchor's \
         receipts are to stay valid, accept it as lost; or, to reject that anchor and its receipts, disown it"
    )]
    UnknownAnchor { sequence: u64 },
    #[error(
        "this key certified a record in transaction {hash}, which this store did not send: the store is an old \
         backup, or a second store uses this key. Restore the newer store; or, to pay again for what both hold, \
         publish despite the other store"
    )]
    UnknownTransaction { hash: B256 },
    #[error("this store anchors on chain {expected}, and the node serves chain {actual}; check the RPC URL")]
    WrongChain { expected: u64, actual: u64 },
    #[error(
        "{sender} is neither the publisher {publisher} nor its signer; use one of their keys, or have the \
         publisher make it the signer"
    )]
    NotAuthorized { publisher: Address, sender: Address },
    #[error(
        "{count} attempts in a row were mined and made no anchor, each for a fee; find out why with a block \
         explorer, then allow a retry"
    )]
    KeepsReverting { count: u32 },
    #[error(
        "the newest root is disowned, and a root can be anchored only once; the records under it go with the next \
         one that is added"
    )]
    RootDisowned,
    #[error(
        "anchor {sequence} has this store's root, and states {stated} records where that root has {actual}, so this store \
         did not send it and every audit would fail: the key may be stolen. Replace the key if it is; then, to reject \
         that anchor, disown it"
    )]
    FalseCount { sequence: u64, stated: u64, actual: u64 },
}
