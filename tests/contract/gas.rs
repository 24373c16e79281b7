//! The gas of whole transactions; `--nocapture` shows it.

use alloy::primitives::{Address, B256};

use crate::abi::{publishCall, setSignerCall};
use crate::evm::{PUBLISHER, Registry};

const PUBLISH_BUDGET: u64 = 53_500;
const SIGNER: Address = Address::repeat_byte(0x51);

/// Zero bytes are cheaper, so the root and the record count have none.
fn publish(registry: &mut Registry, sender: Address, sequence: u8) -> u64 {
    let root = B256::repeat_byte(sequence);
    registry.send(
        sender,
        &publishCall { publisher: PUBLISHER, sequence: sequence.into(), root, records: u64::MAX },
    )
}

#[test]
fn a_steady_state_publish_is_within_budget() {
    let mut registry = Registry::deploy();
    let first = publish(&mut registry, PUBLISHER, 1);
    let by_publisher = publish(&mut registry, PUBLISHER, 2);
    registry.send(PUBLISHER, &setSignerCall { signer: SIGNER });
    let by_signer = publish(&mut registry, SIGNER, 3);

    println!("publish: first {first}, later {by_publisher}, by the signer {by_signer}");
    assert!(by_publisher <= PUBLISH_BUDGET, "by the publisher: {by_publisher}");
    assert!(by_signer <= PUBLISH_BUDGET, "by the signer: {by_signer}");
}
