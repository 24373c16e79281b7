//! The settings that can change during a store's life.

use std::{fmt, path::PathBuf, time::Duration};

use rootseal_publisher::{GasPrice, Halt, PublicUrl, PublishError, Settings};
use rootseal_registry::{Confirmations, Node, PublisherName, StatedPublisher, Statement};

use crate::{
    Log,
    error::{Error, Result},
    offload::on_own_thread,
};

/// Changes to a log's settings. What is empty or `None` stays as it is.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Config {
    /// JSON-RPC URLs, in order of preference.
    pub rpc: Vec<String>,
    /// How deep an anchor must be before receipts are issued against it.
    pub confirmations: Option<Confirmations>,
    /// The fee ceiling: no transaction offers more for a unit of gas.
    pub max_fee: Option<GasPrice>,
    /// The least time between automatic replacements.
    pub replace_after: Option<Duration>,
    /// The keystore that the command line unlocks when it is given no other key.
    pub keystore: Option<PathBuf>,
    /// What the publisher calls itself in its [statement](Log::statement). `Some(None)` removes it.
    pub name: Option<Option<PublisherName>>,
    /// Where customers reach the service, for links and QR codes. `Some(None)` removes it.
    pub public_url: Option<Option<PublicUrl>>,
    /// Whether new records are committed field by field by default. It is the store's, so only
    /// [`save_config`](Log::save_config) changes it.
    pub fields: Option<bool>,
}

impl Config {
    /// Whether it changes nothing.
    pub fn is_empty(&self) -> bool {
        matches!(self, Self { rpc, confirmations: None, max_fee: None, replace_after: None, keystore: None, name: None, public_url: None, fields: None } if rpc.is_empty())
    }

    pub(crate) fn apply(&self, settings: &mut Settings) {
        if !self.rpc.is_empty() {
            settings.rpc.clone_from(&self.rpc);
        }
        settings.confirmations = self.confirmations.unwrap_or(settings.confirmations);
        settings.max_fee = self.max_fee.map_or(settings.max_fee, Into::into);
        settings.replace_after = self.replace_after.unwrap_or(settings.replace_after);
        settings.keystore = self.keystore.clone().or(settings.keystore.take());
        settings.name = self.name.clone().unwrap_or(settings.name.take());
        settings.public_url = self.public_url.clone().unwrap_or(settings.public_url.take());
    }
}

/// Leaves out the URLs, which hold API keys.
impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Config")
            .field("confirmations", &self.confirmations)
            .field("max_fee", &self.max_fee)
            .field("replace_after", &self.replace_after)
            .finish_non_exhaustive()
    }
}

impl Log {
    /// What the publisher's site says at `/.well-known/rootseal.json`: its name, chain and address.
    pub fn statement(&self) -> Statement {
        let identity = self.store().identity();
        Statement::new(
            self.settings.name.clone(),
            vec![StatedPublisher { chain_id: identity.chain_id, address: identity.publisher }],
        )
    }

    /// Where customers reach the service, if that is set. A record's link is this and `/r/ID`, and a share's `/s/ID`.
    pub fn public_url(&self) -> Option<&PublicUrl> {
        self.settings.public_url.as_ref()
    }

    /// A handle on the same log with these changes. Nothing is stored.
    ///
    /// # Errors
    ///
    /// If it gives URLs to a sandbox store.
    pub fn with_config(&self, config: &Config) -> Result<Self> {
        if self.settings.is_sandbox() && !config.rpc.is_empty() {
            return Err(Error::SandboxStore);
        }
        let mut log = self.clone();
        config.apply(&mut log.settings);
        Ok(log)
    }

    /// Stores the changes for every later opening, and applies them to this handle.
    ///
    /// # Errors
    ///
    /// If it gives URLs to a sandbox store, one of the URLs does not serve the store's chain, or the store fails.
    /// Nothing is changed then.
    pub async fn save_config(&mut self, config: Config) -> Result<()> {
        if config.is_empty() {
            return Ok(());
        }
        let (changed, store) = (self.with_config(&config)?, self.store().clone());
        on_own_thread(async move || {
            for url in config.rpc.chunks(1) {
                let (expected, actual) = (store.identity().chain_id, Node::http(url)?.chain_id().await?);
                if actual != expected {
                    return Err(PublishError::from(Halt::WrongChain { expected, actual }).into());
                }
            }
            config.fields.iter().try_for_each(|&fields| store.set_fields_by_default(fields))?;
            // This handle may have settings of its own, which are not to be stored.
            let mut stored: Settings = store.settings()?;
            config.apply(&mut stored);
            Ok(store.set_settings(&stored)?)
        })
        .await?;
        *self = changed;
        Ok(())
    }
}
