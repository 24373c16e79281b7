//! One URL: a request goes out, and classified answers come back without its secrets.

use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use alloy::rpc::json_rpc::{Response, ResponsePacket};
use reqwest::header::{AUTHORIZATION, CONTENT_TYPE, HeaderMap, RETRY_AFTER};
use reqwest::{Client, StatusCode, Url};
use serde_json::Value;

use super::client;
use super::failure::{Failure, MAX_RESPONSE_BYTES, describe};
use crate::NodeError;
use crate::complaint::Complaint;
use crate::quantity::Quantity;
use crate::text::Secrets;

const CHAIN_ID_REQUEST: &str = r#"{"jsonrpc":"2.0","id":0,"method":"eth_chainId","params":[]}"#;
/// A longer body without JSON is a web page, not a message.
const MAX_PLAIN_BYTES: usize = 1000;

pub(super) struct Endpoint {
    url: Url,
    client: Client,
    secrets: Secrets,
    chain_id: OnceLock<u64>,
}

/// What came back for one request.
pub(super) struct Reply {
    pub(super) response: Response,
    /// What its error is about, if it is one.
    pub(super) complaint: Option<Complaint>,
    /// Set if that error says nothing about the request.
    pub(super) failure: Option<Failure>,
}

/// What an HTTP response says before its body.
#[derive(Clone, Copy)]
struct Head {
    status: StatusCode,
    retry_after: Option<Duration>,
}

impl Endpoint {
    pub(super) fn new(number: usize, url: &str, timeout: Duration) -> Result<Self, NodeError> {
        let bad = |why: String| NodeError::BadUrl(format!("RPC URL {number} is not valid ({why})"));
        let url = Url::parse(url.trim()).map_err(|error| bad(error.to_string()))?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err(bad("unsupported scheme".into()));
        }
        let client = client::build(&url, timeout)
            .map_err(|cause| NodeError::Unreachable(format!("cannot set up HTTP: {cause}")))?;
        let request = client.post(url.clone()).build().map_err(|_| bad("not usable for HTTP".into()))?;
        let authorization = request.headers().get(AUTHORIZATION).and_then(|header| header.to_str().ok());
        Ok(Self { secrets: Secrets::of(&url, authorization), url, client, chain_id: OnceLock::new() })
    }

    pub(super) async fn chain_id(&self) -> Result<u64, Failure> {
        if let Some(id) = self.chain_id.get() {
            return Ok(*id);
        }
        let reply = self.post(CHAIN_ID_REQUEST).await?.pop().ok_or(Failure::NoChainId)?;
        if let Some(failure) = reply.failure {
            return Err(failure);
        }
        let id: Quantity<u64> = match reply.response.payload.as_error() {
            Some(error) => {
                return Err(Failure::Provider(format!("{}: {}", Failure::NoChainId, error.message)));
            }
            None => reply.response.try_success_as().and_then(Result::ok).ok_or(Failure::NoChainId)?,
        };
        Ok(*self.chain_id.get_or_init(|| id.0))
    }

    /// Sends a request or a batch. A JSON-RPC error is read under any status.
    pub(super) async fn post(&self, body: &str) -> Result<Vec<Reply>, Failure> {
        let (head, bytes) = self.exchange(body).await?;
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let responses = match serde_json::from_slice(bytes).ok().or_else(|| without_null_errors(bytes)) {
            Some(ResponsePacket::Single(response)) => vec![response],
            Some(ResponsePacket::Batch(responses)) => responses,
            None => return Err(self.failure_without_json_rpc(head, &plain_words(bytes))),
        };
        if !head.status.is_success() && responses.iter().all(Response::is_success) {
            return Err(self.failure_without_json_rpc(head, ""));
        }
        Ok(responses.into_iter().map(|response| self.reply(head, response)).collect())
    }

    async fn exchange(&self, body: &str) -> Result<(Head, Vec<u8>), Failure> {
        let failed = |error: reqwest::Error| match error.is_timeout() {
            true => Failure::TimedOut,
            false => Failure::Connection(self.secrets.hide(&client::cause_of(error))),
        };
        let request = self.client.post(self.url.clone()).header(CONTENT_TYPE, "application/json");
        let mut response = request.body(body.to_owned()).send().await.map_err(failed)?;
        let head = Head { status: response.status(), retry_after: retry_after(response.headers()) };
        let mut bytes = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(failed)? {
            if bytes.len() + chunk.len() > MAX_RESPONSE_BYTES {
                return Err(Failure::TooLarge);
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok((head, bytes))
    }

    /// An error is classified before secrets are hidden, as a word of the URL may be one of its words.
    fn reply(&self, head: Head, mut response: Response) -> Reply {
        let error = response.payload.as_error();
        let complaint = error.map(|error| Complaint::of(head.status.as_u16(), error.code, &error.message));
        let failure =
            error.zip(complaint).and_then(|(error, complaint)| self.failure(head, complaint, &error.message));
        self.secrets.hide_in(&mut response);
        Reply { response, complaint, failure }
    }

    /// An error about the provider is a failure. Callers take a refusal for a fact, such as pruned state.
    fn failure(&self, head: Head, complaint: Complaint, message: &str) -> Option<Failure> {
        let words = describe(head.status, &self.secrets.hide(message));
        let is_pause = head.status == StatusCode::SERVICE_UNAVAILABLE && head.retry_after.is_some();
        match complaint {
            Complaint::Provider if message == "request timed out" => Some(Failure::TimedOut),
            Complaint::Provider if !is_pause => Some(Failure::Provider(words)),
            Complaint::Provider | Complaint::SlowDown => {
                Some(Failure::Throttled { words, wait: head.retry_after })
            }
            _ => None,
        }
    }

    /// Whatever the words say, no node has judged the request.
    fn failure_without_json_rpc(&self, head: Head, message: &str) -> Failure {
        match self.failure(head, Complaint::of(head.status.as_u16(), 0, message), message) {
            Some(failure) => failure,
            None if head.status.is_success() => Failure::NotJsonRpc,
            None => Failure::Provider(describe(head.status, &self.secrets.hide(message))),
        }
    }
}

/// Reads answers that have `"error": null` beside their result, as JSON-RPC 1.0 had it.
fn without_null_errors(body: &[u8]) -> Option<ResponsePacket> {
    let mut json: Value = serde_json::from_slice(body).ok()?;
    let responses = match &mut json {
        Value::Array(batch) => batch.as_mut_slice(),
        single => std::slice::from_mut(single),
    };
    for response in responses.iter_mut().filter_map(Value::as_object_mut) {
        response.retain(|key, value| key != "error" || !value.is_null());
    }
    serde_json::from_str(&json.to_string()).ok()
}

/// The message of a gateway that does not speak JSON-RPC: a field of some JSON, or a short text.
fn plain_words(body: &[u8]) -> String {
    let text = String::from_utf8_lossy(body);
    match serde_json::from_str::<Value>(&text) {
        Ok(json) => {
            let places = [&json["error"]["message"], &json["error"], &json["message"]];
            places.into_iter().find_map(Value::as_str).unwrap_or_default().into()
        }
        Err(_) if text.len() <= MAX_PLAIN_BYTES && !text.contains('<') => text.trim().into(),
        Err(_) => String::new(),
    }
}

/// The header holds seconds or a date.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get(RETRY_AFTER)?.to_str().ok()?;
    match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok(),
    }
}
