use alloy::consensus::{TxEip1559, TxLegacy};
use alloy::eips::{BlockId, BlockNumberOrTag};
use alloy::primitives::{Address, B256, Bytes, TxKind, U256, bytes};
use alloy::providers::Provider;
use alloy::rpc::client::BatchRequest;
use alloy::rpc::types::{Filter, TransactionRequest};
use rootseal_receipt::SANDBOX_CHAIN_ID;
use rootseal_sandbox::Sandbox;
use serde_json::{Value, json};

use crate::support::*;

#[tokio::test]
async fn state_can_be_read_at_every_block() {
    let chain = connect(Sandbox::new());
    count_to(&chain, 3).await;
    assert!(chain.get_code_at(counter()).number(0).await.unwrap().is_empty());
    assert_eq!(chain.get_code_at(counter()).await.unwrap(), COUNTER.slice(9..));
    for number in 1..=4 {
        let block = chain.get_block_by_number(number.into()).await.unwrap().unwrap().header;
        let parent = chain.get_block_by_hash(block.parent_hash).await.unwrap().unwrap().header;
        assert_eq!(parent.number, number - 1);
        assert!(parent.timestamp <= block.timestamp);
        for at in [BlockId::number(number), BlockId::hash(block.hash)] {
            let slot = chain.get_storage_at(counter(), U256::ZERO).block_id(at).await.unwrap();
            assert_eq!(slot, U256::from(number - 1));
            let next = chain.call(TransactionRequest::default().to(counter())).block(at).await.unwrap();
            assert_eq!(U256::from_be_slice(&next), U256::from(number));
            assert_eq!(chain.get_transaction_count(key(1).address()).block_id(at).await.unwrap(), number);
        }
    }
    assert_eq!(count(&chain).await, 3, "calls change nothing");
    let finalized = chain.get_block_by_number(BlockNumberOrTag::Finalized).await.unwrap().unwrap();
    assert_eq!(finalized.header.number, 4);
    assert!(chain.get_block_by_number(5.into()).await.unwrap().is_none());
}

#[tokio::test]
async fn transactions_receipts_and_logs_fit_alloys_types() {
    let (chain, sender) = (connect(Sandbox::new()), key(1).address());
    let hash = count_to(&chain, 2).await;
    let receipt = chain.get_transaction_receipt(hash).await.unwrap().unwrap();
    assert_eq!(
        (receipt.status(), receipt.block_number, receipt.effective_gas_price),
        (true, Some(3), 2 * GWEI)
    );
    let paid = chain.get_balance(sender).number(2).await.unwrap() - chain.get_balance(sender).await.unwrap();
    assert_eq!(paid, U256::from(u128::from(receipt.gas_used) * 2 * GWEI));

    let found = chain.get_transaction_by_hash(hash).await.unwrap().unwrap();
    assert_eq!((found.inner.signer(), *found.inner.tx_hash()), (sender, hash));
    let block = chain.get_block_by_number(3.into()).full().await.unwrap().unwrap();
    assert_eq!(block.transactions.as_transactions().unwrap(), [found]);
    assert!(chain.get_transaction_receipt(B256::ZERO).await.unwrap().is_none());

    let all = Filter::new().from_block(0).address(counter());
    let logs = chain.get_logs(&all.clone().event_signature(B256::with_last_byte(7))).await.unwrap();
    assert_eq!((logs.len(), &logs[1]), (2, &receipt.logs()[0]));
    assert!(chain.get_logs(&all.event_signature(B256::ZERO)).await.unwrap().is_empty());

    let history = chain.get_fee_history(2, BlockNumberOrTag::Latest, &[50.0]).await.unwrap();
    assert_eq!((history.oldest_block, history.base_fee_per_gas), (2, vec![GWEI; 3]));
    assert_eq!(history.reward, Some(vec![vec![GWEI]; 2]));
}

#[tokio::test]
async fn bad_transactions_are_refused_in_geths_words() {
    let chain = connect(Sandbox::new());
    count_to(&chain, 0).await;
    let good = || transaction(1, counter().into(), Bytes::new());
    for (bad, words) in [
        (TxEip1559 { nonce: 0, ..good() }, "nonce too low"),
        (TxEip1559 { nonce: 2, ..good() }, "nonce too high"),
        (TxEip1559 { chain_id: 1, ..good() }, "invalid chain id"),
        (TxEip1559 { gas_limit: 20_999, ..good() }, "intrinsic gas too low"),
        (TxEip1559 { gas_limit: 22_279, input: vec![1; 32].into(), ..good() }, "floor data gas cost"),
        (TxEip1559 { gas_limit: (1 << 24) + 1, ..good() }, "transaction gas limit too high"),
        (TxEip1559 { gas_limit: u64::MAX, ..good() }, "gas limit"),
        (TxEip1559 { value: U256::from(u128::MAX), ..good() }, "insufficient funds"),
        (TxEip1559 { max_fee_per_gas: u128::MAX, ..good() }, "insufficient funds"),
        (TxEip1559 { max_fee_per_gas: 9, max_priority_fee_per_gas: 0, ..good() }, "less than block base fee"),
        (TxEip1559 { input: vec![0; 1 << 17].into(), ..good() }, "oversized data"),
    ] {
        let error = send(&chain, &key(1), bad).await.unwrap_err().to_string();
        assert!(error.contains(words), "{words}: {error}");
    }
    let legacy = TxLegacy {
        nonce: 1,
        gas_price: GWEI,
        gas_limit: 99_000,
        to: counter().into(),
        ..TxLegacy::default()
    };
    assert!(
        send(&chain, &key(1), legacy.clone()).await.unwrap_err().to_string().contains("replay-protected")
    );
    assert_eq!(chain.get_block_number().await.unwrap(), 1);

    send(&chain, &key(1), TxLegacy { chain_id: Some(SANDBOX_CHAIN_ID), ..legacy }).await.unwrap();
    assert_eq!(count(&chain).await, 1);
}

#[tokio::test]
async fn the_estimate_is_the_least_gas_that_works() {
    let chain = connect(Sandbox::new());
    let factory: Address = "0x4e59b44847b379578588920cA78FbF26c0B4956C".parse().unwrap();
    let input = Bytes::from([&[0; 32], COUNTER.as_ref()].concat());
    let gas = chain
        .estimate_gas(TransactionRequest::default().to(factory).input(input.clone().into()))
        .await
        .unwrap();
    for (nonce, gas_limit, success) in [(0, gas - 1, false), (1, gas, true)] {
        let unsigned = TxEip1559 { gas_limit, ..transaction(nonce, factory.into(), input.clone()) };
        let hash = send(&chain, &key(1), unsigned).await.unwrap();
        assert_eq!(chain.get_transaction_receipt(hash).await.unwrap().unwrap().status(), success);
        let code = chain.get_code_at(factory.create2_from_code(B256::ZERO, COUNTER)).await.unwrap();
        assert_eq!(!code.is_empty(), success);
    }
}

#[tokio::test]
async fn reverts_carry_their_data_and_endless_calls_stop() {
    let chain = connect(Sandbox::new());
    let run = |code: Bytes| TransactionRequest {
        to: Some(TxKind::Create),
        input: code.into(),
        ..Default::default()
    };
    let error = chain.call(run(bytes!("602a5f5360015ffd"))).await.unwrap_err();
    let payload = error.as_error_resp().unwrap();
    assert_eq!((payload.code, payload.as_revert_data()), (3, Some(bytes!("2a"))));

    // Reads one new storage slot after another.
    let error = chain.call(run(bytes!("5b5a54505f56")).gas_limit(u64::MAX)).await.unwrap_err();
    assert!(error.to_string().contains("out of gas"), "{error}");
}

#[tokio::test]
async fn each_bad_request_of_a_batch_gets_its_own_error() {
    let chain = connect(Sandbox::new());
    let cases = [
        ("eth_mine", json!([]), -32601),
        ("eth_getBalance", json!([]), -32602),
        ("eth_getBalance", json!({ "a": 1 }), -32602),
        ("eth_getBalance", json!([Address::ZERO, "0xffffffffffffffff"]), -32000),
        ("eth_getCode", json!([Address::ZERO, { "blockHash": B256::ZERO }]), -32000),
        ("eth_getBlockByNumber", json!(["soon", false]), -32602),
        ("eth_call", json!([{ "data": "0xz" }]), -32602),
        ("eth_estimateGas", json!([{ "gas": "0x0" }]), -32000),
        ("eth_sendRawTransaction", json!(["0x"]), -32602),
        ("eth_sendRawTransaction", json!(["0x02c0"]), -32602),
        ("eth_feeHistory", json!([U256::MAX, "latest", vec![1; 101]]), -32602),
    ];
    let mut batch = BatchRequest::new(chain.client());
    let bad: Vec<_> = cases.iter().map(|case| batch.add_call::<_, Value>(case.0, &case.1).unwrap()).collect();
    let good = batch.add_call::<_, Value>("eth_chainId", &()).unwrap();
    batch.send().await.unwrap();
    for (answer, (method, params, code)) in bad.into_iter().zip(&cases) {
        assert_eq!(answer.await.unwrap_err().as_error_resp().unwrap().code, *code, "{method} {params}");
    }
    assert_eq!(good.await.unwrap(), json!(format!("{SANDBOX_CHAIN_ID:#x}")));
}

#[tokio::test]
async fn a_call_runs_other_code_on_an_accounts_storage_and_refuses_other_overrides() {
    let chain = connect(Sandbox::new());
    count_to(&chain, 3).await;
    let call = async |block: &str, account: Value| {
        let params = json!([{ "to": counter() }, block, { counter().to_string(): account }]);
        chain.raw_request::<_, U256>("eth_call".into(), params).await
    };
    let return_slot_0 = json!({ "code": "0x5f545f5260205ff3" });
    assert_eq!(call("latest", return_slot_0.clone()).await.unwrap(), U256::from(3));
    assert_eq!(call("0x2", return_slot_0).await.unwrap(), U256::from(1));
    assert_eq!(call("latest", json!({})).await.unwrap(), U256::from(4), "the override did not last");
    let refusal = call("latest", json!({ "stateDiff": {} })).await.unwrap_err().to_string();
    assert!(refusal.contains("stateDiff"), "{refusal}");
}
