use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use alloy::eips::BlockId;
use alloy::primitives::{Address, B256, U256, keccak256};
use alloy::providers::Provider;
use alloy::rpc::json_rpc::{ErrorPayload, Id, RequestPacket, Response, ResponsePacket, ResponsePayload};
use alloy::transports::{TransportError, TransportErrorKind, TransportFut};
use rootseal_receipt::{AnyReceipt, Receipt};
use rootseal_registry::{
    Call, Confirmations, Node, NodeError, Outcome, Registry, Trust, Verdict, Verifier, runtime_code,
};
use rootseal_sandbox::Sandbox;
use rootseal_tests::Anvil;
use serde_json::{Value, json};

use crate::support::*;

type Answer = Result<ResponsePacket, TransportError>;
type Fault = dyn Fn(&RequestPacket) -> Option<Answer> + Send + Sync;

/// A sandbox whose answers a fault may replace. It notes the size of each packet.
#[derive(Clone)]
struct Faulty {
    sandbox: Sandbox,
    fault: Arc<Fault>,
    packets: Arc<Mutex<Vec<usize>>>,
}

impl Faulty {
    fn new(
        sandbox: &Sandbox,
        fault: impl Fn(&RequestPacket) -> Option<Answer> + Send + Sync + 'static,
    ) -> Self {
        Self { sandbox: sandbox.clone(), fault: Arc::new(fault), packets: Arc::default() }
    }

    fn node(&self) -> Node {
        Node::new(self.clone())
    }
}

impl tower::Service<RequestPacket> for Faulty {
    type Response = ResponsePacket;
    type Error = TransportError;
    type Future = TransportFut<'static>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), TransportError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, packet: RequestPacket) -> Self::Future {
        self.packets.lock().unwrap().push(packet.len());
        match (self.fault)(&packet) {
            Some(answer) => Box::pin(async { answer }),
            None => self.sandbox.call(packet),
        }
    }
}

fn refusal() -> Answer {
    let payload = ResponsePayload::Failure(ErrorPayload::invalid_request());
    Ok(ResponsePacket::Single(Response { id: Id::None, payload }))
}

fn success(packet: &RequestPacket, value: &Value) -> Answer {
    let payload = ResponsePayload::Success(serde_json::value::to_raw_value(value).unwrap());
    Ok(ResponsePacket::Single(Response { id: packet.requests()[0].id().clone(), payload }))
}

fn asks(packet: &RequestPacket, method: &str) -> bool {
    packet.method_names().any(|name| name == method)
}

async fn setup() -> (Sandbox, Registry) {
    let sandbox = Sandbox::new();
    let registry = Registry::deploy(&Node::new(sandbox.clone()), &key(0)).await.unwrap();
    (sandbox, registry)
}

async fn code(node: &Node, trust: Trust, receipt: &Receipt) -> &'static str {
    Verifier::new(node.clone(), trust).verify(receipt).await.code()
}

fn depth(confirmations: Confirmations) -> Trust {
    Trust { confirmations, ..Trust::default() }
}

#[tokio::test]
async fn each_kind_of_forgery_has_its_verdict() {
    let (_, registry) = setup().await;
    let (good, disowned) = (anchored(&registry, 1, 5).await, anchored(&registry, 2, 1).await);
    as_publisher(&registry, registry.revoke_call(&good[1].leaf())).await;
    as_publisher(&registry, registry.disown_call(2)).await;
    let edited = |edit: fn(&mut Receipt)| {
        let mut receipt = good[0].clone();
        edit(&mut receipt);
        receipt
    };
    let (codes, cases): (Vec<_>, Vec<_>) = [
        ("valid", good[0].clone()),
        ("record_edited", edited(|r| r.record = Some("{}".into()))),
        ("valid", edited(|r| (r.anchor.sequence, r.anchor.timestamp) = (Some(77), Some(1)))),
        ("proof_malformed", edited(|r| r.proof.index[0] = 2)),
        ("root_mismatch", edited(|r| r.salt.0[0] ^= 1)),
        ("wrong_chain", edited(|r| r.anchor.chain_id = 1)),
        ("wrong_registry", edited(|r| r.anchor.registry = Address::ZERO)),
        ("not_anchored", edited(|r| r.anchor.publisher = Address::ZERO)),
        ("not_anchored", receipts(&registry, 3, 2).await.remove(0)),
        ("revoked", good[1].clone()),
        ("disowned", disowned[0].clone()),
    ]
    .into_iter()
    .unzip();
    let verifier = Verifier::new(registry.node().clone(), Trust::default());
    // Spawned, as a server would, which needs the future to be `Send`.
    let verdicts = tokio::spawn(async move { verifier.verify_all(&cases).await }).await.unwrap();
    assert_eq!(verdicts.iter().map(Verdict::code).collect::<Vec<_>>(), codes);
    for verdict in &verdicts {
        assert_eq!(
            verdict.outcome(),
            if verdict.code() == "valid" { Outcome::Valid } else { Outcome::Invalid }
        );
    }
    let anchor = verdicts[2].anchor().unwrap();
    assert_eq!((anchor.sequence, Some(anchor.timestamp)), (1, good[0].anchor.timestamp), "hints are ignored");

    for (n, expected) in [(0, "valid"), (1, "wrong_publisher")] {
        let trust = Trust { publisher: Some(key(n).address()), ..Trust::default() };
        assert_eq!(code(registry.node(), trust, &good[0]).await, expected);
    }
}

#[tokio::test]
async fn a_look_alike_with_a_planted_anchor_is_refused() {
    let (_, real) = setup().await;
    let (node, publisher) = (real.node(), key(0).address());
    let mut forged = anchored(&real, 1, 1).await.remove(0);
    let anchor = real.anchor_of(publisher, &forged.anchor.root, BlockId::latest()).await.unwrap().unwrap();

    // Copy the anchor's storage word, with the year 1973 in place of its time.
    let mapped = |key: B256, slot: B256| keccak256([key, slot].concat());
    let mut constructor = Vec::new();
    for (base, field) in (0..8).flat_map(|base| (0..4).map(move |field| (base, field))) {
        let account: U256 = mapped(publisher.into_word(), B256::with_last_byte(base)).into();
        let slot = mapped(forged.anchor.root.0.into(), (account + U256::from(field)).into());
        let word = node.provider().get_storage_at(real.address(), slot.into()).await.unwrap();
        if let Some(shift) =
            (0..224usize).find(|&shift| (word >> shift).wrapping_to::<u32>() == anchor.timestamp as u32)
        {
            let backdated: U256 = word - (U256::from(anchor.timestamp - 100_000_000) << shift);
            constructor.extend(
                [&[0x7f], B256::from(backdated).as_slice(), &[0x7f], slot.as_slice(), &[0x55]].concat(),
            );
        }
    }
    let [high, low] = u16::try_from(runtime_code().len()).unwrap().to_be_bytes();
    let code_at = u8::try_from(constructor.len() + 10).unwrap();
    constructor.extend([0x61, high, low, 0x80, 0x60, code_at, 0x5f, 0x39, 0x5f, 0xf3]);
    let call = Call { to: None, data: [&constructor, runtime_code()].concat().into() };
    let fake = node.transact(&key(1), &call).await.unwrap().1.contract.unwrap();
    forged.anchor.registry = fake;

    assert!(Registry::at(node.clone(), fake).has_our_code().await.unwrap());
    let fooled =
        Verifier::new(node.clone(), Trust { registry: Some(fake), ..Trust::default() }).verify(&forged).await;
    assert!(matches!(fooled, Verdict::Valid(anchor) if anchor.timestamp == 100_000_000), "{fooled:?}");
    for registry in [None, Some(real.address())] {
        assert_eq!(code(node, Trust { registry, ..Trust::default() }, &forged).await, "wrong_registry");
    }
}

#[tokio::test]
async fn an_anchor_counts_from_exactly_its_depth() {
    let (_, registry) = setup().await;
    let (node, receipt) = (registry.node(), anchored(&registry, 1, 1).await.remove(0));
    for blocks in 1..=3 {
        assert_eq!(code(node, depth(Confirmations::Blocks(blocks)), &receipt).await, "valid");
        assert_eq!(code(node, depth(Confirmations::Blocks(blocks + 1)), &receipt).await, "unconfirmed");
        as_publisher(&registry, registry.set_signer_call(Address::ZERO)).await;
    }
    assert_eq!(code(node, depth(Confirmations::Blocks(u64::MAX)), &receipt).await, "unconfirmed");
    assert_eq!(code(node, depth(Confirmations::Finalized), &receipt).await, "valid");
}

#[tokio::test]
async fn without_old_state_the_header_decides() {
    let (sandbox, registry) = setup().await;
    let receipt = anchored(&registry, 1, 1).await.remove(0);
    as_publisher(&registry, registry.set_signer_call(Address::ZERO)).await;
    let mined = receipt.anchor.timestamp.unwrap();
    for (finalized_at, expected) in [(mined - 1, "unconfirmed"), (mined, "unconfirmed"), (mined + 1, "valid")]
    {
        let header =
            json!({ "number": "0x2", "hash": B256::ZERO, "timestamp": format!("{finalized_at:#x}") });
        let pruned = Faulty::new(&sandbox, move |packet| {
            let request = packet.requests()[0].serialized().get();
            let old_state = asks(packet, "eth_call") && !request.contains(r#""0x3"]"#);
            request.contains("finalized").then(|| success(packet, &header)).or(old_state.then(refusal))
        });
        assert_eq!(code(&pruned.node(), depth(Confirmations::Finalized), &receipt).await, expected);
    }
}

#[tokio::test]
async fn a_node_that_is_behind_cannot_tell_but_a_current_one_can() {
    let anvil = Anvil::start(&[]);
    let node = Node::http(&[anvil.url().into()]).unwrap();
    let registry = Registry::deploy(&node, &key(0)).await.unwrap();
    let receipt = anchored(&registry, 1, 1).await.remove(0);
    assert_eq!(code(&node, Trust::default(), &receipt).await, "valid");
    assert_eq!(code(&node, depth(Confirmations::Finalized), &receipt).await, "unconfirmed");

    let mut forged = receipts(&registry, 2, 1).await.remove(0);
    let head = receipt.anchor.timestamp.unwrap();
    for (sequence, timestamp) in [(1, head), (2, head - 1), (2, head + 86_400), (u64::MAX, u64::MAX)] {
        (forged.anchor.sequence, forged.anchor.timestamp) = (Some(sequence), Some(timestamp));
        assert_eq!(code(&node, Trust::default(), &forged).await, "not_anchored", "{sequence} {timestamp}");
    }
    // Back to before the anchor, then to before the registry.
    for _ in 0..2 {
        node.provider().raw_request::<_, Value>("anvil_rollback".into(), (1,)).await.unwrap();
        let verdict = Verifier::new(node.clone(), Trust::default()).verify(&receipt).await;
        assert_eq!((verdict.code(), verdict.outcome()), ("node_behind", Outcome::Undecided));
    }
}

#[tokio::test]
async fn no_fault_of_the_node_reads_as_a_forgery() {
    let (sandbox, registry) = setup().await;
    let receipts = anchored(&registry, 1, 120).await;
    let faults: [fn(&RequestPacket) -> Answer; 5] = [
        |_| Err(TransportErrorKind::backend_gone()),
        |_| refusal(),
        |packet| success(packet, &Value::Null),
        |packet| success(packet, &json!("0x")),
        |packet| success(packet, &json!(B256::repeat_byte(0xff))),
    ];
    for (n, fault) in faults.into_iter().enumerate() {
        for method in ["eth_chainId", "eth_getBlockByNumber", "eth_call"] {
            let faulty = Faulty::new(&sandbox, move |packet| asks(packet, method).then(|| fault(packet)));
            for verdict in Verifier::new(faulty.node(), Trust::default()).verify_all(&receipts).await {
                assert_eq!(
                    (verdict.code(), verdict.outcome()),
                    ("unreachable", Outcome::Undecided),
                    "{n} {method}"
                );
            }
            assert!(faulty.packets.lock().unwrap().len() < 60, "it stops asking: {n} {method}");
        }
    }
}

#[tokio::test]
async fn without_overrides_receipts_go_in_batches_unless_the_node_refuses_them() {
    let (sandbox, registry) = setup().await;
    let receipts = anchored(&registry, 1, 120).await;
    as_publisher(&registry, registry.revoke_call(&receipts[77].leaf())).await;
    let one_by_one = [vec![1, 1, 1, 1, 1, 50], vec![1; 120]].concat();
    for (refuses, packets) in [(false, vec![1, 1, 1, 1, 1, 50, 50, 20]), (true, one_by_one)] {
        let faulty = Faulty::new(&sandbox, move |packet| {
            let has_override = packet.requests()[0].serialized().get().contains(r#""code""#);
            (has_override || refuses && packet.as_batch().is_some()).then(refusal)
        });
        let verdicts = Verifier::new(faulty.node(), Trust::default()).verify_all(&receipts).await;
        let expected = (0..120).map(|n| if n == 77 { "revoked" } else { "valid" });
        assert_eq!(verdicts.iter().map(Verdict::code).collect::<Vec<_>>(), expected.collect::<Vec<_>>());
        assert_eq!(*faulty.packets.lock().unwrap(), packets);
    }
}

#[tokio::test]
async fn one_url_makes_a_verifier_that_takes_a_receipt_behind_any_pointer() {
    fn sendable<T: Send>(future: T) -> T {
        future
    }

    let anvil = Anvil::start(&[]);
    let registry = Registry::deploy(&Node::http(&[anvil.url().into()]).unwrap(), &key(0)).await.unwrap();
    let mut receipt = anchored(&registry, 1, 1).await.remove(0);
    let verifier = Verifier::http(anvil.url()).unwrap();
    assert!(verifier.verify(&&Box::new(receipt.clone())).await.is_valid());
    assert!(sendable(verifier.verify(&std::rc::Rc::new(receipt.clone()))).await.is_valid());
    receipt.record = Some("{}".into());
    assert!(!verifier.verify(&AnyReceipt::Tree(receipt)).await.is_valid());
    assert!(matches!(Verifier::http("ftp://127.0.0.1"), Err(NodeError::BadUrl(_))));
}
