use std::{
    io::{BufRead, BufReader, BufWriter, Read, Seek, Write},
    path::PathBuf,
};

use clap::Args;
use eyre::{Result, WrapErr, bail, ensure};
use rootseal::{
    RecordEntry, RecordReceipt,
    dossier::{self, NarrowDossierError},
    fields::{NarrowError, Narrowing, Only},
    upkeep::Evidence,
};
use rootseal_audit::evidence::EvidenceError;
use rootseal_receipt::read_record_receipts_with_text;
use serde::Serialize;
use tempfile::SpooledTempFile;

use super::receipt::print_field_arguments;
use crate::{
    context::Context,
    exit::Exit,
    inputs::{name_of, open_bytes},
    output::{Lines, Output, count, printable_json},
};

/// The result waits until all of it is sound. Past this size it waits in a temporary file.
const HELD_BYTES: usize = 16 << 20;

/// Hide all but some fields of a receipt or a dossier
#[derive(Args)]
#[command(after_help = "\
It needs no store and no node, and works on records that were added with --fields. Evidence is kept, and unknown members
are dropped. Keep the original: a narrowed file cannot be widened again.

Examples:
  rootseal narrow receipt.json --only time,temp_c > partial.json
  rootseal narrow lot.html --only time,temp_c > partial.jsonl
  rootseal narrow receipt.json --only temp_c --calldata")]
pub(crate) struct Narrow {
    /// A receipt, a file of receipts, or a dossier as JSON Lines or a page; `-` is standard input
    file: PathBuf,
    /// The fields to show: columns, top-level keys or JSON Pointers, such as time,temp_c
    #[arg(long, value_name = "NAMES", required = true)]
    only: Vec<Only>,
    /// Print the arguments with which a contract checks one field of one receipt instead
    #[arg(long)]
    calldata: bool,
}

#[derive(Serialize)]
struct Partial {
    #[serde(flatten)]
    receipt: RecordReceipt,
    #[serde(skip_serializing_if = "Option::is_none")]
    evidence: Option<Evidence>,
}

impl Narrow {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        match self.print(&context.out).await {
            Err(error) if is_flaw(&error) => {
                context.out.error(&error);
                Ok(Exit::Invalid)
            }
            result => result.map(|()| Exit::Done),
        }
    }

    async fn print(&self, out: &Output) -> Result<()> {
        let (name, only) =
            (name_of(&self.file), Only::join(self.only.iter().cloned()).expect("it is required"));
        let found = dossier::detect(open_bytes(&self.file)?);
        let (is_dossier, input) = found.wrap_err_with(|| format!("cannot read {name}"))?;
        let mut held = BufWriter::new(SpooledTempFile::new(HELD_BYTES));
        if is_dossier {
            ensure!(!self.calldata, "--calldata is for one receipt, and {name} is a dossier");
            let narrowed = dossier::narrow(input, &mut held, &only).wrap_err(name)?;
            if narrowed.withheld > 0 {
                let records = count(narrowed.withheld, "record");
                out.note(format_args!("Withheld {records} without any of the named fields."));
            }
        } else if let Some(lone) = self.receipts(out, &name, input, &only, &mut held)? {
            return if self.calldata {
                print_field_arguments(out, &lone.receipt)
            } else {
                Ok(out.document(&lone)?)
            };
        }
        let mut held = held.into_inner()?;
        held.rewind()?;
        let printed = Lines::print(async |lines| {
            for line in BufReader::new(held).lines() {
                let line = if lines.is_terminal() { printable_json(&line?) } else { line? };
                writeln!(lines, "{line}")?;
            }
            Ok(())
        });
        printed.await.map(drop)
    }

    /// Returns the narrowed receipt if the file has only one, and else writes each as a line.
    fn receipts(
        &self,
        out: &Output,
        name: &str,
        input: impl Read,
        only: &Only,
        held: &mut impl Write,
    ) -> Result<Option<Partial>> {
        let mut entries = read_record_receipts_with_text(input).peekable();
        ensure!(entries.peek().is_some(), "{name} holds no receipt");
        let (mut narrowing, mut left_out, mut lone, mut is_first) = (Narrowing::new(only), 0, None, true);
        while let Some((RecordEntry { line, receipt }, text)) = entries.next() {
            let is_alone = std::mem::take(&mut is_first) && entries.peek().is_none();
            if self.calldata && !is_alone {
                bail!("--calldata is for one receipt, and {name} holds several");
            }
            let partial = receipt.map_err(Into::into).and_then(|it| narrow(&mut narrowing, &it, &text));
            match partial.wrap_err_with(|| format!("{name}, line {line}"))? {
                None => left_out += 1,
                partial if is_alone => lone = partial,
                Some(partial) => writeln!(held, "{}", serde_json::to_string(&partial)?)?,
            }
        }
        narrowing.finish().wrap_err_with(|| name.to_owned())?;
        if left_out > 0 {
            out.note(format_args!(
                "Left out {} without any of the named fields.",
                count(left_out, "receipt")
            ));
        }
        Ok(lone)
    }
}

fn narrow(narrowing: &mut Narrowing<'_>, receipt: &RecordReceipt, json: &str) -> Result<Option<Partial>> {
    let Some(receipt) = narrowing.receipt(receipt)? else { return Ok(None) };
    let evidence = match Evidence::of_receipt(json) {
        Err(EvidenceError::Absent) => None,
        evidence => Some(evidence?),
    };
    Ok(Some(Partial { receipt, evidence }))
}

/// Whether the input contradicts itself, which `verify` would call not valid.
fn is_flaw(error: &eyre::Report) -> bool {
    matches!(error.downcast_ref(), Some(NarrowError::Flawed(_)))
        || matches!(
            error.downcast_ref(),
            Some(NarrowDossierError::Line { cause: NarrowError::Flawed(_), .. })
        )
}
