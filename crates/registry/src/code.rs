//! The compiled contract.

use std::sync::LazyLock;

use alloy::primitives::{Address, B256, address, hex};

pub(crate) const FACTORY: Address = address!("0x4e59b44847b379578588920cA78FbF26c0B4956C");
pub(crate) const SALT: B256 = B256::ZERO;

fn decode(artifact: &str) -> Vec<u8> {
    hex::decode(artifact.trim()).expect("the committed bytecode is hex")
}

/// The code that creates the registry.
pub(crate) fn init_code() -> &'static [u8] {
    static CODE: LazyLock<Vec<u8>> = LazyLock::new(|| decode(include_str!("../artifacts/registry.init.hex")));
    &CODE
}

/// The code of a deployed registry.
pub fn runtime_code() -> &'static [u8] {
    static CODE: LazyLock<Vec<u8>> =
        LazyLock::new(|| decode(include_str!("../artifacts/registry.runtime.hex")));
    &CODE
}

/// The registry's address on every chain that has the standard CREATE2 factory.
pub fn standard_address() -> Address {
    static ADDRESS: LazyLock<Address> = LazyLock::new(|| FACTORY.create2_from_code(SALT, init_code()));
    *ADDRESS
}
