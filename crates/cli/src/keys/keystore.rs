//! Encrypted keys as Foundry and geth write them: Web3 Secret Storage, version 3.

use std::{fs, io, path::Path};

use alloy::{
    hex,
    signers::{k256::elliptic_curve::rand_core::OsRng, local::PrivateKeySigner},
};
use eyre::{OptionExt, Result, WrapErr, bail, ensure, eyre};
use serde_json::Value;

const MAX_FILE_BYTES: u64 = 64 << 10;
/// scrypt's n·r·p: 1 GiB of memory at most, and four times the work that geth asks for.
const MAX_SCRYPT_COST: u64 = 1 << 23;
const MAX_PBKDF2_ROUNDS: u64 = 10_000_000;

/// Asks for the password only if the file is sound.
pub(super) fn open(path: &Path, password: impl FnOnce() -> Result<String>) -> Result<PrivateKeySigner> {
    validate(path)?;
    // The library's message is left out, as it may quote the file.
    PrivateKeySigner::decrypt_keystore(path, password()?).map_err(|_| {
        eyre!("cannot unlock the keystore {}: the password is wrong, or the file is damaged", path.display())
    })
}

/// The library trusts the file's lengths and costs, and would panic or run out of memory on bad ones.
pub(super) fn validate(path: &Path) -> Result<()> {
    let check = || {
        let metadata = fs::metadata(path)?;
        ensure!(metadata.is_file(), "it is not an ordinary file");
        ensure!(metadata.len() <= MAX_FILE_BYTES, "it is larger than {} KiB", MAX_FILE_BYTES >> 10);
        let json = serde_json::from_slice(&fs::read(path)?).ok();
        check_fields(
            &json.ok_or_eyre("it is not JSON; make one with `rootseal keygen` or `cast wallet import`")?,
        )
    };
    // A key that was given in the path's place must not be repeated.
    let is_key = path.to_str().is_some_and(|text| text.trim().parse::<PrivateKeySigner>().is_ok());
    ensure!(!is_key || path.exists(), "--keystore takes a file, not a key; see `rootseal keygen --help`");
    check().wrap_err_with(|| format!("cannot use the keystore {}", path.display()))
}

fn check_fields(json: &Value) -> Result<()> {
    ensure!(json["version"] == 3, "it is not a keystore of version 3");
    let (crypto, params) = (&json["crypto"], &json["crypto"]["kdfparams"]);
    ensure!(crypto["cipher"] == "aes-128-ctr", "its crypto.cipher is not aes-128-ctr");
    for (name, value, bytes) in [
        ("iv", &crypto["cipherparams"]["iv"], 16),
        ("ciphertext", &crypto["ciphertext"], 32),
        ("mac", &crypto["mac"], 32),
    ] {
        let length = value.as_str().and_then(|text| hex::decode(text).ok()).map(|bytes| bytes.len());
        ensure!(length == Some(bytes), "its {name} is not {bytes} bytes of hex");
    }
    let number = |name: &str, least: u64, most: u64| {
        let number = params[name].as_u64().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| eyre!("its {name} is not a number from {least} to {most}"))
    };
    number("dklen", 32, 64)?;
    match crypto["kdf"].as_str() {
        // The library goes by the parameters, not by the name, and tries PBKDF2's first.
        Some("scrypt") if params["c"].is_null() => {
            let (n, r, p) = (number("n", 2, MAX_SCRYPT_COST)?, number("r", 1, 64)?, number("p", 1, 64)?);
            ensure!(n.is_power_of_two(), "its n is not a power of two");
            ensure!(n * r * p <= MAX_SCRYPT_COST, "its scrypt cost n·r·p is above {MAX_SCRYPT_COST}");
        }
        Some("pbkdf2") if params["prf"] == "hmac-sha256" && params["n"].is_null() => {
            number("c", 1, MAX_PBKDF2_ROUNDS)?;
        }
        _ => bail!("its kdf is neither plain scrypt nor PBKDF2 with hmac-sha256"),
    }
    Ok(())
}

/// Makes a random key in a new file that only its owner can read.
pub(crate) fn create(path: &Path, password: impl FnOnce() -> Result<String>) -> Result<PrivateKeySigner> {
    let shown = path.display();
    ensure!(
        path.symlink_metadata().is_err(),
        "{shown} exists, and a key is never overwritten; name a new file"
    );
    let name = path.file_name().and_then(|name| name.to_str());
    let name = name.ok_or_else(|| eyre!("{shown} is not a file name in Unicode"))?;
    let absolute = std::path::absolute(path)?;
    let directory = absolute.parent().ok_or_eyre("the keystore needs a directory")?;
    let password = password()?;

    let failed = || format!("cannot write the keystore {shown}");
    // The library writes into this file, which keeps its mode.
    let file = create_private(path).wrap_err_with(failed)?;
    let fill = || -> Result<_> {
        let (key, _) = PrivateKeySigner::new_keystore(directory, &mut OsRng, password, Some(name))?;
        file.sync_all()?;
        if cfg!(unix) {
            fs::File::open(directory)?.sync_all()?;
        }
        Ok(key)
    };
    fill().inspect_err(|_| drop(fs::remove_file(path))).wrap_err_with(failed)
}

fn create_private(path: &Path) -> io::Result<fs::File> {
    let mut options = fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}
