mod report;

use std::{
    io::Read,
    ops::RangeInclusive,
    path::{Path, PathBuf},
    time::Duration,
};

use clap::Args;
use eyre::{Result, WrapErr};
use rootseal::{
    Confirmations, Node,
    watch::{Conclusion, Feed, Options, Watcher, advance},
};

use self::report::Printer;
use super::disown::sequences;
use crate::{
    context::Context,
    exit::Exit,
    settings_args::duration,
    trust_args::{Choice, TrustArgs},
};

/// Follow an operator's log, and report a fork, a strange anchor, a disowning, a new signer or silence
#[derive(Args)]
#[command(after_help = "\
It reads only the new segments' seals, with the auditor's token in ROOTSEAL_TOKEN, and sees no record. It runs until
it finds a fault or cannot print. With --once the exit status is 0 if all is consistent, 1 for a fault and 3 for a doubt.

Examples:
  rootseal watch https://operator.example --rpc URL --publisher 0xf39F…2266 --state watch.json
  rootseal watch https://operator.example --rpc URL --state watch.json --once --json --max-silence 1h")]
pub(crate) struct Watch {
    /// The operator's service
    #[arg(value_name = "URL")]
    service: String,
    #[command(flatten)]
    trust: TrustArgs,
    /// The file that holds what is known of the log; it is made if it is not there
    #[arg(long, value_name = "FILE")]
    state: PathBuf,
    /// Look once, and exit
    #[arg(long)]
    once: bool,
    /// The pause between looks
    #[arg(long, value_name = "TIME", default_value = "1m", value_parser = duration, conflicts_with = "once")]
    every: Duration,
    #[command(flatten)]
    patience: PatienceArgs,
    /// Accept these disowned anchors although the log does not show what they held: 7, or 7-9; the state remembers
    #[arg(long, value_name = "SEQUENCES", value_delimiter = ',', value_parser = sequences)]
    accept_disowned: Vec<RangeInclusive<u64>>,
    /// Accept these standing anchors, which the feed calls lost in a restore: 7, or 7-9; give it at each start
    #[arg(long, value_name = "SEQUENCES", value_delimiter = ',', value_parser = sequences)]
    accept_lost: Vec<RangeInclusive<u64>>,
}

/// The flags that `watch` and `audit --state` share.
#[derive(Args)]
pub(super) struct PatienceArgs {
    /// Blocks before the state moves past an anchor, or `finalized` [default: 1]
    #[arg(long, value_name = "N", requires = "state")]
    confirmations: Option<Confirmations>,
    /// A longer time without an anchor is a doubt [default: a notice after a day]
    #[arg(long, value_name = "TIME", value_parser = duration, requires = "state")]
    max_silence: Option<Duration>,
}

/// What the flags come to.
pub(super) struct Setup {
    node: Node,
    options: Options,
    printer: Printer,
}

impl Setup {
    pub(super) async fn new(
        context: &Context,
        trust: &TrustArgs,
        patience: &PatienceArgs,
        disowned: Vec<RangeInclusive<u64>>,
        lost: Vec<RangeInclusive<u64>>,
    ) -> Result<Self> {
        let Choice { node, sources, registry, expectation } = trust.choose(context, "log").await?;
        let mut options = Options::default();
        (options.registry, options.publisher, options.site) =
            (registry, trust.address(), expectation.site.clone());
        (options.confirmations, options.max_silence) =
            (patience.confirmations.unwrap_or_default(), patience.max_silence);
        (options.accepted_disownings, options.accepted_losses) = (disowned, lost);
        let is_named = options.publisher.is_some() || options.site.is_some();
        Ok(Self { node, options, printer: Printer::new(context.out, sources, is_named, expectation) })
    }

    /// `audit --state`.
    pub(super) async fn advance(mut self, state: &Path, bundle: impl Read, name: &str) -> Result<Exit> {
        let verdict =
            advance(state, bundle, &self.node, self.options, |event| self.printer.event(event)).await;
        let verdict = verdict.wrap_err_with(|| format!("cannot advance {} with {name}", state.display()))?;
        Ok(self.printer.verdict(&verdict, true)?)
    }
}

impl Watch {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let token = std::env::var_os("ROOTSEAL_TOKEN").map(|token| token.to_string_lossy().trim().to_owned());
        let feed = Feed::new(&self.service, token.as_deref().filter(|token| !token.is_empty()))?;
        let Setup { node, options, mut printer } =
            Setup::new(context, &self.trust, &self.patience, self.accept_disowned, self.accept_lost).await?;
        let failure = || format!("cannot watch with {}", self.state.display());
        let mut watcher = Watcher::open(&self.state, &node, options).await.wrap_err_with(failure)?;
        loop {
            let verdict = watcher.look(&feed, |event| printer.event(event)).await.wrap_err_with(failure)?;
            let is_last = self.once || verdict.conclusion == Conclusion::Failed;
            let exit = printer.verdict(&verdict, is_last).wrap_err("cannot print, so the watcher ends")?;
            if is_last {
                return Ok(exit);
            }
            tokio::time::sleep(self.every).await;
        }
    }
}
