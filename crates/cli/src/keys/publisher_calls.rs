//! What `signer`, `revoke` and `disown` share: their flags, and how a call's outcome is shown.

use std::time::Duration;

use alloy::primitives::Address;
use eyre::{Report, Result, eyre};
use rootseal_publisher::{CallOutcome, Caller, Gwei, Patience, PublishError, RegistryCall, Settings};
use rootseal_registry::Call;
use rootseal_store::Store;
use serde_json::{Value, json};

use crate::{
    context::Context,
    exit::Exit,
    output::{Work, printable, progress},
    settings_args::duration,
};

#[derive(clap::Args)]
pub(crate) struct CallArgs {
    /// Print the transaction for a multisig or hardware wallet; needs no key and sends nothing
    #[arg(long)]
    pub(crate) calldata: bool,
    /// The fee ceiling per gas, for this run [default: the store's]
    #[arg(long, value_name = "GWEI", conflicts_with = "calldata")]
    max_fee: Option<Gwei>,
    /// The least time between replacements, for this run [default: the store's]
    #[arg(long, value_name = "TIME", value_parser = duration, conflicts_with = "calldata")]
    replace_after: Option<Duration>,
    /// Wait this long for each transaction, even for fees to fall [default: 5m, once it is sent]
    #[arg(long, value_name = "TIME", value_parser = duration, conflicts_with = "calldata")]
    timeout: Option<Duration>,
}

/// A store's registry, as its publisher uses it.
pub(crate) struct PublisherCalls<'a> {
    context: &'a Context,
    args: CallArgs,
    settings: Settings,
    pub(crate) store: Store,
    pub(crate) caller: Caller,
    pub(crate) publisher: Address,
}

impl<'a> PublisherCalls<'a> {
    pub(crate) async fn open(context: &'a Context, args: CallArgs) -> Result<Self> {
        let (store, mut settings) = context.open_with_settings()?;
        settings.max_fee = args.max_fee.unwrap_or(settings.max_fee);
        settings.replace_after = args.replace_after.unwrap_or(settings.replace_after);
        let (caller, publisher) = (Caller::open(store.clone(), &settings).await?, store.identity().publisher);
        Ok(Self { context, args, settings, store, caller, publisher })
    }

    /// Makes `call` or prints it, unless the registry shows its effect already, and says what became of it.
    /// `state` is what holds once it is made; `report` names its subject in JSON.
    pub(crate) async fn make(&mut self, call: RegistryCall, state: &str, mut report: Value) -> Result<Exit> {
        let out = &self.context.out;
        let is_unfinished = !self.args.calldata && self.caller.has_a_fee_to_note(call).await?;
        let outcome = if !is_unfinished && self.caller.is_made(call).await? {
            CallOutcome::AlreadySo
        } else if self.args.calldata {
            return self.print(call, state, report);
        } else {
            self.send(call).await?
        };
        let status = match &outcome {
            CallOutcome::Mined(hash) => {
                out.line(format_args!("Done: {state}."))?;
                out.field("transaction", hash)?;
                report["transaction"] = json!(hash);
                "mined"
            }
            CallOutcome::Postponed(wait) => {
                out.line(format_args!("Not sent: it must wait for {wait}. Then run this command again."))?;
                (report["reason"], report["waitingFor"]) = (json!(wait.to_string()), json!(wait.code()));
                "postponed"
            }
            CallOutcome::Pending(wait) => {
                out.line(format_args!("Not mined yet: waiting for {wait}."))?;
                out.line(
                    "The transaction is stored. Run this command again to go on; it is not paid twice. The next \
                     anchor from this key also sends it.",
                )?;
                (report["reason"], report["waitingFor"]) = (json!(wait.to_string()), json!(wait.code()));
                "pending"
            }
            _ => {
                out.line(format_args!("Already so, and nothing was sent: {state}."))?;
                "unchanged"
            }
        };
        report["status"] = json!(status);
        out.json(&report)?;
        Ok(if outcome.is_done() { Exit::Done } else { Exit::NotYet })
    }

    async fn send(&mut self, call: RegistryCall) -> Result<CallOutcome> {
        let key = self.context.keys.require(&self.settings)?;
        let patience = self.args.timeout.map_or(Patience::Usual, Patience::For);
        let bar = progress("Sending", Work::Unknown);
        let waiting = |wait: &_| bar.set_message(printable(&format!("waiting for {wait}")));
        self.caller.make(call, &key, patience, waiting).await.map_err(|error| match error {
            PublishError::NotThePublisher { .. } => {
                eyre!("{error}; give the publisher's --keystore, or use --calldata")
            }
            error => Report::from(error),
        })
    }

    fn print(&self, call: RegistryCall, state: &str, mut report: Value) -> Result<Exit> {
        let (out, Call { data, .. }) = (&self.context.out, self.caller.transaction(call)?);
        let (chain_id, to) = (self.store.identity().chain_id, self.caller.registry().address());
        out.line(format_args!("Send this with no value, so that {state}; then run this command again."))?;
        out.field("chain id", chain_id)?;
        out.field("from", self.publisher)?;
        out.field("to", to)?;
        out.field("data", &data)?;
        report["call"] = json!({ "chainId": chain_id, "from": self.publisher, "to": to, "data": data });
        report["status"] = json!("calldata");
        out.json(&report)?;
        Ok(Exit::Done)
    }
}
