//! Reading in bulk gives the verdicts of plain `check` calls, in few calls, whatever the node does to the override.

use alloy::primitives::{B256, Bytes, hex};
use alloy::providers::Provider;
use rootseal_receipt::Receipt;
use rootseal_registry::{
    BULK_READER_CODE, BulkReader, Confirmations, DossierOptions, Node, Outcome, Registry, Trust, Verdict,
    Verifier, runtime_code,
};
use rootseal_sandbox::Sandbox;
use rootseal_tests::{Proxy, Show, Treatment, repo_root};
use serde_json::{Value, json};

use crate::support::*;

/// Valid, revoked, disowned and unanchored receipts, and their codes.
async fn mixed(registry: &Registry) -> (Vec<Receipt>, Vec<&'static str>) {
    let (good, disowned) = (anchored(registry, 1, 150).await, anchored(registry, 2, 2).await);
    for revoked in [&good[149], &disowned[0]] {
        as_publisher(registry, registry.revoke_call(&revoked.leaf())).await;
    }
    as_publisher(registry, registry.disown_call(2)).await;
    let codes = [vec!["valid"; 149], vec!["revoked", "disowned", "disowned", "not_anchored"]].concat();
    let mut unanchored = receipts(registry, 3, 1).await;
    // A time long past, so that the node cannot be behind it.
    unanchored[0].anchor.timestamp = Some(1);
    ([good, disowned, unanchored].concat(), codes)
}

fn is_bulk(method: &str, params: &Value) -> bool {
    method == "eth_call" && !params[2].is_null()
}

fn keys(params: &Value) -> usize {
    params[0]["data"].as_str().unwrap().len() / 64 - 1
}

fn calls(proxy: &Proxy) -> usize {
    let methods = ["eth_chainId", "eth_getBlockByNumber", "eth_getCode", "eth_call", "eth_getStorageAt"];
    methods.iter().map(|method| proxy.requests(method).len()).sum()
}

#[test]
fn the_reader_is_the_documented_one() {
    let page = std::fs::read_to_string(repo_root().join("docs/dossier.md")).unwrap();
    assert!(page.lines().any(|line| line == hex::encode_prefixed(BULK_READER_CODE)));
}

#[tokio::test]
async fn the_sandbox_runs_the_reader() {
    let registry = Registry::deploy(&Node::new(Sandbox::new()), &key(0)).await.unwrap();
    let (receipts, codes) = mixed(&registry).await;
    let block = registry.node().head().await.unwrap().number;
    let mut bulk = BulkReader::open(&registry, key(0).address(), block).await.unwrap();
    let leaves: Vec<_> = receipts.iter().map(Receipt::leaf).collect();
    let revoked = bulk.revoked(&leaves).await.unwrap();
    assert_eq!(Vec::from_iter((0..leaves.len()).filter(|&n| revoked[n])), [149, 150]);
    let verdicts = Verifier::new(registry.node().clone(), Trust::default()).verify_all(&receipts).await;
    assert_eq!(Vec::from_iter(verdicts.iter().map(Verdict::code)), codes);
}

#[tokio::test]
async fn whatever_a_node_does_to_the_override_the_verdicts_are_those_of_check() {
    let (anvil, registry) = on_anvil().await;
    let (receipts, codes) = mixed(&registry).await;
    let expected = one_by_one(&Verifier::http(anvil.url()).unwrap(), &receipts).await;
    assert_eq!(Vec::from_iter(expected.iter().map(Verdict::code)), codes);

    fn above(most: usize, params: &Value, treatment: Treatment) -> Treatment {
        if keys(params) > most { treatment } else { Treatment::Forward }
    }
    fn shorten(result: &mut Value) {
        *result = result.as_str().unwrap()[..66].into();
    }
    type Node = (&'static str, bool, fn(&Value) -> Treatment);
    let nodes: [Node; 11] = [
        ("honest", true, |_| Treatment::Forward),
        ("caps gas", true, |params| {
            let mut params = params.clone();
            params[0]["gas"] = json!("0x30000");
            Treatment::ForwardWith(params)
        }),
        ("caps size", true, |params| {
            above(50, params, Treatment::RefuseWithStatus(413, "request too large"))
        }),
        ("hangs up on size", true, |params| above(50, params, Treatment::HangUp)),
        ("caps size too low", false, |params| above(1, params, Treatment::Refuse("out of gas"))),
        ("drops it", false, |params| Treatment::ForwardWith(json!([params[0], params[1]]))),
        ("answers 0x", false, |_| Treatment::Answer(json!("0x"))),
        ("refuses it", false, |_| Treatment::RefuseWithCode(-32602, "too many arguments, want at most 2")),
        ("cuts the answer", false, |_| Treatment::Edit(shorten)),
        ("empties the storage", false, |params| {
            Treatment::Answer(json!(Bytes::from(vec![0; 32 * keys(params)])))
        }),
        ("empties it after the probe", false, |params| {
            above(1, params, Treatment::Answer(json!(Bytes::from(vec![0; 32 * keys(params)]))))
        }),
    ];
    for (name, stays_in_bulk, treat) in nodes {
        let proxy = Proxy::start(anvil.url());
        proxy.script_with_params(
            move |method, params| if is_bulk(method, params) { treat(params) } else { Treatment::Forward },
        );
        assert_eq!(Verifier::http(proxy.url()).unwrap().verify_all(&receipts).await, expected, "{name}");
        let calls = calls(&proxy);
        assert!(
            if stays_in_bulk { calls < 20 } else { (153..175).contains(&calls) },
            "{name}: {calls} calls"
        );
    }
}

#[tokio::test]
async fn other_code_at_the_registry_is_never_read_in_bulk() {
    let (anvil, registry) = on_anvil().await;
    let (receipts, codes) = mixed(&registry).await;
    let other = Bytes::from([runtime_code(), &[0]].concat());
    let set_code = registry
        .node()
        .provider()
        .raw_request::<_, Value>("anvil_setCode".into(), (registry.address(), other));
    set_code.await.unwrap();
    let proxy = Proxy::start(anvil.url());
    let verdicts = Verifier::http(proxy.url()).unwrap().verify_all(&receipts).await;
    assert_eq!(Vec::from_iter(verdicts.iter().map(Verdict::code)), codes);
    assert!(!proxy.requests("eth_call").iter().any(|params| is_bulk("eth_call", params)));
}

#[tokio::test]
async fn a_block_that_is_pruned_on_the_way_is_left_for_the_head() {
    let (anvil, registry) = on_anvil().await;
    let mut log = model(&registry).await;
    publish(&registry, log.add("a", 0..100)).await;
    let first = registry.node().head().await.unwrap().number;
    as_publisher(&registry, registry.revoke_call(&log.leaf([1, 1, 1]))).await;
    let (proxy, mut is_pruned, mut heads) = (Proxy::start(anvil.url()), false, 0);
    let old = json!(format!("{first:#x}"));
    proxy.script_with_params(move |method, params| {
        is_pruned |= is_bulk(method, params) && keys(params) == 100;
        heads += usize::from(method == "eth_getBlockByNumber");
        match method {
            "eth_getBlockByNumber" if heads == 1 => Treatment::ForwardWith(json!([old, false])),
            _ if is_pruned && params[1] == old => Treatment::Refuse("missing trie node"),
            _ => Treatment::Forward,
        }
    });
    let (verifier, dossier) = (Verifier::http(proxy.url()).unwrap(), log.dossier(|_| Show::Text));
    let report = verifier.verify_dossier(dossier.as_bytes(), &DossierOptions::default()).await.unwrap();
    assert_eq!((report.records.count("valid"), report.records.count("revoked")), (99, 1));
    assert_eq!([report.block, report.later_block].map(|block| block.unwrap().number), [first, first + 1]);
}

#[tokio::test]
async fn ten_thousand_records_under_a_thousand_anchors_take_at_most_50_calls() {
    let (anvil, registry) = on_anvil().await;
    let (mut log, publisher) = (model(&registry).await, key(0).address());
    let ask = async |method: &'static str, params: Value| {
        registry.node().provider().raw_request::<_, Value>(method.into(), params).await.unwrap()
    };
    // All in one second, so that no timestamp can settle which anchors are confirmed.
    ask("evm_setAutomine", json!([false])).await;
    ask("anvil_setBlockTimestampInterval", json!([0])).await;
    for sequence in 1..=1000 {
        let root = log.add("lot", (0..10).map(|n| 10 * sequence + n)).seal();
        let data = registry.publish_call(publisher, sequence, &root, 10 * sequence).data;
        let (to, nonce) = (registry.address(), format!("{sequence:#x}"));
        let transaction =
            json!({ "from": publisher, "to": to, "data": data, "gas": "0x20000", "nonce": nonce });
        serde_json::from_value::<B256>(ask("eth_sendTransaction", json!([transaction])).await).unwrap();
        if sequence % 100 == 0 {
            ask("evm_mine", json!([])).await;
        }
    }
    let dossier = log.dossier(|_| Show::Text);
    let receipts = expand(&dossier);
    let verifier = |proxy: &Proxy, depth| {
        let trust = Trust { confirmations: Confirmations::Blocks(depth), ..Trust::default() };
        Verifier::new(Node::http(&[proxy.url().into()]).unwrap(), trust)
    };

    let proxy = Proxy::start(anvil.url());
    let report =
        verifier(&proxy, 1).verify_dossier(dossier.as_bytes(), &DossierOptions::default()).await.unwrap();
    assert_eq!((report.outcome_if_complete(), report.records.count("valid")), (Outcome::Valid, 10_000));
    assert!(calls(&proxy) <= 50, "{} calls", calls(&proxy));
    println!("a dossier: {} calls", calls(&proxy));

    // No call needs more than 16 million gas, or it would be halved.
    let proxy = Proxy::start(anvil.url());
    proxy.script_with_params(|method, params| {
        let mut params = params.clone();
        if method == "eth_call" {
            params[0]["gas"] = json!("0xf42400");
        }
        Treatment::ForwardWith(params)
    });
    let verdicts = verifier(&proxy, 3).verify_all(&receipts).await;
    let codes = [vec!["valid"; 8000], vec!["unconfirmed"; 2000]].concat();
    assert!(verdicts.iter().map(Verdict::code).eq(codes));
    assert!(calls(&proxy) <= 50, "{} calls", calls(&proxy));
    println!("receipts: {} calls", calls(&proxy));
    let sent = proxy.requests("eth_call");
    assert_eq!(sent.iter().filter(|params| is_bulk("eth_call", params) && keys(params) > 1000).count(), 3);
    assert!(sent.iter().all(|params| params.to_string().len() < 1_000_000));
}
