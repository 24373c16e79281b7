mod many;

use alloy::{primitives::Bytes, sol_types::SolCall};
use clap::Args;
use eyre::{OptionExt, Result, WrapErr, bail, ensure};
use rootseal::{Address, Error, Index, Log, Outcome, RecordReceipt, fields::field_calldata, upkeep::Proven};
use rootseal_registry::abi;
use serde::Serialize;

use self::many::Linked;
use crate::{
    context::Context,
    exit::Exit,
    output::{Output, chain_name, excerpt, time},
    path_drawing,
    select_args::{OnlyArgs, SelectArgs},
};

/// Print a record's receipt, or those of many
#[derive(Args)]
#[command(after_help = "\
A receipt holds the record and its salt. Give it only to those who may read the record. Anything but one index gives JSON
Lines in index order, and exits 1 if nothing matches.

Examples:
  rootseal receipt 1.1.13 > receipt.json
  rootseal receipt 1.1.13 --only time,temp_c    Hide the other fields
  rootseal receipt 1.1.13 --explain
  rootseal receipt 1.1.13 --evidence > receipt.json
  cast call REGISTRY $(rootseal receipt 1.1.13 --calldata) --rpc-url URL
  rootseal receipt --file certificate.pdf > receipt.json
  rootseal receipt --where lot=L-0042 --id      A link for each record
  rootseal receipt --all > receipts.jsonl")]
pub(crate) struct Receipt {
    #[command(flatten)]
    select: SelectArgs,
    #[command(flatten)]
    only: OnlyArgs,
    /// Every anchored record's receipt, as JSON Lines in index order
    #[arg(long)]
    all: bool,
    /// Draw the path from the root to the record
    #[arg(long, conflicts_with = "all")]
    explain: bool,
    /// Print the record's link instead; or, without `config --public-url`, the ID of /r/ID
    #[arg(long, conflicts_with_all = ["explain", "only"])]
    id: bool,
    /// Print the calldata of the registry's `verifyRecord` instead, for `cast call REGISTRY DATA`; with --only, one field's arguments
    #[arg(long, conflicts_with_all = ["all", "explain", "id"])]
    calldata: bool,
    /// Add a block header and state proofs, for `verify --offline`
    #[arg(long, conflicts_with_all = ["all", "explain", "id", "calldata"])]
    evidence: bool,
    /// The block of the evidence [default: the newest confirmed one, or else the latest]
    #[arg(long, value_name = "N", requires = "evidence", conflicts_with_all = ["all", "explain", "id", "calldata"])]
    block: Option<u64>,
}

/// What is printed in JSON in a receipt's place.
#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Instead<'a> {
    Pending { status: &'a str, index: Index },
    Call { chain_id: u64, to: Address, data: &'a Bytes },
    Arguments { chain_id: u64, arguments: &'a Bytes },
    Drawing { receipt: &'a RecordReceipt, drawing: &'a [String], unproved: serde_json::Value },
}

impl Receipt {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        ensure!(self.all == self.select.is_empty(), "give an INDEX, or flags such as --where; or else --all");
        let (log, out) = (context.log().await?, &context.out);
        if let Some(&[index]) = self.select.plain_indexes().as_deref() {
            return self.print_one(&log, out, index).await;
        }
        let selector = self.select.selector_of_existing(&log, *out).await?;
        let exit = if self.explain || self.calldata || self.evidence {
            let page = log.find_page(selector, None, 1).await?;
            ensure!(
                page.next.is_none(),
                "this is for one record, and several match; `rootseal find` lists their indexes"
            );
            match page.records.first() {
                Some(only) => Some(self.print_one(&log, out, only.index).await?),
                None => None,
            }
        } else if self.id {
            many::print_links(&log, out, selector).await?
        } else {
            many::print_receipts(&log, out, self.only.of(selector)).await?
        };
        if self.all {
            return Ok(Exit::Done);
        }
        Ok(exit.unwrap_or_else(|| {
            self.select.tell_no_match(out);
            Exit::Invalid
        }))
    }

    async fn print_one(&self, log: &Log, out: &Output, index: Index) -> Result<Exit> {
        if self.id {
            let linked = Linked::new(log, index, log.link(index).await?);
            out.line(&linked)?;
            out.json(&linked)?;
            return Ok(Exit::Done);
        }
        let receipt = match log.receipt(index).await {
            Err(Error::NotAnchored(_)) => {
                out.json(&Instead::Pending { status: "pending", index })?;
                out.note(format_args!(
                    "Record {index} is pending: it is stored, but not anchored yet. Run `rootseal publish`."
                ));
                return Ok(Exit::NotYet);
            }
            receipt => receipt?,
        };
        let receipt = match self.only.names() {
            Some(only) => receipt.narrow(&only).wrap_err_with(|| format!("record {index}"))?,
            None => receipt,
        };
        if self.explain {
            explain(out, index, &receipt)?;
        } else if self.calldata {
            match &receipt {
                RecordReceipt::Tree(plain) => print_calldata(out, plain)?,
                RecordReceipt::Fields(_) => print_field_arguments(out, &receipt)?,
                _ => bail!("the single strategy has no registry to call"),
            }
        } else if self.evidence {
            print_with_evidence(out, &log.evidence(receipt, self.block).await?)?;
        } else {
            out.document(&receipt)?;
        }
        Ok(Exit::Done)
    }
}

fn print_with_evidence(out: &Output, proven: &Proven) -> Result<()> {
    let (found, block) = (&proven.finding, proven.asked_block);
    out.document(proven)?;
    out.note(format_args!(
        "The evidence is as of block {}, mined at {}. Its reader must look up that block's hash ({}) \
         in a source that they trust.",
        found.as_of.number,
        time(found.as_of.timestamp),
        found.as_of.hash
    ));
    if found.as_of.number > block {
        out.note(format_args!(
            "The node did not prove the confirmed block, {block}, so this is its latest, which may not be \
             confirmed yet. If a reorg replaces it, make the evidence again."
        ));
    }
    if found.verdict.outcome() != Outcome::Valid {
        out.note(format_args!("It shows that {}.", found.verdict));
    }
    Ok(())
}

fn print_calldata(out: &Output, receipt: &rootseal::Receipt) -> Result<()> {
    let call = abi::verifyRecordCall {
        publisher: receipt.anchor.publisher,
        stream: receipt.stream.digest().into(),
        digest: receipt.digest.0.into(),
        salt: receipt.salt.0.into(),
        proof: (&receipt.proof).into(),
    };
    let (to, data) = (receipt.anchor.registry, Bytes::from(call.abi_encode()));
    out.line(&data)?;
    out.json(&Instead::Call { chain_id: receipt.anchor.chain_id, to, data: &data })?;
    if !out.is_json() {
        out.note(format_args!(
            "Send it to {to} on {}; it returns 1 for a valid record.",
            chain_name(receipt.anchor.chain_id)
        ));
    }
    Ok(())
}

pub(super) fn print_field_arguments(out: &Output, receipt: &RecordReceipt) -> Result<()> {
    ensure!(receipt.fields().is_some(), "a contract checks one field of this record; name it with --only");
    let arguments = field_calldata(receipt)?;
    out.line(&arguments)?;
    Ok(out.json(&Instead::Arguments { chain_id: receipt.chain_id(), arguments: &arguments })?)
}

fn explain(out: &Output, index: Index, receipt: &RecordReceipt) -> Result<()> {
    let inclusion = receipt.inclusion().ok_or_eyre("the single strategy has no tree to draw")?;
    let (anchor, drawing) = (inclusion.anchor, path_drawing::draw(receipt.stream(), inclusion)?);
    let unproved = serde_json::json!({
        "sequence": anchor.sequence, "timestamp": anchor.timestamp, "transaction": anchor.transaction,
    });
    out.json(&Instead::Drawing { receipt, drawing: &drawing, unproved })?;
    out.line(format_args!("Record {index}"))?;
    let without_text =
        if receipt.fields().is_some() { "only some fields" } else { "a file or a bare digest" };
    out.field("record", excerpt(receipt.record().unwrap_or(without_text), 400))?;
    let (origin, mark) = if matches!(receipt, RecordReceipt::Fields(_)) {
        (", the sealed root of its fields", "0x00 ‖ ")
    } else {
        ("", "")
    };
    out.field("digest", format_args!("{}{origin}", receipt.digest()))?;
    out.field("leaf", format_args!("{} = keccak(keccak({mark}stream) ‖ digest ‖ salt)", inclusion.leaf))?;
    out.field("root", anchor.root)?;
    if let Some((sequence, timestamp)) = anchor.sequence.zip(anchor.timestamp) {
        out.field(
            "anchor",
            format_args!(
                "{sequence} on {}, at {} (unproved: `verify` asks the chain)",
                chain_name(anchor.chain_id),
                time(timestamp)
            ),
        )?;
    }
    out.line("")?;
    drawing.iter().try_for_each(|line| out.line(line))?;
    out.line("")?;
    out.line("● computed by the verifier   ○ sibling, from the receipt   ■ seal: binds the tree's size")?;
    Ok(())
}
