use eyre::{Result, ensure};
use rootseal::{Address, Config, Error, Log, LogBuilder};
use rootseal_publisher::Settings;
use rootseal_store::{Location, Store, StoreError};

use crate::{keys::Keys, output::Output};

/// What every command is given.
pub(crate) struct Context {
    /// Parsed late, so that clap never repeats it in an error: a URL may hold a password.
    store: String,
    /// False for the default store, which is whatever lies in the working directory.
    pub(crate) store_is_named: bool,
    pub(crate) keys: Keys,
    pub(crate) out: Output,
}

impl Context {
    pub(crate) fn new(store: String, store_is_named: bool, keys: Keys, out: Output) -> Self {
        Self { store, store_is_named, keys, out }
    }

    pub(crate) fn location(&self) -> Result<Location> {
        Ok(self.store.parse()?)
    }

    pub(crate) fn builder(&self) -> LogBuilder {
        Log::builder(&self.store)
    }

    /// The log, without a key.
    pub(crate) async fn log(&self) -> Result<Log, Error> {
        self.builder().open().await
    }

    /// With no store yet, makes one on the sandbox.
    pub(crate) async fn log_or_sandbox(&self, builder: LogBuilder) -> Result<Log> {
        match builder.clone().open().await {
            Err(Error::Store(StoreError::NotFound(_))) => {}
            log => return Ok(log?),
        }
        let location = self.location()?;
        // A store's chain and publisher are for ever, so neither is chosen in passing.
        ensure!(
            std::env::var_os("ROOTSEAL_RPC_URL").is_none(),
            "there is no store at {location}, and ROOTSEAL_RPC_URL is set. Run `rootseal init` to make one on that \
             chain; or unset the variable to use the sandbox"
        );
        let log = self.for_a_new_store(builder, Config::default(), None).await?.open_or_create().await?;
        self.out.line(format_args!("Created a store in {location}, on the sandbox."))?;
        Ok(log)
    }

    /// Gives a builder its settings, the key that the user has named, and the keystore to remember.
    pub(crate) async fn for_a_new_store(
        &self,
        builder: LogBuilder,
        mut config: Config,
        publisher: Option<Address>,
    ) -> Result<LogBuilder> {
        config.keystore = self.keys.keystore_to_remember()?;
        let key = self.keys.find(None, publisher).await?;
        Ok(key.into_iter().fold(builder.config(config), LogBuilder::signer))
    }

    /// The log with the key that the user has named or the store remembers. A sandbox store may have its own.
    pub(crate) async fn signing(&self, log: Log) -> Result<Log> {
        let key = self.keys.find(log.settings().keystore.as_deref(), Some(log.profile().publisher)).await?;
        Ok(key.map_or_else(|| log.clone(), |key| log.with_signer(key)))
    }

    /// The bare store, for the commands that read what is beside the log or check it from outside.
    pub(crate) fn open(&self) -> Result<Store> {
        Ok(Store::open(&self.location()?)?)
    }

    pub(crate) fn open_with_settings(&self) -> Result<(Store, Settings)> {
        let store = self.open()?;
        let settings = store.settings()?;
        Ok((store, settings))
    }

    /// How to run this program again on the same store, for a hint that can be pasted.
    pub(crate) fn invocation(&self) -> String {
        let program = std::env::args_os().next().map(|path| path.to_string_lossy().into_owned());
        let program = shell_word(program.as_deref().unwrap_or("rootseal"));
        let is_implied =
            std::env::var("ROOTSEAL_STORE").as_deref().unwrap_or("./rootseal-data") == self.store;
        match self.location() {
            Ok(location) if !is_implied => format!("{program} --store {}", shell_word(&location.to_string())),
            _ => program,
        }
    }
}

fn shell_word(word: &str) -> String {
    if word.chars().all(|c| c.is_alphanumeric() || "-_./:@".contains(c)) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
