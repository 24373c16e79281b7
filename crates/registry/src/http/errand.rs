//! One request or batch on its way through the URLs: what is answered, and what is still open. It does no I/O.

use std::collections::BTreeMap;
use std::time::Duration;

use alloy::rpc::json_rpc::{RequestPacket, Response, ResponsePacket, SerializedRequest};
use alloy::transports::{TransportError, TransportErrorKind};

use super::endpoint::Reply;
use super::failure::Failure;
use super::lag::{self, HighestBlock};
use crate::complaint::Complaint;

/// What kept a URL from answering all that it was asked. A later variant outranks an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Setback {
    /// The URL works, but does not serve this request.
    Declined,
    /// The URL does not work.
    Failed,
    /// The node lacks the block, and may soon have it.
    Lagging,
    /// The node may answer after a pause of at least this length.
    Throttled(Duration),
}

struct Open {
    request: SerializedRequest,
    /// The answer to give if no URL has a better one.
    refusal: Option<Response>,
}

pub(super) struct Errand<'a> {
    is_batch: bool,
    open: Vec<Open>,
    answers: Vec<Response>,
    /// The last failure of each URL, by its position.
    failures: BTreeMap<usize, Failure>,
    highest: &'a HighestBlock,
}

impl<'a> Errand<'a> {
    pub(super) fn new(packet: &RequestPacket, highest: &'a HighestBlock) -> Self {
        let open = packet.requests().iter().map(|request| Open { request: request.clone(), refusal: None });
        Self {
            is_batch: packet.as_batch().is_some(),
            open: open.collect(),
            answers: Vec::new(),
            failures: BTreeMap::new(),
            highest,
        }
    }

    pub(super) fn open_requests(&self) -> usize {
        self.open.len()
    }

    /// The JSON of the requests that are still open.
    pub(super) fn body(&self) -> String {
        let requests: Vec<_> = self.open.iter().map(|open| open.request.serialized().get()).collect();
        if self.is_batch { format!("[{}]", requests.join(",")) } else { requests.concat() }
    }

    /// Records the reply of the URL at `position`. `None` means that no request is left open.
    pub(super) fn absorb(
        &mut self,
        position: usize,
        replies: Result<Vec<Reply>, Failure>,
    ) -> Option<Setback> {
        let replies = match replies {
            Ok(replies) if self.is_batch || matches!(&replies[..], [only] if self.is_answered_by(only)) => {
                replies
            }
            Ok(_) => return Some(self.fail(position, Failure::NotJsonRpc)),
            Err(failure) => return Some(self.fail(position, failure)),
        };
        let mut setback = None;
        let mut left_open = Vec::new();
        for reply in replies {
            // An error about a whole batch, or from a gateway, has no request's id.
            let found =
                self.open.iter().position(|open| !self.is_batch || *open.request.id() == reply.response.id);
            if let Some(failure) = reply.failure {
                setback = setback.max(Some(self.fail(position, failure)));
            } else if let Some(found) = found {
                let mut open = self.open.remove(found);
                let its_setback = self.setback_of(&open.request, &reply);
                if its_setback.is_some() {
                    setback = setback.max(its_setback);
                    open.refusal = Some(reply.response);
                    left_open.push(open);
                } else {
                    self.highest.note(&open.request, &reply.response);
                    self.answers.push(reply.response);
                }
            }
        }
        self.open.append(&mut left_open);
        // What a node silently leaves out of a batch, the caller asks for one by one.
        setback.filter(|_| !self.open.is_empty())
    }

    /// A result under another id may be another request's. An error from a gateway has no id of ours.
    fn is_answered_by(&self, Reply { response, .. }: &Reply) -> bool {
        // Some gateways turn a number into a string, or drop it.
        let is_asked = |open: &Open| open.request.id().to_string() == response.id.to_string();
        response.is_error() || response.id.is_none() || self.open.iter().any(is_asked)
    }

    fn fail(&mut self, position: usize, failure: Failure) -> Setback {
        let setback = match failure {
            Failure::Throttled { wait, .. } => Setback::Throttled(wait.unwrap_or_default()),
            _ => Setback::Failed,
        };
        self.failures.insert(position, failure);
        setback
    }

    fn setback_of(&self, request: &SerializedRequest, reply: &Reply) -> Option<Setback> {
        let is_null = reply.response.payload.as_success().is_some_and(|result| result.get() == "null");
        match reply.complaint {
            Some(Complaint::NoMethod | Complaint::NotServed) => Some(Setback::Declined),
            Some(Complaint::NoBlock) if lag::can_explain_missing_block(request) => Some(Setback::Lagging),
            None if is_null && self.highest.covers(request) => Some(Setback::Lagging),
            None if is_null && lag::reads_state(request) => Some(Setback::Declined),
            _ => None,
        }
    }

    /// The answers, with refusals where there is nothing better. A batch lacks those that got neither.
    pub(super) fn finish(mut self, urls: usize) -> Result<ResponsePacket, TransportError> {
        for Open { request, refusal } in self.open {
            if refusal.is_some() {
                self.highest.forget(&request);
            }
            // A URL that failed may have taken the transaction, whatever another one said.
            let is_in_doubt = request.method().starts_with("eth_send") && !self.failures.is_empty();
            self.answers.extend(refusal.filter(|_| !is_in_doubt));
        }
        if self.is_batch && (!self.answers.is_empty() || self.failures.is_empty()) {
            return Ok(ResponsePacket::Batch(self.answers));
        }
        self.answers.pop().map(ResponsePacket::Single).ok_or_else(|| {
            let failures = self.failures.iter().map(|(position, failure)| match urls {
                1 => failure.to_string(),
                _ => format!("URL {}: {failure}", position + 1),
            });
            TransportErrorKind::custom_str(&failures.collect::<Vec<_>>().join("; "))
        })
    }
}
