//! Opening and creating a log.

use std::{
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use alloy::primitives::Address;
use rootseal_publisher::{GasPrice, Key, Settings, Setup, Survey, create_store_with_key, deploy};
use rootseal_registry::{Confirmations, Node};
use rootseal_store::{Location, Store, StoreError, Strategy};

use crate::{
    Config, Log,
    error::{Error, Result},
    log::DEFAULT_QUEUE_BYTES,
    offload::{Callback, on_own_thread},
};

/// Opens or creates a [`Log`].
///
/// A new store keeps all that is set here but the key, the queue's size and the callback. For a store that exists,
/// URLs, fees and confirmations hold for this handle only; [`Log::save_config`] stores them.
///
/// ```no_run
/// use rootseal_log::Log;
/// # use rootseal_publisher::{GasPrice, Key};
/// # use rootseal_registry::Confirmations;
/// # async fn run(url: &str, hex: &str) -> Result<(), rootseal_log::Error> {
/// let log = Log::builder("data")
///     .rpc(url)
///     .signer(hex.parse::<Key>()?)
///     .max_fee(GasPrice::gwei(50))
///     .confirmations(Confirmations::Finalized)
///     .open_or_create()
///     .await?;
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use = "it does nothing until it is opened"]
pub struct LogBuilder {
    location: PathBuf,
    config: Config,
    key: Option<Key>,
    strategy: Option<Strategy>,
    publisher: Option<Address>,
    registry: Option<Address>,
    queue_bytes: u32,
    on_survey: Option<Callback<Survey>>,
}

impl Log {
    /// Starts to open the log in a directory, which must be on a local disk, or at a `postgres://` URL.
    pub fn builder(location: impl AsRef<Path>) -> LogBuilder {
        LogBuilder {
            location: location.as_ref().to_owned(),
            config: Config::default(),
            key: None,
            strategy: None,
            publisher: None,
            registry: None,
            queue_bytes: DEFAULT_QUEUE_BYTES,
            on_survey: None,
        }
    }

    /// Deploys the registry unless it is there, or goes on with a deployment that creating the log left pending.
    ///
    /// # Errors
    ///
    /// If there is no key, or the deployment must wait for fees to fall, for funds or for more than five minutes.
    pub async fn deploy_registry(&mut self) -> Result<Address> {
        let (mut store, settings, key) = (self.store().clone(), self.settings.clone(), self.key()?);
        let (address, store) =
            on_own_thread(async move || Ok((deploy(&mut store, &settings, key).await?, store))).await?;
        // Without the CREATE2 factory, the registry may have landed at another address than was planned.
        if store.identity() != self.store().identity() {
            *self = Self::over(store, self.settings.clone()).with_signer(self.key()?);
        }
        Ok(address)
    }
}

impl LogBuilder {
    /// Adds a node's JSON-RPC URL. Each is tried when those before it fail. A new store without one is on the sandbox.
    pub fn rpc(mut self, url: impl Into<String>) -> Self {
        self.config.rpc.push(url.into());
        self
    }

    /// The key that pays: any alloy signer, or a [`Key`]. Storing records and reading receipts take none.
    ///
    /// It does not choose the chain: without [`rpc`](Self::rpc), a new log is still on the sandbox.
    pub fn signer(mut self, key: impl Into<Key>) -> Self {
        self.key = Some(key.into());
        self
    }

    /// The fee ceiling. A new store's default is 200 gwei, or four times the chain's price if that is more.
    pub fn max_fee(mut self, ceiling: GasPrice) -> Self {
        self.config.max_fee = Some(ceiling);
        self
    }

    /// How deep an anchor must be before receipts are issued against it. A new store's default is one block.
    pub fn confirmations(mut self, confirmations: Confirmations) -> Self {
        self.config.confirmations = Some(confirmations);
        self
    }

    /// The least time between automatic replacements. A new store's default is one minute.
    pub fn replace_after(mut self, interval: Duration) -> Self {
        self.config.replace_after = Some(interval);
        self
    }

    /// Sets URLs, fees and confirmations at once, in place of those set so far.
    pub fn config(mut self, config: Config) -> Self {
        self.config = config;
        self
    }

    /// The address that owns the log, if the key is only its signer. It never changes.
    pub fn publisher(mut self, publisher: Address) -> Self {
        self.publisher = Some(publisher);
        self
    }

    /// A registry that you trust, in place of the standard one. It never changes.
    pub fn registry(mut self, registry: Address) -> Self {
        self.registry = Some(registry);
        self
    }

    /// One transaction for all records, which is the default, or one for each. It never changes.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.strategy = Some(strategy);
        self
    }

    /// The memory that records may hold while they wait to be stored. Past it, appends wait. The default is 256 MiB.
    pub fn queue_bytes(mut self, bytes: u32) -> Self {
        self.queue_bytes = bytes.max(1);
        self
    }

    /// Calls `show` with what a new store's chain is like, before anything is spent on it.
    pub fn on_survey(mut self, show: impl Fn(&Survey) + Send + Sync + 'static) -> Self {
        self.on_survey = Some(Arc::new(show));
        self
    }

    /// Opens a log that exists. It asks no node, so records can be stored while the chain is down.
    ///
    /// # Errors
    ///
    /// If there is no store, it cannot be read, or it differs from this builder in something that never changes.
    pub async fn open(self) -> Result<Log> {
        on_own_thread(async move || self.open_here()).await
    }

    /// Creates a log. If its chain lacks the registry, the key deploys it, within the fee ceiling.
    ///
    /// # Errors
    ///
    /// If there is a store already, the node cannot be reached, or a key is needed and there is none. Also if the
    /// registry cannot be deployed now; when that has been sent, the store stays and publishing goes on with it.
    pub async fn create(self) -> Result<Log> {
        on_own_thread(async move || self.create_here().await).await
    }

    /// Opens the log, or creates it if there is none.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open) and [`create`](Self::create).
    pub async fn open_or_create(self) -> Result<Log> {
        on_own_thread(async move || match self.open_here() {
            Err(Error::Store(StoreError::NotFound(_))) => match self.create_here().await {
                // Another process has made it meanwhile.
                Err(Error::Store(StoreError::AlreadyExists(_))) => self.open_here(),
                created => created,
            },
            opened => opened,
        })
        .await
    }

    fn open_here(&self) -> Result<Log> {
        let store = Store::open(&location_of(&self.location)?)?;
        let identity = store.identity();
        require_same("publisher", identity.publisher, self.publisher)?;
        require_same("registry", identity.registry, self.registry)?;
        require_same("strategy", identity.strategy, self.strategy)?;
        let settings = store.settings()?;
        self.log_over(store, settings).with_config(&self.config)
    }

    async fn create_here(&self) -> Result<Log> {
        let location = location_of(&self.location)?;
        let mut setup = Setup::default();
        setup.strategy = self.strategy.unwrap_or_default();
        setup.publisher = self.publisher;
        setup.registry = self.registry;
        let mut settings = Settings::default();
        self.config.apply(&mut settings);
        if !settings.is_sandbox() && Store::open(&location).is_err() {
            let sender = self.key.as_ref().map(Key::address);
            let survey = Survey::of(&Node::http(&settings.rpc)?, &setup, sender).await?;
            self.on_survey.iter().for_each(|show| show(&survey));
            settings.max_fee = self.config.max_fee.map_or(survey.ceiling(), Into::into);
        }
        let store = create_store_with_key(&location, setup, settings, self.key.as_ref()).await?;
        // Read back, as a sandbox store may have made up its key.
        let settings = store.settings()?;
        Ok(self.log_over(store, settings))
    }

    fn log_over(&self, store: Store, settings: Settings) -> Log {
        let log = Log::with_queue(store, settings, self.queue_bytes);
        self.key.clone().map_or_else(|| log.clone(), |key| log.with_signer(key))
    }
}

pub(crate) fn location_of(path: &Path) -> Result<Location, StoreError> {
    path.to_str().map_or_else(|| Ok(path.into()), str::parse)
}

fn require_same<T: PartialEq + fmt::Debug>(what: &'static str, actual: T, asked: Option<T>) -> Result<()> {
    match asked {
        Some(asked) if asked != actual => {
            Err(Error::OtherStore { what, actual: format!("{actual:?}"), asked: format!("{asked:?}") })
        }
        _ => Ok(()),
    }
}

/// Leaves out the location, which may hold a password.
impl fmt::Debug for LogBuilder {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("LogBuilder")
            .field("config", &self.config)
            .field("key", &self.key)
            .finish_non_exhaustive()
    }
}
