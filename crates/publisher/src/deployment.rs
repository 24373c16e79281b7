//! Deploying the registry, as a call that is priced, stored and accounted for like any other.

use alloy::{eips::BlockId, primitives::Address, signers::local::PrivateKeySigner};
use rootseal_registry::{Call, Node, Registry, standard_address};
use rootseal_store::{CallKey, Fate, Identity, Location, Store, Strategy};

use crate::{
    CallOutcome, Gwei, Patience, PublishError, Settings,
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
pub async fn deploy(
    store: &mut Store,
    settings: &Settings,
    key: PrivateKeySigner,
) -> Result<Address, PublishError> {
    let node = connect(store, settings)?;
    let call = Registry::deploy_call(&node).await?;
    follow_creation(store, &call)?;
    let mut driver = Driver::new(store.clone(), settings, Endpoints::open(store, settings, key)?);
    driver.request_call(call.clone(), Effect::Deployed);
    let outcome = see_through(&mut driver, Patience::Usual, true, |_| {}).await?;
    if let CallOutcome::Postponed(wait) | CallOutcome::Pending(wait) = outcome {
        return Err(PublishError::StillDeploying(wait));
    }
    if let Some(created) = follow_creation(store, &call)? {
        return Ok(created);
    }
    let own = store.identity().registry;
    let is_own = own == standard_address() || Registry::at(node, own).has_our_code().await?;
    Ok(if is_own { own } else { standard_address() })
}

/// As [`deploy`], on the chain of the settings' URLs. Nothing is kept, so a later run cannot take a pending one up.
///
/// # Errors
///
/// [`PublishError::CannotDeployYet`] if it must wait for fees to fall or for funds, or is not mined in five minutes.
pub async fn deploy_without_a_store(
    settings: &Settings,
    key: PrivateKeySigner,
) -> Result<Address, PublishError> {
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

/// The address of the registry that the store last created without the factory. It depends on the nonce that was
/// mined, which may not be the one that was planned, so a store that has anchored nothing moves there.
fn follow_creation(store: &mut Store, call: &Call) -> Result<Option<Address>, PublishError> {
    let attempts = store.attempts_to_call(CallKey::of(&call.data))?;
    let created =
        attempts.into_iter().rfind(|attempt| call.to.is_none() && matches!(attempt.fate, Fate::Mined(_)));
    let Some(address) = created.map(|attempt| attempt.sender.create(attempt.nonce)) else { return Ok(None) };
    if address != store.identity().registry {
        store.move_to_registry(address)?;
    }
    Ok(Some(address))
}
