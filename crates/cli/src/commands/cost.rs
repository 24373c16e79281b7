use std::{fs, io, path::PathBuf, time::Duration};

use alloy::eips::BlockNumberOrTag;
use clap::Args;
use eyre::{Result, WrapErr, ensure};
use indicatif::HumanCount;
use rootseal_cost::{ChainRules, Comparison, Estimate, Fee, Strategy, Workload};
use rootseal_publisher::{Gwei, connect};
use rootseal_registry::{Node, NodeError};
use rootseal_store::StoreError;
use serde::Serialize;

use crate::{
    coins::coins,
    context::Context,
    exit::Exit,
    output::{Output, chain_name, count},
    settings_args::{RpcArgs, duration, show_duration},
};

const DEFAULT_GAS_PRICE: Gwei = Gwei(1_000_000_000);

/// Compare the cost of a transaction for each record with that of a tree
#[derive(Args)]
#[command(after_help = "\
It needs no store or key, and spends nothing: gas is measured on a sandbox in memory,
under the rules of --rpc, else of the store's chain, else of Osaka.

Examples:
  rootseal cost --records 1000 --failures 2,0,1 --gas-price 20
  rootseal cost --records 100000 --interval 1h --period 1d --svg cost.svg")]
pub(crate) struct Cost {
    /// How many records to certify, in all streams together
    #[arg(long, value_name = "N", default_value_t = 1000)]
    records: u64,
    /// How many streams share them [default: the length of --failures]
    #[arg(long, value_name = "N")]
    streams: Option<u64>,
    /// Failed attempts before an anchor: one number for every stream, or a list such as 2,0,1
    #[arg(long, value_name = "F", value_delimiter = ',', default_value = "0")]
    failures: Vec<u64>,
    /// Anchor this often during the period [default: once, after the last record]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    interval: Option<Duration>,
    /// The time over which the records arrive
    #[arg(long, value_name = "TIME", value_parser = duration, default_value = "1d", requires = "interval")]
    period: Duration,
    /// The price per gas [default: that of --rpc, else of the store's chain, else 1]
    #[arg(long, value_name = "GWEI")]
    gas_price: Option<Gwei>,
    #[command(flatten)]
    rpc: RpcArgs,
    /// Write a chart to this file in place of the table
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Report<'a> {
    #[serde(flatten)]
    estimate: &'a Estimate,
    gas_price_source: &'a str,
    longest_wait_seconds: Option<f64>,
}

impl Cost {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let out = &context.out;
        let workload = Workload::new(self.records, self.streams, &self.failures, self.anchors()?)?;
        let node = self.node(context);
        let (price, source, rules) = match self.gas_price {
            Some(price) => (price, "given".into(), rules_if_told(out, node).await),
            None => market(node?)
                .await
                .wrap_err("cannot read the node's gas price (--gas-price needs no node)")?,
        };
        let estimate = Estimate::under(&workload, price.0, rules).await?;

        if let Some(path) = &self.svg {
            crate::inputs::require_markup_or_nothing(path)?;
            fs::write(path, estimate.chart()).wrap_err_with(|| format!("cannot write {}", path.display()))?;
            out.line(format_args!("Wrote {}, with gas at {price} ({source})", path.display()))?;
            out.field("Rules", rules)?;
        } else {
            self.show_inputs(out, &estimate, &source)?;
            show_costs(out, &estimate)?;
            show_gas(out, &estimate)?;
        }
        show_advice(out, &estimate)?;
        let longest_wait_seconds = self.interval.map(|interval| interval.as_secs_f64());
        out.json(&Report { estimate: &estimate, gas_price_source: &source, longest_wait_seconds })?;
        Ok(Exit::Done)
    }

    fn anchors(&self) -> Result<u64> {
        let Some(interval) = self.interval else { return Ok(1) };
        ensure!(
            interval <= self.period,
            "the interval is longer than the period of {}; give a longer --period",
            show_duration(self.period)
        );
        Ok(self.period.as_nanos().div_ceil(interval.as_nanos()).try_into()?)
    }

    /// The node of `--rpc`, or else of the store if there is one.
    fn node(&self, context: &Context) -> Result<Option<Node>> {
        if let Some(urls) = self.rpc.urls() {
            return Ok(Some(Node::http(urls)?));
        }
        match context.open_with_settings() {
            Ok((store, settings)) => Ok(Some(connect(&store, &settings)?)),
            Err(error) if matches!(error.downcast_ref(), Some(StoreError::NotFound(_))) => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn show_inputs(&self, out: &Output, estimate: &Estimate, source: &str) -> io::Result<()> {
        let (records, anchors) = (count(estimate.records, "record"), count(estimate.anchors, "anchor"));
        out.line(format_args!("Cost of N = {records} in {}", count(estimate.streams, "stream")))?;
        out.field("Gas price", format_args!("{} ({source})", Gwei(estimate.gas_price_wei)))?;
        out.field("Rules", estimate.rules)?;
        let schedule = match self.interval.map(show_duration) {
            Some(wait) => {
                format!("over {}; a record waits up to {wait} to be sent", show_duration(self.period))
            }
            None => "after the last record".into(),
        };
        out.field("Tree", format_args!("A = {anchors} {schedule}"))
    }
}

/// The price that a transaction would pay now, where that price comes from, and the chain's rules.
async fn market(node: Option<Node>) -> Result<(Gwei, String, ChainRules)> {
    let Some(node) = node else { return Ok((DEFAULT_GAS_PRICE, "default".into(), ChainRules::default())) };
    let head = node.head().await?;
    let fees = node.fees(&head).await?;
    let price =
        head.base_fee.zip(fees.tip).map_or(fees.max_fee, |(base, tip)| tip.saturating_add(base.into()));
    Ok((Gwei(price), chain_name(node.chain_id().await?), rules_of(&node).await?))
}

async fn rules_of(node: &Node) -> Result<ChainRules> {
    let rules = ChainRules::of(node.provider(), BlockNumberOrTag::Latest).await;
    Ok(rules.map_err(|error| NodeError::from_rpc("eth_getBlockByNumber", error))?)
}

/// With a given price no node is needed, so one that fails is only worth a warning.
async fn rules_if_told(out: &Output, node: Result<Option<Node>>) -> ChainRules {
    let rules = match node {
        Ok(Some(node)) => rules_of(&node).await,
        Ok(None) => Ok(ChainRules::default()),
        Err(error) => Err(error),
    };
    rules.unwrap_or_else(|error| {
        out.note(format_args!("warning: cannot read the chain's rules, so Osaka's are assumed: {error}"));
        ChainRules::default()
    })
}

fn show_costs(out: &Output, estimate: &Estimate) -> io::Result<()> {
    let Estimate { paper, rootseal, failures, .. } = estimate;
    let cells = |costs: &Comparison| {
        [costs.single, costs.tree].map(|costs| {
            [
                number(costs.generation_hashes),
                number(costs.storage_bytes),
                number(costs.transaction.gas),
                coins(costs.transaction.wei.into()),
                ((costs.verification_hashes * 100.0).round() / 100.0).to_string(),
            ]
        })
    };
    let ([paper_single, paper_tree], [single, tree]) = (cells(paper), cells(rootseal));
    let formulas = [
        ("Generation, hashes", "N", "2N-1"),
        ("Storage, bytes", "0", "(2N-1)·d"),
        ("Transactions, gas", "N·p", "A·p"),
        ("Transactions, ETH", "N·p", "A·p"),
        ("Verification, hashes", "1", "log2(N)"),
    ];
    let mut rows =
        vec![["", "Single, paper", "Single, Rootseal", "Tree, paper", "Tree, Rootseal"].map(String::from)];
    rows.extend(formulas.iter().enumerate().map(|(row, (name, of_single, of_tree))| {
        let of_single = if *of_single == paper_single[row] {
            (*of_single).into()
        } else {
            format!("{of_single} = {}", paper_single[row])
        };
        [
            (*name).into(),
            of_single,
            single[row].clone(),
            format!("{of_tree} = {}", paper_tree[row]),
            tree[row].clone(),
        ]
    }));
    out.line("")?;
    table(out, &rows)?;
    out.line(
        "  d is 32 bytes, and p one transaction. Rootseal adds salts, seals and a dearer first anchor.",
    )?;
    out.line("  Its generation and storage are lower bounds, without the records and the database.")?;

    out.line("")?;
    out.line("Price of one anchor when attempts fail")?;
    let row = |name: &str, fee: Fee, factor: f64| {
        let price = format!("{} ETH", coins(f64::from(fee.wei) * factor));
        [name.into(), format!("{} mined", number(fee.transactions)), price]
    };
    let mut rows = vec![
        row("A tree for each stream and attempt, P = p·Σ(1+F_i)", failures.separate_trees, 1.0),
        row("One log, P = p", failures.one_log, 1.0),
    ];
    if failures.replacements > 0 {
        let name =
            format!("One log after {}, each 10% dearer per gas", count(failures.replacements, "replacement"));
        rows.push(row(&name, failures.one_log, failures.price_factor));
    }
    table(out, &rows)
}

fn show_gas(out: &Output, estimate: &Estimate) -> io::Result<()> {
    let gas = &estimate.gas;
    let row = |name: &str, gas: u64| {
        let price = coins(gas as f64 * estimate.gas_price_wei as f64);
        [name.into(), format!("{} gas", HumanCount(gas)), format!("{price} ETH")]
    };
    let mut rows = vec![
        row("Single: one record", gas.single),
        row("Tree: first anchor", gas.first_publish),
        row("Tree: each later anchor", gas.publish),
        row("Registry deployment, once a chain (not counted above)", gas.deployment),
    ];
    let verify =
        format!("On-chain verifyRecord, {} (optional)", count(estimate.proof_siblings.into(), "sibling"));
    rows.extend(gas.verify_record.map(|gas| row(&verify, gas)));
    out.line("")?;
    out.line("Measured on the sandbox")?;
    table(out, &rows)?;
    out.line("")
}

fn show_advice(out: &Output, estimate: &Estimate) -> io::Result<()> {
    if estimate.gas.verify_record.is_none() {
        out.note("warning: a stream would outgrow its 2^31 segments; spread the records over more --streams");
    }
    out.line(format_args!(
        "Break-even: the tree is cheaper from N = {} ({} if you deploy the registry).",
        number(estimate.break_even),
        number(estimate.break_even_with_deployment)
    ))?;
    let Comparison { single, tree, .. } = estimate.rootseal;
    let ratio = single.transaction.gas as f64 / tree.transaction.gas as f64;
    out.line(match estimate.recommendation {
        Strategy::Tree if ratio >= 100.0 => format!("Recommendation: tree. Single uses {} times its gas.", number(ratio.round() as u128)),
        Strategy::Tree => format!("Recommendation: tree. Single uses {ratio:.2} times its gas."),
        Strategy::Single => format!(
            "Recommendation: single, if you need no salt, revocation or audit. The tree uses {:.2} times its gas.",
            ratio.recip()
        ),
    })?;
    match estimate.rules.charging.caveat() {
        Some(caveat) => {
            out.line(format_args!("{caveat} The break-even and the recommendation may differ there."))
        }
        None => Ok(()),
    }
}

/// The first column is set to the left, the others to the right.
fn table<const COLUMNS: usize>(out: &Output, rows: &[[String; COLUMNS]]) -> io::Result<()> {
    let widths: [usize; COLUMNS] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.iter().try_for_each(|row| {
        let cells = row.iter().zip(widths).enumerate().map(|(column, (cell, width))| match column {
            0 => format!("  {cell:<width$}"),
            _ => format!("   {cell:>width$}"),
        });
        out.line(cells.collect::<String>())
    })
}

fn number(value: u128) -> String {
    match u64::try_from(value) {
        Ok(value) if value < 10_u64.pow(15) => HumanCount(value).to_string(),
        _ => format!("{:.3e}", value as f64),
    }
}
