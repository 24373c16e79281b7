//! JSON-RPC over HTTP, with fail-over and back-off. No URL leaves this module.

pub(crate) mod client;
mod endpoint;
mod errand;
mod failure;
mod lag;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll};
use std::time::Duration;

use alloy::rpc::json_rpc::{RequestPacket, ResponsePacket};
use alloy::transports::{TransportError, TransportFut};

use self::endpoint::{Endpoint, Reply};
use self::errand::{Errand, Setback};
use self::failure::Failure;
use self::lag::HighestBlock;
use crate::NodeError;

/// How often all URLs are asked again after a round in which none answered.
const RETRIES: usize = 3;
/// The pause before each of those rounds, when a node asks us to slow down.
const THROTTLE_PAUSES_MS: [u64; RETRIES] = [250, 1000, 3000];
/// The pauses when a node lacks a block. On Base a receipt comes up to 1.8 seconds before its block.
const LAG_PAUSES_MS: [u64; RETRIES] = [200, 600, 1200];
/// A URL that asks for a longer pause is given up for this request.
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

struct Endpoints {
    all: Vec<Arc<Endpoint>>,
    /// The URL that is asked first. It changes when that URL fails, lags or throttles and another answers.
    current: AtomicUsize,
    /// The chain that was asked for, or else that of the first URL that answered.
    chain_id: OnceLock<u64>,
    highest: HighestBlock,
}

impl Endpoints {
    async fn ask(&self, endpoint: &Endpoint, body: &str) -> Result<Vec<Reply>, Failure> {
        // Failing over to another chain would make every anchor seem to vanish.
        if self.all.len() > 1 {
            let actual = endpoint.chain_id().await?;
            let expected = *self.chain_id.get_or_init(|| actual);
            if actual != expected {
                return Err(Failure::OtherChain { expected, actual });
            }
        }
        endpoint.post(body).await
    }

    /// Asks each URL in turn for what is still open, and then again those that a pause may help.
    async fn send(&self, packet: &RequestPacket) -> Result<ResponsePacket, TransportError> {
        let mut errand = Errand::new(packet, &self.highest);
        let first = self.current.load(Ordering::Relaxed);
        let mut positions: Vec<usize> = (first..self.all.len()).chain(0..first).collect();
        let mut retries = 0;
        let mut first_works = false;
        while !positions.is_empty() {
            let open_before = errand.open_requests();
            let mut setbacks = Vec::new();
            for position in positions.drain(..) {
                let replies = self.ask(&self.all[position], &errand.body()).await;
                let Some(setback) = errand.absorb(position, replies) else {
                    if !first_works {
                        self.current.store(position, Ordering::Relaxed);
                    }
                    return errand.finish(self.all.len());
                };
                first_works |= position == first && setback == Setback::Declined;
                setbacks.push((position, setback));
            }
            // A provider may let a batch through a few requests at a time.
            if errand.open_requests() < open_before {
                retries = 0;
            }
            let mut pause = Duration::ZERO;
            for (position, setback) in setbacks {
                if let Some(needed) = pause_after(setback, retries) {
                    pause = pause.max(needed);
                    positions.push(position);
                }
            }
            retries += 1;
            if !pause.is_zero() {
                tokio::time::sleep(pause).await;
            }
        }
        errand.finish(self.all.len())
    }
}

/// How long to wait before asking a URL again, if that can help.
fn pause_after(setback: Setback, retries: usize) -> Option<Duration> {
    let scheduled = |pauses: [u64; RETRIES]| pauses.get(retries).copied().map(Duration::from_millis);
    match setback {
        Setback::Throttled(asked) if asked <= LONGEST_PAUSE => {
            Some(scheduled(THROTTLE_PAUSES_MS)?.max(asked))
        }
        Setback::Lagging => scheduled(LAG_PAUSES_MS),
        _ => None,
    }
}

#[derive(Clone)]
pub(crate) struct Http(Arc<Endpoints>);

impl Http {
    pub(crate) fn new(urls: &[String], timeout: Duration, chain_id: Option<u64>) -> Result<Self, NodeError> {
        if urls.is_empty() {
            return Err(NodeError::BadUrl("there is no RPC URL".into()));
        }
        let all = (1..).zip(urls).map(|(number, url)| Endpoint::new(number, url, timeout).map(Arc::new));
        Ok(Self::over(all.collect::<Result<_, _>>()?, chain_id))
    }

    fn over(all: Vec<Arc<Endpoint>>, chain_id: Option<u64>) -> Self {
        Self(Arc::new(Endpoints {
            all,
            current: AtomicUsize::new(0),
            chain_id: chain_id.map_or_else(OnceLock::new, OnceLock::from),
            highest: HighestBlock::default(),
        }))
    }

    /// A transport for each URL alone, but for the one that is asked first.
    pub(crate) fn others(&self) -> impl Iterator<Item = Self> {
        let (before, rest) = self.0.all.split_at(self.0.current.load(Ordering::Relaxed));
        rest[1..].iter().chain(before).map(|endpoint| Self::over(vec![endpoint.clone()], None))
    }

    pub(crate) fn prefer_other(&self, place: usize) {
        let Endpoints { all, current, .. } = &*self.0;
        current.store((current.load(Ordering::Relaxed) + 1 + place) % all.len(), Ordering::Relaxed);
    }
}

impl tower::Service<RequestPacket> for Http {
    type Response = ResponsePacket;
    type Error = TransportError;
    type Future = TransportFut<'static>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), TransportError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, packet: RequestPacket) -> Self::Future {
        let endpoints = self.0.clone();
        Box::pin(async move { endpoints.send(&packet).await })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_is_as_long_as_the_node_asks_within_the_limit() {
        let pause = |seconds, retries| pause_after(Setback::Throttled(Duration::from_secs(seconds)), retries);
        assert_eq!(pause(0, 0), Some(Duration::from_millis(250)));
        assert_eq!(pause(2, 0), Some(Duration::from_secs(2)));
        assert_eq!(pause(2, 2), Some(Duration::from_secs(3)));
        assert_eq!((pause(11, 0), pause(0, RETRIES)), (None, None));
    }
}
