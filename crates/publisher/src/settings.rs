use std::{fmt, ops::RangeInclusive, path::PathBuf, time::Duration};

use alloy::{primitives::B256, signers::local::PrivateKeySigner};
use rootseal_registry::{Confirmations, PublisherName};
use serde::{Deserialize, Serialize};

use crate::{Gwei, PublicUrl};

/// How a store's log is published. They are kept in the store.
#[derive(Clone, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Settings {
    /// JSON-RPC URLs, in order of preference. None: the sandbox.
    pub rpc: Vec<String>,
    /// How deep an anchor must be before receipts are issued against it.
    pub confirmations: Confirmations,
    /// The fee ceiling: no attempt offers more for a unit of gas.
    pub max_fee: Gwei,
    /// The least time between automatic replacements.
    pub replace_after: Duration,
    /// The encrypted key to sign with.
    pub keystore: Option<PathBuf>,
    /// What the publisher calls itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<PublisherName>,
    /// Where customers reach the service.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub public_url: Option<PublicUrl>,
    /// Under the single strategy: go on although another store has sent records with this key. Never stored.
    #[serde(skip)]
    pub despite_other_store: bool,
    /// Anchors that are not this store's, and that the operator accepts as lost. The ledger keeps that, and not the settings.
    #[serde(skip)]
    #[doc(hidden)]
    pub accept_lost: Vec<RangeInclusive<u64>>,
    /// How long the caller will wait in all, if it has said. Never stored.
    #[serde(skip)]
    #[doc(hidden)]
    pub deadline: Option<Duration>,
    /// The publisher's key, kept only where it guards nothing: on the sandbox.
    pub(crate) sandbox_key: Option<B256>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rpc: Vec::new(),
            confirmations: Confirmations::default(),
            max_fee: Gwei(200_000_000_000),
            replace_after: Duration::from_secs(60),
            keystore: None,
            name: None,
            public_url: None,
            despite_other_store: false,
            accept_lost: Vec::new(),
            deadline: None,
            sandbox_key: None,
        }
    }
}

impl Settings {
    /// Whether the store anchors on the embedded chain.
    pub fn is_sandbox(&self) -> bool {
        self.rpc.is_empty()
    }

    /// The key that was made up for a sandbox store that was given none.
    pub fn sandbox_key(&self) -> Option<PrivateKeySigner> {
        PrivateKeySigner::from_bytes(&self.sandbox_key?).ok()
    }
}

/// Leaves out the URLs, which hold API keys, and the key.
impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Settings")
            .field("confirmations", &self.confirmations)
            .field("max_fee", &self.max_fee)
            .field("replace_after", &self.replace_after)
            .finish_non_exhaustive()
    }
}
