//! Finding the key to sign with. It never comes from an argument, where other users could read it.

pub(crate) mod keystore;
pub(crate) mod publisher_calls;

use std::{
    env, fs,
    io::{self, BufRead, IsTerminal, Read},
    path::{Path, PathBuf},
    sync::OnceLock,
};

use alloy::signers::local::PrivateKeySigner;
use eyre::{Result, WrapErr, ensure, eyre};
use rootseal_publisher::{PublishError, Settings};

use crate::output::printable;

const KEY_VARIABLE: &str = "ROOTSEAL_PRIVATE_KEY";
const KEYSTORE_VARIABLE: &str = "ROOTSEAL_KEYSTORE";
const PASSWORD_VARIABLE: &str = "ROOTSEAL_KEYSTORE_PASSWORD";
const MAX_PASSWORD_BYTES: u64 = 4096;

#[derive(clap::Args)]
pub(crate) struct Keys {
    /// An encrypted key in Foundry's format [env: ROOTSEAL_KEYSTORE]
    #[arg(long, global = true, value_name = "FILE", help_heading = "Global options")]
    keystore: Option<PathBuf>,
    /// A file whose first line is its password [default: ROOTSEAL_KEYSTORE_PASSWORD, or ask]
    #[arg(long, global = true, value_name = "FILE", help_heading = "Global options")]
    password_file: Option<PathBuf>,
    /// A command has one key, and asks for its password once.
    #[arg(skip)]
    unlocked: OnceLock<PrivateKeySigner>,
}

impl Keys {
    /// The first of: `--keystore`, the key in the environment, the remembered keystore, the sandbox's own key.
    pub(crate) fn find(&self, settings: &Settings) -> Result<Option<PrivateKeySigner>> {
        let hex = env::var_os(KEY_VARIABLE).filter(|hex| !hex.is_empty());
        match (&self.named_keystore(), hex, &settings.keystore) {
            (Some(path), ..) | (None, None, Some(path)) => self.unlock(path).map(Some),
            (None, Some(hex), _) => {
                // The parser's message is left out, as it quotes the key.
                let key = hex.to_str().and_then(|hex| hex.trim().parse().ok());
                key.map(Some)
                    .ok_or_else(|| eyre!("{KEY_VARIABLE} is not a private key: expected 64 hex digits"))
            }
            (None, None, None) => Ok(settings.sandbox_key()),
        }
    }

    pub(crate) fn require(&self, settings: &Settings) -> Result<PrivateKeySigner> {
        Ok(self.find(settings)?.ok_or(PublishError::NoKey)?)
    }

    /// Whether `--keystore` was typed. The variable is read apart from clap, which would not tell the two apart.
    pub(crate) fn has_keystore_flag(&self) -> bool {
        self.keystore.is_some()
    }

    fn named_keystore(&self) -> Option<PathBuf> {
        let variable = || env::var_os(KEYSTORE_VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from);
        self.keystore.clone().or_else(variable)
    }

    /// Puts the keystore that the flag or the variable names in `settings`, to be stored.
    pub(crate) fn remember(&self, settings: &mut Settings) -> Result<()> {
        let Some(path) = &self.named_keystore() else { return Ok(()) };
        keystore::validate(path)?;
        let path = std::path::absolute(path)?;
        ensure!(path.to_str().is_some(), "the path {} is not Unicode; move the keystore", path.display());
        settings.keystore = Some(path);
        Ok(())
    }

    /// The password for a keystore that is about to be made. A typed one is asked for twice.
    pub(crate) fn new_password(&self) -> Result<String> {
        let password = match self.given_password()? {
            Some(password) => password,
            None => {
                let password = ask("New password: ")?;
                ensure!(password == ask("Again: ")?, "the passwords differ; try again");
                password
            }
        };
        ensure!(!password.is_empty(), "an empty password protects nothing; choose a long one");
        Ok(password)
    }

    fn unlock(&self, path: &Path) -> Result<PrivateKeySigner> {
        if let Some(key) = self.unlocked.get() {
            return Ok(key.clone());
        }
        let key = keystore::open(path, || match self.given_password()? {
            Some(password) => Ok(password),
            None => ask(&printable(&format!("Password for {}: ", path.display()))),
        })?;
        Ok(self.unlocked.get_or_init(|| key).clone())
    }

    fn given_password(&self) -> Result<Option<String>> {
        if let Some(path) = &self.password_file {
            let line = first_line(path);
            return line
                .map(Some)
                .wrap_err_with(|| format!("cannot read a password from {}", path.display()));
        }
        let password = env::var_os(PASSWORD_VARIABLE).map(|password| password.into_string());
        password.transpose().map_err(|_| eyre!("{PASSWORD_VARIABLE} is not Unicode"))
    }
}

fn first_line(path: &Path) -> Result<String> {
    let mut line = String::new();
    io::BufReader::new(fs::File::open(path)?.take(MAX_PASSWORD_BYTES + 1)).read_line(&mut line)?;
    let password = line.trim_end_matches(['\r', '\n']);
    ensure!(password.len() as u64 <= MAX_PASSWORD_BYTES, "it is longer than {MAX_PASSWORD_BYTES} bytes");
    Ok(password.to_owned())
}

fn ask(prompt: &str) -> Result<String> {
    let no_terminal = || {
        eyre!(
            "the keystore needs a password, and there is no terminal to ask on; give --password-file or set \
             {PASSWORD_VARIABLE}"
        )
    };
    // Standard input alone may be a pipe of records.
    if !io::stdin().is_terminal() && !io::stderr().is_terminal() {
        return Err(no_terminal());
    }
    rpassword::prompt_password(prompt).map_err(|_| no_terminal())
}
