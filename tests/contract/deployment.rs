//! script/Deploy.s.sol on anvil. Forge compiles the registry itself, so these also compare its
//! bytecode with the committed one.

use std::path::PathBuf;
use std::process::Command;

use alloy::hex;
use alloy::primitives::Address;
use alloy::signers::local::PrivateKeySigner;
use rootseal_tests::{Anvil, foundry_tool, repo_root};
use tempfile::TempDir;

use crate::artifacts::{REGISTRY, runtime_code};

/// A node, and a directory for all that forge writes.
struct Node {
    anvil: Anvil,
    scratch: TempDir,
}

impl Node {
    fn start(anvil_args: &[&str]) -> Self {
        Self { anvil: Anvil::start(anvil_args), scratch: TempDir::new().unwrap() }
    }

    fn run(&self, tool: &str, args: &[&str]) -> String {
        let scratch = |name| -> PathBuf { self.scratch.path().join(name) };
        let output = Command::new(foundry_tool(tool))
            .current_dir(repo_root())
            .env("FOUNDRY_OUT", scratch("out"))
            .env("FOUNDRY_CACHE_PATH", scratch("cache"))
            .env("FOUNDRY_BROADCAST", scratch("broadcast"))
            .args(args)
            .args(["--rpc-url", self.anvil.url()])
            .output()
            .unwrap();
        let stdout = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success(), "{tool}: {stdout}{}", String::from_utf8_lossy(&output.stderr));
        stdout.trim().to_owned()
    }

    /// The address that the script prints.
    fn deploy(&self) -> Address {
        let script = "script/Deploy.s.sol:Deploy";
        let output = self.run("forge", &["script", script, "--broadcast", "--private-key", Anvil::key(0)]);
        let printed = output.lines().find_map(|line| line.strip_prefix("registry: address "));
        printed.unwrap_or_else(|| panic!("no address in: {output}")).parse().unwrap()
    }

    fn code_at(&self, address: Address) -> Vec<u8> {
        hex::decode(self.run("cast", &["code", &address.to_string()])).unwrap()
    }
}

fn deployer() -> Address {
    Anvil::key(0).parse::<PrivateKeySigner>().unwrap().address()
}

#[test]
fn forge_deploys_the_committed_bytecode_at_the_pinned_address_once() {
    let node = Node::start(&[]);
    for _ in 0..2 {
        assert_eq!(node.deploy(), REGISTRY);
        assert_eq!(node.code_at(REGISTRY), runtime_code());
        assert_eq!(node.run("cast", &["nonce", &deployer().to_string()]), "1");
    }
}

#[test]
fn a_chain_without_the_factory_gets_a_plain_deployment() {
    let node = Node::start(&["--disable-default-create2-deployer"]);
    let registry = node.deploy();
    assert_eq!(registry, deployer().create(0));
    assert_eq!(node.code_at(registry), runtime_code());
}
