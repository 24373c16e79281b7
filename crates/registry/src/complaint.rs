//! What a node's error is about.
//!
//! Words decide, since codes clash: -32005 is Infura's rate limit and Besu's gas limit, and -32007 is
//! QuickNode's rate limit and Besu's forbidden sender. `web/lib/complaint.js` has the same rules.

use crate::NodeError;

const METHOD_NOT_FOUND: i64 = -32601;
const REVERTED: i64 = 3;

const TOO_LARGE: &[&str] =
    &["too large", "too big", "batch size", "batch limit", "batch request", "returned more than"];
const OUT_OF_QUOTA: &[&str] = &["monthly", "daily request", "quota", "out of credits", "billing"];
const SLOW_DOWN: &[&str] = &[
    "rate limit",
    "rate-limit",
    "ratelimit",
    "rate exceeded",
    "too many requests",
    "request limit",
    "requests limited",
    "credits limited",
    "rps limit",
    "per second",
    "concurrent requests",
    "over capacity",
    "too much load",
    "code: 1015",
];
const NO_METHOD: &[&str] = &[
    "method not found",
    "method not enabled",
    "method not allowed",
    "method not supported",
    "method is not",
    "unsupported method",
    "access method",
    "does not exist/is not available",
];
const NO_STATE: &[&str] = &[
    "missing trie node",
    "historical state",
    "state unavailable",
    "state is not available",
    "no state available",
    "pruned",
    "proof window",
    "archive",
];
const NO_BLOCK: &[&str] = &[
    "header not found",
    "header for hash not found",
    "block not found",
    "unknown block",
    "could not find block",
    "could not be found",
    "block is out of range",
    "blockoutofrange",
    "invalid block tag",
    "greater than latest",
    "cannot query unfinalized",
    "after last accepted block",
    "height must be less than or equal",
];
const BAD_CREDENTIALS: &[&str] = &[
    "api key",
    "access key",
    "project id",
    "unauthorized",
    "be authenticated",
    "token is invalid",
    "is inactive",
    "not on whitelist",
    "not on allowlist",
];
const UNWELL: &[&str] = &[
    "timed out",
    "timeout",
    "deadline exceeded",
    "healthy",
    "backend offline",
    "no nodes available",
    "no server available",
    "service unavailable",
    "temporarily unavailable",
    "cannot fulfill request",
];

/// What an error is about, which decides whom to ask next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Complaint {
    /// The request itself, which any node would refuse.
    Request,
    /// A method that this node does not offer.
    NoMethod,
    /// Something else that this node does not serve, such as old state.
    NotServed,
    /// A block that this node may be about to get.
    NoBlock,
    /// The rate of our requests.
    SlowDown,
    /// The provider's health, our quota or our credentials.
    Provider,
}

impl Complaint {
    /// Classifies an error by its HTTP status, its JSON-RPC code and its message.
    pub(crate) fn of(status: u16, code: i64, message: &str) -> Self {
        let words = message.to_lowercase();
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| words.contains(phrase));
        // A contract chooses the words of its revert.
        if code == REVERTED || words.contains("revert") {
            Self::Request
        } else if says(OUT_OF_QUOTA) && !says(&["per second"]) {
            Self::Provider
        } else if status == 429 || code == 429 {
            Self::SlowDown
        } else if says(TOO_LARGE) && status < 500 {
            Self::Request
        } else if says(SLOW_DOWN) || words == "limit exceeded" {
            Self::SlowDown
        } else if matches!(status, 401 | 402 | 407 | 408 | 499..) {
            Self::Provider
        } else if code == METHOD_NOT_FOUND || says(NO_METHOD) {
            Self::NoMethod
        } else if says(NO_STATE) {
            Self::NotServed
        } else if says(NO_BLOCK) {
            Self::NoBlock
        } else if says(BAD_CREDENTIALS) || says(UNWELL) {
            Self::Provider
        } else if status == 403 {
            Self::NotServed
        } else {
            Self::Request
        }
    }
}

impl NodeError {
    /// Whether the node said that it does not offer the request's method.
    pub fn is_method_missing(&self) -> bool {
        matches!(self, Self::Refused { code, message } if Complaint::of(200, *code, message) == Complaint::NoMethod)
    }
}
