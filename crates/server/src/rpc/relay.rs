//! Asks the store's node for visitors. The node's own words never pass, as they may name its URL or key.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use alloy::{
    eips::BlockNumberOrTag,
    primitives::{Address, B256, U64},
    providers::Provider,
    rpc::json_rpc::ErrorPayload,
};
use futures_util::{StreamExt, TryStreamExt, stream};
use rootseal_registry::{Block, Confirmations, Node, NodeError};
use serde_json::{Map, Value, json};
use tokio::{
    sync::Semaphore,
    time::{Instant, timeout_at},
};

use super::{Outcome, failure, question::Question};
use crate::{
    limits::{Client, Gate, Limiter, Place, Rate},
    problem::Problem,
};

/// Calls at the node at once.
const TURNS: usize = 4;
/// For a whole request. A verifier waits 20 seconds.
const PATIENCE: Duration = Duration::from_secs(18);
/// When the node limits our rate, what it still allows is left to the publisher for this long.
const REST: Duration = Duration::from_secs(10);
const TRANSACTION_FIELDS: [&str; 6] = ["hash", "from", "to", "input", "blockNumber", "blockHash"];
const BODY_FIELDS: [&str; 2] = ["number", "transactionsRoot"];
const DIGEST_CHARACTERS: usize = 66;

pub(crate) struct Relay {
    /// A connection of its own, so that the publisher never waits behind a visitor.
    node: Node,
    registry: Option<Address>,
    gate: Gate,
    rate: Rate,
    /// A provider's quota is the publisher's too.
    daily: Rate,
    turns: Semaphore,
    rests_until: Mutex<Instant>,
}

impl Relay {
    pub(super) fn new(node: Node, registry: Option<Address>, per_day: u32) -> Self {
        let per_day = u64::from(per_day);
        Self {
            node,
            registry,
            gate: Gate::new(32, 128),
            rate: Rate { each: Limiter::new(2000, 10), all: Limiter::new(6000, 20) },
            daily: Rate { each: Limiter::daily(per_day / 4), all: Limiter::daily(per_day) },
            turns: Semaphore::new(TURNS),
            rests_until: Mutex::new(Instant::now()),
        }
    }

    pub(super) fn enter(&self, client: Client) -> Result<Place, Problem> {
        self.gate.enter(client).ok_or_else(|| busy(Duration::ZERO))
    }

    pub(super) async fn answer(&self, client: Client, calls: Vec<Value>) -> Result<Vec<Outcome>, Problem> {
        let questions: Vec<_> = calls.into_iter().map(|call| Question::of(&call, self.registry)).collect();
        let units = questions.iter().flatten().map(Question::units).sum::<u64>();
        let refused = questions.iter().filter(|question| question.is_err()).count() as u64;
        self.require_rested()?;
        self.rate.take(client, units + refused).map_err(busy)?;
        self.daily.take(client, units).map_err(busy)?;
        let deadline = Instant::now() + PATIENCE;
        let outcomes = stream::iter(questions).map(|question| async move {
            match question {
                Ok(question) => {
                    timeout_at(deadline, self.pass_on(question)).await.unwrap_or(Ok(Err(outage())))
                }
                Err(refusal) => Ok(Err(refusal)),
            }
        });
        outcomes.buffered(TURNS).try_collect().await
    }

    async fn pass_on(&self, question: Question) -> Result<Outcome, Problem> {
        let _turn = self.turns.acquire().await;
        self.require_rested()?;
        Ok(match self.ask(question).await {
            Ok(result) => Ok(result),
            Err(NodeError::Reverted(_)) => Err(failure(3, "execution reverted")),
            Err(NodeError::Refused { .. }) => Err(failure(-32000, "the operator's node refused the request")),
            Err(NodeError::Unreachable(cause)) if cause.contains("limits the rate") => {
                tracing::warn!("the node limits the rate of requests, so the relay rests");
                *self.rests_until() = Instant::now() + REST;
                return Err(busy(REST));
            }
            Err(_) => Err(outage()),
        })
    }

    /// The node's answer, cut down to what a verifier reads.
    async fn ask(&self, question: Question) -> Result<Value, NodeError> {
        match question {
            Question::Header(which) => Ok(self.header(which).await?.map_or(Value::Null, |block| {
                let [number, timestamp] = [block.number, block.timestamp].map(U64::from);
                json!({ "number": number, "hash": block.hash, "timestamp": timestamp })
            })),
            Question::Transaction(hash) => {
                Ok(essentials(&self.request("eth_getTransactionByHash", json!([hash])).await?))
            }
            Question::Transactions(number) => {
                const METHOD: &str = "eth_getBlockByNumber";
                let block = self.request(METHOD, json!([U64::from(number), true])).await?;
                if block.is_null() {
                    return Ok(block);
                }
                let all = block["transactions"].as_array().ok_or(NodeError::Garbled(METHOD))?;
                let mut body = plain_fields(&block, &BODY_FIELDS);
                body["transactions"] = all.iter().map(essentials).collect();
                Ok(body)
            }
            Question::Value { method, params, .. } => {
                let result = self.request(method, params).await?;
                (result.is_null() || is_plain(&result)).then_some(result).ok_or(NodeError::Garbled(method))
            }
        }
    }

    async fn header(&self, which: BlockNumberOrTag) -> Result<Option<Block>, NodeError> {
        if !which.is_finalized() {
            return self.node.block(which).await;
        }
        // This knows the nodes' words for "none yet". The head only caps its answer.
        let head = Block { number: u64::MAX, hash: B256::ZERO, timestamp: 0, base_fee: None };
        self.node.confirmed_block(&head, Confirmations::Finalized).await
    }

    async fn request(&self, method: &'static str, params: Value) -> Result<Value, NodeError> {
        let answer = self.node.provider().client().request(method, params).await;
        answer.map_err(|error| NodeError::from_rpc(method, error))
    }

    fn rests_until(&self) -> MutexGuard<'_, Instant> {
        self.rests_until.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn require_rested(&self) -> Result<(), Problem> {
        let left = self.rests_until().saturating_duration_since(Instant::now());
        if left.is_zero() { Ok(()) } else { Err(busy(left)) }
    }
}

/// A transaction without what no verifier reads, such as data that is longer than a digest.
fn essentials(transaction: &Value) -> Value {
    if transaction.is_null() {
        return Value::Null;
    }
    plain_fields(transaction, &TRANSACTION_FIELDS)
}

/// Those of the named fields that are null, or short and plain. A `to` that is null says more than none.
fn plain_fields(object: &Value, names: &[&str]) -> Value {
    let is_kept = |value: &&Value| {
        value.is_null() || is_plain(value) && value.as_str().unwrap_or_default().len() <= DIGEST_CHARACTERS
    };
    let field = |&name: &&str| Some((name.to_owned(), object.get(name).filter(is_kept)?.clone()));
    names.iter().filter_map(field).collect::<Map<_, _>>().into()
}

/// Whether it is a number or hex, and so holds no words.
fn is_plain(value: &Value) -> bool {
    let digits = value.as_str().and_then(|text| text.strip_prefix("0x"));
    value.is_u64() || digits.is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

/// Verifiers know these words as saying nothing of their request.
fn outage() -> ErrorPayload {
    failure(-32603, "the operator's node is temporarily unavailable")
}

fn busy(wait: Duration) -> Problem {
    Problem::too_many("too many requests for the relay; try again later, or ask a node of your own", wait)
}
