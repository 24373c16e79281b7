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

/// The code that an `eth_call` puts at the registry's address, by a state override, to read its storage in bulk.
///
/// Its input is a 32-byte `base` and then 32-byte keys. It returns the word at `keccak(key ‖ base)` for each key.
pub const BULK_READER_CODE: &[u8] =
    &hex!("0x60003560205260205b36811015602357803560005260200160406000205481526008565b602036036040f3");
