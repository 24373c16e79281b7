//! Binding a store to its chain.

use std::io;

use alloy::{primitives::Address, signers::local::PrivateKeySigner};
use rootseal_receipt::SANDBOX_CHAIN_ID;
use rootseal_registry::{Node, NodeError, Registry, standard_address};
use rootseal_sandbox::{Journal, Sandbox};
use rootseal_store::{Identity, Location, Store, StoreError, Strategy};

use crate::{Key, PublishError, Settings, deployment};

/// What a new store keeps for ever.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Setup {
    /// How records are certified.
    pub strategy: Strategy,
    /// The log's owner, if that is not the key's address.
    pub publisher: Option<Address>,
    /// A registry to use. Without it the standard one is found, or deployed.
    pub registry: Option<Address>,
}

/// Creates a store on the chain that `settings` name. On the sandbox a missing key is made up.
///
/// If the chain lacks the registry, `key` deploys it within the settings' fee ceiling.
///
/// # Errors
///
/// [`PublishError::CannotDeployYet`] if the ceiling or the balance does not allow that, and
/// [`PublishError::StillDeploying`] if it is not mined within five minutes. Only the second leaves a store behind.
pub async fn create_store(
    location: &Location,
    setup: Setup,
    settings: Settings,
    key: Option<&PrivateKeySigner>,
) -> Result<Store, PublishError> {
    create_store_with_key(location, setup, settings, key.cloned().map(Key::from).as_ref()).await
}

/// As [`create_store`], with any kind of key.
pub async fn create_store_with_key(
    location: &Location,
    Setup { strategy, publisher, registry }: Setup,
    mut settings: Settings,
    key: Option<&Key>,
) -> Result<Store, PublishError> {
    // Asked first, so that no deployment is paid for in vain.
    match Store::open(location) {
        Err(StoreError::NotFound(_)) => {}
        Ok(_) => return Err(StoreError::AlreadyExists(location.to_string()).into()),
        Err(error) => return Err(error.into()),
    }
    let mut publisher = publisher.or(key.map(Key::address));
    if settings.is_sandbox() && publisher.is_none() {
        let key = PrivateKeySigner::random();
        (settings.sandbox_key, publisher) = (Some(key.to_bytes()), Some(key.address()));
    }
    let publisher = publisher.ok_or(PublishError::NoKey)?;
    let node = (!settings.is_sandbox()).then(|| Node::http(&settings.rpc)).transpose()?;
    let chain_id = match &node {
        Some(node) => node.chain_id().await?,
        None => SANDBOX_CHAIN_ID,
    };
    let mut deployer = None;
    let registry = match (strategy, &node, registry) {
        (Strategy::Single, _, None) => Address::ZERO,
        (Strategy::Single, _, Some(_)) => return Err(PublishError::NoRegistryInSingle),
        (Strategy::Tree, Some(node), named) => {
            let address = named.unwrap_or_else(standard_address);
            if Registry::at(node.clone(), address).has_our_code().await? {
                address
            } else if named.is_some() {
                return Err(NodeError::NoRegistry(address).into());
            } else {
                let key = deployer.insert(key.ok_or(PublishError::NoKey)?);
                deployment::plan(node, key.address(), settings.max_fee).await?
            }
        }
        (Strategy::Tree, None, Some(named)) if named != standard_address() => {
            return Err(NodeError::NoRegistry(named).into());
        }
        (Strategy::Tree, None, _) => standard_address(),
    };
    let mut store = Store::create(location, Identity { chain_id, strategy, registry, publisher }, &settings)?;
    if let Some(key) = deployer {
        deployment::deploy(&mut store, &settings, key.clone()).await?;
    }
    Ok(store)
}

/// A connection to the store's chain, which tries the settings' URLs in turn.
pub fn connect(store: &Store, settings: &Settings) -> Result<Node, PublishError> {
    if settings.is_sandbox() {
        return Ok(Node::new(Sandbox::with_journal(StoredBlocks(store.clone()))));
    }
    Ok(Node::http_on_chain(&settings.rpc, store.identity().chain_id)?)
}

/// Deploys the registry on a sandbox that lacks it. A sandbox store starts without a single block.
pub async fn ensure_sandbox_registry(store: &Store, node: &Node) -> Result<(), NodeError> {
    if matches!(store.identity(), Identity { chain_id: SANDBOX_CHAIN_ID, strategy: Strategy::Tree, .. }) {
        // Every sandbox account is funded, and a throwaway one leaves the publisher's nonce alone.
        Registry::deploy(node, &PrivateKeySigner::random()).await?;
    }
    Ok(())
}

struct StoredBlocks(Store);

impl Journal for StoredBlocks {
    fn read_from(&self, number: u64) -> io::Result<Vec<Vec<u8>>> {
        self.0.sandbox_blocks(number).map_err(io::Error::other)
    }

    fn append(&self, number: u64, entry: &[u8]) -> io::Result<bool> {
        self.0.append_sandbox_block(number, entry).map_err(io::Error::other)
    }
}
