//! The paper's formulas, and Rootseal's own counts beside them.

use alloy::primitives::U256;
use rootseal_receipt::Salt;
use rootseal_sandbox::ChainRules;
use rootseal_tree::Hash;
use serde::{Serialize, Serializer};

use crate::{CostError, Gas, Workload, workload::siblings};

/// The size of a digest, which the paper calls d.
const HASH_BYTES: u128 = size_of::<Hash>() as u128;
const SALT_BYTES: u128 = size_of::<Salt>() as u128;
/// Besides its siblings, a proof hashes the stream's name, the record, the leaf and three seals.
const HASHES_BESIDE_SIBLINGS: u32 = 6;
const REPLACEMENT_FACTOR: f64 = 1.1;

/// A way to certify records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Strategy {
    /// One transaction for each record.
    Single,
    /// One transaction for each root.
    Tree,
}

/// What some transactions cost.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Fee {
    /// How many are mined.
    pub transactions: u128,
    /// Their gas.
    pub gas: u128,
    /// Their price, exactly. A decimal string in JSON.
    #[serde(serialize_with = "as_text")]
    pub wei: U256,
}

/// The paper's four costs.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Costs {
    /// Hashes to certify all records.
    pub generation_hashes: u128,
    /// Bytes to keep, apart from the records.
    pub storage_bytes: u128,
    /// The transactions.
    pub transaction: Fee,
    /// Hashes to verify one record.
    pub verification_hashes: f64,
}

/// The costs of both strategies.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// One transaction for each record.
    pub single: Costs,
    /// One transaction for each root.
    pub tree: Costs,
}

/// The price of one anchor when attempts fail, with p the price of a later `publish`.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Failures {
    /// P = p·Σ(1 + F_i).
    pub separate_trees: Fee,
    /// P = p.
    pub one_log: Fee,
    /// The largest F_i, as the streams share one transaction.
    pub replacements: u64,
    /// By how much those replacements multiply the price per gas that is offered.
    pub price_factor: f64,
}

/// What a workload costs.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Estimate {
    /// The paper's N.
    pub records: u64,
    /// How many streams share them.
    pub streams: u64,
    /// How many anchors carry them.
    pub anchors: u64,
    /// The price per gas. A decimal string in JSON.
    #[serde(serialize_with = "as_text")]
    pub gas_price_wei: u128,
    /// The rules that gas was measured under.
    pub rules: ChainRules,
    /// The measurements.
    pub gas: Gas,
    /// By the paper's formulas.
    pub paper: Comparison,
    /// With Rootseal's salts, seals and dearer first anchor. Hashes and bytes to generate and store are lower bounds.
    pub rootseal: Comparison,
    /// The siblings in the longest proof.
    pub proof_siblings: u32,
    /// What failed attempts cost.
    pub failures: Failures,
    /// The fewest records for which the tree uses less gas.
    pub break_even: u128,
    /// The same for whoever must also deploy the registry.
    pub break_even_with_deployment: u128,
    /// The strategy that uses less gas for these records.
    pub recommendation: Strategy,
    #[serde(skip)]
    pub(crate) slots: u64,
}

impl Estimate {
    /// Measures gas on a new in-memory sandbox under Osaka's rules, and prices `workload` at `gas_price_wei`.
    pub async fn new(workload: &Workload, gas_price_wei: u128) -> Result<Self, CostError> {
        Self::under(workload, gas_price_wei, ChainRules::default()).await
    }

    /// As [`new`](Self::new), under the rules that [`ChainRules::of`] found on a chain.
    ///
    /// # Errors
    ///
    /// As [`Gas::measure`].
    pub async fn under(
        workload: &Workload,
        gas_price_wei: u128,
        rules: ChainRules,
    ) -> Result<Self, CostError> {
        let gas = Gas::measure(workload, rules.rules).await?;
        let fee =
            |transactions, gas| Fee { transactions, gas, wei: U256::from(gas) * U256::from(gas_price_wei) };
        let repeated = |times: u64, gas: u64| fee(times.into(), u128::from(times) * u128::from(gas));
        let records = u128::from(workload.records);
        let anchors = workload.anchors();
        let proof_siblings = siblings(workload.deepest_path());

        let single = Costs {
            generation_hashes: records,
            storage_bytes: 0,
            transaction: repeated(workload.records, gas.single),
            verification_hashes: 1.0,
        };
        let paper_tree = Costs {
            generation_hashes: 2 * records - 1,
            storage_bytes: (2 * records - 1) * HASH_BYTES,
            transaction: repeated(anchors, gas.publish),
            verification_hashes: (records as f64).log2(),
        };
        let tree = Costs {
            generation_hashes: workload.log_hashes(),
            // A digest, a leaf and a salt for each record.
            storage_bytes: records * (2 * HASH_BYTES + SALT_BYTES),
            transaction: fee(anchors.into(), tree_gas(&gas, anchors)),
            verification_hashes: (proof_siblings + HASHES_BESIDE_SIBLINGS).into(),
        };
        // An anchor costs more than a self-send, so the tree wins only after every slot has its anchor.
        let break_even =
            |extra: u64| (tree_gas(&gas, workload.slots) + u128::from(extra)) / u128::from(gas.single) + 1;
        let replacements = workload.most_failures();
        let is_tree_cheaper = tree.transaction.gas < single.transaction.gas;

        Ok(Self {
            records: workload.records,
            streams: workload.streams,
            anchors,
            gas_price_wei,
            rules,
            gas,
            paper: Comparison { single, tree: paper_tree },
            // A digest and a transaction's hash for each record.
            rootseal: Comparison {
                single: Costs { storage_bytes: records * 2 * HASH_BYTES, ..single },
                tree,
            },
            proof_siblings,
            failures: Failures {
                separate_trees: repeated(workload.attempts(), gas.publish),
                one_log: repeated(1, gas.publish),
                replacements,
                price_factor: REPLACEMENT_FACTOR.powf(replacements as f64),
            },
            break_even: break_even(0),
            break_even_with_deployment: break_even(gas.deployment),
            recommendation: if is_tree_cheaper { Strategy::Tree } else { Strategy::Single },
            slots: workload.slots,
        })
    }
}

/// The gas of a new publisher's first `anchors` anchors, of which there is at least one.
pub(crate) fn tree_gas(gas: &Gas, anchors: u64) -> u128 {
    u128::from(gas.first_publish) + u128::from(anchors - 1) * u128::from(gas.publish)
}

fn as_text<S: Serializer>(value: &impl std::fmt::Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn the_largest_inputs_do_not_overflow() {
        for (streams, anchors) in [(1, 1), (1, u64::MAX), (1 << 31, u64::MAX)] {
            let workload = Workload::new(u64::MAX, Some(streams), &[1000], anchors).unwrap();
            let estimate = Estimate::new(&workload, u128::MAX).await.unwrap();
            let fee = estimate.paper.single.transaction;
            assert_eq!(
                fee.wei / U256::from(u128::MAX),
                U256::from(u64::MAX) * U256::from(estimate.gas.single)
            );
            let chart = estimate.chart();
            assert!(!chart.contains("NaN") && !chart.contains("inf"));
        }
    }
}
