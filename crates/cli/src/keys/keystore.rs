//! Keystores on the command line: when the password is asked for, and what to do about an error.

use std::path::Path;

use alloy::signers::local::PrivateKeySigner;
use eyre::{Report, Result, WrapErr, bail, ensure, eyre};
use rootseal::{Keystore, KeystoreError};

/// Asks for the password only if the file is sound.
pub(super) fn open(path: &Path, password: impl FnOnce() -> Result<String>) -> Result<PrivateKeySigner> {
    read(path)?
        .unlock(&password()?)
        .wrap_err_with(|| format!("cannot unlock the keystore {}", path.display()))
}

pub(super) fn validate(path: &Path) -> Result<()> {
    read(path).map(drop)
}

fn read(path: &Path) -> Result<Keystore> {
    // A key that was given in the path's place must not be repeated.
    let is_key = path.to_str().is_some_and(|text| text.trim().parse::<PrivateKeySigner>().is_ok());
    ensure!(!is_key || path.exists(), "--keystore takes a file, not a key; see `rootseal keygen --help`");
    Keystore::read(path)
        .map_err(advise)
        .wrap_err_with(|| format!("cannot use the keystore {}", path.display()))
}

/// Makes a random key in a new file. Asks for the password only if the name is free.
pub(crate) fn create(path: &Path, password: impl FnOnce() -> Result<String>) -> Result<PrivateKeySigner> {
    let failed = || format!("cannot write the keystore {}", path.display());
    if path.symlink_metadata().is_ok() {
        bail!("{} exists, and a key is never overwritten; name a new file", path.display());
    }
    Keystore::create(path, &password()?).map_err(advise).wrap_err_with(failed)
}

fn advise(error: KeystoreError) -> Report {
    match error {
        KeystoreError::NotJson => eyre!("{error}; make one with `rootseal keygen` or `cast wallet import`"),
        KeystoreError::Exists => eyre!("{error}; name a new file"),
        _ => error.into(),
    }
}
