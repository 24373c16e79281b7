use std::{io, ops::RangeInclusive, sync::Mutex, time::Duration};

use clap::Args;
use eyre::Result;
use rootseal::{Error, Log, PublishOptions, PublishStatus, Published, Strategy, status::Profile};
use rootseal_publisher::{Halt, PublishError};

use super::disown::sequences;
use crate::{
    advice::explain_wait,
    context::Context,
    exit::Exit,
    output::{Output, SANDBOX_WARNING, Work, chain_name, count, printable, progress, time},
    settings_args::{PolicyArgs, duration},
};

/// Seal the waiting records and anchor the root
#[derive(Args)]
#[command(after_help = "\
It is safe to run again at any time: an attempt in flight is kept, or replaced if there are newer records.
Fee and confirmation flags hold for this run; `rootseal config` stores them.

Examples:
  rootseal publish
  rootseal publish --no-wait                    Send and leave; exits 3 until the anchor is confirmed
  rootseal publish --max-fee 40 --timeout 6h    Wait for cheap gas
  rootseal publish --accept-lost 8-12           After a restore, go on and leave these anchors standing")]
pub(crate) struct Publish {
    #[command(flatten)]
    publish: PublishArgs,
}

impl Publish {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let published = self.publish.publish(&context.log().await?, context).await?;
        context.out.json(&published)?;
        Ok(exit_of(&published))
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
    /// After a restore: go on past these anchors, which the store lacks, and keep their receipts valid: 7, or 7-9
    #[arg(long, value_name = "SEQUENCES", value_delimiter = ',', value_parser = sequences)]
    accept_lost: Vec<RangeInclusive<u64>>,
    #[command(flatten)]
    policy: PolicyArgs,
}

pub(super) fn exit_of(published: &Published) -> Exit {
    if published.status == PublishStatus::Pending { Exit::NotYet } else { Exit::Done }
}

impl PublishArgs {
    /// Publishes, and says for people how far that came.
    pub(super) async fn publish(&self, log: &Log, context: &Context) -> Result<Published> {
        let (out, mut log) = (context.out, log.with_config(&self.policy.config())?);
        // The key may take a password, so an empty store does without.
        if log.totals().await?.records > 0 || !self.accept_lost.is_empty() {
            log = context.signing(log).await?;
        }
        let bar = progress("Publishing", Work::Unknown);
        let (waiting_bar, last_code) = (bar.clone(), Mutex::new(""));
        let options = self.options().on_wait(move |wait| {
            waiting_bar.set_message(printable(&format!("waiting for {}", explain_wait(wait))));
            let is_news = last_code
                .lock()
                .is_ok_and(|mut last| std::mem::replace(&mut *last, wait.code()) != wait.code());
            if is_news && waiting_bar.is_hidden() {
                out.note(format_args!("Waiting for {}.", explain_wait(wait)));
            }
        });
        let published = log.publish_with(options).await;
        bar.finish_and_clear();
        let published = match published {
            Err(Error::Unpublished(so_far)) => *so_far,
            Err(error @ Error::Publish(PublishError::Halted(Halt::UnknownAnchor { sequence }))) => {
                if let Some(last) = log.anchors_on_chain().await.ok().filter(|&last| last > sequence) {
                    out.note(format_args!("The chain has anchors up to {last}. To name all from {sequence} on, give {sequence}-{last}."));
                }
                return Err(error.into());
            }
            published => published?,
        };
        if !self.accept_lost.is_empty() {
            let lost = count(log.status_listing(0).await?.lost_anchors, "lost anchor");
            out.line(format_args!(
                "The log has {lost}. Receipts against lost anchors stay valid, and audits report them."
            ))?;
        }
        show(&out, &log.profile(), &published)?;
        Ok(published)
    }

    fn options(&self) -> PublishOptions {
        let options =
            PublishOptions::default().retry(self.retry).despite_other_store(self.despite_other_store);
        let options = self.accept_lost.iter().cloned().fold(options, PublishOptions::accept_lost);
        let timeout = if self.no_wait { Some(Duration::ZERO) } else { self.timeout };
        timeout.into_iter().fold(options, PublishOptions::timeout)
    }
}

fn show(out: &Output, profile: &Profile, published: &Published) -> io::Result<()> {
    if published.is_anchor_new {
        show_anchor(out, profile, published)?;
    }
    if let Some(wait) = &published.waiting_for {
        let records = count(published.waiting, "record");
        out.line(format_args!("Not anchored yet: {records}. Waiting for {}.", explain_wait(wait)))?;
        out.line("Nothing is lost. Run `rootseal publish` again to go on.")?;
    } else if !published.is_anchor_new {
        out.line("Nothing new to publish, so no transaction was sent.")?;
    }
    if published.sandbox && published.is_anchor_new {
        out.note(format_args!("{SANDBOX_WARNING} For a real chain, see `rootseal init --help`."));
    }
    Ok(())
}

fn show_anchor(out: &Output, profile: &Profile, published: &Published) -> io::Result<()> {
    let Some((anchor, own)) =
        published.anchor.as_ref().and_then(|anchor| Some((anchor, anchor.own.as_ref()?)))
    else {
        return Ok(());
    };
    let (chain, records) = (chain_name(profile.chain_id), count(own.records, "record"));
    let fee = if profile.strategy == Strategy::Single {
        out.line(format_args!("Anchored on {chain}, each by its own transaction: {records} in all."))?;
        published.fee
    } else {
        out.line(format_args!("Anchor {} on {chain} covers {records}.", anchor.sequence))?;
        out.field("root", own.root)?;
        out.field("time", time(own.timestamp))?;
        own.transaction.iter().try_for_each(|hash| out.field("transaction", hash))?;
        // The run may also have paid for a later anchor that is not confirmed yet.
        own.fee
    };
    if !own.is_fee_known {
        return out.field("fee", "not known yet, as the node gave no receipt");
    }
    if fee.0 > 0 { out.field("fee", fee) } else { Ok(()) }
}
