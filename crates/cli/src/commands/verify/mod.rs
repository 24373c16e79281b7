mod comparison;
mod dossier_text;
mod dossiers;
mod given;
mod input;
mod judgement;
mod offline;
mod record_file;
mod repeats;
mod report;
mod search;

use std::path::PathBuf;

use alloy::primitives::B256;
use clap::{Args, builder::Resettable};
use eyre::{Result, bail, ensure, eyre};
use rootseal_receipt::{RecordEntry, RecordReceipt, fields::Only, read_record_receipts};
use rootseal_registry::{Confirmations, DossierOptions, Trust, Verifier, parse_time};

use self::{
    dossiers::Dossiers,
    given::{Given, GivenHash},
    input::Input,
    record_file::RecordFile,
    report::Report,
};
use crate::{
    context::Context,
    exit::Exit,
    inputs::ReadArgs,
    output::SANDBOX_WARNING,
    select_args::sha256,
    trust_args::{Expectation, TrustArgs},
};

/// Receipts that are checked together, and so held at once.
const BATCH: usize = 12_000;
const BATCH_BYTES: usize = 64 << 20;

/// Check receipts or a dossier against the chain
#[derive(Args)]
#[command(after_help = "\
Nothing in a receipt is trusted: the node is yours to choose, and only the standard registry is accepted
unless you name another. Without --rpc, the store's node and registry are used.

Examples:
  rootseal verify receipt.json
  rootseal verify receipt.json --rpc URL --publisher 0xf39F…2266    Needs no store
  rootseal verify lot.jsonl --rpc URL --publisher example.com       A dossier, and the site that vouches
  rootseal verify lot.html dispatch.json --complete --as-of 2026-03-04
  rootseal verify lot.jsonl --complete --need time,temp_c           Every record shows these fields
  rootseal verify receipt.json --record contract.pdf
  rootseal verify receipt.json --offline --block-hash 0x9b83…71c2   Needs no store and no network
  rootseal receipt --all | rootseal verify -")]
#[command(mut_group("ReadArgs", |group| group.requires("record")))]
#[command(mut_arg("stream_column", |arg| arg.conflicts_with(Resettable::Reset)))]
pub(crate) struct Verify {
    /// Files of receipts, as JSON or JSON Lines, or dossiers, as JSON Lines or a page; `-` is standard input
    #[arg(value_name = "RECEIPTS", required = true)]
    files: Vec<PathBuf>,
    /// Require that the receipt is for this file: its raw bytes, its canonical text, one of its rows or its
    /// SHA-256. With a dossier, that one of its records is; repeat it for several files
    #[arg(long, value_name = "FILE")]
    record: Vec<PathBuf>,
    /// As --record, with only a hash: the record's Keccak-256 digest, or the SHA-256 that the record states
    #[arg(long, value_name = "HEX", value_parser = sha256)]
    digest: Vec<[u8; 32]>,
    /// Require that the dossier shows every record of each of its streams
    #[arg(long, conflicts_with = "offline")]
    complete: bool,
    /// With --complete, accept a partial record that shows each of these fields, such as time,temp_c
    #[arg(long, value_name = "NAMES", requires = "complete")]
    need: Vec<Only>,
    /// Accept later anchors if the dossier's is of this time or after: a date in UTC, or RFC 3339
    #[arg(long, value_name = "TIME", requires = "complete", value_parser = parse_time)]
    as_of: Option<u64>,
    #[command(flatten)]
    trust: TrustArgs,
    /// Blocks that the anchor must have, or `finalized`
    #[arg(long, value_name = "N", default_value = "1")]
    confirmations: Confirmations,
    /// Use the receipt's evidence (see `receipt --evidence`), and no node or store
    #[arg(long, requires = "block_hash", conflicts_with = "confirmations")]
    offline: bool,
    /// The hash of the evidence's block, from a source that you trust
    #[arg(long, value_name = "HASH", requires = "offline")]
    block_hash: Option<B256>,
    #[command(flatten)]
    read: ReadArgs,
}

impl Verify {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let reading = self.read.reading();
        let files =
            self.record.iter().map(|path| RecordFile::read(path, &reading)).collect::<Result<Vec<_>>>()?;
        let given = Given { files, hashes: self.digest.iter().copied().map(GivenHash::new).collect() };
        let inputs = self.files.iter().map(|path| Input::look_at(path));
        let (dossiers, mut others): (Vec<_>, Vec<_>) = inputs.partition(|input| input.is_dossier);
        if dossiers.is_empty() {
            self.require_no_dossier_flags(&mut others)?;
        }
        let (exit, saw_sandbox) = match self.block_hash {
            Some(hash) => {
                if let Some(Input { name, .. }) = dossiers.first() {
                    bail!(
                        "{name} is a dossier, which holds no evidence; leave out --offline, and give --rpc URL"
                    );
                }
                self.trust.require_no_site()?;
                let expectation = Expectation::of_address(self.trust.address());
                let mut report = Report::new(&context.out, &given, expectation);
                by_evidence(others, hash, &self.trust(), &mut report)?;
                report.finish()?
            }
            None => self.by_node(context, dossiers, others, &given).await?,
        };
        if saw_sandbox {
            context.out.note(SANDBOX_WARNING);
        }
        Ok(exit)
    }

    fn require_no_dossier_flags(&self, inputs: &mut [Input]) -> Result<()> {
        // A mistyped name is the likelier cause.
        if let Some(input) = inputs.iter_mut().find(|input| self.complete && input.is_unreadable()) {
            input.open()?;
        }
        ensure!(
            !self.complete,
            "--complete needs a dossier, as receipts cannot show that none is missing; ask the publisher for one"
        );
        ensure!(self.record.len() < 2, "several --record files need a dossier; a receipt is for one");
        ensure!(
            self.record.len() + self.digest.len() < 2,
            "--digest with another hash or a file needs a dossier; a receipt is for one record"
        );
        Ok(())
    }

    fn trust(&self) -> Trust {
        Trust {
            registry: self.trust.registry,
            publisher: self.trust.address(),
            confirmations: self.confirmations,
        }
    }

    /// Returns the exit status, and whether anything was of the sandbox.
    async fn by_node(
        &self,
        context: &Context,
        dossiers: Vec<Input>,
        others: Vec<Input>,
        given: &Given,
    ) -> Result<(Exit, bool)> {
        let (out, is_alone) = (&context.out, dossiers.is_empty());
        let choice = self.trust.choose(context, if is_alone { "receipt" } else { "dossier" }).await?;
        let verifier =
            Verifier::new(choice.node.clone(), Trust { registry: choice.registry, ..self.trust() });
        let verifier = choice.expectation.site.iter().cloned().fold(verifier, Verifier::vouched_by);

        let nothing = Given::default();
        let mut report =
            Report::new(out, if is_alone { given } else { &nothing }, choice.expectation.clone());
        report.sources = Some(&choice.sources);
        report.kept = (!is_alone).then(Vec::new);
        judge_receipts(&verifier, others, &mut report).await?;
        let mut options = DossierOptions::default();
        (options.as_of, options.receipts) = (self.as_of, report.kept.take().unwrap_or_default());
        options.need = Only::join(self.need.iter().cloned());
        let (exit, saw_sandbox) = report.finish()?;
        if is_alone {
            return Ok((exit, saw_sandbox));
        }
        let judge = Dossiers { out, choice: &choice, given, must_be_complete: self.complete };
        let (of_dossiers, of_sandbox) = judge.judge(&verifier, dossiers, options).await?;
        Ok((exit.or_worse(of_dossiers), saw_sandbox || of_sandbox))
    }
}

fn by_evidence(inputs: Vec<Input>, block_hash: B256, trust: &Trust, report: &mut Report<'_>) -> Result<()> {
    for mut input in inputs {
        match input.open() {
            Ok(bytes) => {
                if !offline::judge(&input.name, bytes, block_hash, trust, report)? {
                    report.bad_file(&eyre!("{} holds no receipt", input.name));
                }
            }
            Err(error) => report.bad_file(&error),
        }
    }
    Ok(())
}

async fn judge_receipts(verifier: &Verifier, inputs: Vec<Input>, report: &mut Report<'_>) -> Result<()> {
    let (mut batch, mut bytes) = (Vec::new(), 0);
    for mut input in inputs {
        let mut entries = match input.open() {
            Ok(bytes) => read_record_receipts(bytes).peekable(),
            Err(error) => {
                report.bad_file(&error);
                continue;
            }
        };
        if entries.peek().is_none() {
            report.bad_file(&eyre!("{} holds no receipt", input.name));
        }
        for entry in entries {
            bytes += entry.receipt.as_ref().map_or(0, RecordReceipt::shown_bytes);
            batch.push((input.name.clone(), entry));
            if batch.len() >= BATCH || bytes >= BATCH_BYTES {
                judge(verifier, std::mem::take(&mut batch), report).await?;
                bytes = 0;
            }
        }
    }
    judge(verifier, batch, report).await
}

async fn judge(
    verifier: &Verifier,
    batch: Vec<(String, RecordEntry)>,
    report: &mut Report<'_>,
) -> Result<()> {
    let receipts: Vec<RecordReceipt> =
        batch.iter().filter_map(|(_, entry)| entry.receipt.as_ref().ok().cloned()).collect();
    let mut verdicts = verifier.verify_dated(&receipts).await.into_iter();
    for (file, RecordEntry { line, receipt }) in batch {
        match receipt {
            Ok(receipt) => report.verdict(
                &file,
                line,
                receipt,
                verdicts.next().expect("one verdict for each receipt"),
            )?,
            Err(error) => report.unreadable(&file, line, &error)?,
        }
    }
    Ok(())
}
