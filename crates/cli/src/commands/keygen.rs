use std::path::PathBuf;

use alloy::primitives::Address;
use clap::Args;
use eyre::Result;
use serde::Serialize;

use crate::{context::Context, exit::Exit, keys::keystore};

/// Make a new key in an encrypted keystore
#[derive(Args)]
#[command(after_help = "\
The file is in Foundry's format. To encrypt a key that you have, use `cast wallet import`.

Examples:
  rootseal keygen hot.json
  rootseal keygen hot.json --password-file /run/secrets/password")]
pub(crate) struct Keygen {
    /// Where to write it; never overwritten
    file: PathBuf,
}

#[derive(Serialize)]
struct NewKey<'a> {
    address: Address,
    keystore: &'a str,
}

impl Keygen {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let address = keystore::create(&self.file, || context.keys.new_password())?.address();
        let out = &context.out;
        out.line(format_args!("Wrote a new key to {}.", self.file.display()))?;
        out.field("address", address)?;
        out.line("Keep a copy of the file and its password: neither can be recovered.")?;
        out.json(&NewKey { address, keystore: &self.file.to_string_lossy() })?;
        Ok(Exit::Done)
    }
}
