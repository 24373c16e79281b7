use std::io::{self, BufWriter, IsTerminal, Write};

use alloy::{primitives::Bytes, sol_types::SolCall};
use clap::Args;
use eyre::{OptionExt, Result};
use rootseal::{Address, Error, Index, Link, Log, Outcome, Receipts, upkeep::Proven};
use rootseal_registry::abi;
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    output::{Output, Work, chain_name, count, excerpt, printable_json, progress, time},
    path_drawing,
};

/// Print a record's receipt, or every one
#[derive(Args)]
#[command(after_help = "\
A receipt holds the record and its salt. Give it only to those who may read the record.

Examples:
  rootseal receipt 1.1.13 > receipt.json
  rootseal receipt 1.1.13 --explain
  rootseal receipt 1.1.13 --evidence > receipt.json
  cast call REGISTRY $(rootseal receipt 1.1.13 --calldata) --rpc-url URL
  rootseal receipt --all > receipts.jsonl")]
pub(crate) struct Receipt {
    /// The record's index: stream.segment.record, each odd
    #[arg(required_unless_present = "all")]
    index: Option<Index>,
    /// Every anchored record's receipt, as JSON Lines in index order
    #[arg(long, conflicts_with = "index")]
    all: bool,
    /// Draw the path from the root to the record
    #[arg(long, conflicts_with = "all")]
    explain: bool,
    /// Print the record's id instead: the service shows its receipt at /r/ID
    #[arg(long, conflicts_with_all = ["all", "explain"])]
    id: bool,
    /// Print the calldata of the registry's `verifyRecord` instead, for `cast call REGISTRY DATA`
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
    Id { id: Link, index: Index },
    Pending { status: &'a str, index: Index },
    Call { chain_id: u64, to: Address, data: &'a Bytes },
    Drawing { receipt: &'a rootseal::Receipt, drawing: &'a [String] },
}

impl Receipt {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (log, out) = (context.log().await?, &context.out);
        let Some(index) = self.index else { return print_all(&log, out).await };
        if self.id {
            let id = log.link(index).await?;
            out.line(id)?;
            out.json(&Instead::Id { id, index })?;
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
        if self.explain {
            explain(out, index, &receipt.into_tree().ok_or_eyre("the single strategy has no tree to draw")?)?;
        } else if self.calldata {
            print_calldata(
                out,
                &receipt.into_tree().ok_or_eyre("the single strategy has no registry to call")?,
            )?;
        } else if self.evidence {
            print_with_evidence(out, &log.evidence(index, self.block).await?)?;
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

fn explain(out: &Output, index: Index, receipt: &rootseal::Receipt) -> Result<()> {
    let (anchor, drawing) = (&receipt.anchor, path_drawing::draw(receipt)?);
    out.json(&Instead::Drawing { receipt, drawing: &drawing })?;
    out.line(format_args!("Record {index}"))?;
    out.field("record", excerpt(receipt.record.as_deref().unwrap_or("a file or a bare digest"), 400))?;
    out.field("digest", receipt.digest)?;
    out.field("leaf", format_args!("{} = keccak(keccak(stream) ‖ digest ‖ salt)", receipt.leaf()))?;
    out.field("root", anchor.root)?;
    if let Some((sequence, timestamp)) = anchor.sequence.zip(anchor.timestamp) {
        out.field(
            "anchor",
            format_args!("{sequence} on {}, at {}", chain_name(anchor.chain_id), time(timestamp)),
        )?;
    }
    out.line("")?;
    drawing.iter().try_for_each(|line| out.line(line))?;
    out.line("")?;
    out.line("● computed by the verifier   ○ sibling, from the receipt   ■ seal: binds the tree's size")?;
    Ok(())
}

/// Writes every receipt as a line. `total` is how many there are, for the progress bar.
async fn write_all(receipts: &mut Receipts, total: u64) -> Result<()> {
    let is_terminal = io::stdout().is_terminal();
    let bar = (!is_terminal).then(|| progress("Writing receipts", Work::Items(total)));
    let mut stdout = BufWriter::with_capacity(256 << 10, io::stdout().lock());
    let mut written = 0_u64;
    while let Some(receipt) = receipts.next().await? {
        if is_terminal {
            stdout.write_all(printable_json(&serde_json::to_string(&receipt)?).as_bytes())?;
        } else {
            serde_json::to_writer(&mut stdout, &receipt).map_err(io::Error::from)?;
        }
        stdout.write_all(b"\n")?;
        written += 1;
        if let Some(bar) = bar.as_ref().filter(|_| written.is_multiple_of(4096)) {
            bar.set_position(written);
        }
    }
    Ok(stdout.flush()?)
}

async fn print_all(log: &Log, out: &Output) -> Result<Exit> {
    let (totals, mut receipts) = (log.totals().await?, log.receipts()?);
    let is_closed = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    match write_all(&mut receipts, totals.records - totals.waiting).await {
        Err(error) if error.downcast_ref().is_some_and(is_closed) => return Ok(Exit::Done),
        written => written?,
    }
    let omitted = receipts.omitted().unwrap_or_default();
    if omitted.forgotten > 0 {
        out.note(format_args!("Left out {}.", count(omitted.forgotten, "forgotten record")));
    }
    if omitted.pending > 0 {
        out.note(format_args!("Left out {} not anchored yet.", count(omitted.pending, "record")));
    }
    Ok(Exit::Done)
}
