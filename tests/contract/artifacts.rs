//! The committed artifacts, and that they are what the sources give.

use std::fs;

use alloy::hex;
use alloy::primitives::{Address, B256, address};

use crate::compiler;

pub(crate) const FACTORY: Address = address!("0x4e59b44847b379578588920cA78FbF26c0B4956C");

/// Receipts name this address, so a change of bytecode strands them all.
pub(crate) const REGISTRY: Address = address!("0xF50b44B797AF2F6E6b2989E7A5AD50949759F069");

pub(crate) fn init_code() -> Vec<u8> {
    hex::decode(include_str!("../../crates/registry/artifacts/registry.init.hex")).unwrap()
}

pub(crate) fn runtime_code() -> Vec<u8> {
    hex::decode(include_str!("../../crates/registry/artifacts/registry.runtime.hex")).unwrap()
}

#[test]
fn committed_artifacts_are_not_stale() {
    for (path, fresh) in compiler::artifacts() {
        assert!(
            fs::read_to_string(&path).unwrap() == fresh,
            "{} is stale: run `cargo run -p rootseal-tests --example artifacts`",
            path.display(),
        );
    }
}

#[test]
fn create2_address_is_pinned() {
    assert_eq!(FACTORY.create2_from_code(B256::ZERO, init_code()), REGISTRY);
}

#[test]
fn the_manual_names_the_pinned_address() {
    assert!(include_str!("../../docs/registry.md").contains(&REGISTRY.to_string()));
}
