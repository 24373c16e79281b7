//! Deploying the registry, as a call that is priced, stored and accounted for like any other.

use alloy::{eips::BlockId, primitives::Address};
use rootseal_registry::{Call, Node, Registry, standard_address};
use rootseal_store::{Attempt, CallKey, Fate, Identity, Location, Store, StoreError, Strategy};

use crate::{
    CallOutcome, Gwei, Key, Patience, PublishError, Settings,
    calls::see_through,
    chain::Endpoints,
    connect,
    driver::Driver,
    machine::{Effect, Pricing, gas_limit},
};

/// The address at which `sender` would deploy the registry now, if the ceiling and its balance allow that.
pub(crate) async fn plan(node: &Node, sender: Address, ceiling: Gwei) -> Result<Address, PublishError> {
    let (head, call) = tokio::try_join!(node.head(), Registry::deploy_call(node))?;
    let at = BlockId::from(head.number);
    let (market, balance, nonce, gas) = tokio::try_join!(
        node.fees(&head),
        node.balance(sender, at),
        node.nonce(sender, at),
        node.estimate_gas_at(sender, &call, head.number)
    )?;
    let pricing = Pricing::new(&head, market, ceiling, sender, balance.saturating_to(), gas_limit(gas));
    pricing.at_market().map_err(|obstacle| PublishError::CannotDeployYet(pricing.wait_for(obstacle)))?;
    Ok(if call.to.is_some() { standard_address() } else { sender.create(nonce) })
}

/// Deploys the registry on the store's chain unless it is there, and returns its address. The fee counts in the
/// store's spend, and a deployment that an earlier run left pending is taken up, not repeated.
///
/// # Errors
///
/// [`PublishError::StillDeploying`] if it must wait for fees to fall or for funds, or is not mined in five minutes.
pub async fn deploy(store: &mut Store, settings: &Settings, key: Key) -> Result<Address, PublishError> {
    let node = connect(store, settings)?;
    if let Some(address) = finished_deployment(store, &node).await? {
        return Ok(address);
    }
    let call = Registry::deploy_call(&node).await?;
    let mut driver = Driver::new(store.clone(), settings, Endpoints::open(store, settings, key)?);
    driver.request_call(call.clone(), Effect::Deployed);
    let outcome = see_through(&mut driver, Patience::Usual, true, |_| {}).await?;
    if let CallOutcome::Postponed(wait) | CallOutcome::Pending(wait) = outcome {
        return Err(PublishError::StillDeploying(wait));
    }
    let address = match find_registry(store, &node, &call).await? {
        Some(address) => address,
        // The back end that answered lags behind the one that showed the deployment.
        None if call.to.is_some() => standard_address(),
        None => last_creation(store, &call)?.unwrap_or(store.identity().registry),
    };
    follow(store, &call, address)?;
    Ok(address)
}

/// The registry's address, if [`deploy`] would have nothing to send and no fee to note. It takes no key.
///
/// # Errors
///
/// If the node or the store fails.
pub async fn finished_deployment(store: &mut Store, node: &Node) -> Result<Option<Address>, PublishError> {
    let call = Registry::deploy_call(node).await?;
    if deployments(store, &call)?.iter().any(|attempt| attempt.fate == Fate::Open) {
        return Ok(None);
    }
    let found = find_registry(store, node, &call).await?;
    if let Some(address) = found {
        follow(store, &call, address)?;
    }
    Ok(found)
}

/// As [`deploy`], on the chain of the settings' URLs. Nothing is kept, so a later run cannot take a pending one up.
///
/// # Errors
///
/// [`PublishError::CannotDeployYet`] if it must wait for fees to fall or for funds, or is not mined in five minutes.
pub async fn deploy_without_a_store(settings: &Settings, key: Key) -> Result<Address, PublishError> {
    let chain_id = Node::http(&settings.rpc)?.chain_id().await?;
    let identity = Identity {
        chain_id,
        strategy: Strategy::Tree,
        registry: standard_address(),
        publisher: key.address(),
    };
    let mut store = Store::create(&Location::in_memory(), identity, &())?;
    deploy(&mut store, settings, key).await.map_err(|error| match error {
        PublishError::StillDeploying(wait) => PublishError::CannotDeployYet(wait),
        error => error,
    })
}

/// The store's attempts at the `call` that deploys on its chain, oldest first.
fn deployments(store: &Store, call: &Call) -> Result<Vec<Attempt>, StoreError> {
    store.attempts_to_call(CallKey::of(&call.data))
}

/// The address of the registry that the store last created without the factory.
fn last_creation(store: &Store, call: &Call) -> Result<Option<Address>, StoreError> {
    let is_creation = |attempt: &Attempt| call.to.is_none() && matches!(attempt.fate, Fate::Mined(_));
    let created = deployments(store, call)?.into_iter().rfind(is_creation);
    Ok(created.map(|attempt| attempt.sender.create(attempt.nonce)))
}

/// The first that is on the chain of the store's own registry, the one that it created, and the standard one.
async fn find_registry(store: &Store, node: &Node, call: &Call) -> Result<Option<Address>, PublishError> {
    let candidates = [Some(store.identity().registry), last_creation(store, call)?, Some(standard_address())];
    for address in candidates.into_iter().flatten() {
        if Registry::at(node.clone(), address).has_our_code().await? {
            return Ok(Some(address));
        }
    }
    Ok(None)
}

/// A creation's address depends on the nonce that was mined, which may not be the one that was planned. So a tree's
/// store that set out to deploy, and has anchored nothing, moves to where the registry is.
fn follow(store: &mut Store, call: &Call, address: Address) -> Result<(), StoreError> {
    let Identity { strategy, registry, .. } = store.identity();
    if strategy == Strategy::Tree && address != registry && !deployments(store, call)?.is_empty() {
        store.move_to_registry(address)?;
    }
    Ok(())
}
