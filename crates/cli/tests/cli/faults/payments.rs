//! What a key has paid, by the node's own blocks and receipts.

use alloy::{consensus::TxEnvelope, eips::Decodable2718, hex};
use rootseal_tests::Anvil;
use serde_json::{Value, json};

use crate::support::*;

/// A mined transaction's price and tip for a unit of gas, and its whole fee, in wei.
#[derive(Debug)]
pub(super) struct Payment {
    pub(super) price: u64,
    pub(super) tip: u64,
    pub(super) fee: u128,
}

/// Every mined transaction from anvil's first key, oldest first.
pub(super) fn payments(anvil: &Anvil) -> Vec<Payment> {
    let ask = |method, params| rpc(anvil.url(), method, params);
    let of_nonce = |nonce: u64| {
        let hash =
            &ask("eth_getTransactionBySenderAndNonce", json!([address(0), format!("{nonce:#x}")]))["hash"];
        let receipt = ask("eth_getTransactionReceipt", json!([hash]));
        let block = ask("eth_getBlockByNumber", json!([receipt["blockNumber"], false]));
        let price = quantity(&receipt["effectiveGasPrice"]);
        let fee = u128::from(price) * u128::from(quantity(&receipt["gasUsed"]));
        Payment { price, tip: price - quantity(&block["baseFeePerGas"]), fee }
    };
    (0..mined(anvil, &address(0))).map(of_nonce).collect()
}

#[track_caller]
pub(super) fn assert_spend_is(user: &User, payments: &[Payment]) {
    let spend = &user.json(&["status"])["spend"];
    let wei: u128 = payments.iter().map(|paid| paid.fee).sum();
    assert_eq!((&spend["transactions"], &spend["wei"]), (&json!(payments.len()), &json!(wei.to_string())));
}

/// The transaction in the parameters of a send.
pub(super) fn offered(params: &Value) -> TxEnvelope {
    TxEnvelope::decode_2718_exact(&hex::decode(params[0].as_str().unwrap()).unwrap()).unwrap()
}
