use std::process::Command;

use crate::listening::Listening;
use crate::servers::installed;

/// A Hardhat node on a free loopback port, killed on drop.
///
/// It funds the same [keys](crate::Anvil::key) as anvil, and has no CREATE2 factory. Each way to start it
/// waits until it listens, and panics if Hardhat is not installed or does not start.
#[derive(Debug)]
pub struct Hardhat(Listening);

impl Hardhat {
    /// Starts a node with Osaka's rules.
    pub fn start() -> Self {
        Self::under("osaka")
    }

    /// Starts a node with the rules of a hardfork, such as `istanbul`.
    pub fn under(hardfork: &str) -> Self {
        Self::with("l1", hardfork)
    }

    /// Starts a node with Hardhat's draft of Amsterdam's rules.
    pub fn amsterdam() -> Self {
        Self::under("amsterdam")
    }

    /// Starts a node of the OP Stack, which charges a data fee.
    pub fn op() -> Self {
        Self::with("op", "isthmus")
    }

    fn with(chain_type: &str, hardfork: &str) -> Self {
        let folder = crate::repo_root().join("tests/hardhat");
        let package = folder.join("node_modules/hardhat");
        assert!(package.is_dir(), "{} is missing: run script/test, which installs it", package.display());
        let node_22 = folder.join("runtime/node_modules/.bin/node");
        let mut command = Command::new(if node_22.is_file() { node_22 } else { installed("node") });
        command.args(["start.mjs", chain_type, hardfork]).current_dir(folder);
        command.env("HARDHAT_DISABLE_TELEMETRY", "true");
        Self(Listening::start(command))
    }

    /// The node's HTTP endpoint.
    pub fn url(&self) -> &str {
        self.0.url()
    }
}
