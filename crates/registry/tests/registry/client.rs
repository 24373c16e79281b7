use alloy::eips::BlockId;
use alloy::primitives::B256;
use rootseal_registry::{
    Anchor, Confirmations, Node, NodeError, Registry, Revert, Status, sign, standard_address,
};
use rootseal_sandbox::Sandbox;
use rootseal_tests::Anvil;
use rootseal_tree::Root;

use crate::support::*;

/// Deploys, then uses every call and view and meets every revert.
async fn exercise(node: &Node) -> Registry {
    let (publisher, signer, now) = (key(0).address(), key(1).address(), BlockId::latest());
    let absent = Registry::at(node.clone(), standard_address());
    assert_eq!(absent.has_our_code().await, Ok(false));
    assert_eq!(absent.anchor_count(publisher, now).await, Err(NodeError::NoRegistry(standard_address())));
    let registry = Registry::deploy(node, &key(0)).await.unwrap();
    assert!(registry.has_our_code().await.unwrap());

    let receipt = receipts(&registry, 1, 5).await.remove(4);
    let (root, leaf, proof) = (receipt.anchor.root, receipt.leaf(), &receipt.proof);
    let revert = async |from, call| match node.estimate_gas(from, &call).await {
        Err(NodeError::Reverted(revert)) => revert,
        other => panic!("{other:?}"),
    };
    let publish = |sequence| registry.publish_call(publisher, sequence, &root, 5);
    assert_eq!(revert(signer, publish(1)).await, Revert::NotAuthorized { publisher, sender: signer });
    assert_eq!(revert(publisher, publish(2)).await, Revert::WrongSequence { expected: 1, actual: 2 });
    assert_eq!(revert(publisher, registry.disown_call(1)).await, Revert::NoSuchAnchor { sequence: 1 });
    assert_eq!(registry.check(publisher, &leaf, proof, now).await, Ok((Status::Unknown, None)));

    assert_eq!(registry.signer_of(publisher, now).await, Ok(None));
    as_publisher(&registry, registry.set_signer_call(signer)).await;
    assert_eq!(registry.signer_of(publisher, now).await, Ok(Some(signer)));

    let before = node.balance(signer, now).await.unwrap();
    let (hash, mined) = registry.publish(&key(1), publisher, &root, 5).await.unwrap();
    let paid: u128 = (before - node.balance(signer, now).await.unwrap()).to();
    assert_eq!(paid, u128::from(mined.gas_used) * mined.gas_price.unwrap());
    assert_eq!(node.receipt(hash).await, Ok(Some(mined)));
    assert_eq!(node.receipt(B256::ZERO).await, Ok(None));
    assert_eq!(revert(publisher, publish(2)).await, Revert::RootAlreadyAnchored { sequence: 1 });

    let head = node.head().await.unwrap();
    let anchor = Anchor { sequence: 1, timestamp: head.timestamp, records: 5, disowned: false };
    assert_eq!(registry.anchor_of(publisher, &root, now).await, Ok(Some(anchor)));
    assert_eq!(registry.anchor_of(publisher, &root, (mined.block - 1).into()).await, Ok(None));
    assert_eq!(registry.check(publisher, &leaf, proof, now).await, Ok((Status::Valid, Some(anchor))));
    for (stream, valid) in [("default", true), ("other", false)] {
        let answer =
            registry.verify_record(publisher, stream, &receipt.digest.0, &receipt.salt.0, proof, now);
        assert_eq!(answer.await, Ok(valid));
    }

    as_publisher(&registry, registry.revoke_call(&leaf)).await;
    assert_eq!(registry.check(publisher, &leaf, proof, now).await, Ok((Status::Revoked, Some(anchor))));
    assert_eq!(registry.check(publisher, &leaf, proof, mined.block.into()).await.unwrap().0, Status::Valid);
    assert_eq!(registry.is_disowned(publisher, 1, now).await, Ok(false));
    as_publisher(&registry, registry.disown_call(1)).await;
    assert_eq!(registry.is_disowned(publisher, 1, now).await, Ok(true));
    registry
}

async fn deploys_once_at_the_standard_address(node: Node) {
    assert_eq!(exercise(&node).await.address(), standard_address());
    let head = node.head().await.unwrap();
    assert_eq!(Registry::deploy(&node, &key(2)).await.unwrap().address(), standard_address());
    assert_eq!(node.head().await.unwrap(), head);
}

#[tokio::test]
async fn on_the_sandbox() {
    deploys_once_at_the_standard_address(Node::new(Sandbox::new())).await;
}

#[tokio::test]
async fn on_anvil() {
    let anvil = Anvil::start(&[]);
    deploys_once_at_the_standard_address(Node::http(&[anvil.url().into()]).unwrap()).await;
}

#[tokio::test]
async fn without_the_factory() {
    let anvil = Anvil::start(&["--disable-default-create2-deployer"]);
    let node = Node::http(&[anvil.url().into()]).unwrap();
    assert_eq!(exercise(&node).await.address(), key(0).address().create(0));
}

#[tokio::test]
async fn before_eip_1559() {
    let anvil = Anvil::start(&["--hardfork", "berlin"]);
    let node = Node::http(&[anvil.url().into()]).unwrap();
    assert_eq!(node.fees(&node.head().await.unwrap()).await.unwrap().tip, None);
    exercise(&node).await;
}

#[tokio::test]
async fn a_signed_transaction_has_its_hash_and_may_fail_when_mined() {
    let node = Node::new(Sandbox::new());
    let registry = Registry::deploy(&node, &key(0)).await.unwrap();
    let fees = node.fees(&node.head().await.unwrap()).await.unwrap();
    assert_eq!(fees.tip, Some(0));
    let call = registry.publish_call(key(0).address(), 9, &Root([1; 32]), 1);
    let signed = sign(&key(0), node.chain_id().await.unwrap(), 1, 100_000, fees, &call).unwrap();
    assert_eq!(node.send_raw(&signed.raw).await, Ok(signed.hash));
    assert!(!node.receipt(signed.hash).await.unwrap().unwrap().success);
    assert!(matches!(node.send_raw(&signed.raw).await, Err(NodeError::Refused { code: -32000, .. })));
}

#[test]
fn confirmations_are_a_positive_number_or_finalized() {
    for (text, value) in [("3", Confirmations::Blocks(3)), ("finalized", Confirmations::Finalized)] {
        assert_eq!(text.parse(), Ok(value));
        assert_eq!(serde_json::to_value(value).unwrap(), text);
        assert_eq!(serde_json::from_value::<Confirmations>(text.into()).unwrap(), value);
    }
    for text in ["0", "-1", "", "safe", "1.5"] {
        assert!(text.parse::<Confirmations>().is_err(), "{text}");
    }
}
