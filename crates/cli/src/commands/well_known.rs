use clap::Args;
use eyre::Result;

use crate::{context::Context, exit::Exit};

/// Print the file by which your website vouches for this log
#[derive(Args)]
#[command(after_help = "\
Put it at https://YOUR-DOMAIN/.well-known/rootseal.json, with no redirect. Customers can then name you with
`--publisher YOUR-DOMAIN`. `rootseal serve` has it there by itself.

Examples:
  rootseal config --name \"Alpine Dairy\"
  rootseal well-known > site/.well-known/rootseal.json")]
pub(crate) struct WellKnown {}

impl WellKnown {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let statement = context.log().await?.statement();
        context.out.document(&statement)?;
        if statement.name.is_none() {
            context.out.note("It has no name. Set one with `rootseal config --name`.");
        }
        Ok(Exit::Done)
    }
}
