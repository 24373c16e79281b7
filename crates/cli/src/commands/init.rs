use alloy::{eips::BlockId, primitives::Address};
use clap::{
    Args,
    builder::{PossibleValuesParser, TypedValueParser},
};
use eyre::Result;
use rootseal_publisher::{
    PublishError, Settings, Setup, connect, create_store, ensure_sandbox_registry, report,
};
use rootseal_registry::{Registry, standard_address};
use rootseal_store::Strategy;

use super::config::show_settings;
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

fn with_advice(error: PublishError) -> eyre::Report {
    let advice = match error {
        PublishError::CannotDeployYet(_) => "nothing was sent and no store was made, so run this again later",
        PublishError::StillDeploying(_) => "the store is made, so go on with `rootseal deploy`",
        _ => return error.into(),
    };
    eyre::Report::from(error).wrap_err(advice)
}

impl Init {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (out, location) = (&context.out, context.location()?);
        let mut settings = Settings::default();
        settings.rpc = self.rpc.urls().unwrap_or_default().to_vec();
        self.policy.apply(&mut settings);
        context.keys.remember(&mut settings)?;
        let key = context.keys.find(&settings)?;
        let mut setup = Setup::default();
        (setup.strategy, setup.publisher, setup.registry) = (self.strategy, self.publisher, self.registry);
        let survey =
            survey::take_and_show(out, &settings, &setup, key.as_ref().map(|key| key.address())).await?;
        if let Some(survey) = survey.as_ref().filter(|_| !self.policy.has_max_fee()) {
            settings.max_fee = survey.ceiling();
        }
        let bar = progress("Creating the store", Work::Unknown);
        let store =
            create_store(&location, setup, settings.clone(), key.as_ref()).await.map_err(with_advice)?;
        drop(bar);
        let (identity, node) = (store.identity(), connect(&store, &settings)?);
        ensure_sandbox_registry(&store, &node).await?;

        out.line(format_args!("Created a store in {location}."))?;
        show_settings(out, &store, &settings)?;
        let mut report = report::settings(&store, &settings);
        report["chain"] = serde_json::to_value(&survey)?;
        out.json(&report)?;
        if settings.is_sandbox() {
            out.note(SANDBOX_WARNING);
        }
        if identity.strategy == Strategy::Single {
            return Ok(Exit::Done);
        }
        if identity.registry != standard_address() {
            out.note(format_args!(
                "This is not the standard registry: verifiers need --registry {}.",
                identity.registry
            ));
        }
        // Only a courtesy: publishing checks this again, and stops.
        let anchors =
            Registry::at(node, identity.registry).anchor_count(identity.publisher, BlockId::latest()).await;
        if let Ok(anchors @ 1..) = anchors {
            out.note(format_args!(
                "warning: this publisher already has {}, from another store. A publisher has one log, so this \
                 store cannot publish unless they are disowned. Use the other store, or a new key.",
                count(anchors, "anchor")
            ));
        }
        Ok(Exit::Done)
    }
}
