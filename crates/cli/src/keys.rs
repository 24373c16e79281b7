//! Finding the key to sign with. It never comes from an argument, where other users could read it.

use alloy::signers::local::PrivateKeySigner;
use eyre::{Result, eyre};
use rootseal_publisher::{PublishError, Settings};

const KEY_VARIABLE: &str = "ROOTSEAL_PRIVATE_KEY";

pub(crate) fn find(settings: &Settings) -> Result<Option<PrivateKeySigner>> {
    let Some(hex) = std::env::var_os(KEY_VARIABLE).filter(|hex| !hex.is_empty()) else {
        return Ok(settings.sandbox_key());
    };
    // The parser's message is left out, as it quotes the key.
    let key = hex.to_str().and_then(|hex| hex.trim().parse().ok());
    key.map(Some).ok_or_else(|| eyre!("{KEY_VARIABLE} is not a private key: expected 64 hex digits"))
}

pub(crate) fn require(settings: &Settings) -> Result<PrivateKeySigner> {
    Ok(find(settings)?.ok_or(PublishError::NoKey)?)
}
