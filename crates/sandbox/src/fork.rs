//! Another chain as a transport, at one block or moving on with its node.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};

use alloy::providers::RootProvider;
use alloy::rpc::json_rpc::{RequestPacket, ResponsePacket};
use alloy::transports::{TransportError, TransportFut, TransportResult};

use crate::partial::{Execution, Message, RunError};
use crate::rules::Rules;
use crate::upstream::Upstream;
use crate::view::BlockView;

/// How often one request may move a fork on. A node that drops state faster cannot be forked.
const MAX_MOVES: usize = 8;

/// A chain as of one block, as an alloy transport. Calls run in revm, on state that is fetched as they need it.
///
/// Clones share the cache. Nothing is ever sent upstream but reads.
#[derive(Clone)]
pub struct Fork {
    view: Arc<Mutex<Arc<BlockView>>>,
    follows: bool,
}

impl Fork {
    /// The chain of `upstream` after block number `block`. Nothing is asked yet.
    ///
    /// Calls run under Osaka's rules. Where their gas matters, use [`under`](Self::under).
    pub fn new(upstream: RootProvider, block: u64) -> Self {
        Self::under(upstream, block, Rules::Osaka)
    }

    /// As [`new`](Self::new), under the rules that [`ChainRules::of`](crate::ChainRules::of) found.
    pub fn under(upstream: RootProvider, block: u64, rules: Rules) -> Self {
        let view = BlockView::new(Upstream::new(upstream, block), rules);
        Self { view: Arc::new(Mutex::new(Arc::new(view))), follows: false }
    }

    /// Lets the fork move on to the node's head when the node refuses the state of its block.
    ///
    /// A request is then answered anew, so each answer is of one block, but two answers may be of two.
    #[must_use]
    pub fn following(self) -> Self {
        Self { follows: true, ..self }
    }

    /// The number of the block that it is at.
    pub fn block(&self) -> u64 {
        self.view().upstream.block
    }

    /// Runs `message` on the block's state, and keeps none of its changes. The outer error is an outage.
    pub async fn run(&self, message: &Message) -> TransportResult<Result<Execution, RunError>> {
        self.on_kept_state(|view| async move { Ok(view.run_all(&[message]).await?.remove(0)) }).await
    }

    fn view(&self) -> MutexGuard<'_, Arc<BlockView>> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn on_kept_state<T, Work>(&self, work: impl Fn(Arc<BlockView>) -> Work) -> TransportResult<T>
    where
        Work: Future<Output = TransportResult<T>>,
    {
        let mut moves = 0;
        loop {
            let view = self.view().clone();
            let error = match work(view.clone()).await {
                Ok(done) => return Ok(done),
                Err(error) => error,
            };
            let Some((head, refusal)) = view.upstream.outrun().await else { return Err(error) };
            if !self.follows || moves == MAX_MOVES {
                return Err(view.upstream.outage(format_args!(
                    "the node is at block {head}, and may keep only recent state; use one that keeps more ({refusal})"
                )));
            }
            moves += 1;
            let mut current = self.view();
            // A clone may have moved further meanwhile.
            if current.upstream.block < head {
                *current = Arc::new(BlockView::new(view.upstream.at(head), view.rules));
            }
        }
    }
}

impl fmt::Debug for Fork {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fork").field("block", &self.block()).finish_non_exhaustive()
    }
}

impl tower::Service<RequestPacket> for Fork {
    type Response = ResponsePacket;
    type Error = TransportError;
    type Future = TransportFut<'static>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), TransportError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, packet: RequestPacket) -> Self::Future {
        let fork = self.clone();
        Box::pin(async move {
            let packet = &packet;
            fork.on_kept_state(|view| async move { view.serve(packet).await }).await
        })
    }
}
