use eyre::{Result, ensure};
use rootseal_publisher::{Settings, Setup, create_store};
use rootseal_store::{Location, Store, StoreError};

use crate::{keys::Keys, output::Output};

/// What every command is given.
pub(crate) struct Context {
    /// Parsed late, so that clap never repeats it in an error: a URL may hold a password.
    store: String,
    pub(crate) keys: Keys,
    pub(crate) out: Output,
}

impl Context {
    pub(crate) fn new(store: String, keys: Keys, out: Output) -> Self {
        Self { store, keys, out }
    }

    pub(crate) fn location(&self) -> Result<Location> {
        Ok(self.store.parse()?)
    }

    pub(crate) fn open(&self) -> Result<Store> {
        Ok(Store::open(&self.location()?)?)
    }

    /// With no store yet, makes one on the sandbox.
    pub(crate) async fn open_or_create(&self) -> Result<Store> {
        let location = self.location()?;
        match Store::open(&location) {
            Err(StoreError::NotFound(_)) => {}
            store => return Ok(store?),
        }
        // A store's chain and publisher are for ever, so neither is chosen in passing.
        ensure!(
            std::env::var_os("ROOTSEAL_RPC_URL").is_none(),
            "there is no store at {location}, and ROOTSEAL_RPC_URL is set. Run `rootseal init` to make one on that \
             chain; or unset the variable to use the sandbox"
        );
        let mut settings = Settings::default();
        self.keys.remember(&mut settings)?;
        let key = self.keys.find(&settings)?;
        match create_store(&location, Setup::default(), settings, key.as_ref()).await {
            Ok(store) => {
                self.out.line(format_args!("Created a store in {location}, on the sandbox."))?;
                Ok(store)
            }
            // Another process may have made it meanwhile.
            Err(error) => Store::open(&location).map_err(|_| error.into()),
        }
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
