//! The `rootseal` command: arguments in, text and an exit status out.

mod advice;
mod coins;
mod commands;
mod context;
mod exit;
mod hash_args;
mod inputs;
mod keys;
mod output;
mod path_drawing;
mod select_args;
mod settings_args;
mod sources;
mod survey;
mod trust_args;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, parser::ValueSource};
use tokio::runtime::Builder;

use crate::{commands::Command, context::Context, exit::Exit, keys::Keys, output::Output};

const AFTER_HELP: &str = "\
Examples:
  rootseal certify readings.csv         Store and anchor the rows; with no store yet, on the sandbox
  rootseal receipt 1.1.1 > first.json   Get a record's receipt
  rootseal verify first.json            Check it against the chain
  rootseal find --where lot=L-0042      Find a lot; `dossier` and `share` hand it over
  rootseal init --rpc URL               Start a store on a real chain instead

Exit status:
  0 done or valid   1 not valid   2 bad usage or input   3 cannot tell or finish yet";

/// Certify records on any EVM chain, and verify their receipts.
#[derive(Parser)]
#[command(name = "rootseal", version, after_help = AFTER_HELP, max_term_width = 110)]
struct Cli {
    /// The store: a directory, or a postgres:// URL
    #[arg(long, global = true, value_name = "DIR|URL", default_value = "./rootseal-data")]
    #[arg(env = "ROOTSEAL_STORE", hide_env_values = true, help_heading = "Global options")]
    store: String,
    /// Print results as JSON
    #[arg(long, global = true, help_heading = "Global options")]
    json: bool,
    #[command(flatten)]
    keys: Keys,
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let Cli { store, json, keys, command } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let store_is_named = matches.value_source("store") != Some(ValueSource::DefaultValue);
    let context = Context::new(store, store_is_named, keys, Output::new(json));
    let mut runtime = match command {
        Command::Serve(_) => Builder::new_multi_thread(),
        _ => Builder::new_current_thread(),
    };
    let run = || runtime.enable_all().build()?.block_on(command.run(&context));
    let exit = run().unwrap_or_else(|error| {
        let exit = Exit::of(&error);
        context.out.error(&error);
        exit
    });
    ExitCode::from(exit as u8)
}
