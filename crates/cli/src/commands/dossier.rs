use std::{io::Write, path::PathBuf};

use clap::Args;
use eyre::{Result, ensure};
use rootseal::{
    Error, Log,
    lots::{DossierTotals, Handout},
};

use crate::{
    context::Context,
    exit::Exit,
    output::{Lines, SANDBOX_WARNING, Work, count, progress},
    select_args::{OnlyArgs, SelectArgs},
};

/// Write many records and their proofs as one file for a customer
#[derive(Args)]
#[command(after_help = "\
A dossier holds the records and their salts. Give it only to those who may read them. It can prove that a whole stream is
complete, and never that a --where or a time is: to prove whole lots, add them with --stream-column.

Examples:
  rootseal dossier --stream L-0042 --out lot.jsonl
  rootseal dossier --where lot=L-0042 --out lot.html      A page that opens from disk
  rootseal dossier --stream L-0042 --only time,temp_c --out lot.jsonl
  rootseal verify lot.jsonl --complete")]
pub(crate) struct Dossier {
    #[command(flatten)]
    select: SelectArgs,
    #[command(flatten)]
    only: OnlyArgs,
    /// Every record of the log
    #[arg(long)]
    all: bool,
    /// The file to write: a web page if it ends in .html, or else JSON Lines; `-` is standard output
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
}

impl Dossier {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        ensure!(
            self.all == self.select.is_empty(),
            "say which records, as with --stream or --where; or else give --all"
        );
        let (log, out) = (context.log().await?, &context.out);
        let handout = self.only.of(self.select.selector_of_existing(&log, *out).await?);
        let (is_piped, bar) = (self.out.as_os_str() == "-", progress("Writing the dossier", Work::Unknown));
        let written = match is_piped {
            true => print(&log, handout).await,
            false => log.save_dossier(handout, &self.out).await.map_err(Into::into),
        };
        drop(bar);
        let totals = match written {
            Err(error) if matches!(error.downcast_ref(), Some(Error::NothingSelected)) => {
                self.select.tell_no_match(out);
                return Ok(Exit::Invalid);
            }
            totals => totals?,
        };
        if !is_piped {
            out.line(format_args!("Wrote {} to {}.", count(totals.records, "record"), self.out.display()))?;
            out.json(&totals)?;
        }
        let remarks = [
            (totals.revoked, "revoked record", "It holds", ", so it will not verify as valid"),
            (totals.forgotten, "forgotten record", "It withholds", ""),
            (totals.withheld, "record", "It withholds", " that cannot show any of the named fields"),
            (
                totals.waiting,
                "waiting record",
                "It leaves out",
                "; to include all, publish and write it again",
            ),
        ];
        for (number, noun, start, end) in remarks.into_iter().filter(|(number, ..)| *number > 0) {
            out.note(format_args!("{start} {}{end}.", count(number, noun)));
        }
        if log.profile().sandbox {
            out.note(SANDBOX_WARNING);
        }
        Ok(Exit::Done)
    }
}

async fn print(log: &Log, handout: Handout) -> Result<DossierTotals> {
    let mut dossier = log.dossier(handout).await?;
    Lines::print(async |lines| {
        // An escape would change a record's bytes, and so its digest.
        ensure!(!lines.is_terminal(), "a dossier is not written to a terminal; name a file with --out");
        while let Some(piece) = dossier.next().await? {
            lines.write_all(&piece)?;
        }
        Ok(())
    })
    .await?;
    Ok(dossier.totals())
}
