//! Finding the key to sign with. It never comes from an argument, where other users could read it.

pub(crate) mod keystore;
pub(crate) mod publisher_calls;

use std::{
    env,
    ffi::OsString,
    fs,
    io::{self, BufRead, IsTerminal, Read},
    path::{Path, PathBuf},
    sync::OnceLock,
};

use eyre::{Result, WrapErr, bail, ensure, eyre};
use rootseal::{Address, Key};

use crate::output::printable;

const KEY_VARIABLE: &str = "ROOTSEAL_PRIVATE_KEY";
const KEYSTORE_VARIABLE: &str = "ROOTSEAL_KEYSTORE";
const SIGNER_URL_VARIABLE: &str = "ROOTSEAL_SIGNER_URL";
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
    /// Sign through a service's eth_signTransaction, such as Web3Signer or Clef [env: ROOTSEAL_SIGNER_URL]
    #[arg(
        long,
        global = true,
        value_name = "URL",
        help_heading = "Global options",
        conflicts_with = "keystore"
    )]
    signer_url: Option<String>,
    /// Which of the service's keys [default: its only one, or the publisher's]
    #[arg(
        long,
        global = true,
        value_name = "ADDR",
        help_heading = "Global options",
        env = "ROOTSEAL_SIGNER_ADDRESS"
    )]
    signer_address: Option<Address>,
    /// A command has one key, and asks for its password once.
    #[arg(skip)]
    found: OnceLock<Key>,
}

/// Where the user has said that the key is.
enum Source {
    Service(String),
    Keystore(PathBuf),
    Hex(OsString),
}

impl Keys {
    /// The key that the user has named, or else the one in the `remembered` keystore.
    ///
    /// Of a signing service's several keys, `publisher`'s is taken unless another is named.
    pub(crate) async fn find(
        &self,
        remembered: Option<&Path>,
        publisher: Option<Address>,
    ) -> Result<Option<Key>> {
        if let Some(key) = self.found.get() {
            return Ok(Some(key.clone()));
        }
        let key = match self.source().or(remembered.map(|path| Source::Keystore(path.into()))) {
            Some(Source::Service(url)) => self.in_service(&url, publisher).await?,
            Some(Source::Keystore(path)) => self.unlock(&path)?,
            Some(Source::Hex(hex)) => {
                let key = hex.to_str().and_then(|hex| hex.parse().ok());
                key.ok_or_else(|| eyre!("{KEY_VARIABLE} is not a private key: expected 64 hex digits"))?
            }
            None => return Ok(None),
        };
        Ok(Some(self.found.get_or_init(|| key).clone()))
    }

    /// Whether `--keystore` was typed.
    pub(crate) fn has_keystore_flag(&self) -> bool {
        self.keystore.is_some()
    }

    /// The full path of the keystore that the flag or the variable names, once it is found to be sound.
    pub(crate) fn keystore_to_remember(&self) -> Result<Option<PathBuf>> {
        let Some(Source::Keystore(path)) = self.source() else { return Ok(None) };
        keystore::validate(&path)?;
        let path = std::path::absolute(path)?;
        ensure!(path.to_str().is_some(), "the path {} is not Unicode; move the keystore", path.display());
        Ok(Some(path))
    }

    /// A flag outranks every variable. The variables are read here, as clap would not tell them from flags.
    fn source(&self) -> Option<Source> {
        None.or(self.signer_url.clone().map(Source::Service))
            .or(self.keystore.clone().map(Source::Keystore))
            .or_else(|| {
                variable(SIGNER_URL_VARIABLE).map(|url| Source::Service(url.to_string_lossy().into()))
            })
            .or_else(|| variable(KEYSTORE_VARIABLE).map(|path| Source::Keystore(path.into())))
            .or_else(|| variable(KEY_VARIABLE).map(Source::Hex))
    }

    async fn in_service(&self, url: &str, publisher: Option<Address>) -> Result<Key> {
        if let Some(address) = self.signer_address {
            return Ok(Key::remote(url, address)?);
        }
        let addresses = Key::remote_addresses(url).await?;
        let address = match addresses[..] {
            [] => bail!("the signer holds no key"),
            [only] => only,
            [first, ..] => publisher.filter(|publisher| addresses.contains(publisher)).ok_or_else(|| {
                eyre!(
                    "the signer holds {} keys, such as that of {first}; choose one with --signer-address",
                    addresses.len()
                )
            })?,
        };
        Ok(Key::remote(url, address)?)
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

    fn unlock(&self, path: &Path) -> Result<Key> {
        let password = || match self.given_password()? {
            Some(password) => Ok(password),
            None => ask(&printable(&format!("Password for {}: ", path.display()))),
        };
        Ok(keystore::open(path, password)?.into())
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

fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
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
