use clap::Args;
use eyre::{Result, WrapErr};
use rootseal::{Log, Published};
use serde::Serialize;

use super::{
    add::{AddReport, RecordArgs},
    publish::{PublishArgs, exit_of},
};
use crate::{context::Context, exit::Exit, inputs::is_standard_input};

/// Add files, then publish; with no store yet, make one on the sandbox
#[derive(Args)]
#[command(after_help = "\
Examples:
  rootseal certify examples/cold-chain.csv
  rootseal certify monday.csv tuesday.csv --stream line-4
  rootseal certify scan.json --format file      The file's exact bytes, not its JSON value
  rootseal certify --sha256 9f86…0a08           A file's SHA-256, as sha256sum prints it")]
pub(crate) struct Certify {
    #[command(flatten)]
    records: RecordArgs,
    #[command(flatten)]
    publish: PublishArgs,
}

#[derive(Serialize)]
struct Certified<'a> {
    #[serde(flatten)]
    added: &'a AddReport,
    publish: &'a Published,
}

impl Certify {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let out = &context.out;
        if self.records.dry_run {
            return self.records.preview(context).await;
        }
        let log = self.open_or_create(context).await?;
        let added = self.records.add_to(&log, out).await?;
        if added.exit != Exit::Done || added.is_empty() {
            out.note(match added.exit {
                Exit::Done => "No records, so no transaction was sent.",
                _ => "No transaction was sent. Mend the cause and run this again: stored rows are not added twice.",
            });
            out.json(&added)?;
            return Ok(added.exit);
        }
        let published =
            self.publish.publish(&log, context).await.wrap_err("the records are stored, but not anchored")?;
        out.json(&Certified { added: &added, publish: &published })?;
        if exit_of(&published) == Exit::Done {
            let (rootseal, index) =
                (context.invocation(), added.first.map_or("1.1.1".into(), |first| first.to_string()));
            out.line("")?;
            out.line("Get a record's receipt, and verify it:")?;
            out.line(format_args!("  {rootseal} receipt {index} > receipt.json"))?;
            out.line(format_args!("  {rootseal} verify receipt.json"))?;
        }
        Ok(exit_of(&published))
    }

    /// A mistyped name should not leave a new store behind.
    async fn open_or_create(&self, context: &Context) -> Result<Log> {
        if context.log().await.is_err() {
            for path in self.records.files.iter().filter(|path| !is_standard_input(path)) {
                path.metadata().wrap_err_with(|| format!("cannot read {}", path.display()))?;
            }
        }
        context.log_or_sandbox(context.builder()).await
    }
}
