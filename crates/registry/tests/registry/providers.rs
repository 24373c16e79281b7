//! Providers' errors, limits and load balancers, against mock nodes on loopback.

use std::sync::atomic::Ordering::SeqCst;

use alloy::primitives::{Address, B256, U256};
use alloy::providers::Provider;
use alloy::rpc::client::BatchRequest;
use futures_util::future::join_all;
use rootseal_registry::{Block, Node, NodeError};
use serde_json::{Value, json};

use crate::mock::*;

async fn balance(node: &Node) -> Result<U256, NodeError> {
    node.balance(Address::ZERO, 9.into()).await
}

/// A node of chain 5 that gives `answer` to every other method.
async fn on_chain(answer: (u16, Value)) -> Mock {
    mock_with(
        "",
        move |_, _, request| if request["method"] == "eth_chainId" { result("0x5") } else { answer.clone() },
    )
    .await
}

fn block(number: u64) -> (u16, Value) {
    result(json!({ "number": format!("{number:#x}"), "hash": B256::ZERO, "timestamp": "0x1" }))
}

async fn check_error(case: &Value) {
    let (words, about) = (case["message"].as_str().unwrap(), case["about"].as_str().unwrap());
    let answer = (case["status"].as_u64().unwrap() as u16, error(case["code"].as_i64().unwrap(), words).1);
    let only = on_chain(answer.clone()).await;
    let failure = balance(&connect(&[&only])).await.unwrap_err();
    assert!(failure.to_string().contains(words), "{case}: {failure}");
    assert_eq!(
        matches!(failure, NodeError::Unreachable(_)),
        matches!(about, "slow_down" | "provider"),
        "{case}"
    );
    assert_eq!(
        only.requests.load(SeqCst),
        if matches!(about, "slow_down" | "no_block") { 4 } else { 1 },
        "{case}"
    );

    let node = connect(&[&on_chain(answer).await, &on_chain(result("0x7")).await]);
    assert_eq!(balance(&node).await.ok(), (about != "request").then_some(U256::from(7)), "{case}");
}

#[tokio::test]
async fn each_error_is_a_refusal_or_an_outage_and_is_retried_where_that_can_help() {
    let vectors: Value =
        serde_json::from_str(include_str!("../../../../tests/vectors/node-errors.json")).unwrap();
    join_all(vectors["cases"].as_array().unwrap().iter().map(check_error)).await;
}

#[tokio::test]
async fn a_method_that_is_refused_under_403_has_its_fall_back() {
    let proxyd = mock_with("", |_, _, request| match request["method"].as_str() {
        Some("eth_chainId") => result("0x1"),
        Some("eth_gasPrice") => result("0xa"),
        _ => (403, error(-32601, "rpc method is not whitelisted").1),
    });
    let head = Block { number: 9, hash: B256::ZERO, timestamp: 1, base_fee: Some(7) };
    assert_eq!(connect(&[&proxyd.await]).fees(&head).await.unwrap().tip, Some(3));
}

#[tokio::test]
async fn a_gateways_own_words_are_shown_and_are_no_refusal() {
    for (status, body, expected) in [
        (401, json!("API key not found"), "HTTP status 401 Unauthorized: API key not found"),
        (403, json!({ "error": "not permitted" }), "HTTP status 403 Forbidden: not permitted"),
        (403, json!("<html>"), "HTTP status 403 Forbidden"),
        (503, json!({ "result": "0x5" }), "HTTP status 503 Service Unavailable"),
    ] {
        let node = connect(&[&on_chain((status, body)).await]);
        assert_eq!(balance(&node).await, Err(NodeError::Unreachable(expected.into())));
    }
}

#[tokio::test]
async fn a_url_that_only_lacks_old_state_stays_the_first() {
    let (pruned, archive) =
        (on_chain(error(-32000, "missing trie node")).await, on_chain(result("0x7")).await);
    let node = connect(&[&pruned, &archive]);
    assert_eq!((balance(&node).await, node.chain_id().await), (Ok(U256::from(7)), Ok(5)));
    assert_eq!((pruned.requests.load(SeqCst), archive.requests.load(SeqCst)), (3, 2));
}

#[tokio::test]
async fn a_send_is_not_refused_while_another_url_may_have_taken_it() {
    let (reader, silent) =
        (on_chain(error(-32601, "Method not found")).await, on_chain((0, Value::Null)).await);
    let node = connect(&[&reader, &silent]);
    assert!(balance(&node).await.unwrap_err().is_method_missing());
    let sent = node.provider().raw_request::<_, Value>("eth_sendRawTransaction".into(), ("0x00",)).await;
    assert!(matches!(NodeError::from_rpc("", sent.unwrap_err()), NodeError::Unreachable(_)));
}

#[tokio::test]
async fn a_node_that_asks_for_a_long_pause_is_left_alone() {
    for header in ["retry-after: 60\r\n", "retry-after: Fri, 01 Jan 2100 00:00:00 GMT\r\n"] {
        let busy = mock_with(header, |_, _, _| (429, "".into())).await;
        let failure = connect(&[&busy]).chain_id().await.unwrap_err().to_string();
        assert!(failure.contains("asks for a pause of"), "{failure}");
        assert_eq!(busy.requests.load(SeqCst), 1);
    }
    let starting = |before, _: &str, _: &Value| if before == 0 { (503, "".into()) } else { result("0x5") };
    assert_eq!(connect(&[&mock_with("retry-after: 0\r\n", starting).await]).chain_id().await, Ok(5));
}

#[tokio::test]
async fn only_the_throttled_part_of_a_batch_is_asked_again() {
    let two_at_a_time = mock_with("", |_, _, batch| {
        let answer = |(place, request): (usize, &Value)| {
            let (_, mut answer) =
                if place < 2 { result(request["params"][0].clone()) } else { error(429, "") };
            answer["id"] = request["id"].clone();
            answer
        };
        (200, batch.as_array().unwrap().iter().enumerate().map(answer).rev().collect())
    })
    .await;
    let node = connect(&[&two_at_a_time]);
    let mut batch = BatchRequest::new(node.provider().client());
    let waiters: Vec<_> = (0..11).map(|n| batch.add_call::<_, u32>("echo", &[n]).unwrap()).collect();
    batch.send().await.unwrap();
    assert!(join_all(waiters).await.into_iter().map(Result::unwrap).eq(0..11));
    assert_eq!(two_at_a_time.requests.load(SeqCst), 6);
}

#[tokio::test]
async fn a_null_is_asked_again_only_for_a_block_that_was_named() {
    let balancer =
        mock(|before, _| if matches!(before, 0 | 3) { block(9) } else { result(Value::Null) }).await;
    let node = connect(&[&balancer]);
    let head = node.head().await.unwrap();
    let ask = async |number: u64| (node.block(number.into()).await.unwrap(), balancer.requests.load(SeqCst));
    assert_eq!(ask(10).await, (None, 2));
    assert_eq!(ask(9).await, (Some(head), 4));
    // A reorg has taken the block away, and that is waited for once.
    assert_eq!(ask(9).await, (None, 8));
    assert_eq!(ask(9).await, (None, 9));
}

#[tokio::test]
async fn a_block_is_waited_for_once_a_receipt_names_it() {
    let receipt = json!({ "blockNumber": "0x9", "status": "0x1", "gasUsed": "0x1" });
    let base =
        mock(move |before, _| [result(receipt.clone()), result(Value::Null), block(9)][before].clone());
    let node = connect(&[&base.await]);
    node.receipt(B256::ZERO).await.unwrap();
    assert!(node.block(9.into()).await.unwrap().is_some());
}

#[tokio::test]
async fn requests_name_the_program() {
    let has_agent = |head: &str| head.contains("user-agent: rootseal/");
    let firewall = mock(move |_, head| if has_agent(head) { result("0x5") } else { (403, "".into()) }).await;
    assert_eq!(connect(&[&firewall]).chain_id().await, Ok(5));
}

#[tokio::test]
async fn tls_needs_no_process_wide_provider_and_installs_none() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let node = Node::http(&[format!("https://{}", listener.local_addr().unwrap())]).unwrap();
    let first_byte =
        async { tokio::io::AsyncReadExt::read_u8(&mut listener.accept().await.unwrap().0).await };
    let (answer, first_byte) = tokio::join!(node.chain_id(), first_byte);
    assert_eq!(first_byte.unwrap(), 22, "a TLS handshake");
    assert!(matches!(answer, Err(NodeError::Unreachable(_))));
    assert!(rustls::crypto::CryptoProvider::get_default().is_none());
}
