//! Compiles the registry with foundry-compilers. The `artifacts` example shares this file.

use std::path::{Path, PathBuf};

use alloy::hex;
use foundry_compilers::artifacts::{CompilerOutput, Settings, SolcInput, SolcLanguage, Source, Sources};
use foundry_compilers::solc::Solc;
use rootseal_tests::repo_root;
use serde_json::json;

/// Each generated file, with the text that the sources give today.
pub(crate) fn artifacts() -> [(PathBuf, String); 4] {
    let root = repo_root();
    let output = compile(&["contracts/src"], settings());
    let registry = output.find("RootsealRegistry").expect("the sources hold the registry");
    let (abi, init, runtime) = registry.into_parts();
    let abi = serde_json::to_string_pretty(&abi.expect("an ABI")).expect("the ABI is JSON");
    let runtime = hex::encode(runtime.expect("runtime code"));
    let directory = root.join("crates/registry/artifacts");
    [
        (directory.join("registry.abi.json"), abi + "\n"),
        (directory.join("registry.init.hex"), hex::encode(init.expect("init code"))),
        (root.join("contracts/src/testing/RegistryCode.sol"), solidity_constant(&runtime)),
        (directory.join("registry.runtime.hex"), runtime),
    ]
}

/// Compiles these files and folders, which must give no warning.
pub(crate) fn compile(paths: &[&str], settings: Settings) -> CompilerOutput {
    let root = repo_root();
    let solc = Solc::new(root.join("script/solc")).expect("solc runs: script/test installs it");
    let sources = paths.iter().flat_map(|path| sources(&root, path)).collect();
    let input = SolcInput::new(SolcLanguage::Solidity, sources, settings);
    let output = solc.compile(&input).expect("solc answers");
    let diagnostics: Vec<String> = output.errors.iter().map(ToString::to_string).collect();
    assert!(diagnostics.is_empty(), "{}", diagnostics.join("\n"));
    output
}

/// Named from the repository's root, as forge names them.
fn sources(root: &Path, path: &str) -> Sources {
    Source::read_sol_yul_from(&root.join(path))
        .expect("the sources are readable")
        .into_iter()
        .map(|(path, source)| (path.strip_prefix(root).expect("under the root").to_owned(), source))
        .collect()
}

fn solidity_constant(runtime: &str) -> String {
    format!(
        r#"// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

// Written by `cargo run -p rootseal-tests --example artifacts`.

/// @dev The registry's deployed bytecode. Its source compiles with only one version of solc.
bytes constant REGISTRY_CODE =
    hex"{runtime}";
"#
    )
}

/// The same as in foundry.toml; a test compares the two builds.
fn settings() -> Settings {
    let outputs = ["abi", "evm.bytecode", "evm.deployedBytecode"];
    serde_json::from_value(json!({
        "evmVersion": "paris",
        "optimizer": { "enabled": true, "runs": 1_000_000 },
        "viaIR": false,
        "metadata": { "bytecodeHash": "none", "appendCBOR": false },
        "outputSelection": { "*": { "RootsealRegistry": outputs } },
    }))
    .expect("valid solc settings")
}
