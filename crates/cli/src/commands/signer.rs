use clap::Args;
use eyre::{Result, ensure};
use rootseal::{Address, calls::RegistryCall};

use crate::{
    context::Context,
    exit::Exit,
    keys::publisher_calls::{CallArgs, Subject},
};

/// Show, set or remove the hot key that may publish
#[derive(Args)]
#[command(after_help = "\
A signer can only add anchors. Changing it takes the publisher's key, and ends the earlier signer's power.

Examples:
  rootseal signer
  rootseal signer ADDR --keystore cold.json
  rootseal signer --clear --calldata")]
pub(crate) struct Signer {
    /// The new signer
    #[arg(value_name = "ADDR")]
    address: Option<Address>,
    /// Leave the publisher without a signer
    #[arg(long, conflicts_with = "address")]
    clear: bool,
    #[command(flatten)]
    call: CallArgs,
}

impl Signer {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        if self.clear || self.address.is_some() {
            let signer = self.address.filter(|address| !address.is_zero());
            return self.call.make(context, vec![RegistryCall::SetSigner(signer)]).await;
        }
        ensure!(!self.call.calldata, "--calldata needs the new signer's address, or --clear");
        let log = context.log().await?;
        let now = Subject::Signer { publisher: log.profile().publisher, signer: log.signer().await? };
        context.out.line(format_args!("Now {}.", now.state()))?;
        context.out.json(&now)?;
        Ok(Exit::Done)
    }
}
