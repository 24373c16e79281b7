use std::io::{self, BufWriter, IsTerminal, Write};

use clap::Args;
use eyre::{OptionExt, Result, ensure, eyre};
use rootseal_store::{Lookup, Store};
use rootseal_tree::Index;
use serde_json::json;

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
}

impl Receipt {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (store, out) = (context.open()?, &context.out);
        let Some(index) = self.index else { return print_all(&store, out) };
        let forgotten = || eyre!("record {index} was forgotten, so it has no receipt");
        if self.id {
            let id = store.link(index)?.ok_or_else(forgotten)?.to_string();
            out.line(&id)?;
            out.json(&json!({ "id": id, "index": index.to_string() }))?;
            return Ok(Exit::Done);
        }
        let lookup = store.receipt(index)?;
        ensure!(lookup != Lookup::Forgotten, forgotten());
        let Lookup::Anchored(receipt) = lookup else {
            out.json(&json!({ "status": "pending", "index": index.to_string() }))?;
            out.note(format_args!(
                "Record {index} is pending: it is stored, but not anchored yet. Run `rootseal publish`."
            ));
            return Ok(Exit::NotYet);
        };
        if self.explain {
            explain(out, index, &receipt.into_tree().ok_or_eyre("the single strategy has no tree to draw")?)?;
        } else {
            out.document(&receipt)?;
        }
        Ok(Exit::Done)
    }
}

fn explain(out: &Output, index: Index, receipt: &rootseal_receipt::Receipt) -> Result<()> {
    let (anchor, drawing) = (&receipt.anchor, path_drawing::draw(receipt)?);
    out.json(&json!({ "receipt": receipt, "drawing": drawing }))?;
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

fn print_all(store: &Store, out: &Output) -> Result<Exit> {
    let is_terminal = io::stdout().is_terminal();
    let summary = store.summary()?;
    let bar =
        (!is_terminal).then(|| progress("Writing receipts", Work::Items(summary.records - summary.waiting)));
    let mut stdout = BufWriter::with_capacity(256 << 10, io::stdout().lock());
    let mut written = 0_u64;
    let omitted = store.receipts(|receipt| -> Result<()> {
        if is_terminal {
            stdout.write_all(printable_json(&serde_json::to_string(&receipt)?).as_bytes())?;
        } else {
            serde_json::to_writer(&mut stdout, &receipt).map_err(io::Error::from)?;
        }
        written += 1;
        if let Some(bar) = bar.as_ref().filter(|_| written.is_multiple_of(4096)) {
            bar.set_position(written);
        }
        Ok(stdout.write_all(b"\n")?)
    });
    let omitted = match omitted.and_then(|omitted| Ok(stdout.flush().map(|()| omitted)?)) {
        Err(error)
            if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe) =>
        {
            return Ok(Exit::Done);
        }
        omitted => omitted?,
    };
    drop(bar);
    if omitted.forgotten > 0 {
        out.note(format_args!("Left out {}.", count(omitted.forgotten, "forgotten record")));
    }
    if omitted.pending > 0 {
        out.note(format_args!("Left out {} not anchored yet.", count(omitted.pending, "record")));
    }
    Ok(Exit::Done)
}
