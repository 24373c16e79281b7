//! The chain as a browser asks it: the sandbox, or a relay to the store's node.

mod question;
mod relay;
mod sandbox;

use alloy::rpc::json_rpc::ErrorPayload;
use rootseal_publisher::Profile;
use rootseal_registry::Node;
use serde_json::Value;

use self::relay::Relay;
use crate::{
    Options,
    limits::{Client, Place},
    problem::Problem,
};

const METHOD_NOT_FOUND: i64 = -32601;

/// One call's result or error.
pub(crate) type Outcome = Result<Value, ErrorPayload>;

pub(crate) enum Rpc {
    Sandbox(Node),
    Relay(Box<Relay>),
}

impl Rpc {
    /// `None` if visitors are to ask another node.
    pub(crate) fn of(node: Node, profile: &Profile, options: &Options) -> Option<Self> {
        if profile.sandbox {
            return Some(Self::Sandbox(node));
        }
        (options.relays && options.public_rpc.is_none())
            .then(|| Self::Relay(Relay::new(node, profile.registry, options.relay_per_day).into()))
    }

    /// Takes a request's place, before its body is read.
    pub(crate) fn enter(&self, client: Client) -> Result<Option<Place>, Problem> {
        match self {
            Self::Sandbox(_) => Ok(None),
            Self::Relay(relay) => relay.enter(client).map(Some),
        }
    }

    /// The outcome of each call, in order.
    pub(crate) async fn answer(&self, client: Client, calls: Vec<Value>) -> Result<Vec<Outcome>, Problem> {
        match self {
            Self::Sandbox(node) => Ok(sandbox::answer(node, calls).await),
            Self::Relay(relay) => relay.answer(client, calls).await,
        }
    }
}

fn failure(code: i64, message: &'static str) -> ErrorPayload {
    ErrorPayload { code, message: message.into(), data: None }
}
