//! What the operator asks for. Nothing here is `Debug`, as a URL may hold a password.

use std::path::PathBuf;

use rootseal_receipt::MAX_RECORD_BYTES;

/// The brokers to take records from.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// A JetStream stream.
    pub nats: Option<NatsOptions>,
    /// An MQTT 5 broker.
    pub mqtt: Option<MqttOptions>,
    /// A payload of more bytes is set aside. The default, 16 MiB, is also the most.
    pub max_payload: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { nats: None, mqtt: None, max_payload: MAX_RECORD_BYTES }
    }
}

/// How to read a JetStream stream.
#[derive(Clone)]
#[non_exhaustive]
pub struct NatsOptions {
    /// `nats://` or `tls://`, perhaps with a user and password, or a token.
    pub url: String,
    /// The JetStream stream, which must exist.
    pub stream: String,
    /// The durable consumer, which is made if it is missing. The default is `rootseal`.
    pub consumer: String,
    /// Each is `FILTER` or `FILTER=STREAM`. With none, every subject is taken.
    pub subjects: Vec<String>,
    /// A `.creds` file.
    pub credentials: Option<PathBuf>,
    /// A PEM file of authorities to trust in place of the system's.
    pub authority: Option<PathBuf>,
}

impl NatsOptions {
    /// Takes every subject of the stream.
    pub fn new(url: impl Into<String>, stream: impl Into<String>) -> Self {
        let (url, stream, consumer) = (url.into(), stream.into(), "rootseal".into());
        Self { url, stream, consumer, subjects: Vec::new(), credentials: None, authority: None }
    }
}

/// How to subscribe to an MQTT broker.
#[derive(Clone)]
#[non_exhaustive]
pub struct MqttOptions {
    /// `mqtt://` or `mqtts://`, perhaps with a user and password.
    pub url: String,
    /// Each is `FILTER` or `FILTER=STREAM`. There must be one at least.
    pub topics: Vec<String>,
    /// Names the session, so each instance needs its own. The default is `rootseal`.
    pub client_id: String,
    /// A PEM file of authorities to trust in place of the system's.
    pub authority: Option<PathBuf>,
}

impl MqttOptions {
    /// Has no topics yet.
    pub fn new(url: impl Into<String>) -> Self {
        Self { url: url.into(), topics: Vec::new(), client_id: "rootseal".into(), authority: None }
    }
}

/// An option that cannot work, whatever the broker does. It never quotes a URL.
#[derive(Debug, thiserror::Error)]
#[error("cannot use {what}: {cause}")]
pub struct OptionError {
    what: String,
    cause: String,
}

impl OptionError {
    pub(crate) fn new(what: impl Into<String>, cause: impl ToString) -> Self {
        Self { what: what.into(), cause: cause.to_string() }
    }
}
