//! Evidence on chains whose headers or tries are not Ethereum's. anvil has the state, and a proxy the header.

use alloy::consensus::Header;
use alloy::primitives::{Address, B256, Bytes, keccak256};
use alloy_rlp::encode;
use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::{Value, json};

use crate::support::*;

struct Chain {
    anvil: Anvil,
    proxy: Proxy,
    user: User,
}

impl Chain {
    fn with_records(count: u32) -> Self {
        let anvil = Anvil::start(&[]);
        let (user, proxy) = (User::on(&anvil), Proxy::start(anvil.url()));
        let lines: String = (0..count).map(|n| format!("{n}\n")).collect();
        user.run_with_input(&["certify", "-"], lines).exits(0);
        user.run(&["config", "--rpc", proxy.url()]).exits(0);
        Self { anvil, proxy, user }
    }

    /// anvil's head, with only the 15 fields that every chain has.
    fn head(&self) -> Header {
        let block = rpc(self.anvil.url(), "eth_getBlockByNumber", json!(["latest", false]));
        let Header { state_root, number, timestamp, .. } = serde_json::from_value(block).unwrap();
        Header { state_root, number, timestamp, ..Header::default() }
    }

    /// Shows `shown` with the `extra` fields as the head, under the hash of `hashed`, which it returns.
    fn show(&self, shown: &Header, extra: &Value, hashed: &[u8]) -> String {
        let (mut block, hash) = (json!(shown), keccak256(hashed).to_string());
        block.as_object_mut().unwrap().extend(extra.as_object().unwrap().clone());
        block["hash"] = json!(hash);
        self.proxy.treat("eth_getBlockByNumber", Treatment::Answer(block));
        hash
    }

    fn evidence(&self, index: &str) -> Value {
        self.user.json(&["receipt", index, "--evidence"])
    }
}

fn status(receipt: &Value, hash: &str) -> Value {
    let verify = ["verify", "-", "--offline", "--json", "--block-hash", hash];
    User::new().run_with_input(&verify, receipt.to_string()).json()["status"].take()
}

fn list(encoded_items: &[Vec<u8>]) -> Vec<u8> {
    let (payload, mut list) = (encoded_items.concat(), Vec::new());
    alloy_rlp::Header { list: true, payload_length: payload.len() }.encode(&mut list);
    [list, payload].concat()
}

fn extended(header: &Header, encoded_fields: &[Vec<u8>]) -> Vec<u8> {
    let encoded = encode(header);
    let payload = alloy_rlp::Header::decode_bytes(&mut &encoded[..], true).unwrap();
    list(&[payload.to_vec(), encoded_fields.concat()])
}

#[test]
fn besus_hash_leaves_out_the_round_and_the_seals() {
    let chain = Chain::with_records(1);
    let (vanity, validators) = (encode(B256::ZERO), encode(vec![Address::repeat_byte(1); 4]));
    let seals = encode(vec![Bytes::from([9; 65]); 3]);
    let header = |rest: &[Vec<u8>]| Header {
        extra_data: list(&[vanity.clone(), validators.clone(), rest.concat()]).into(),
        ..chain.head()
    };
    let qbft =
        (header(&[list(&[]), encode(2u8), seals.clone()]), header(&[list(&[]), encode(0u8), list(&[])]));
    let ibft = (header(&[encode(""), encode([0u8, 0, 0, 2]), seals]), header(&[encode("")]));
    for (shown, hashed) in [qbft, ibft] {
        let hash = chain.show(&shown, &json!({}), &encode(hashed));
        assert_eq!(status(&chain.evidence("1.1.1"), &hash), "valid");
    }
}

#[test]
fn subnet_evms_header_has_fields_of_its_own() {
    let chain = Chain::with_records(1);
    let extra = json!({
        "baseFeePerGas": "0x19", "blockGasCost": "0x200", "blobGasUsed": "0x0", "excessBlobGas": "0x0",
        "parentBeaconBlockRoot": B256::ZERO, "timestampMilliseconds": "0x3e8", "minDelayExcess": "0x5",
    });
    let fields = [25u64, 512, 0, 0].map(encode).concat();
    let hashed = extended(&chain.head(), &[fields, encode(B256::ZERO), encode(1000u64), encode(5u64)]);
    let hash = chain.show(&chain.head(), &extra, &hashed);
    assert_eq!(status(&chain.evidence("1.1.1"), &hash), "valid");
}

#[test]
fn the_c_chains_moved_slots_are_proved_and_hide_no_revocation() {
    let chain = Chain::with_records(64);
    let url = chain.anvil.url();
    let slots = |receipt: &Value| receipt["evidence"]["storageProof"].as_array().unwrap().clone();
    let key = |slot: &Value| slot["key"].as_str().unwrap().parse::<B256>().unwrap();
    // Coreth moves every other slot, so look for a revocation that it would move.
    let revoke = |index: String| {
        chain.user.run(&["revoke", &index]).exits(0);
        let receipt = chain.evidence(&index);
        let flag = slots(&receipt).iter().find(|slot| slot["value"] == "0x1").map(key).unwrap();
        (flag[0] & 1 == 1).then_some((index, receipt, flag))
    };
    let (index, mut receipt, flag) = (0..63).map(|n| format!("1.1.{}", 2 * n + 1)).find_map(revoke).unwrap();
    let registry = receipt["anchor"]["registry"].clone();
    let set = |key: B256, value: &Value| {
        rpc(
            url,
            "anvil_setStorageAt",
            json!([registry, key, format!("0x{:0>64}", &value.as_str().unwrap()[2..])]),
        )
    };
    for slot in slots(&receipt) {
        let mut moved = key(&slot);
        moved[0] &= 0xfe;
        set(moved, &slot["value"]);
    }
    set(flag, &json!("0x0"));
    rpc(url, "evm_mine", json!([]));

    let extra = json!({
        "extDataHash": B256::repeat_byte(5), "baseFeePerGas": "0x19", "extDataGasUsed": "0x0", "blockGasCost": "0x7",
    });
    let head = chain.head();
    let hashed = extended(&head, &[encode(B256::repeat_byte(5)), [25u64, 0, 7].map(encode).concat()]);
    let hash = chain.show(&head, &extra, &hashed);
    assert_eq!(status(&chain.evidence("1.1.127"), &hash), "valid");
    assert_eq!(status(&chain.evidence(&index), &hash), "revoked");

    // These proofs are true, and show nothing under the revocation's own key.
    let keys: Vec<_> = slots(&receipt).iter().map(key).collect();
    let mut evidence = rpc(url, "eth_getProof", json!([registry, keys, "latest"]));
    evidence["version"] = json!(1);
    evidence["block"] = json!(head.number);
    evidence["header"] = json!(Bytes::from(hashed));
    receipt["evidence"] = evidence;
    assert_eq!(status(&receipt, &hash), "evidence_missing");
}

#[test]
fn hedera_has_no_proofs_and_the_error_says_so() {
    let chain = Chain::with_records(1);
    chain.proxy.script(|method| match method {
        "eth_getProof" => Treatment::RefuseWithStatus(400, "Unsupported method: eth_getProof"),
        "eth_getBlockByNumber" => Treatment::Edit(|block| block["hash"] = json!(B256::repeat_byte(1))),
        _ => Treatment::Forward,
    });
    chain.user.run(&["receipt", "1.1.1", "--evidence"]).exits(2).says("does not offer eth_getProof");
}
