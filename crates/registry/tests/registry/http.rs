//! Fail-over, URL secrecy and clients' quirks, against mock nodes on loopback.

use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use alloy::providers::Provider;
use rootseal_registry::{Block, Confirmations, Fees, Node, NodeError};
use serde_json::{Value, json};

use crate::mock::*;

const SECRETS: [&str; 4] = ["PathKey123", "QueryKey456", "pw7", "dXNlcjpwdzc="];

#[tokio::test]
async fn a_failing_url_gives_way_and_is_not_asked_again() {
    for status in [0, 200, 302, 401, 429, 503] {
        let (bad, good) =
            (mock(move |_, _| (status, "<html>".into())).await, mock(|_, _| result("0x5")).await);
        let node = connect(&[&bad, &good]);
        assert_eq!((node.chain_id().await, node.chain_id().await), (Ok(5), Ok(5)), "{status}");
        assert_eq!(bad.requests.load(SeqCst), 1);
    }
}

#[tokio::test]
async fn a_url_of_another_chain_is_not_used() {
    let dying = mock(|before, _| if before < 2 { result("0x5") } else { (503, "".into()) }).await;
    let node = connect(&[&dying, &mock(|_, _| result("0x6")).await]);
    assert_eq!(node.chain_id().await, Ok(5));
    let error = node.chain_id().await.unwrap_err().to_string();
    assert!(
        error.contains("URL 1: HTTP status 503") && error.contains("URL 2: it serves chain 6, not 5"),
        "{error}"
    );
}

#[tokio::test]
async fn a_throttled_request_is_repeated() {
    let busy = mock(|before, _| if before == 0 { (429, "".into()) } else { result("0x5") }).await;
    assert_eq!(connect(&[&busy]).chain_id().await, Ok(5));
}

#[tokio::test]
async fn time_and_size_are_bounded() {
    let silent = mock(|_, _| (1, Value::Null)).await;
    let node = Node::http_with_timeout(&[silent.url], Duration::from_millis(100)).unwrap();
    assert_eq!(node.chain_id().await, Err(NodeError::Unreachable("no answer in time".into())));
    let huge = mock(|_, _| (200, " ".repeat(17 << 20).into())).await;
    assert_eq!(
        connect(&[&huge]).chain_id().await,
        Err(NodeError::Unreachable("the answer is over 16 MiB".into()))
    );
}

#[tokio::test]
async fn no_error_shows_the_url_even_if_the_node_echoes_it() {
    type Echo = fn(String) -> (u16, Value);
    let echoes: [Echo; 7] = [
        |text| (0, text.into()),
        |text| (200, text.into()),
        |text| (500, text.into()),
        |text| result(text),
        |text| (200, json!({ "error": { "code": -1, "message": text, "data": { "request": [text] } } })),
        |text| (400, json!({ "error": { "code": -1, "message": text.to_uppercase() } })),
        |text| (200, json!({ "error": { "code": 3, "message": format!("execution reverted {text}") } })),
    ];
    for echo in echoes {
        let node = connect(&[&mock(move |_, head| echo(format!("bad password pw7 in {head}"))).await]);
        let (ours, alloys) =
            (node.chain_id().await.unwrap_err(), node.provider().get_chain_id().await.unwrap_err());
        let shown =
            format!("{ours} {ours:?} {alloys} {alloys:?} {node:?} {:?}", node.provider()).to_lowercase();
        for secret in SECRETS.iter().chain(&["127.0.0.1"]) {
            assert!(!shown.contains(&secret.to_lowercase()), "{secret}: {shown}");
        }
    }
    for url in ["PathKey123", "wss://127.0.0.1/PathKey123", "http://[PathKey123", "PathKey123:x"] {
        let error = Node::http(&[url.into()]).unwrap_err().to_string();
        assert!(
            error.starts_with("RPC URL 1 is not valid") && !error.to_lowercase().contains("pathkey"),
            "{error}"
        );
    }
}

#[tokio::test]
async fn a_nodes_words_are_short_and_printable() {
    let message = format!("a\x1b[2J\r\n\u{202e}b{}", "é".repeat(9999));
    let rude = mock(move |_, _| (200, json!({ "error": { "code": -7, "message": message } }))).await;
    let Err(NodeError::Refused { code: -7, message }) = connect(&[&rude]).chain_id().await else { panic!() };
    assert!(message.starts_with("a [2J   bé") && message.chars().count() == 301, "{message}");
}

#[tokio::test]
async fn blocks_of_other_chains_need_only_four_fields() {
    let hash = alloy::primitives::B256::repeat_byte(1);
    let odd =
        mock(move |_, _| result(json!({ "number": "0x9", "hash": hash, "timestamp": "0x10", "nonce": 3 })))
            .await;
    let node = connect(&[&odd]);
    assert_eq!(node.head().await, Ok(Block { number: 9, hash, timestamp: 16, base_fee: None }));
    assert_eq!(node.block(8.into()).await, Err(NodeError::Garbled("eth_getBlockByNumber")));
}

#[tokio::test]
async fn a_quantity_without_digits_is_not_zero() {
    for (answer, nonce) in [("0x", None), ("", None), ("0x10000000000000000", None), ("0x0", Some(0))] {
        let node = connect(&[&mock(move |_, _| result(answer)).await]);
        let expected = nonce.ok_or(NodeError::Garbled("eth_getTransactionCount"));
        assert_eq!(node.nonce(Default::default(), Default::default()).await, expected, "{answer}");
    }
}

fn head(base_fee: u64) -> Block {
    Block { number: 9, hash: Default::default(), timestamp: 16, base_fee: Some(base_fee) }
}

#[tokio::test]
async fn an_error_about_load_is_no_refusal() {
    for (code, words) in [(429, "slow down"), (-32005, "project ID request rate exceeded")] {
        let busy = mock(move |before, _| if before == 0 { error(code, words) } else { result("0x5") }).await;
        assert_eq!(connect(&[&busy]).chain_id().await, Ok(5), "{words}");
    }
    let slow = mock(|_, _| error(-32002, "request timed out")).await;
    assert_eq!(connect(&[&slow]).chain_id().await, Err(NodeError::Unreachable("no answer in time".into())));

    for (code, words) in
        [(-32005, "query returned more than 10000 results"), (3, "execution reverted: rate limit")]
    {
        let firm = mock(move |_, _| error(code, words)).await;
        let answer = connect(&[&firm]).chain_id().await;
        assert!(matches!(answer, Err(NodeError::Refused { .. } | NodeError::Reverted(_))), "{answer:?}");
        assert_eq!(firm.requests.load(SeqCst), 1);
    }
}

#[tokio::test]
async fn a_chain_that_has_finalized_nothing_is_no_outage() {
    for (code, words, is_outage) in [
        (-32000, "finalized block not found", false),
        (-39001, "Unknown block", false),
        (-32602, "invalid argument 0: hex string without 0x prefix", true),
    ] {
        let node = connect(&[&mock(move |_, _| error(code, words)).await]);
        let expected =
            if is_outage { Err(NodeError::Refused { code, message: words.into() }) } else { Ok(None) };
        assert_eq!(node.confirmed_block(&head(7), Confirmations::Finalized).await, expected);
    }
}

#[tokio::test]
async fn a_suggested_tip_of_zero_is_raised_unless_gas_is_free() {
    let node = connect(&[&mock(|_, _| result("0x0")).await]);
    assert_eq!(node.fees(&head(7)).await, Ok(Fees { max_fee: 15, tip: Some(1) }));
    assert_eq!(node.fees(&head(0)).await, Ok(Fees { max_fee: 0, tip: Some(0) }));
}
