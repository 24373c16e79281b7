use std::sync::{Arc, OnceLock};

use clap::{
    Args,
    builder::{PossibleValuesParser, TypedValueParser},
};
use eyre::Result;
use rootseal::{
    Address, Error, LogBuilder, PublishError, Strategy,
    status::{Profile, Survey},
};
use rootseal_publisher::{connect, ensure_sandbox_registry};
use rootseal_registry::standard_address;
use serde::Serialize;

use super::config::show_profile;
use crate::{
    context::Context,
    exit::Exit,
    output::{SANDBOX_WARNING, Work, count, progress},
    settings_args::{PolicyArgs, RpcArgs},
    survey,
};

/// Create a store, on a real chain or on the sandbox
#[derive(Args)]
#[command(after_help = "\
Without --rpc the store anchors on the sandbox, a chain inside the store that needs no key and no funds.
On a real chain the key comes from --keystore, which the store remembers, or from ROOTSEAL_PRIVATE_KEY.

Examples:
  rootseal init
  rootseal init --rpc http://localhost:8545
  rootseal init --rpc URL --rpc SECOND_URL --confirmations finalized --max-fee 50")]
pub(crate) struct Init {
    #[command(flatten)]
    rpc: RpcArgs,
    /// A registry that you trust [default: the standard one, deployed if need be]
    #[arg(long, value_name = "ADDR")]
    registry: Option<Address>,
    /// The address that owns the log, if the key is only its signer [default: the key's]
    #[arg(long, value_name = "ADDR")]
    publisher: Option<Address>,
    /// tree: one transaction for all records. single: one for each, with no salt and no registry
    #[arg(long, default_value = "tree", value_parser = PossibleValuesParser::new(["tree", "single"]).map(strategy))]
    strategy: Strategy,
    #[command(flatten)]
    policy: PolicyArgs,
}

fn strategy(name: String) -> Strategy {
    if name == "single" { Strategy::Single } else { Strategy::Tree }
}

#[derive(Serialize)]
struct Created<'a> {
    #[serde(flatten)]
    profile: &'a Profile,
    chain: Option<&'a Survey>,
}

fn with_advice(error: Error) -> eyre::Report {
    let advice = match error {
        Error::Publish(PublishError::CannotDeployYet(_)) => {
            "nothing was sent and no store was made, so run this again later"
        }
        Error::Publish(PublishError::StillDeploying(_)) => {
            "the store is made, so go on with `rootseal deploy`"
        }
        _ => return error.into(),
    };
    eyre::Report::from(error).wrap_err(advice)
}

impl Init {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (out, mut config) = (context.out, self.policy.config());
        config.rpc = self.rpc.urls().unwrap_or_default().to_vec();
        let confirmations = config.confirmations.unwrap_or_default();
        let builder =
            context.for_a_new_store(context.builder(), config, self.publisher).await?.strategy(self.strategy);
        let builder = self.publisher.into_iter().fold(builder, LogBuilder::publisher);
        let builder = self.registry.into_iter().fold(builder, LogBuilder::registry);

        let (bar, surveyed) = (progress("Creating the store", Work::Unknown), Arc::new(OnceLock::new()));
        let (showing_bar, kept) = (bar.clone(), surveyed.clone());
        let builder = builder.on_survey(move |survey| {
            if let Err(error) =
                showing_bar.suspend(|| survey::show(&out, kept.get_or_init(|| survey.clone()), confirmations))
            {
                out.error(&error.into());
            }
        });
        let log = builder.create().await.map_err(with_advice)?;
        // So that `verify` and `deploy` find the registry on a sandbox that has anchored nothing yet.
        ensure_sandbox_registry(log.store(), &connect(log.store(), log.settings())?).await?;
        let profile = log.profile();
        bar.finish_and_clear();

        out.line(format_args!("Created a store in {}.", profile.store))?;
        show_profile(&out, &profile)?;
        out.json(&Created { profile: &profile, chain: surveyed.get() })?;
        if profile.sandbox {
            out.note(SANDBOX_WARNING);
        }
        if let Some(registry) = profile.registry.filter(|&registry| registry != standard_address()) {
            out.note(format_args!(
                "This is not the standard registry: verifiers need --registry {registry}."
            ));
        }
        // Only a courtesy: publishing checks this again, and stops.
        if let Some(anchors @ 1..) = surveyed.get().and_then(|survey| survey.anchor_count) {
            out.note(format_args!(
                "warning: this publisher already has {}, from another store. A publisher has one log, so this \
                 store cannot publish unless they are disowned. Use the other store, or a new key.",
                count(anchors, "anchor")
            ));
        }
        Ok(Exit::Done)
    }
}
