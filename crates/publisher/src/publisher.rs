use std::time::Duration;

use alloy::signers::local::PrivateKeySigner;
use rootseal_store::{Store, Strategy};

use crate::{Key, PublishError, Settings, Wait, chain::Endpoints, driver::Driver, ensure_sandbox_registry};

/// Where publishing stands after a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Every record that was asked for is under a confirmed anchor.
    Done,
    /// Step again later.
    Waiting {
        /// What has yet to happen.
        reason: Wait,
        /// When it is worth looking again.
        retry_in: Duration,
    },
}

/// Anchors one store's log. Several may work on one store at once, in any processes.
///
/// Its methods block while they use the store, and sealing a million records takes a good part of a second.
/// Beside other work, give it a thread of its own.
pub struct Publisher(Driver<Endpoints>);

impl Publisher {
    /// A publisher that signs with `key`: the store's publisher, or its signer.
    pub async fn new(store: Store, settings: &Settings, key: PrivateKeySigner) -> Result<Self, PublishError> {
        Self::with_key(store, settings, key.into()).await
    }

    /// As [`new`](Self::new), with any kind of key.
    #[doc(hidden)]
    pub async fn with_key(store: Store, settings: &Settings, key: Key) -> Result<Self, PublishError> {
        let identity = store.identity();
        if identity.strategy == Strategy::Single && key.address() != identity.publisher {
            return Err(PublishError::NoSignerInSingle(identity.publisher));
        }
        let endpoints = Endpoints::open(&store, settings, key)?;
        if settings.is_sandbox() {
            ensure_sandbox_registry(&store, endpoints.node()).await?;
        }
        let driver = Driver::new(store, settings, endpoints);
        driver.prepare_for_losses()?;
        Ok(Self(driver))
    }

    /// Asks for every record that is stored by now. An attempt that lacks some of them is replaced at once.
    pub fn request(&mut self) -> Result<(), PublishError> {
        self.raise_goal(true)
    }

    /// As [`request`](Self::request), for timers: a replacement keeps the minimum interval.
    pub fn schedule(&mut self) -> Result<(), PublishError> {
        self.raise_goal(false)
    }

    /// Asks for what an earlier or another process has set out to anchor, and for nothing newer.
    pub fn take_over(&mut self) -> Result<(), PublishError> {
        let (store, ledger) = (self.0.store(), self.0.store().ledger()?);
        let mined = store.anchors(ledger.anchor_count, 1)?.pop().filter(|anchor| !anchor.confirmed);
        let begun =
            ledger.in_flight().map(|(_, _, snapshot)| snapshot).or(mined.and_then(|anchor| anchor.snapshot));
        self.0.request(begun.map_or(0, |snapshot| snapshot.records), false);
        Ok(())
    }

    /// Allows three more transactions for the next anchor, after [`Halt::KeepsReverting`](crate::Halt::KeepsReverting).
    /// It also ends a wait for [`Wait::UsedNonce`], at the risk of one fee.
    pub fn allow_retry(&mut self) {
        self.0.allow_retry();
    }

    /// How many of the log's records have been asked for.
    pub fn goal(&self) -> u64 {
        self.0.goal()
    }

    /// The paying account's balance in wei, when the chain was last read.
    pub fn balance(&self) -> Option<u128> {
        self.0.balance
    }

    /// Does all that can be done now. Dropping the future loses nothing.
    pub async fn step(&mut self) -> Result<Progress, PublishError> {
        self.0.step().await
    }

    /// Anchors every record that is stored by now, however long that takes, telling `waiting` of each wait.
    pub async fn publish(&mut self, mut waiting: impl FnMut(&Wait)) -> Result<(), PublishError> {
        self.request()?;
        while let Progress::Waiting { reason, retry_in } = self.step().await? {
            waiting(&reason);
            tokio::time::sleep(retry_in).await;
        }
        Ok(())
    }

    fn raise_goal(&mut self, urgent: bool) -> Result<(), PublishError> {
        let records = self.0.store().ledger()?.records;
        self.0.request(records, urgent);
        Ok(())
    }
}

impl std::fmt::Debug for Publisher {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_tuple("Publisher").field(self.0.store()).finish()
    }
}
