use std::path::PathBuf;

use clap::Args;
use eyre::Result;
use rootseal::Error;
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    output::{Work, count, progress},
};

/// Copy the store as of one moment, even while it is in use
#[derive(Args)]
#[command(after_help = "\
The copy is checked as `fsck` checks a store; if it is damaged, it is kept, and the exit status is 1. Restore it by using it
in the old store's place.
It holds the records, their salts and the RPC URLs, and no keystore.

Examples:
  rootseal backup backups/monday")]
pub(crate) struct Backup {
    /// A new or empty directory
    #[arg(value_name = "DIR")]
    directory: PathBuf,
}

#[derive(Serialize)]
struct BackedUp {
    directory: String,
    records: u64,
}

impl Backup {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let log = context.log().await?;
        let bar = progress("Copying", Work::Unknown);
        let copied = log.backup(&self.directory).await;
        drop(bar);
        let records = match copied {
            Err(error @ Error::DamagedBackup { .. }) => {
                context.out.error(&error.into());
                return Ok(Exit::Invalid);
            }
            records => records?,
        };
        let (out, directory) = (&context.out, self.directory.display());
        out.line(format_args!("Backed up {} to {directory}.", count(records, "record")))?;
        out.json(&BackedUp { directory: directory.to_string(), records })?;
        Ok(Exit::Done)
    }
}
