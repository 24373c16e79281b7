//! What a chain is like and what it would cost, found out before anything is spent.

use std::fmt::Display;

use alloy::{
    eips::{BlockId, BlockNumberOrTag},
    primitives::{Address, U256},
    providers::Provider,
};
use alloy_chains::NamedChain;
use rootseal_cost::{Gas, Workload};
use rootseal_receipt::Digest;
use rootseal_registry::{Call, Confirmations, Node, NodeError, Registry, standard_address};
use rootseal_sandbox::ChainRules;
use rootseal_store::Strategy;
use rootseal_tree::Root;
use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::{
    Gwei, Settings, Setup,
    machine::{balance_for, gas_limit},
};

/// Stands for a root or a digest. It has no zero byte, which would cost less gas than most hashes do.
const STAND_IN_HASH: [u8; 32] = [0x5a; 32];
/// Stands for a sender that is not known.
const STAND_IN_SENDER: Address = Address::repeat_byte(0x5a);
const STAND_IN_RECORDS: u64 = 1000;
/// The codes of JSON-RPC and of EIP-1474 for a method that a node does not have.
const NO_SUCH_METHOD: [i64; 2] = [-32601, -32004];

/// A chain as one node shows it now. `None` is "unknown" or "does not apply", and never "no".
///
/// In JSON, amounts of wei are decimal strings.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Survey {
    /// The chain's EIP-155 id.
    pub chain_id: u64,
    /// The name that goes with that id, such as `celo`.
    pub name: Option<&'static str>,
    /// The symbol of its coin.
    pub coin: Option<&'static str>,
    /// The rules that it runs.
    pub rules: ChainRules,
    /// What a unit of gas costs now: the base fee and the tip, or a legacy chain's gas price.
    #[serde(serialize_with = "as_text")]
    pub gas_price_wei: u128,
    /// Whether the node names a finalized block.
    pub finalizes: Option<bool>,
    /// Whether it answers `eth_getProof` at its head, which offline evidence needs.
    pub gives_proofs: Option<bool>,
    /// The strategy that was priced.
    pub strategy: Strategy,
    /// Whether the registry is there. The single strategy has none.
    pub has_registry: Option<bool>,
    /// How many anchors the publisher has in it already.
    pub anchor_count: Option<u64>,
    /// Deploying the registry, if that is to be done.
    pub deployment: Option<Quote>,
    /// A publisher's first anchor, under the tree strategy.
    pub first_anchor: Option<Quote>,
    /// Each later anchor.
    pub later_anchor: Option<Quote>,
    /// One record, under the single strategy.
    pub record: Option<Quote>,
    /// The address that would pay.
    pub sender: Option<Address>,
    /// What it holds.
    #[serde(serialize_with = "as_text_or_null")]
    pub balance_wei: Option<U256>,
    /// What it must hold to deploy, if need be, and to send the first anchor or record with the full offer.
    #[serde(serialize_with = "as_text_or_null")]
    pub needed_wei: Option<U256>,
}

/// What one transaction would cost now, without a rollup's data fee.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Quote {
    /// Its gas.
    pub gas: u64,
    /// That gas at today's price.
    #[serde(serialize_with = "as_text")]
    pub wei: U256,
    /// True if the gas is the node's estimate, and false if revm measured it under the chain's rules.
    pub estimated_by_node: bool,
}

impl Survey {
    /// Looks at the chain of `node`, for a store with this `setup` whose transactions `sender` pays. It only reads.
    ///
    /// # Errors
    ///
    /// If the node does not give its chain id, its head or its fees. What else it fails to give is unknown.
    pub async fn of(node: &Node, setup: &Setup, sender: Option<Address>) -> Result<Self, NodeError> {
        let chain_id = node.chain_id().await?;
        let head = node.head().await?;
        let fees = node.fees(&head).await?;
        let gas_price_wei = match (head.base_fee, fees.tip) {
            (Some(base_fee), Some(tip)) => tip.saturating_add(base_fee.into()),
            _ => fees.max_fee,
        };
        let named = NamedChain::from_chain_id(chain_id);
        let finalized = node.confirmed_block(&head, Confirmations::Finalized).await;
        let mut survey = Self {
            chain_id,
            name: named.map(|chain| chain.as_str()),
            coin: named.and_then(NamedChain::native_currency_symbol),
            rules: ChainRules::of(node.provider(), BlockNumberOrTag::Latest).await.unwrap_or_default(),
            gas_price_wei,
            finalizes: finalized.ok().map(|block| block.is_some()),
            gives_proofs: gives_proofs(node).await,
            strategy: setup.strategy,
            has_registry: None,
            anchor_count: None,
            deployment: None,
            first_anchor: None,
            later_anchor: None,
            record: None,
            sender,
            balance_wei: None,
            needed_wei: None,
        };
        if let Some(sender) = sender {
            survey.balance_wei = node.balance(sender, BlockId::latest()).await.ok();
        }
        survey.add_quotes(node, setup).await;
        survey.needed_wei = survey.first_transactions().map(|quotes| needed(&quotes, fees.max_fee));
        Ok(survey)
    }

    /// A fee ceiling that works on this chain: the default, or four times today's price if that is more.
    ///
    /// It is rounded up to two significant digits.
    pub fn ceiling(&self) -> Gwei {
        ceiling_at(self.gas_price_wei)
    }

    async fn add_quotes(&mut self, node: &Node, setup: &Setup) {
        let sender = self.sender.or(setup.publisher).unwrap_or(STAND_IN_SENDER);
        let price = U256::from(self.gas_price_wei);
        let quote = |estimated: Option<u64>, measured: Option<u64>| {
            let gas = estimated.or(measured)?;
            Some(Quote { gas, wei: U256::from(gas) * price, estimated_by_node: estimated.is_some() })
        };
        let measured = self.measure().await;
        if setup.strategy == Strategy::Single {
            let estimated = estimate(node, sender, &Call::single(sender, &Digest(STAND_IN_HASH))).await;
            self.record = quote(estimated, measured.map(|gas| gas.single));
            return;
        }

        let registry = Registry::at(node.clone(), setup.registry.unwrap_or_else(standard_address));
        self.has_registry = registry.has_our_code().await.ok();
        // A registry that was named is never deployed.
        if self.has_registry == Some(false) && setup.registry.is_none() {
            let estimated = match Registry::deploy_call(node).await {
                Ok(call) => estimate(node, sender, &call).await,
                Err(_) => None,
            };
            self.deployment = quote(estimated, measured.map(|gas| gas.deployment));
        }
        // A node can estimate only the anchor that comes next.
        let publisher = setup.publisher.unwrap_or(sender);
        if self.has_registry == Some(true) {
            self.anchor_count = registry.anchor_count(publisher, BlockId::latest()).await.ok();
        }
        let next = match self.anchor_count {
            Some(count) => estimate_next_anchor(&registry, sender, publisher, count).await,
            None => None,
        };
        let (first, later) = match next {
            Some((1, gas)) => (Some(gas), None),
            Some((_, gas)) => (None, Some(gas)),
            None => (None, None),
        };
        self.first_anchor = quote(first, measured.map(|gas| gas.first_publish));
        self.later_anchor = quote(later, measured.map(|gas| gas.publish));
    }

    async fn measure(&self) -> Option<Gas> {
        let workload = Workload::new(STAND_IN_RECORDS, None, &[], 1).ok()?;
        Gas::measure(&workload, self.rules.rules).await.ok()
    }

    /// The transactions up to the first certified record, in order, if they are known.
    fn first_transactions(&self) -> Option<Vec<Quote>> {
        if self.strategy == Strategy::Single {
            return Some(vec![self.record?]);
        }
        if self.has_registry? {
            return Some(vec![self.first_anchor?]);
        }
        Some(vec![self.deployment?, self.first_anchor?])
    }
}

async fn estimate(node: &Node, sender: Address, call: &Call) -> Option<u64> {
    node.estimate_gas(sender, call).await.ok().filter(|&gas| gas > 0)
}

/// The sequence of the publisher's next anchor, and its gas.
async fn estimate_next_anchor(
    registry: &Registry,
    sender: Address,
    publisher: Address,
    count: u64,
) -> Option<(u64, u64)> {
    let sequence = count.checked_add(1)?;
    let call = registry.publish_call(publisher, sequence, &Root(STAND_IN_HASH), STAND_IN_RECORDS);
    Some((sequence, estimate(registry.node(), sender, &call).await?))
}

async fn gives_proofs(node: &Node) -> Option<bool> {
    let params = (standard_address(), [(); 0], BlockNumberOrTag::Latest);
    match node.provider().client().request::<_, Value>("eth_getProof", params).await {
        Ok(proof) => proof["accountProof"][0].is_string().then_some(true),
        Err(error) => NO_SUCH_METHOD.contains(&error.as_error_resp()?.code).then_some(false),
    }
}

/// The least balance with which each transaction in turn can make its full offer.
fn needed(transactions: &[Quote], fee_cap: u128) -> U256 {
    let mut spent = U256::ZERO;
    let mut needed = U256::ZERO;
    for transaction in transactions {
        needed = needed.max(spent + balance_for(gas_limit(transaction.gas), fee_cap));
        spent += transaction.wei;
    }
    needed
}

fn ceiling_at(price: u128) -> Gwei {
    let least = price.saturating_mul(4).max(Settings::default().max_fee.0);
    let second_digit = 10_u128.pow(least.ilog10() - 1);
    Gwei(least.div_ceil(second_digit).saturating_mul(second_digit))
}

fn as_text<S: Serializer>(wei: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(wei)
}

fn as_text_or_null<S: Serializer>(wei: &Option<U256>, serializer: S) -> Result<S::Ok, S::Error> {
    wei.map(|wei| wei.to_string()).serialize(serializer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ceiling_is_the_default_or_four_times_the_price_rounded_up() {
        for (price, ceiling) in [
            ("0", "200"),
            ("50", "200"),
            ("50.000000001", "210"),
            ("202", "810"),
            ("275", "1100"),
            ("710", "2900"),
        ] {
            assert_eq!(Ok(ceiling_at(price.parse::<Gwei>().unwrap().0)), ceiling.parse(), "{price}");
        }
        assert_eq!(ceiling_at(u128::MAX), Gwei(u128::MAX));
    }

    #[test]
    fn the_balance_must_cover_each_offer_after_what_was_spent_before_it() {
        let at_10_wei =
            |gas: u64| Quote { gas, wei: U256::from(gas) * U256::from(10), estimated_by_node: true };
        assert_eq!(needed(&[at_10_wei(1200)], 20), U256::from(40_000));
        assert_eq!(needed(&[at_10_wei(1200), at_10_wei(120)], 20), U256::from(40_000));
        assert_eq!(needed(&[at_10_wei(1200), at_10_wei(1200)], 20), U256::from(52_000));
        assert!(needed(&[at_10_wei(u64::MAX); 2], u128::MAX) > U256::from(u128::MAX));
    }
}
