use std::time::Duration;

use alloy::{
    consensus::SignableTransaction,
    network::TxSigner,
    primitives::{Signature, U256},
    signers::{k256, local::PrivateKeySigner},
};
use rootseal::{Address, Error, Key, Log, NodeError, PublishOptions};
use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::{Value, json};

use crate::support::*;

const SIGN: &str = "eth_signTransaction";

/// As a KMS: it answers later, blocks, and answers with the form of its signature that nodes refuse.
struct Kms {
    claims: Address,
    key: PrivateKeySigner,
}

#[async_trait::async_trait]
impl TxSigner<Signature> for Kms {
    fn address(&self) -> Address {
        self.claims
    }

    async fn sign_transaction(
        &self,
        transaction: &mut dyn SignableTransaction<Signature>,
    ) -> alloy::signers::Result<Signature> {
        tokio::time::sleep(Duration::from_millis(1)).await;
        tokio::task::block_in_place(|| {
            assert_ne!(self.key.address(), key(2).address(), "this key's signer has a bug")
        });
        let low = self.key.sign_transaction(transaction).await?;
        let minus_one = U256::from_be_slice(&(-k256::Scalar::ONE).to_bytes());
        Ok(Signature::new(low.r(), minus_one - low.s() + U256::ONE, !low.v()))
    }
}

async fn with_a_record(place: &Place, anvil: &Anvil) -> Log {
    let log = place.on(anvil.url()).await;
    log.append("a", &1).await.unwrap();
    log
}

async fn refusal(log: &Log, key: impl Into<Key>) -> String {
    match log.with_signer(key).publish().await {
        Err(Error::Node(NodeError::Signing(why))) => why,
        other => panic!("{other:?}"),
    }
}

#[tokio::test]
async fn any_alloy_signer_signs_and_one_with_another_key_is_caught() {
    let (anvil, place) = (Anvil::start(&[]), Place::new());
    let log = with_a_record(&place, &anvil).await;
    let kms = |n| Kms { claims: key(0).address(), key: Anvil::key(n).parse().unwrap() };
    assert!(refusal(&log, kms(1)).await.contains("not one by"));
    assert!(refusal(&log, kms(2)).await.contains("panicked"));
    log.with_signer(kms(0)).publish().await.unwrap();
    assert_eq!(log.status().await.unwrap().spend.on_anchors.attempts, 1);
}

#[tokio::test]
async fn anvil_signs_a_deployment_and_an_anchor_of_either_type() {
    for args in [&[][..], &["--hardfork", "berlin", "--disable-default-create2-deployer"]] {
        let (anvil, place) = (Anvil::start(args), Place::new());
        let remote = Key::remote(anvil.url(), Key::remote_addresses(anvil.url()).await.unwrap()[0]).unwrap();
        let log = place.builder().rpc(anvil.url()).signer(remote).create().await.unwrap();
        let index = log.append("a", &1).await.unwrap().index;
        log.publish().await.unwrap();
        assert!(log.verify(&log.receipt(index).await.unwrap()).await.unwrap().is_valid());
        assert_eq!(mined(&anvil).await, 2);
    }
}

#[tokio::test]
async fn a_service_that_changes_any_field_or_the_sender_gets_nothing_stored_or_sent() {
    let (anvil, place) = (Anvil::start(&[]), Place::new());
    let (log, service) = (with_a_record(&place, &anvil).await, Proxy::start(anvil.url()));
    let (remote, other) = (Key::remote(service.url(), key(0).address()).unwrap(), key(1).address());
    let access_list = json!([{ "address": other, "storageKeys": [] }]);
    let legacy = json!({ "maxFeePerGas": null, "maxPriorityFeePerGas": null, "gasPrice": "0x7fffffff" });
    for (changes, expected) in [
        (json!({ "nonce": "0x9" }), "nonce"),
        (json!({ "to": other }), "recipient"),
        (json!({ "value": "0x1" }), "value"),
        (json!({ "data": "0x00" }), "data"),
        (json!({ "gas": "0xfffff" }), "gas limit"),
        (json!({ "maxFeePerGas": "0xffffffffff" }), "fee cap"),
        (json!({ "maxPriorityFeePerGas": "0x5" }), "tip"),
        (json!({ "accessList": access_list }), "access list"),
        (legacy, "type"),
        (json!({ "from": other }), "not one by"),
    ] {
        service.script_with_params(move |_, params| {
            let mut request = params[0].as_object().unwrap().clone();
            request.extend(changes.as_object().unwrap().clone());
            Treatment::ForwardWith(json!([request]))
        });
        let why = refusal(&log, remote.clone()).await;
        assert!(why.contains(expected), "{expected}: {why}");
    }
    let other_chain = Anvil::start(&["--chain-id", "7"]);
    service.switch_to(other_chain.url());
    service.script_with_params(|_, params| {
        let mut request = params[0].clone();
        request["chainId"] = json!("0x7");
        Treatment::ForwardWith(json!([request]))
    });
    assert!(refusal(&log, remote.clone()).await.contains("chain id"));
    for (treatment, expected) in [
        (Treatment::Answer(json!("0x02c0")), "not a signed transaction"),
        (Treatment::Answer(Value::Null), "makes no sense"),
        (Treatment::Refuse("request denied"), "request denied"),
    ] {
        service.treat(SIGN, treatment);
        assert!(refusal(&log, remote.clone()).await.contains(expected), "{expected}");
    }
    assert_eq!((log.status().await.unwrap().spend.on_anchors.attempts, mined(&anvil).await), (0, 1));
}

#[tokio::test]
async fn a_service_that_is_down_is_waited_for_and_clef_s_method_and_answer_are_understood() {
    let (anvil, place) = (Anvil::start(&[]), Place::new());
    let service = Proxy::start(anvil.url());
    let log = with_a_record(&place, &anvil)
        .await
        .with_signer(Key::remote(service.url(), key(0).address()).unwrap());
    service.go_down();
    let error = log.publish_with(PublishOptions::default().timeout(Duration::ZERO)).await.unwrap_err();
    assert!(error.is_transient() && error.to_string().contains("waiting for the signer"), "{error}");

    let signed = rpc(&anvil, SIGN, service.requests(SIGN).pop().unwrap()).await;
    service.script(move |method| match method {
        "account_signTransaction" => Treatment::Answer(json!({ "raw": signed, "tx": {} })),
        _ => Treatment::RefuseWithCode(-32601, "the method does not exist"),
    });
    log.publish().await.unwrap();
}
