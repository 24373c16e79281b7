use std::{io, path::PathBuf};

use clap::Args;
use eyre::{Result, WrapErr};
use rootseal::{StreamName, upkeep::Disclosure};

use crate::{
    context::Context,
    exit::Exit,
    output::{SANDBOX_WARNING, Work, count, progress},
};

/// Write the anchored log as a bundle for an auditor
#[derive(Args)]
#[command(after_help = "\
By default the bundle holds leaves only: no record, digest, salt or stream name.

Examples:
  rootseal export --out log.bundle
  rootseal export --out log.bundle --records --stream cold-chain
  rootseal export --out - | gzip > log.bundle.gz")]
pub(crate) struct Export {
    /// The file to write; `-` is standard output
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// Also disclose texts, digests, salts and stream names
    #[arg(long)]
    records: bool,
    /// Disclose only this stream's; may be repeated
    #[arg(long = "stream", value_name = "NAME", requires = "records")]
    streams: Vec<StreamName>,
}

impl Export {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (log, out, path) = (context.log().await?, &context.out, self.out.display());
        let disclosure = match (self.records, self.streams.is_empty()) {
            (false, _) => Disclosure::Nothing,
            (true, true) => Disclosure::Everything,
            (true, false) => Disclosure::Streams(self.streams),
        };
        let is_piped = self.out.as_os_str() == "-";
        let bar = progress("Exporting", Work::Unknown);
        let totals = match is_piped {
            true => log.export_to(io::stdout(), disclosure).await?,
            false => log
                .export(&self.out, disclosure)
                .await
                .wrap_err_with(|| format!("cannot export to {path}"))?,
        };
        drop(bar);

        let form = match totals.disclosed {
            0 => "as leaves only".into(),
            disclosed => format!("disclosing {}", count(disclosed, "record")),
        };
        let (records, snapshots) = (count(totals.records, "record"), count(totals.snapshots, "snapshot"));
        let mut lines = vec![format!("Exported {records} in {snapshots}, {form}.")];
        if totals.forgotten > 0 {
            lines.push(format!("Gave only the leaf of {}.", count(totals.forgotten, "forgotten record")));
        }
        if totals.waiting > 0 {
            let waiting = count(totals.waiting, "waiting record");
            lines.push(format!("Left out {waiting}; to include all, publish and export again."));
        }
        if is_piped {
            lines.iter().for_each(|line| out.note(line));
        } else {
            lines.iter().try_for_each(|line| out.line(line))?;
            out.json(&totals)?;
        }
        if log.profile().sandbox {
            out.note(SANDBOX_WARNING);
        }
        Ok(Exit::Done)
    }
}
