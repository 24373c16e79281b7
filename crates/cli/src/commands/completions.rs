use std::io::{self, Write};

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use eyre::Result;

use crate::{Cli, context::Context, exit::Exit};

/// Print a script that completes commands and flags in your shell
#[derive(Args)]
#[command(after_help = "\
Examples:
  source <(rootseal completions bash)                  In ~/.bashrc
  rootseal completions zsh > ~/.zfunc/_rootseal        With ~/.zfunc in $fpath
  rootseal completions fish > ~/.config/fish/completions/rootseal.fish")]
pub(crate) struct Completions {
    /// The shell to write it for
    shell: Shell,
}

impl Completions {
    pub(crate) async fn run(self, _: &Context) -> Result<Exit> {
        // The generator panics if a write fails, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "rootseal", &mut script);
        match io::stdout().write_all(&script) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(Exit::Done),
        }
    }
}
