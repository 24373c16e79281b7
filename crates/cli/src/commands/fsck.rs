use clap::Args;
use eyre::Result;
use rootseal::{
    Error, Index, Log, StoreError,
    upkeep::{Checked, Finding},
};
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    output::{Output, Work, count, progress},
};

/// Recompute the store, and name whatever is damaged
#[derive(Args)]
#[command(after_help = "\
It changes nothing, needs no node, and can run while others write. It exits 1 if it finds a fault.
With --json, each fault is a line, and the last line has the totals.

Examples:
  rootseal fsck
  rootseal fsck --store backups/monday")]
pub(crate) struct Fsck {}

#[derive(Serialize)]
struct FaultLine<'a> {
    index: Option<Index>,
    problem: &'a str,
}

#[derive(Serialize)]
struct Totals {
    faults: u64,
    records: u64,
    snapshots: u64,
    sound: bool,
}

impl Fsck {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let out = &context.out;
        let checked = match context.log().await {
            Ok(log) => check(&log, *out).await?,
            Err(Error::Store(StoreError::Damaged(cause))) => {
                let problem = format!("the store cannot be opened: {cause}");
                out.line(&problem)?;
                out.json(&FaultLine { index: None, problem: &problem })?;
                let mut checked = Checked::default();
                checked.faults = 1;
                checked
            }
            Err(error) => return Err(error.into()),
        };
        let Checked { records, snapshots, faults, .. } = checked;
        let extent = format!("{} and {}", count(records, "record"), count(snapshots, "snapshot"));
        out.line(match faults {
            0 => format!("The store is sound: checked {extent}."),
            _ => format!("The store is damaged: {} in {extent}. Restore a backup.", count(faults, "fault")),
        })?;
        out.json(&Totals { faults, records, snapshots, sound: faults == 0 })?;
        Ok(if faults == 0 { Exit::Done } else { Exit::Invalid })
    }
}

async fn check(log: &Log, out: Output) -> Result<Checked> {
    let bar = progress("Checking", Work::Items(0));
    let show = move |finding| match finding {
        Finding::Progress { done, total } => {
            bar.set_length(total);
            bar.set_position(done);
        }
        Finding::Fault(fault) => {
            let report = FaultLine { index: fault.index, problem: &fault.problem };
            // If the output has failed, the totals cannot be printed either, and that is reported.
            let _ = bar.suspend(|| out.line(&fault).and_then(|()| out.json(&report)));
        }
        _ => {}
    };
    Ok(log.fsck(show).await?)
}
