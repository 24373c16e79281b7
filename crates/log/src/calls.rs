//! The changes to the registry that only the publisher may make.

use std::{fmt, sync::Arc, time::Duration};

use alloy::{
    eips::BlockId,
    primitives::{Address, B256, Bytes},
};
use rootseal_publisher::{CallOutcome, Caller, Patience, RegistryCall, Wait};
use rootseal_registry::NodeError;
use rootseal_tree::Index;
use tokio::time::{sleep, timeout};

use crate::{
    Log,
    error::{Error, Result},
    offload::{Callback, on_own_thread},
};

const RETRY_PAUSE: Duration = Duration::from_millis(500);

/// How [`Log::make_calls`] waits, and whom it tells.
#[derive(Clone, Default)]
#[must_use]
pub struct CallOptions {
    patience: Patience,
    on_wait: Option<Callback<Wait>>,
    on_outcome: Option<Callback<(usize, CallOutcome)>>,
}

impl CallOptions {
    /// Waits this long for the node to answer at first, and then for each call, whatever for. With zero it makes one
    /// round of requests, and does not wait for the transaction. The default is five minutes for a transaction to be
    /// mined, and no time for fees to fall, for funds, or for another transaction from the key.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.patience = Patience::For(timeout);
        self
    }

    /// Calls `tell`, on another thread, each time that there is something to wait for.
    pub fn on_wait(mut self, tell: impl Fn(&Wait) + Send + Sync + 'static) -> Self {
        self.on_wait = Some(Arc::new(tell));
        self
    }

    /// Calls `tell`, on another thread, with each call's place in the list and what became of it.
    pub fn on_outcome(mut self, tell: impl Fn(usize, &CallOutcome) + Send + Sync + 'static) -> Self {
        self.on_outcome = Some(Arc::new(move |(place, outcome)| tell(*place, outcome)));
        self
    }
}

impl CallOptions {
    /// Reads from the node. With a timeout, it tries again until then, and no longer.
    async fn patiently<T>(&self, read: impl AsyncFn() -> Result<T>) -> Result<T> {
        let Some(time) = self.patience.deadline() else { return read().await };
        let mut failure = NodeError::Unreachable("no answer before the deadline".into());
        let tries = async {
            loop {
                match read().await {
                    Err(Error::Node(error)) if error.is_transient() => failure = error,
                    result => return result,
                }
                sleep(RETRY_PAUSE).await;
            }
        };
        let result = timeout(time, tries).await;
        result.unwrap_or(Err(failure.into()))
    }
}

impl fmt::Debug for CallOptions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("CallOptions").field("patience", &self.patience).finish_non_exhaustive()
    }
}

/// A call as a multisig or another wallet would send it: from the publisher to the registry, with no value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PreparedCall {
    /// What it does.
    pub call: RegistryCall,
    /// The transaction's data.
    pub data: Bytes,
    /// The registry shows its effect already, and the store has noted that.
    pub is_made: bool,
    /// An earlier run's transaction for it was mined, and making the call with the key would note that fee.
    pub has_a_fee_to_note: bool,
    /// The leaf that it revokes.
    pub leaf: Option<B256>,
    /// It disowns one of this log's own anchors, which ends the receipts that were issued against it.
    pub is_own_anchor: bool,
}

impl Log {
    /// Withdraws records for good, with one transaction each: their receipts then verify as revoked.
    ///
    /// # Errors
    ///
    /// As [`make_calls`](Self::make_calls).
    pub async fn revoke(&self, indexes: impl IntoIterator<Item = Index>) -> Result<Vec<CallOutcome>> {
        let calls = indexes.into_iter().map(RegistryCall::Revoke).collect();
        self.make_calls(calls, CallOptions::default()).await
    }

    /// Withdraws anchors for good, such as a thief's: every receipt that was issued against them stops verifying.
    ///
    /// # Errors
    ///
    /// As [`make_calls`](Self::make_calls).
    pub async fn disown(&self, sequences: impl IntoIterator<Item = u64>) -> Result<Vec<CallOutcome>> {
        let calls = sequences.into_iter().map(RegistryCall::Disown).collect();
        self.make_calls(calls, CallOptions::default()).await
    }

    /// Names the hot key that may publish besides the publisher's own, or with `None` removes it.
    ///
    /// # Errors
    ///
    /// As [`make_calls`](Self::make_calls).
    pub async fn set_signer(&self, signer: Option<Address>) -> Result<CallOutcome> {
        let mut outcomes =
            self.make_calls(vec![RegistryCall::SetSigner(signer)], CallOptions::default()).await?;
        outcomes.pop().ok_or(Error::Interrupted)
    }

    /// The hot key that the registry lets publish besides the publisher's own.
    ///
    /// # Errors
    ///
    /// If the node fails, or the log uses the single strategy.
    pub async fn signer(&self) -> Result<Option<Address>> {
        let log = self.clone();
        on_own_thread(async move || {
            let publisher = log.store().identity().publisher;
            Ok(log.caller(&[]).await?.registry().signer_of(publisher, BlockId::latest()).await?)
        })
        .await
    }

    /// Makes the calls in order with the publisher's key, and skips those whose effect the registry shows already.
    ///
    /// # Errors
    ///
    /// Before anything is sent: if a record or an anchor does not exist, or the log uses the single strategy. Later: if
    /// the key is missing or not the publisher's, and [`Error::CallUnfinished`] for the first call that has to wait.
    pub async fn make_calls(
        &self,
        calls: Vec<RegistryCall>,
        options: CallOptions,
    ) -> Result<Vec<CallOutcome>> {
        let log = self.clone();
        on_own_thread(async move || {
            let mut caller = options.patiently(async || log.caller(&calls).await).await?;
            let mut outcomes = Vec::new();
            for (place, call) in calls.into_iter().enumerate() {
                let outcome = log.make(&mut caller, call, &options).await?;
                options.on_outcome.iter().for_each(|tell| tell(&(place, outcome.clone())));
                if !outcome.is_done() {
                    return Err(Error::CallUnfinished { call, outcome: Box::new(outcome) });
                }
                outcomes.push(outcome);
            }
            Ok(outcomes)
        })
        .await
    }

    /// Says of each call what it would send, and whether it is made already. It takes no key and sends nothing.
    ///
    /// # Errors
    ///
    /// If a record or an anchor does not exist, the node fails, or the log uses the single strategy.
    pub async fn prepare_calls(&self, calls: Vec<RegistryCall>) -> Result<Vec<PreparedCall>> {
        let log = self.clone();
        on_own_thread(async move || {
            let caller = log.caller(&calls).await?;
            let mut prepared = Vec::new();
            for call in calls {
                let (leaf, is_own_anchor) = match call {
                    RegistryCall::Revoke(index) => (Some(log.store().leaf(index)?.0.into()), false),
                    RegistryCall::Disown(sequence) => (None, caller.is_own_anchor(sequence).await?),
                    _ => (None, false),
                };
                prepared.push(PreparedCall {
                    call,
                    data: caller.transaction(call)?.data,
                    is_made: caller.is_made(call).await?,
                    has_a_fee_to_note: caller.has_a_fee_to_note(call).await?,
                    leaf,
                    is_own_anchor,
                });
            }
            Ok(prepared)
        })
        .await
    }

    /// How many anchors the publisher has on the chain, whether or not the store knows them.
    ///
    /// # Errors
    ///
    /// If the node fails, or the log uses the single strategy.
    pub async fn anchors_on_chain(&self) -> Result<u64> {
        let log = self.clone();
        on_own_thread(async move || {
            let caller = Caller::open(log.store().clone(), &log.settings).await?;
            Ok(caller.registry().anchor_count(log.store().identity().publisher, BlockId::latest()).await?)
        })
        .await
    }

    /// Fails unless the chain has each of these anchors.
    pub(crate) async fn require_anchors(&self, sequences: &[u64]) -> Result<()> {
        let Some(&last) = sequences.iter().max() else { return Ok(()) };
        let count = self.anchors_on_chain().await?;
        if last > count || sequences.contains(&0) {
            return Err(Error::NoSuchAnchor { sequence: if last > count { last } else { 0 }, count });
        }
        Ok(())
    }

    /// Connects, and checks all the calls first, so that a mistyped one changes nothing.
    async fn caller(&self, calls: &[RegistryCall]) -> Result<Caller> {
        let caller = Caller::open(self.store().clone(), &self.settings).await?;
        let mut sequences = Vec::new();
        for &call in calls {
            caller.transaction(call)?;
            if let RegistryCall::Disown(sequence) = call {
                sequences.push(sequence);
            }
        }
        self.require_anchors(&sequences).await?;
        Ok(caller)
    }

    async fn make(
        &self,
        caller: &mut Caller,
        call: RegistryCall,
        options: &CallOptions,
    ) -> Result<CallOutcome> {
        let has_the_key = self.key().is_ok_and(|key| key.address() == self.store().identity().publisher);
        let is_finished = async || {
            Ok(caller.is_made(call).await? && !(has_the_key && caller.has_a_fee_to_note(call).await?))
        };
        if options.patiently(is_finished).await? {
            return Ok(CallOutcome::AlreadySo);
        }
        let waiting = |wait: &Wait| options.on_wait.iter().for_each(|tell| tell(wait));
        Ok(caller.make(call, &self.key()?, options.patience, waiting).await?)
    }
}
