use clap::Args;
use eyre::Result;
use rootseal::Strategy;
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    output::{Work, count, progress},
    select_args::{ConfirmArgs, SelectArgs},
};

/// Erase records from the store for good, keeping only their leaves
#[derive(Args)]
#[command(after_help = "\
The text, digest, salt and link go, also from the database's free space. Other receipts and audits still hold, and the
same record is refused if it comes to that stream again. Backups, exports and receipts already handed out keep it.
Revoke first, as a forgotten record matches no value.

Examples:
  rootseal forget 3.1.13
  rootseal forget --where visitor=v-1017 --count 3
  rootseal revoke 3.1.13 && rootseal forget 3.1.13      Also end the receipts that are out there")]
pub(crate) struct Forget {
    #[command(flatten)]
    select: SelectArgs,
    #[command(flatten)]
    confirm: ConfirmArgs,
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
        let indexes = if let Some(indexes) = self.select.plain_indexes().filter(|indexes| !indexes.is_empty())
        {
            self.confirm.check_count(indexes.len())?;
            indexes
        } else {
            let selector = self.select.selector_of_existing(&log, *out).await?;
            let selection = log.select(selector.clone()).await?;
            if !selection.records.is_empty() {
                self.confirm.confirm("forget", &selection)?;
            }
            if let discarded @ 1.. = log.forget_unfinished(selector).await? {
                let imports = count(discarded as u64, "unfinished import");
                out.note(format_args!("Discarded {imports} that had matching rows."));
            }
            selection.records.into_iter().map(|(index, _)| index).collect()
        };
        // It runs even with none: the records of a run that was cut short match no value, and may have left copies.
        let bar = progress("Erasing", Work::Unknown);
        let forgotten = log.forget(indexes.iter().copied()).await?;
        drop(bar);
        if indexes.is_empty() {
            self.select.tell_no_match(out);
            out.note("If an earlier `forget` was cut short, it is now finished.");

            return Ok(Exit::Invalid);
        }
        let before = indexes.len() - forgotten;
        let remark = if before > 0 { format!("; {before} had been forgotten before") } else { String::new() };
        out.line(format_args!("Forgot {}{remark}.", count(forgotten as u64, "record")))?;
        out.json(&Forgot { forgotten, already_forgotten: before })?;
        if log.profile().strategy == Strategy::Single {
            out.note("Under the single strategy the digest stays on the chain, and in the store's copy of its transaction.");
        }
        Ok(Exit::Done)
    }
}
