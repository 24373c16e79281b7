//! One module for each command.

mod add;
mod audit;
mod backup;
mod certify;
mod check;
mod completions;
mod config;
mod cost;
mod deploy;
mod disown;
mod dossier;
mod export;
mod find;
mod forget;
mod fsck;
mod init;
mod keygen;
mod migrate;
mod narrow;
mod publish;
mod receipt;
mod revoke;
mod serve;
mod share;
mod signer;
mod simulate;
mod status;
mod token;
mod verify;
mod watch;
mod well_known;

use clap::Subcommand;
use eyre::Result;

use crate::{context::Context, exit::Exit};

/// Declares the commands in the order of `--help`. Each one's help stands on its arguments.
macro_rules! commands {
    ($($module:ident::$name:ident,)*) => {
        #[derive(Subcommand)]
        pub(crate) enum Command {
            $($name(Box<$module::$name>),)*
        }

        impl Command {
            pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
                match self {
                    $(Self::$name(command) => command.run(context).await,)*
                }
            }
        }
    };
}

commands! {
    certify::Certify,
    init::Init,
    add::Add,
    publish::Publish,
    status::Status,
    find::Find,
    receipt::Receipt,
    dossier::Dossier,
    share::Share,
    narrow::Narrow,
    verify::Verify,
    check::Check,
    serve::Serve,
    token::Token,
    export::Export,
    audit::Audit,
    watch::Watch,
    simulate::Simulate,
    config::Config,
    well_known::WellKnown,
    deploy::Deploy,
    keygen::Keygen,
    signer::Signer,
    revoke::Revoke,
    disown::Disown,
    forget::Forget,
    fsck::Fsck,
    backup::Backup,
    migrate::Migrate,
    cost::Cost,
    completions::Completions,
}
