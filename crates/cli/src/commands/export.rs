use std::{io, path::PathBuf};

use clap::Args;
use eyre::{Result, WrapErr};
use rootseal::{Log, StreamName, upkeep::Disclosure};
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    output::{Output, SANDBOX_WARNING, Work, count, progress},
};

/// Write the anchored log as a bundle for an auditor
#[derive(Args)]
#[command(after_help = "\
By default the bundle holds leaves only: no record, digest, salt or stream name.

Examples:
  rootseal export --out log.bundle
  rootseal export --out log.bundle --records --stream cold-chain
  rootseal export --since 57 --seals-only --out next.bundle    For `audit --state`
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
    /// Give only each segment's inner root and size, for a watcher: no record or stream name
    #[arg(long, conflicts_with = "records")]
    seals_only: bool,
    /// With --seals-only, give only what came after this anchor [default: 0, the start]
    #[arg(long, value_name = "SEQUENCE", requires = "seals_only", conflicts_with = "records")]
    since: Option<u64>,
}

impl Export {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (log, out, path) = (context.log().await?, &context.out, self.out.display());
        if self.seals_only {
            return self.export_seals(&log, out).await;
        }
        let disclosure = match (self.records, self.streams.is_empty()) {
            (false, _) => Disclosure::Nothing,
            (true, true) => Disclosure::Everything,
            (true, false) => Disclosure::Streams(self.streams.clone()),
        };
        let bar = progress("Exporting", Work::Unknown);
        let totals = match self.is_piped() {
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
        self.print(&log, out, &lines, &totals)
    }

    async fn export_seals(&self, log: &Log, out: &Output) -> Result<Exit> {
        let (since, path) = (self.since.unwrap_or(0), self.out.display());
        let totals = match self.is_piped() {
            true => log.export_seals_to(io::stdout(), since).await?,
            false => log
                .export_seals(&self.out, since)
                .await
                .wrap_err_with(|| format!("cannot export to {path}"))?,
        };
        let (segments, snapshots) =
            (count(totals.new_segments, "segment"), count(totals.new_snapshots, "snapshot"));
        let lines = [
            format!("Exported the seals of {segments} in {snapshots}, and no record or stream name."),
            format!("The next export goes on with --since {}.", totals.last_sequence),
        ];
        self.print(log, out, &lines, &totals)
    }

    fn is_piped(&self) -> bool {
        self.out.as_os_str() == "-"
    }

    fn print(&self, log: &Log, out: &Output, lines: &[String], totals: &impl Serialize) -> Result<Exit> {
        if self.is_piped() {
            lines.iter().for_each(|line| out.note(line));
        } else {
            lines.iter().try_for_each(|line| out.line(line))?;
            out.json(totals)?;
        }
        if log.profile().sandbox {
            out.note(SANDBOX_WARNING);
        }
        Ok(Exit::Done)
    }
}
