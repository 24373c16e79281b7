//! What `signer`, `revoke` and `disown` share: the calls that only the publisher may make.

use std::time::{Duration, Instant};

use alloy::{
    eips::BlockId,
    primitives::{Address, B256},
    signers::local::PrivateKeySigner,
};
use eyre::{Result, ensure};
use rootseal_publisher::{Gwei, Halt, Settings, connect, ensure_sandbox_registry};
use rootseal_registry::{Call, Fees, NodeError, Registry, Signed, sign};
use rootseal_store::{Store, Strategy};
use serde_json::{Value, json};

use crate::{
    context::Context,
    exit::Exit,
    output::{Work, progress},
};

const MINING_PATIENCE: Duration = Duration::from_secs(300);
const POLL: (Duration, Duration) = (Duration::from_millis(25), Duration::from_secs(2));

#[derive(clap::Args)]
pub(crate) struct CallArgs {
    /// Print the transaction for a multisig or hardware wallet; needs no key and sends nothing
    #[arg(long)]
    pub(crate) calldata: bool,
    /// The fee ceiling per gas, for this run [default: the store's]
    #[arg(long, value_name = "GWEI", conflicts_with = "calldata")]
    max_fee: Option<Gwei>,
}

/// What became of a call.
pub(crate) enum Outcome {
    /// The registry showed its effect, so nothing was sent.
    AlreadySo,
    Mined(B256),
    Printed(Call),
    /// Nothing was sent, for a reason that will pass.
    Postponed(String),
}

impl Outcome {
    pub(crate) fn is_done(&self) -> bool {
        matches!(self, Self::AlreadySo | Self::Mined(_))
    }
}

/// A store's registry, as its publisher uses it.
pub(crate) struct PublisherCalls<'a> {
    context: &'a Context,
    args: CallArgs,
    settings: Settings,
    pub(crate) store: Store,
    pub(crate) registry: Registry,
    pub(crate) publisher: Address,
}

impl<'a> PublisherCalls<'a> {
    pub(crate) async fn open(context: &'a Context, args: CallArgs) -> Result<Self> {
        let (store, settings) = context.open_with_settings()?;
        let identity = store.identity();
        ensure!(
            identity.strategy != Strategy::Single,
            "this store uses the single strategy, which has no registry: it has no signer, and nothing can be \
             revoked or disowned"
        );
        let node = connect(&store, &settings)?;
        let (expected, actual) = (identity.chain_id, node.chain_id().await?);
        if actual != expected {
            return Err(Halt::WrongChain { expected, actual }.into());
        }
        ensure_sandbox_registry(&store, &node).await?;
        let registry = Registry::at(node, identity.registry);
        // A call to an address without code would succeed, and do nothing.
        if !registry.has_our_code().await? {
            return Err(NodeError::NoRegistry(identity.registry).into());
        }
        Ok(Self { context, args, settings, store, registry, publisher: identity.publisher })
    }

    /// Sends `call` or prints it, unless the registry shows its effect already.
    pub(crate) async fn make(&self, call: Call, is_already_so: bool) -> Result<Outcome> {
        if is_already_so {
            return Ok(Outcome::AlreadySo);
        }
        if self.args.calldata {
            return Ok(Outcome::Printed(call));
        }
        let key = self.context.keys.require(&self.settings)?;
        // The registry would take the call, and apply it to the sender's own log.
        ensure!(
            key.address() == self.publisher,
            "only the publisher {} can do this, and the key is that of {}; give the publisher's --keystore, or \
             use --calldata",
            self.publisher,
            key.address()
        );
        self.send(&key, &call).await
    }

    async fn send(&self, key: &PrivateKeySigner, call: &Call) -> Result<Outcome> {
        let node = self.registry.node();
        let pending = node.nonce(self.publisher, BlockId::pending()).await?;
        let nonce = node.nonce(self.publisher, BlockId::latest()).await?;
        // One nonce is in flight at a time. An attempt that the node has dropped loses its nonce, which costs nothing.
        if pending > nonce {
            return Ok(Outcome::Postponed(
                "another transaction from the publisher's key is in flight; if it is an attempt, `rootseal publish` \
                 sees it through"
                    .into(),
            ));
        }
        let head = node.head().await?;
        let (market, ceiling) = (node.fees(&head).await?, self.args.max_fee.unwrap_or(self.settings.max_fee));
        let needed = head.base_fee.map_or(market.max_fee, u128::from).max(market.max_fee.min(1));
        if needed > ceiling.0 {
            return Ok(Outcome::Postponed(format!(
                "gas costs {}, above the fee ceiling of {ceiling}; wait, or raise --max-fee",
                Gwei(needed)
            )));
        }
        let fees = Fees { max_fee: market.max_fee.min(ceiling.0), ..market };
        let gas = node.estimate_gas(self.publisher, call).await?;
        let chain_id = self.store.identity().chain_id;
        let Signed { hash, raw } = sign(key, chain_id, nonce, gas.saturating_add(gas / 4), fees, call)?;
        // The answer may have been lost, or mean "already known".
        if let Err(error) = node.send_raw(&raw).await
            && node.holds(hash).await != Ok(true)
        {
            return Err(error.into());
        }
        self.wait_for(hash).await
    }

    async fn wait_for(&self, hash: B256) -> Result<Outcome> {
        let _bar = progress(format_args!("Waiting for {hash}"), Work::Unknown);
        let started = Instant::now();
        while started.elapsed() < MINING_PATIENCE {
            match self.registry.node().receipt(hash).await {
                Ok(Some(mined)) if mined.success => return Ok(Outcome::Mined(hash)),
                Ok(Some(_)) => return Err(NodeError::Failed(hash).into()),
                _ => tokio::time::sleep((started.elapsed() / 4).clamp(POLL.0, POLL.1)).await,
            }
        }
        Err(NodeError::NotMined(hash).into())
    }

    /// Prints an outcome. `state` is what holds once the call is made; `report` names its subject in JSON.
    pub(crate) fn report(&self, outcome: &Outcome, state: &str, mut report: Value) -> Result<Exit> {
        let out = &self.context.out;
        let (status, exit) = match outcome {
            Outcome::AlreadySo => {
                out.line(format_args!("Already so, and nothing was sent: {state}."))?;
                ("unchanged", Exit::Done)
            }
            Outcome::Mined(hash) => {
                out.line(format_args!("Done: {state}."))?;
                out.field("transaction", hash)?;
                report["transaction"] = json!(hash);
                ("mined", Exit::Done)
            }
            Outcome::Printed(Call { data, .. }) => {
                let (chain_id, to) = (self.store.identity().chain_id, self.registry.address());
                out.line(format_args!(
                    "Send this with no value, so that {state}; then run this command again."
                ))?;
                out.field("chain id", chain_id)?;
                out.field("from", self.publisher)?;
                out.field("to", to)?;
                out.field("data", data)?;
                report["call"] =
                    json!({ "chainId": chain_id, "from": self.publisher, "to": to, "data": data });
                ("calldata", Exit::Done)
            }
            Outcome::Postponed(reason) => {
                out.line(format_args!("Not sent: {reason}. Then run this command again."))?;
                report["reason"] = json!(reason);
                ("postponed", Exit::NotYet)
            }
        };
        report["status"] = json!(status);
        out.json(&report)?;
        Ok(exit)
    }
}
