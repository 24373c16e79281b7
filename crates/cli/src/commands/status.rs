use std::io;

use clap::Args;
use eyre::Result;
use rootseal::{
    Wei,
    status::{AnchorStatus, AttemptStatus, CallStatus, SpendStatus, StreamStatus},
};

use super::config::show_profile;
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
        let out = &context.out;
        let limit = self.limit.unwrap_or(if out.is_json() { u32::MAX } else { SHOWN_BY_DEFAULT });
        let status = context.log().await?.status_listing(limit).await?;
        if out.is_json() {
            out.json(&status)?;
            return Ok(Exit::Done);
        }
        out.line(format_args!("Store {}", status.profile.store))?;
        show_profile(out, &status.profile)?;
        out.field(
            "records",
            format_args!("{} in {}", count(status.records, "record"), count(status.stream_count, "stream")),
        )?;
        let since = status.oldest_waiting.map(|seconds| format!(", the oldest since {}", time(seconds)));
        out.field(
            "waiting",
            format_args!("{}{}", count(status.waiting, "record"), since.unwrap_or_default()),
        )?;
        if let Some(AttemptStatus { transaction, nonce, max_fee, records, .. }) = status.attempt {
            out.field("attempt", transaction)?;
            out.field(
                "",
                format_args!("nonce {nonce}, up to {max_fee}, covers {}", count(records, "record")),
            )?;
        }
        if let Some(CallStatus { transaction, nonce, .. }) = status.call {
            out.field("pending call", format_args!("{transaction}, nonce {nonce}"))?;
        }
        if let Some(reason) = &status.waiting_for {
            out.field("waiting for", reason)?;
        }
        if status.lost_anchors > 0 {
            out.field(
                "lost",
                format_args!("{} on the chain, and not in this store", count(status.lost_anchors, "anchor")),
            )?;
        }
        show_spend(out, status.spend)?;
        if status.anchors.iter().filter_map(|anchor| anchor.own.as_ref()).any(|own| !own.is_fee_known) {
            out.field("", "and more for an anchor whose fee is not known yet")?;
        }
        show_streams(out, &status.streams, status.stream_count)?;
        show_anchors(out, &status.anchors, status.anchor_count)?;
        if status.profile.sandbox {
            out.note(SANDBOX_WARNING);
        }
        Ok(Exit::Done)
    }
}

fn show_spend(out: &Output, SpendStatus { total, on_anchors, .. }: SpendStatus) -> io::Result<()> {
    let (paid, signed) = (count(total.transactions, "mined transaction"), count(total.attempts, "attempt"));
    out.field("spent", format_args!("{} on {paid}, of {signed}", total.wei))?;
    if on_anchors.wei != total.wei {
        let rest = Wei(total.wei.0.saturating_sub(on_anchors.wei.0));
        out.field("", format_args!("{} on anchors, {rest} on deploying and calls", on_anchors.wei))?;
    }
    Ok(())
}

fn show_streams(out: &Output, streams: &[StreamStatus], total: u64) -> Result<()> {
    let rows =
        streams.iter().map(|s| format!("{:>8} {:>12} {:>12}  {}", s.index, s.records, s.waiting, s.name));
    show_table(out, &format!("{:>8} {:>12} {:>12}  name", "stream", "records", "waiting"), rows, total)
}

fn show_anchors(out: &Output, anchors: &[AnchorStatus], total: u64) -> Result<()> {
    let rows = anchors.iter().map(|anchor| match &anchor.own {
        Some(own) => {
            let (time, state) = (time(own.timestamp), anchor.state);
            format!("{:>8} {:>12}  {time:<20}  {state:<9}  {}", anchor.sequence, own.records, own.root)
        }
        None => {
            format!("{:>8} {:>12}  {:<20}  {:<9}  not this store's", anchor.sequence, "", "", anchor.state)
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
