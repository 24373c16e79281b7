//! The client and the verifier on a fork.

use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use alloy::eips::BlockId;
use alloy::rpc::json_rpc::{RequestPacket, ResponsePacket};
use alloy::transports::{TransportError, TransportFut};
use rootseal_registry::{Node, Registry, Trust, Verdict, Verifier};
use rootseal_sandbox::{Fork, Sandbox};

use crate::support::*;

/// Notes the size of each packet that reads storage.
#[derive(Clone, Default)]
struct Watched(Sandbox, Arc<Mutex<Vec<usize>>>);

impl tower::Service<RequestPacket> for Watched {
    type Response = ResponsePacket;
    type Error = TransportError;
    type Future = TransportFut<'static>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), TransportError>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, packet: RequestPacket) -> Self::Future {
        if packet.requests()[0].method() == "eth_getStorageAt" {
            self.1.lock().unwrap().push(packet.len());
        }
        self.0.call(packet)
    }
}

#[tokio::test]
async fn a_batchs_slots_are_fetched_together_and_once() {
    let watched = Watched::default();
    let node = Node::new(watched.clone());
    let receipts = anchored(&Registry::deploy(&node, &key(0)).await.unwrap(), 1, 40).await;
    let verifier = Verifier::new(Node::new(Fork::new(node.provider().clone(), 2)), Trust::default());
    for _ in 0..2 {
        assert!(verifier.verify_all(&receipts).await.iter().all(|verdict| verdict.code() == "valid"));
        // The count of anchors; the anchor; then whether it is disowned, and whether each leaf is revoked.
        assert_eq!(*watched.1.lock().unwrap(), [1, 1, 41]);
    }
}

#[tokio::test]
async fn a_fork_stays_at_its_block_and_one_that_the_node_lacks_is_an_outage() {
    let node = Node::new(Sandbox::new());
    let registry = Registry::deploy(&node, &key(0)).await.unwrap();
    let receipts = anchored(&registry, 1, 70).await;
    as_publisher(&registry, registry.revoke_call(&receipts[60].leaf())).await;
    anchored(&registry, 2, 1).await;
    let fork = |block| Node::new(Fork::new(node.provider().clone(), block));

    for (block, revoked) in [(2, None), (3, Some(60))] {
        let verdicts = Verifier::new(fork(block), Trust::default()).verify_all(&receipts).await;
        for (position, verdict) in verdicts.iter().enumerate() {
            assert_eq!(verdict.code(), if Some(position) == revoked { "revoked" } else { "valid" });
        }
        let forked = Registry::at(fork(block), registry.address());
        assert_eq!(forked.has_our_code().await, Ok(true));
        assert_eq!(forked.anchor_count(key(0).address(), BlockId::latest()).await, Ok(1));
        assert_eq!(forked.node().head().await.unwrap().number, block);
    }
    assert_eq!(Registry::at(fork(0), registry.address()).has_our_code().await, Ok(false));
    let verdict = Verifier::new(fork(9), Trust::default()).verify(&receipts[0]).await;
    assert!(matches!(verdict, Verdict::Unreachable(_)), "{verdict}");
}
