use std::process::Command;

use crate::listening::Listening;

/// The keys that anvil derives from its public development mnemonic, and funds.
const KEYS: [&str; 5] = [
    "0xac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80",
    "0x59c6995e998f97a5a0044966f0945389dc9e86dae88c7a8412f4603b6b78690d",
    "0x5de4111afa1a4b94908f83103eb1f1706367c2e68ca870fc3fb9a804cdab365a",
    "0x7c852118294e51e653712a81e05800f419141751be58f605c371e15141b007a6",
    "0x47e179ec197488593b187f80a00eb0da91f1b9d0b13f8733639f19c30a34926a",
];

/// An anvil node on a free loopback port, killed on drop.
#[derive(Debug)]
pub struct Anvil(Listening);

impl Anvil {
    /// Starts a node and waits until it listens.
    ///
    /// A `--port` among `extra_args` replaces the free one, to restart a node at its old address.
    /// `--silent` hides the line that this waits for.
    ///
    /// # Panics
    ///
    /// If anvil is not installed or does not start.
    pub fn start(extra_args: &[&str]) -> Self {
        let mut command = Command::new(crate::foundry_tool("anvil"));
        command.args(["--host", "127.0.0.1"]).args(extra_args);
        if !extra_args.contains(&"--port") {
            command.args(["--port", "0"]);
        }
        Self(Listening::start(command))
    }

    /// The node's HTTP endpoint.
    pub fn url(&self) -> &str {
        self.0.url()
    }

    /// The private key, as `0x` and hex, of funded account `n`, from 0 to 4.
    pub fn key(n: usize) -> &'static str {
        KEYS[n]
    }
}
