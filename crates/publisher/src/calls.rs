//! The calls that only the publisher may make. They are priced, stored, replaced and accounted for as anchors are.

use std::time::Duration;

use alloy::{
    eips::BlockId,
    primitives::{Address, B256},
};
use rootseal_registry::{Call, NodeError, Registry, runtime_code, standard_address};
use rootseal_store::{Attempt, Change, Store, Strategy};
use rootseal_tree::Index;
use tokio::time::Instant;

use crate::{
    Halt, Key, Progress, PublishError, Settings, Wait, chain::Endpoints, connect, driver::Driver,
    ensure_sandbox_registry, machine::Effect,
};

const MINING_PATIENCE: Duration = Duration::from_secs(300);
/// An outage ends the wait much sooner, as the URL may simply be wrong.
const OUTAGE_PATIENCE: Duration = Duration::from_secs(20);

/// A change to the registry that only the publisher may make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RegistryCall {
    /// Names the key that may publish besides the publisher's own, or removes it.
    SetSigner(Option<Address>),
    /// Withdraws the record with this index for good.
    Revoke(Index),
    /// Withdraws the anchor with this sequence for good.
    Disown(u64),
}

/// How long to wait for a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Patience {
    /// Five minutes for a transaction to be mined and 20 seconds for a node to answer, but no time for fees to
    /// fall, for funds, or for another program's transaction.
    #[default]
    Usual,
    /// This long, for whatever it takes. Zero is one round of requests, however long the node takes over them.
    For(Duration),
}

impl Patience {
    /// The time after which even a request that is under way is given up.
    #[doc(hidden)]
    pub fn deadline(self) -> Option<Duration> {
        match self {
            Self::For(time) if !time.is_zero() => Some(time),
            Self::For(_) | Self::Usual => None,
        }
    }
}

/// What became of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallOutcome {
    /// The registry showed its effect, so nothing was sent.
    AlreadySo,
    /// This transaction made it.
    Mined(B256),
    /// Nothing was signed for it, for a reason that will pass.
    Postponed(Wait),
    /// Its transaction is stored and not yet mined. Making the call again goes on with it, and so does the next anchor
    /// from the same key.
    Pending(Wait),
}

impl CallOutcome {
    /// Whether the registry now shows the call's effect.
    pub fn is_done(&self) -> bool {
        matches!(self, Self::AlreadySo | Self::Mined(_))
    }

    /// What it is waiting for, if it is not done.
    pub fn wait(&self) -> Option<&Wait> {
        match self {
            Self::Postponed(wait) | Self::Pending(wait) => Some(wait),
            Self::AlreadySo | Self::Mined(_) => None,
        }
    }
}

/// A store's registry, as its publisher changes it.
pub struct Caller {
    store: Store,
    settings: Settings,
    registry: Registry,
    /// Kept from call to call, so that a long run stays with the endpoint that works.
    driver: Option<Driver<Endpoints>>,
}

impl Caller {
    /// Connects to the store's registry. It takes no key yet.
    ///
    /// # Errors
    ///
    /// If the store uses the single strategy, or the node serves another chain or shows no registry.
    pub async fn open(store: Store, settings: &Settings) -> Result<Self, PublishError> {
        let identity = store.identity();
        if identity.strategy == Strategy::Single {
            return Err(PublishError::NoCallsInSingle);
        }
        let node = connect(&store, settings)?;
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
        Ok(Self { store, settings: settings.clone(), registry, driver: None })
    }

    /// The registry, for reading.
    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    /// The transaction that makes `call`, for a multisig or another wallet to send from the publisher's address.
    ///
    /// # Errors
    ///
    /// If the store has no record with the index that is to be revoked.
    pub fn transaction(&self, call: RegistryCall) -> Result<Call, PublishError> {
        Ok(self.prepare(call)?.0)
    }

    /// Whether the anchor with this sequence holds one of the store's roots, even if the store has yet to note it.
    ///
    /// # Errors
    ///
    /// If the node or the store fails.
    pub async fn is_own_anchor(&self, sequence: u64) -> Result<bool, PublishError> {
        if let Some(noted) = self.store.anchors(sequence, 1)?.pop().filter(|noted| noted.sequence == sequence)
        {
            return Ok(noted.snapshot.is_some());
        }
        let publisher = self.store.identity().publisher;
        let mut roots: Vec<_> =
            self.store.attempts_at(sequence)?.iter().filter_map(Attempt::snapshot).collect();
        roots.dedup();
        for snapshot in roots {
            let anchor = self.registry.anchor_of(publisher, &snapshot.root, BlockId::latest()).await?;
            if anchor.is_some_and(|anchor| anchor.sequence == sequence) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the registry shows the call's effect and no pending call can change that. If so, the store notes it.
    ///
    /// # Errors
    ///
    /// If the node or the store fails, or the store has no record with the index that is to be revoked.
    pub async fn is_made(&self, call: RegistryCall) -> Result<bool, PublishError> {
        let (_, effect) = self.prepare(call)?;
        let publisher = self.store.identity().publisher;
        if !effect.is_shown_by(&self.registry, publisher, BlockId::latest()).await? {
            return Ok(false);
        }
        // Only a signer can be changed back.
        if let (RegistryCall::SetSigner(_), Some(open)) = (call, self.store.ledger()?.open_call())
            && open.sender == publisher
            && open.nonce >= self.registry.node().nonce(publisher, BlockId::latest()).await?
        {
            return Ok(false);
        }
        self.note(call)?;
        Ok(true)
    }

    /// Whether an earlier run left a transaction for this call whose nonce has since been used.
    /// [`make`](Self::make) then notes its fee.
    ///
    /// # Errors
    ///
    /// If the node or the store fails, or the store has no record with the index that is to be revoked.
    pub async fn has_a_fee_to_note(&self, call: RegistryCall) -> Result<bool, PublishError> {
        let (transaction, publisher) = (self.transaction(call)?, self.store.identity().publisher);
        let left = self.store.ledger()?.open.into_iter().find(|attempt| {
            attempt.sender == publisher && Call::of_signed(&attempt.raw).as_ref() == Some(&transaction)
        });
        let Some(left) = left else { return Ok(false) };
        Ok(left.nonce < self.registry.node().nonce(publisher, BlockId::latest()).await?)
    }

    /// Makes the call with the publisher's `key`, and tells `waiting` of each wait.
    ///
    /// # Errors
    ///
    /// If the key is not the publisher's, the registry would refuse the call, or its transaction is mined and fails.
    pub async fn make(
        &mut self,
        call: RegistryCall,
        key: &Key,
        patience: Patience,
        waiting: impl FnMut(&Wait),
    ) -> Result<CallOutcome, PublishError> {
        let (publisher, sender) = (self.store.identity().publisher, key.address());
        // The registry would take the call, and apply it to the sender's own log.
        if sender != publisher {
            return Err(PublishError::NotThePublisher { publisher, sender });
        }
        let (transaction, effect) = self.prepare(call)?;
        // After the first call, the service's next anchor must not end a long run.
        let is_under_way = self.driver.is_some();
        let driver = match &mut self.driver {
            Some(driver) => driver,
            none => {
                self.settings.deadline = patience.deadline();
                let endpoints = Endpoints::open(&self.store, &self.settings, key.clone())?;
                none.insert(Driver::new(self.store.clone(), &self.settings, endpoints))
            }
        };
        driver.request_call(transaction, effect);
        let outcome = see_through(driver, patience, is_under_way, waiting).await?;
        if outcome.is_done() {
            self.note(call)?;
        }
        Ok(outcome)
    }

    fn prepare(&self, call: RegistryCall) -> Result<(Call, Effect), PublishError> {
        Ok(match call {
            RegistryCall::SetSigner(signer) => {
                let signer = signer.filter(|signer| !signer.is_zero());
                (self.registry.set_signer_call(signer.unwrap_or_default()), Effect::Signer(signer))
            }
            RegistryCall::Revoke(index) => {
                let leaf = self.store.leaf(index)?;
                (self.registry.revoke_call(&leaf), Effect::Revoked(leaf))
            }
            RegistryCall::Disown(sequence) => {
                (self.registry.disown_call(sequence), Effect::Disowned(sequence))
            }
        })
    }

    fn note(&self, call: RegistryCall) -> Result<(), PublishError> {
        match call {
            RegistryCall::SetSigner(_) => {}
            RegistryCall::Revoke(index) => self.store.mark_revoked(index)?,
            // The change holds at any revision, so it is tried again if a publisher came between.
            RegistryCall::Disown(sequence) => {
                while !self.store.apply(self.store.ledger_marks()?.revision, &[Change::Disowned(sequence)])? {
                }
            }
        }
        Ok(())
    }
}

impl std::fmt::Debug for Caller {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_tuple("Caller").field(&self.store).finish()
    }
}

/// Steps a driver whose goal is a call, until that is done or the patience runs out.
pub(crate) async fn see_through(
    driver: &mut Driver<Endpoints>,
    patience: Patience,
    waits_its_turn: bool,
    mut waiting: impl FnMut(&Wait),
) -> Result<CallOutcome, PublishError> {
    let (started, mut answered_at) = (Instant::now(), Instant::now());
    let mut last = Wait::out_of_time();
    loop {
        let left = patience.deadline().map_or(MINING_PATIENCE, |time| time.saturating_sub(started.elapsed()));
        // A node that hangs must not hold the caller past the deadline.
        let (reason, retry_in) = match tokio::time::timeout(left, driver.step()).await {
            Ok(Ok(Progress::Done)) => break,
            Ok(Ok(Progress::Waiting { reason, retry_in })) => (reason, retry_in),
            Ok(Err(error)) => return Err(error),
            Err(_) => (last, Duration::ZERO),
        };
        if !reason.is_outage() {
            answered_at = Instant::now();
        }
        let is_signed = driver.has_signed_the_call();
        let left = match (patience, &reason) {
            (Patience::For(time), _) => time.saturating_sub(started.elapsed()),
            (Patience::Usual, Wait::FeeCeiling { .. } | Wait::Funds { .. }) if !is_signed => Duration::ZERO,
            (Patience::Usual, Wait::OtherTransaction { .. }) if !waits_its_turn => Duration::ZERO,
            (Patience::Usual, _) if reason.is_outage() => {
                OUTAGE_PATIENCE.saturating_sub(answered_at.elapsed())
            }
            (Patience::Usual, _) => MINING_PATIENCE.saturating_sub(started.elapsed()),
        };
        if left.is_zero() {
            return Ok(if is_signed { CallOutcome::Pending(reason) } else { CallOutcome::Postponed(reason) });
        }
        waiting(&reason);
        tokio::time::sleep(retry_in.min(left)).await;
        last = reason;
    }
    Ok(driver.mined_call.map_or(CallOutcome::AlreadySo, CallOutcome::Mined))
}

impl Effect {
    pub(crate) async fn is_shown_by(
        &self,
        registry: &Registry,
        publisher: Address,
        at: BlockId,
    ) -> Result<bool, NodeError> {
        match *self {
            Self::Deployed => {
                let is_at = async |address| {
                    Ok::<_, NodeError>(registry.node().code(address, at).await?.as_ref() == runtime_code())
                };
                Ok(is_at(registry.address()).await? || is_at(standard_address()).await?)
            }
            Self::Signer(signer) => Ok(registry.signer_of(publisher, at).await? == signer),
            Self::Revoked(leaf) => registry.is_revoked(publisher, &leaf, at).await,
            Self::Disowned(sequence) => registry.is_disowned(publisher, sequence, at).await,
        }
    }
}
