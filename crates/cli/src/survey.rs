//! A chain's survey, in plain words.

use std::io;

use indicatif::HumanCount;
use rootseal::{
    Confirmations, GasPrice, Strategy,
    status::{Quote, Survey},
};

use crate::{
    coins::coins,
    output::{Output, chain_name},
};

const UNKNOWN: &str = "unknown: the node did not say";
/// Lifts an amount so that rounding it to four digits cannot leave it short.
const ROUND_UP: f64 = 1.0005;

/// Shows a survey, and warns if the chain can never give the `confirmations` that the store will wait for.
pub(crate) fn show(out: &Output, survey: &Survey, confirmations: Confirmations) -> io::Result<()> {
    show_findings(out, survey)?;
    if confirmations == Confirmations::Finalized && survey.finalizes == Some(false) {
        out.note(
            "warning: this node names no finalized block, so with `--confirmations finalized` no anchor would ever \
             count. Give a number of blocks instead.",
        );
    }
    Ok(())
}

fn show_findings(out: &Output, survey: &Survey) -> io::Result<()> {
    let chain = chain_name(survey.chain_id);
    match survey.name {
        Some(name) => out.line(format_args!("The node serves {name} ({chain})."))?,
        None => out.line(format_args!("The node serves {chain}."))?,
    }
    out.field("rules", survey.rules)?;
    out.field("finality", answer(survey.finalizes, "yes", "none: count confirmations in blocks"))?;
    out.field("proofs", answer(survey.gives_proofs, "yes", "none: this node gives no offline evidence"))?;
    out.field("gas price", GasPrice::wei(survey.gas_price_wei))?;
    if survey.strategy == Strategy::Single {
        out.field("each record", price(survey, survey.record))?;
    } else {
        match survey.deployment {
            Some(_) => out.field("deploying", format_args!("{}, once", price(survey, survey.deployment)))?,
            None => out.field("registry", answer(survey.has_registry, "deployed", "not at that address"))?,
        }
        out.field("first anchor", price(survey, survey.first_anchor))?;
        out.field("later anchor", price(survey, survey.later_anchor))?;
    }
    show_funds(out, survey)?;
    survey.rules.charging.caveat().iter().try_for_each(|caveat| out.line(format_args!("  {caveat}")))
}

fn show_funds(out: &Output, survey: &Survey) -> io::Result<()> {
    if let Some(sender) = survey.sender {
        let balance = survey.balance_wei.map(|wei| amount(survey, wei.into()));
        out.field(
            "sender",
            format_args!("{sender} holds {}", balance.as_deref().unwrap_or("an unknown amount")),
        )?;
    }
    let Some(needed) = survey.needed_wei else { return Ok(()) };
    let to_start = amount(survey, f64::from(needed) * ROUND_UP);
    match survey.balance_wei.filter(|balance| *balance < needed) {
        Some(balance) => {
            let lacking = amount(survey, f64::from(needed - balance) * ROUND_UP);
            out.field("needs", format_args!("{to_start} to start: send it {lacking} more"))
        }
        None => out.field("needs", format_args!("{to_start} to start")),
    }
}

fn answer(found: Option<bool>, yes: &'static str, no: &'static str) -> &'static str {
    found.map_or(UNKNOWN, |found| if found { yes } else { no })
}

fn price(survey: &Survey, quote: Option<Quote>) -> String {
    let Some(quote) = quote else { return UNKNOWN.into() };
    let source = if quote.estimated_by_node { "by the node's estimate" } else { "under these rules" };
    format!("{} ({} gas, {source})", amount(survey, quote.wei.into()), HumanCount(quote.gas))
}

fn amount(survey: &Survey, wei: f64) -> String {
    format!("{} {}", coins(wei), survey.coin.unwrap_or("coins"))
}
