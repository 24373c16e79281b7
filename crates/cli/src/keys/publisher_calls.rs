//! What `signer`, `revoke` and `disown` share: their flags, and how a call's outcome is shown.

use std::{io, time::Duration};

use alloy::primitives::Bytes;
use eyre::Result;
use rootseal::{
    Address, B256, Config, Error, GasPrice, Index,
    calls::{CallOptions, CallOutcome, PreparedCall, RegistryCall},
    status::Profile,
};
use serde::Serialize;

use crate::{
    advice::explain_wait,
    context::Context,
    exit::Exit,
    output::{Output, Work, printable, progress},
    settings_args::duration,
};

#[derive(clap::Args)]
pub(crate) struct CallArgs {
    /// Print the transaction for a multisig or hardware wallet; needs no key and sends nothing
    #[arg(long)]
    pub(crate) calldata: bool,
    /// The fee ceiling per gas, for this run [default: the store's]
    #[arg(long, value_name = "GWEI", conflicts_with = "calldata")]
    max_fee: Option<GasPrice>,
    /// The least time between replacements, for this run [default: the store's]
    #[arg(long, value_name = "TIME", value_parser = duration, conflicts_with = "calldata")]
    replace_after: Option<Duration>,
    /// Wait this long for each transaction, even for fees to fall [default: 5m, once it is sent]
    #[arg(long, value_name = "TIME", value_parser = duration, conflicts_with = "calldata")]
    timeout: Option<Duration>,
    /// Send the transaction without waiting for it, and exit 3
    #[arg(long, conflicts_with_all = ["timeout", "calldata"])]
    no_wait: bool,
}

/// What a call is about, as JSON names it.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Subject {
    Signer { publisher: Address, signer: Option<Address> },
    Record { index: Index, leaf: Option<B256> },
    Anchor { sequence: u64, own: bool },
}

#[derive(Serialize)]
struct Report {
    #[serde(flatten)]
    subject: Subject,
    #[serde(flatten)]
    status: CallState,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase", rename_all_fields = "camelCase")]
enum CallState {
    Unchanged,
    Mined { transaction: B256 },
    Calldata { call: Transaction },
    Postponed { reason: String, waiting_for: &'static str },
    Pending { reason: String, waiting_for: &'static str },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Transaction {
    chain_id: u64,
    from: Address,
    to: Address,
    data: Bytes,
}

impl CallArgs {
    /// Makes the calls or prints them, and says what became of each.
    pub(crate) async fn make(&self, context: &Context, calls: Vec<RegistryCall>) -> Result<Exit> {
        let mut config = Config::default();
        config.max_fee = self.max_fee;
        config.replace_after = self.replace_after;
        let mut log = context.log().await?.with_config(&config)?;
        let (out, profile, prepared) = (context.out, log.profile(), log.prepare_calls(calls.clone()).await?);
        prepared.iter().for_each(|call| warn_if_own(&out, call));
        if self.calldata {
            for call in &prepared {
                let status =
                    if call.is_made { CallState::Unchanged } else { CallState::for_a_wallet(&profile, call) };
                show(&out, Subject::of(&profile, call), status)?;
            }
            return Ok(Exit::Done);
        }
        // The key may take a password, so it is asked for only if it is needed.
        if prepared.iter().any(|call| !call.is_made || call.has_a_fee_to_note) {
            log = context.signing(log).await?;
        }

        let bar = progress("Sending", Work::Unknown);
        let (waiting_bar, showing_bar) = (bar.clone(), bar.clone());
        let options = CallOptions::default()
            .on_wait(move |wait| waiting_bar.set_message(printable(&format!("waiting for {wait}"))))
            .on_outcome(move |place, outcome| {
                let subject = Subject::of(&profile, &prepared[place]);
                if let Err(error) = showing_bar.suspend(|| show(&out, subject, CallState::of(outcome))) {
                    out.error(&error.into());
                }
            });
        let timeout = if self.no_wait { Some(Duration::ZERO) } else { self.timeout };
        let made = log.make_calls(calls, timeout.into_iter().fold(options, CallOptions::timeout)).await;
        bar.finish_and_clear();
        match made {
            Ok(_) => Ok(Exit::Done),
            Err(Error::CallUnfinished { .. }) => Ok(Exit::NotYet),
            Err(error) => Err(error.into()),
        }
    }
}

impl Subject {
    fn of(profile: &Profile, prepared: &PreparedCall) -> Self {
        let publisher = profile.publisher;
        match prepared.call {
            RegistryCall::Revoke(index) => Self::Record { index, leaf: prepared.leaf },
            RegistryCall::Disown(sequence) => Self::Anchor { sequence, own: prepared.is_own_anchor },
            RegistryCall::SetSigner(signer) => Self::Signer { publisher, signer },
            _ => unreachable!("the command line makes no other call"),
        }
    }

    /// What holds once the call is made.
    pub(crate) fn state(&self) -> String {
        match self {
            Self::Signer { publisher, signer: Some(signer) } => {
                format!("the signer of {publisher} is {signer}")
            }
            Self::Signer { publisher, signer: None } => format!("the publisher {publisher} has no signer"),
            Self::Record { index, .. } => format!("record {index} is revoked"),
            Self::Anchor { sequence, .. } => format!("anchor {sequence} is disowned"),
        }
    }
}

impl CallState {
    fn of(outcome: &CallOutcome) -> Self {
        match outcome {
            CallOutcome::Mined(transaction) => Self::Mined { transaction: *transaction },
            CallOutcome::Postponed(wait) => {
                Self::Postponed { reason: explain_wait(wait), waiting_for: wait.code() }
            }
            CallOutcome::Pending(wait) => {
                Self::Pending { reason: explain_wait(wait), waiting_for: wait.code() }
            }
            _ => Self::Unchanged,
        }
    }

    fn for_a_wallet(profile: &Profile, call: &PreparedCall) -> Self {
        let (from, to) = (profile.publisher, profile.registry.unwrap_or_default());
        Self::Calldata { call: Transaction { chain_id: profile.chain_id, from, to, data: call.data.clone() } }
    }
}

fn warn_if_own(out: &Output, prepared: &PreparedCall) {
    if let (RegistryCall::Disown(sequence), true) = (prepared.call, prepared.is_own_anchor) {
        out.note(format_args!(
            "warning: anchor {sequence} is this store's own. Once it is disowned, every receipt issued against it \
             stops verifying. Its records get new receipts from a later anchor, with that later time; if there is \
             none, add a record and publish."
        ));
    }
}

fn show(out: &Output, subject: Subject, status: CallState) -> io::Result<()> {
    let state = subject.state();
    match &status {
        CallState::Unchanged => out.line(format_args!("Already so, and nothing was sent: {state}."))?,
        CallState::Mined { transaction } => {
            out.line(format_args!("Done: {state}."))?;
            out.field("transaction", transaction)?;
        }
        CallState::Calldata { call } => {
            out.line(format_args!("Send this with no value, so that {state}; then run this command again."))?;
            out.field("chain id", call.chain_id)?;
            out.field("from", call.from)?;
            out.field("to", call.to)?;
            out.field("data", &call.data)?;
        }
        CallState::Postponed { reason, .. } => {
            out.line(format_args!("Not sent: it must wait for {reason}. Then run this command again."))?;
        }
        CallState::Pending { reason, .. } => {
            out.line(format_args!("Not mined yet: waiting for {reason}."))?;
            out.line(
                "The transaction is stored. Run this command again to go on; it is not paid twice. The next anchor \
                 from this key also sends it.",
            )?;
        }
    }
    out.json(&Report { subject, status })
}
