use clap::Args;
use eyre::Result;
use rootseal::{Index, Strategy};
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    output::{Work, count, progress},
};

/// Erase records from the store for good, keeping only their leaves
#[derive(Args)]
#[command(after_help = "\
The text, digest, salt and link go, also from the database's free space. Other receipts and audits still hold, and the
same record is refused if it comes to that stream again. Backups, exports and receipts already handed out keep it.

Examples:
  rootseal forget 3.1.13
  rootseal revoke 3.1.13 && rootseal forget 3.1.13      Also end the receipts that are out there")]
pub(crate) struct Forget {
    /// The records' indexes
    #[arg(value_name = "INDEX", required = true)]
    indexes: Vec<Index>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Forgot {
    forgotten: usize,
    already_forgotten: usize,
}

impl Forget {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (log, out) = (context.log().await?, &context.out);
        let bar = progress("Erasing", Work::Unknown);
        let forgotten = log.forget(self.indexes.iter().copied()).await?;
        drop(bar);
        let before = self.indexes.len() - forgotten;
        let remark = if before > 0 { format!("; {before} had been forgotten before") } else { String::new() };
        out.line(format_args!("Forgot {}{remark}.", count(forgotten as u64, "record")))?;
        out.json(&Forgot { forgotten, already_forgotten: before })?;
        if log.profile().strategy == Strategy::Single {
            out.note("Under the single strategy the digest stays on the chain, and in the store's copy of its transaction.");
        }
        Ok(Exit::Done)
    }
}
