use clap::{Args, Subcommand};
use eyre::{Result, ensure, eyre};
use rootseal_receipt::StreamName;
use rootseal_server::{create_auditor_token, create_token, list_tokens, revoke_token};
use serde::Serialize;

use crate::{context::Context, exit::Exit};

/// Make, list and revoke the service's tokens for producers and auditors
#[derive(Args)]
#[command(after_help = "\
A producer's token can only add records, and an auditor's can only read the feed that `watch` follows.
A running service takes a new one at once, and drops a revoked one within a second.

Examples:
  rootseal token create press-7 --stream line-4
  rootseal token create inspectorate --auditor
  rootseal token list
  rootseal token revoke press-7")]
pub(crate) struct Token {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Make a token and show it, this once
    Create {
        /// Your name for it
        name: String,
        /// Limit it to this stream; may be repeated [default: all]
        #[arg(long, value_name = "NAME")]
        stream: Vec<StreamName>,
        /// Make it an auditor's, which reads the feed and can neither write nor search
        #[arg(long, conflicts_with = "stream")]
        auditor: bool,
    },
    /// List the tokens' names and streams
    List,
    /// End a token
    Revoke {
        /// Its name
        name: String,
    },
}

#[derive(Serialize)]
struct Created {
    name: String,
    token: String,
}

#[derive(Serialize)]
struct Revoked {
    revoked: String,
}

impl Token {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (store, out) = (context.open()?, &context.out);
        match self.action {
            Action::Create { name, stream, auditor } => {
                let token = match auditor {
                    true => create_auditor_token(&store, &name)?,
                    false => create_token(&store, &name, &stream)?,
                };
                let token = token.ok_or_else(|| {
                    eyre!("a token is already called \"{name}\"; revoke it, or choose another name")
                })?;
                out.line(&token)?;
                out.json(&Created { name, token })?;
            }
            Action::List => {
                let tokens = list_tokens(&store)?;
                for token in &tokens {
                    let streams = if token.auditor {
                        "auditor; reads the feed only".into()
                    } else if token.streams.is_empty() {
                        "all streams".into()
                    } else {
                        token.streams.join(", ")
                    };
                    out.line(format_args!("{}: {streams}", token.name))?;
                }
                out.json(&tokens)?;
            }
            Action::Revoke { name } => {
                ensure!(
                    revoke_token(&store, &name)?,
                    "no token is called \"{name}\"; see `rootseal token list`"
                );
                out.line(format_args!("Revoked the token \"{name}\"."))?;
                out.json(&Revoked { revoked: name })?;
            }
        }
        Ok(Exit::Done)
    }
}
