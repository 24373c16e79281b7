use std::time::{Duration, Instant};

use clap::Args;
use eyre::Result;
use rootseal_publisher::{Ether, Progress, Publisher, Settings, Wait, report};
use rootseal_store::{Anchor, Store};
use serde_json::{Value, json};

use crate::{
    context::Context,
    exit::Exit,
    output::{Output, SANDBOX_WARNING, Work, chain_name, count, printable, progress, time},
    settings_args::{PolicyArgs, duration},
};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30 * 60);
/// Without `--timeout`, an outage ends the wait much sooner: the URL may simply be wrong.
const OUTAGE_PATIENCE: Duration = Duration::from_secs(20);

/// Seal the waiting records and anchor the root
#[derive(Args)]
#[command(after_help = "\
It is safe to run again at any time: an attempt in flight is kept, or replaced if there are newer records.
Fee and confirmation flags hold for this run; `rootseal config` stores them.

Examples:
  rootseal publish
  rootseal publish --no-wait                    Send and leave; exits 3 until the anchor is confirmed
  rootseal publish --max-fee 40 --timeout 6h    Wait for cheap gas")]
pub(crate) struct Publish {
    #[command(flatten)]
    publish: PublishArgs,
}

impl Publish {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let published = self.publish.publish(&context.open()?, context).await?;
        context.out.json(&published.report)?;
        Ok(published.exit)
    }
}

/// How `publish` and `certify` publish.
#[derive(Args)]
pub(super) struct PublishArgs {
    /// Send the transaction without waiting for it, and exit 3
    #[arg(long, conflicts_with = "timeout")]
    no_wait: bool,
    /// Stop waiting after this long, and exit 3 [default: 30m, or 20s without a node]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
    /// Single strategy: go on although another store has sent records with this key
    #[arg(long)]
    despite_other_store: bool,
    /// Go on after three failed attempts, or without knowing what used a nonce; it may cost a fee
    #[arg(long)]
    retry: bool,
    #[command(flatten)]
    policy: PolicyArgs,
}

pub(super) struct Published {
    pub(super) report: Value,
    pub(super) exit: Exit,
}

impl PublishArgs {
    pub(super) async fn publish(&self, store: &Store, context: &Context) -> Result<Published> {
        let out = &context.out;
        let mut settings: Settings = store.settings()?;
        self.policy.apply(&mut settings);
        settings.despite_other_store = self.despite_other_store;
        let (before, spent_before) = (store.ledger()?, store.spend_on_anchors()?.wei);
        let mut wait = None;
        if before.records > 0 {
            let publisher =
                Publisher::new(store.clone(), &settings, context.keys.require(&settings)?).await?;
            wait = self.drive(publisher, out).await?;
        }

        let after = store.ledger()?;
        let anchor = after.anchored.map(|snapshot| store.anchor_of(&snapshot)).transpose()?.flatten();
        let waiting = store.summary()?.waiting;
        let paid = store.spend_on_anchors()?.wei.saturating_sub(spent_before);
        let is_new = after.anchored != before.anchored;
        if let Some(anchor) = anchor.filter(|_| is_new) {
            show_anchor(out, store, &anchor)?;
            // A run can also pay for an anchor that is not confirmed yet. Single records are shown as one.
            let fee = if anchor.inclusion.is_some() { paid } else { report::fee_of(store, &anchor)? };
            if fee > 0 {
                out.field("fee", Ether(fee))?;
            }
        } else if wait.is_none() {
            out.line("Nothing new to publish, so no transaction was sent.")?;
        }
        if let Some(wait) = &wait {
            out.line(format_args!("Not anchored yet: {}. Waiting for {wait}.", count(waiting, "record")))?;
            out.line("Nothing is lost. Run `rootseal publish` again to go on.")?;
        }
        if settings.is_sandbox() && is_new {
            out.note(format_args!("{SANDBOX_WARNING} For a real chain, see `rootseal init --help`."));
        }
        let report = json!({
            "status": if wait.is_some() { "pending" } else if is_new { "anchored" } else { "unchanged" },
            "anchor": anchor.map(|anchor| report::anchor(store, &anchor)).transpose()?,
            "waiting": waiting,
            "waitingFor": wait.as_ref().map(|wait| json!({ "code": wait.code(), "message": wait.to_string() })),
            "feeWei": paid.to_string(),
            "sandbox": settings.is_sandbox(),
        });
        Ok(Published { report, exit: if wait.is_some() { Exit::NotYet } else { Exit::Done } })
    }

    /// Returns what it was waiting for when it gave up.
    async fn drive(&self, mut publisher: Publisher, out: &Output) -> Result<Option<Wait>> {
        let bar = progress("Publishing", Work::Unknown);
        let deadline = Instant::now() + self.timeout.unwrap_or(DEFAULT_TIMEOUT);
        let (mut answered_at, mut told) = (Instant::now(), None);
        publisher.request()?;
        if self.retry {
            publisher.allow_retry();
        }
        while let Progress::Waiting { reason, retry_in } = publisher.step().await? {
            if !matches!(reason, Wait::Unreachable { .. }) {
                answered_at = Instant::now();
            }
            let is_down = self.timeout.is_none() && answered_at.elapsed() >= OUTAGE_PATIENCE;
            if self.no_wait || is_down || Instant::now() >= deadline {
                return Ok(Some(reason));
            }
            bar.set_message(printable(&format!("waiting for {reason}")));
            if told.replace(reason.code()) != Some(reason.code()) && bar.is_hidden() {
                out.note(format_args!("Waiting for {reason}."));
            }
            tokio::time::sleep(retry_in.min(deadline.saturating_duration_since(Instant::now()))).await;
        }
        Ok(None)
    }
}

fn show_anchor(out: &Output, store: &Store, anchor: &Anchor) -> Result<()> {
    let Some(snapshot) = anchor.snapshot else { return Ok(()) };
    let (chain, records) = (chain_name(store.identity().chain_id), count(snapshot.records, "record"));
    if anchor.inclusion.is_some() {
        return Ok(
            out.line(format_args!("Anchored on {chain}, each by its own transaction: {records} in all."))?
        );
    }
    out.line(format_args!("Anchor {} on {chain} covers {records}.", anchor.sequence))?;
    out.field("root", snapshot.root)?;
    out.field("time", time(anchor.timestamp))?;
    if let Some(hash) = store.transaction_of(&snapshot)? {
        out.field("transaction", hash)?;
    }
    Ok(())
}
