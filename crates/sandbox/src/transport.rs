use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};

use alloy::rpc::json_rpc::{RequestPacket, Response, ResponsePacket, ResponsePayload, SerializedRequest};
use alloy::transports::{TransportError, TransportErrorKind, TransportFut};
use tokio::runtime::Handle;

use crate::chain::Chain;
use crate::error::RequestError;
use crate::journal::Journal;
use crate::rpc;
use crate::rules::Rules;

const MAX_BATCH: usize = 1000;

/// An embedded chain, as an alloy transport. Clones share the chain.
#[derive(Clone)]
pub struct Sandbox {
    chain: Arc<Mutex<Chain>>,
}

impl Sandbox {
    /// A new chain that lives in memory.
    pub fn new() -> Self {
        Self::under(Rules::Osaka)
    }

    /// A new chain in memory with other rules than Osaka's, to measure what another chain would charge.
    pub fn under(rules: Rules) -> Self {
        Self { chain: Arc::new(Mutex::new(Chain::new(rules, None))) }
    }

    /// The chain kept in `journal`. Nothing is read yet: the sandbox catches up before each request packet.
    pub fn with_journal(journal: impl Journal) -> Self {
        Self { chain: Arc::new(Mutex::new(Chain::new(Rules::Osaka, Some(Box::new(journal))))) }
    }

    fn serve(&self, packet: &RequestPacket) -> Result<ResponsePacket, TransportError> {
        check_size(packet)?;
        // Journals and revm run before the chain changes, so a panic in either leaves it whole.
        let mut chain = self.chain.lock().unwrap_or_else(PoisonError::into_inner);
        chain.catch_up().map_err(TransportErrorKind::custom)?;
        Ok(match packet {
            RequestPacket::Single(request) => ResponsePacket::Single(respond(&mut chain, request)?),
            RequestPacket::Batch(requests) => ResponsePacket::Batch(
                requests.iter().map(|request| respond(&mut chain, request)).collect::<Result<_, _>>()?,
            ),
        })
    }
}

fn respond(chain: &mut Chain, request: &SerializedRequest) -> Result<Response, TransportError> {
    response(request, rpc::answer(chain, request.method(), request.params()))
}

pub(crate) fn check_size(packet: &RequestPacket) -> Result<(), TransportError> {
    if packet.len() > MAX_BATCH {
        return Err(TransportErrorKind::custom_str(&format!("a batch holds at most {MAX_BATCH} requests")));
    }
    Ok(())
}

pub(crate) fn response(
    request: &SerializedRequest,
    answer: Result<serde_json::Value, RequestError>,
) -> Result<Response, TransportError> {
    let payload = match answer {
        Ok(value) => ResponsePayload::Success(
            serde_json::value::to_raw_value(&value).map_err(TransportError::ser_err)?,
        ),
        Err(error) => ResponsePayload::Failure(error.into_payload().map_err(TransportErrorKind::custom)?),
    };
    Ok(Response { id: request.id().clone(), payload })
}

impl Default for Sandbox {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Sandbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sandbox").finish_non_exhaustive()
    }
}

impl tower::Service<RequestPacket> for Sandbox {
    type Response = ResponsePacket;
    type Error = TransportError;
    type Future = TransportFut<'static>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), TransportError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, packet: RequestPacket) -> Self::Future {
        let sandbox = self.clone();
        Box::pin(async move {
            let serve = move || sandbox.serve(&packet);
            // Execution and the journal both block.
            match Handle::try_current() {
                Ok(runtime) => runtime.spawn_blocking(serve).await.map_err(TransportErrorKind::custom)?,
                Err(_) => serve(),
            }
        })
    }
}
