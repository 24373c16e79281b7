//! The handle, and what all of its clones share.

use std::{
    fmt,
    sync::{Arc, Mutex, PoisonError},
};

use rootseal_publisher::{Key, LogStatus, Profile, PublishError, Settings};
use rootseal_store::{Store, StoreError, Summary};
use tokio::sync::{Notify, Semaphore};

use crate::{
    error::{Error, Result},
    intake::Intake,
    offload::blocking,
    writable::LastWrite,
};

/// Short pieces of work that may use the store at once, besides appends. Each holds a connection and a thread.
const READERS: usize = 8;
pub(crate) const DEFAULT_QUEUE_BYTES: u32 = 256 << 20;

/// One publisher's log: it stores records, anchors them and gives their receipts.
///
/// Clones are cheap and share one store, so give one to each task. Other processes may use the same store meanwhile.
/// Its methods need a Tokio runtime and never block it: the store and the chain are worked on other threads.
///
/// Dropping one of its futures loses nothing that was acknowledged, and never causes a second fee.
#[derive(Clone)]
pub struct Log {
    pub(crate) shared: Arc<Shared>,
    pub(crate) settings: Settings,
    key: Option<Key>,
}

pub(crate) struct Shared {
    pub(crate) store: Store,
    /// Wakes continuous publishing, so that it looks at its triggers now.
    pub(crate) nudge: Notify,
    readers: Arc<Semaphore>,
    pub(crate) queue_bytes: u32,
    pub(crate) last_write: Arc<LastWrite>,
    /// Started by the first append, so that a program that only reads has no writer threads.
    intake: Mutex<Option<Arc<Intake>>>,
}

impl Log {
    /// A log over a store that is open already.
    pub(crate) fn over(store: Store, settings: Settings) -> Self {
        Self::with_queue(store, settings, DEFAULT_QUEUE_BYTES)
    }

    /// A log that is only appended to, and so needs no settings.
    #[doc(hidden)]
    pub fn for_storing(store: Store) -> Self {
        Self::over(store, Settings::default())
    }

    #[doc(hidden)]
    pub fn with_queue(store: Store, settings: Settings, queue_bytes: u32) -> Self {
        let readers = Arc::new(Semaphore::new(READERS));
        let shared = Shared {
            store,
            nudge: Notify::new(),
            readers,
            queue_bytes,
            last_write: Arc::default(),
            intake: Mutex::default(),
        };
        Self { shared: Arc::new(shared), settings, key: None }
    }

    /// A handle on the same log that signs with another key, such as the publisher's cold key for a revocation.
    #[must_use]
    pub fn with_signer(&self, key: impl Into<Key>) -> Self {
        Self { key: Some(key.into()), ..self.clone() }
    }

    /// Whose log this is, and the settings of this handle.
    pub fn profile(&self) -> Profile {
        Profile::of(self.store(), &self.settings)
    }

    /// The log's totals, with its first 100 streams and last 100 anchors. It asks no node.
    ///
    /// # Errors
    ///
    /// If the store cannot be read.
    pub async fn status(&self) -> Result<LogStatus> {
        self.status_listing(100).await
    }

    /// As [`status`](Self::status), with up to `limit` streams and anchors.
    ///
    /// # Errors
    ///
    /// If the store cannot be read.
    pub async fn status_listing(&self, limit: u32) -> Result<LogStatus> {
        let settings = self.settings.clone();
        self.with_store(move |store| LogStatus::read(store, &settings, limit)).await
    }

    /// How many records are stored, and how many of them wait. It is quicker than [`status`](Self::status).
    ///
    /// # Errors
    ///
    /// If the store cannot be read.
    pub async fn totals(&self) -> Result<Summary> {
        self.with_store(Store::summary).await
    }

    #[doc(hidden)]
    pub fn store(&self) -> &Store {
        &self.shared.store
    }

    #[doc(hidden)]
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Does a short piece of work on the store. The service keeps its tokens and events there in this way.
    #[doc(hidden)]
    pub async fn with_store<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Store) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T> {
        let (store, turn) = (self.store().clone(), self.shared.readers.clone().acquire_owned().await);
        blocking(move || {
            let _turn = turn;
            Ok(work(&store)?)
        })
        .await
    }

    /// The key that was given, or else the one that a sandbox store made up.
    #[doc(hidden)]
    pub fn key(&self) -> Result<Key> {
        let key = self.key.clone().or_else(|| self.settings.sandbox_key().map(Key::from));
        key.ok_or(Error::Publish(PublishError::NoKey))
    }

    pub(crate) fn intake(&self) -> Result<Arc<Intake>> {
        let mut intake = self.shared.intake.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(started) = &*intake {
            return Ok(started.clone());
        }
        let started = Intake::start(self.store(), self.shared.queue_bytes, self.shared.last_write.clone())
            .map_err(Error::io("cannot start a thread"))?;
        Ok(intake.insert(Arc::new(started)).clone())
    }
}

impl fmt::Debug for Log {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Log").field(self.store().location()).finish()
    }
}
