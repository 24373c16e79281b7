mod offline;
mod record_file;
mod report;

use std::path::PathBuf;

use alloy::primitives::B256;
use clap::Args;
use eyre::{Result, eyre};
use rootseal_receipt::{AnyReceipt, ReceiptEntry, read_receipts};
use rootseal_registry::{Confirmations, Trust, Verifier};

use self::{record_file::RecordFile, report::Report};
use crate::{
    context::Context,
    exit::Exit,
    inputs::{name_of, open_bytes},
    trust_args::TrustArgs,
};

/// Receipts that are checked together, and so held at once.
const BATCH: usize = 2000;
const BATCH_BYTES: usize = 64 << 20;

/// Check receipts against the chain
#[derive(Args)]
#[command(after_help = "\
Nothing in a receipt is trusted: the node is yours to choose, and only the standard registry is accepted
unless you name another. Without --rpc, the store's node and registry are used.

Examples:
  rootseal verify receipt.json
  rootseal verify receipt.json --rpc URL --publisher 0xf39F…2266    Needs no store
  rootseal verify receipt.json --record contract.pdf
  rootseal verify receipt.json --offline --block-hash 0x9b83…71c2   Needs no store and no network
  rootseal receipt --all | rootseal verify -")]
pub(crate) struct Verify {
    /// Files of receipts, as JSON or JSON Lines; `-` is standard input
    #[arg(value_name = "RECEIPTS", required = true)]
    files: Vec<PathBuf>,
    /// Require that the receipt is for this file: its raw bytes, or else its canonical text
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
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
}

impl Verify {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let record = self.record.as_deref().map(RecordFile::read).transpose()?;
        let mut report = Report::new(&context.out, record);
        match self.block_hash {
            Some(hash) => self.by_evidence(hash, &mut report)?,
            None => self.by_node(&self.verifier(context)?, &mut report).await?,
        }
        report.finish()
    }

    fn trust(&self) -> Trust {
        Trust {
            registry: self.trust.registry,
            publisher: self.trust.publisher,
            confirmations: self.confirmations,
        }
    }

    fn by_evidence(&self, block_hash: B256, report: &mut Report<'_>) -> Result<()> {
        for path in &self.files {
            let name = name_of(path);
            match open_bytes(path) {
                Ok(input) => {
                    if !offline::judge(&name, input, block_hash, &self.trust(), report)? {
                        report.bad_file(&eyre!("{name} holds no receipt"));
                    }
                }
                Err(error) => report.bad_file(&error),
            }
        }
        Ok(())
    }

    async fn by_node(&self, verifier: &Verifier, report: &mut Report<'_>) -> Result<()> {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        for path in &self.files {
            let name = name_of(path);
            let entries = match open_bytes(path) {
                Ok(input) => read_receipts(input),
                Err(error) => {
                    report.bad_file(&error);
                    continue;
                }
            };
            let mut entries = entries.peekable();
            if entries.peek().is_none() {
                report.bad_file(&eyre!("{name} holds no receipt"));
            }
            for entry in entries {
                bytes += entry.receipt.as_ref().ok().and_then(AnyReceipt::record).map_or(0, str::len);
                batch.push((name.clone(), entry));
                if batch.len() >= BATCH || bytes >= BATCH_BYTES {
                    judge(verifier, std::mem::take(&mut batch), report).await?;
                    bytes = 0;
                }
            }
        }
        judge(verifier, batch, report).await
    }

    fn verifier(&self, context: &Context) -> Result<Verifier> {
        let (node, registry) = self.trust.node(context, "receipt")?;
        Ok(Verifier::new(node, Trust { registry, ..self.trust() }))
    }
}

async fn judge(
    verifier: &Verifier,
    batch: Vec<(String, ReceiptEntry)>,
    report: &mut Report<'_>,
) -> Result<()> {
    let receipts: Vec<AnyReceipt> =
        batch.iter().filter_map(|(_, entry)| entry.receipt.as_ref().ok().cloned()).collect();
    let mut verdicts = verifier.verify_any(&receipts).await.into_iter();
    for (file, ReceiptEntry { line, receipt }) in batch {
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
