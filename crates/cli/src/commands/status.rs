use clap::Args;
use eyre::Result;
use rootseal_publisher::{Ether, Gwei, report};
use rootseal_store::{Anchor, Attempt, StreamSummary};

use super::config::show_settings;
use crate::{
    context::Context,
    exit::Exit,
    output::{Output, SANDBOX_WARNING, count, time},
};

const SHOWN_BY_DEFAULT: u32 = 10;

/// Show streams, waiting records, the attempt in flight, anchors and spend
#[derive(Args)]
#[command(after_help = "\
It reads only the store, so it shows the chain as the last `publish` saw it.

Examples:
  rootseal status
  rootseal status --json | jq .waiting")]
pub(crate) struct Status {
    /// List at most this many streams and anchors [default: 10; with --json, all]
    #[arg(long, value_name = "N")]
    limit: Option<u32>,
}

impl Status {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let ((store, settings), out) = (context.open_with_settings()?, &context.out);
        let limit = self.limit.unwrap_or(if out.is_json() { u32::MAX } else { SHOWN_BY_DEFAULT });
        if out.is_json() {
            out.json(&report::status(&store, &settings, limit)?)?;
            return Ok(Exit::Done);
        }
        let (summary, ledger, spend) = (store.summary()?, store.ledger()?, store.spend()?);
        let (streams, anchors) = (store.streams(0, limit)?, store.anchors(u64::MAX, limit)?);

        out.line(format_args!("Store {}", store.location()))?;
        show_settings(out, &store, &settings)?;
        out.field(
            "records",
            format_args!("{} in {}", count(summary.records, "record"), count(summary.streams, "stream")),
        )?;
        let since =
            summary.oldest_waiting.map(|millis| format!(", the oldest since {}", time(millis / 1000)));
        out.field(
            "waiting",
            format_args!("{}{}", count(summary.waiting, "record"), since.unwrap_or_default()),
        )?;
        if let Some((Attempt { hash, nonce, max_fee, .. }, _, snapshot)) = ledger.in_flight() {
            out.field("attempt", hash)?;
            let records = count(snapshot.records, "record");
            out.field("", format_args!("nonce {nonce}, up to {}, covers {records}", Gwei(*max_fee)))?;
        }
        if let Some(Attempt { hash, nonce, .. }) = ledger.open_call() {
            out.field("pending call", format_args!("{hash}, nonce {nonce}"))?;
        }
        if let Some(reason) = &summary.waiting_for {
            out.field("waiting for", reason)?;
        }
        let (paid, signed) = (count(spend.paid, "mined transaction"), count(spend.attempts, "attempt"));
        out.field("spent", format_args!("{} on {paid}, of {signed}", Ether(spend.wei)))?;
        let on_anchors = store.spend_on_anchors()?;
        if on_anchors.wei != spend.wei {
            let rest = Ether(spend.wei.saturating_sub(on_anchors.wei));
            out.field(
                "",
                format_args!("{} on anchors, {rest} on deploying and calls", Ether(on_anchors.wei)),
            )?;
        }
        show_streams(out, &streams, summary.streams)?;
        show_anchors(out, &anchors, ledger.anchor_count)?;
        if settings.is_sandbox() {
            out.note(SANDBOX_WARNING);
        }
        Ok(Exit::Done)
    }
}

fn show_streams(out: &Output, streams: &[StreamSummary], total: u64) -> Result<()> {
    let rows =
        streams.iter().map(|s| format!("{:>8} {:>12} {:>12}  {}", s.index, s.records, s.waiting, s.name));
    show_table(out, &format!("{:>8} {:>12} {:>12}  name", "stream", "records", "waiting"), rows, total)
}

fn show_anchors(out: &Output, anchors: &[Anchor], total: u64) -> Result<()> {
    let rows = anchors.iter().map(|anchor| match anchor.snapshot {
        Some(snapshot) => {
            let (time, state) = (time(anchor.timestamp), anchor.state());
            format!(
                "{:>8} {:>12}  {time:<20}  {state:<9}  {}",
                anchor.sequence, snapshot.records, snapshot.root
            )
        }
        None => {
            format!("{:>8} {:>12}  {:<20}  {:<9}  not this store's", anchor.sequence, "", "", anchor.state())
        }
    });
    show_table(
        out,
        &format!("{:>8} {:>12}  {:<20}  {:<9}  root", "anchor", "records", "time", "state"),
        rows,
        total,
    )
}

fn show_table(
    out: &Output,
    heading: &str,
    rows: impl ExactSizeIterator<Item = String>,
    total: u64,
) -> Result<()> {
    let more = total.saturating_sub(rows.len() as u64);
    if total > 0 {
        out.line("")?;
        out.line(heading)?;
    }
    for row in rows.chain((more > 0).then(|| format!("  … and {more} more; see --limit"))) {
        out.line(row)?;
    }
    Ok(())
}
