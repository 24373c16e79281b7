//! Writing a new keystore.

use std::{fs, io, path::Path};

use alloy::signers::{k256::elliptic_curve::rand_core::OsRng, local::PrivateKeySigner};

use super::KeystoreError;

/// Makes a random key in a new file that only its owner can read, and syncs it.
///
/// # Errors
///
/// If something is at `path` already, or the file cannot be written. No partial file is left.
pub(super) fn create(path: &Path, password: &str) -> Result<PrivateKeySigner, KeystoreError> {
    let name = path.file_name().and_then(|name| name.to_str()).ok_or(KeystoreError::BadName)?;
    let absolute = std::path::absolute(path)?;
    let directory = absolute.parent().ok_or(KeystoreError::BadName)?;
    // The library writes into this file, which keeps its mode.
    let file = create_private(path).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => KeystoreError::Exists,
        _ => error.into(),
    })?;
    let fill = || {
        let made = PrivateKeySigner::new_keystore(directory, &mut OsRng, password, Some(name));
        let (key, _) = made.map_err(io::Error::other)?;
        file.sync_all()?;
        if cfg!(unix) {
            fs::File::open(directory)?.sync_all()?;
        }
        Ok(key)
    };
    fill().inspect_err(|_| drop(fs::remove_file(path)))
}

fn create_private(path: &Path) -> io::Result<fs::File> {
    let mut options = fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}
