//! Bearer tokens: the operator's own, and named ones in the store that may only write, perhaps to some streams.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use alloy::{hex, primitives::B256};
use axum::{
    extract::FromRequestParts,
    http::{StatusCode, header, request::Parts},
};
use rootseal_receipt::StreamName;
use rootseal_store::{Store, StoreError};
use rootseal_tree::keccak;
use serde::{Deserialize, Serialize};

use crate::{app::App, problem::Problem};

const KIND: &str = "token";
/// A revoked token stops working within this time.
const REMEMBERED_FOR: Duration = Duration::from_secs(1);

/// What the store knows of a producer's token: everything but the token.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TokenInfo {
    /// The operator's name for it.
    pub name: String,
    /// The streams that it may write to; none means all.
    pub streams: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredToken {
    hash: B256,
    #[serde(flatten)]
    info: TokenInfo,
}

/// Makes a producer's token, of which the store keeps only the hash. `None` if the name is taken.
pub fn create_token(store: &Store, name: &str, streams: &[StreamName]) -> Result<Option<String>, StoreError> {
    let token = hex::encode(rootseal_store::random_bytes::<24>()?);
    let info = TokenInfo { name: name.into(), streams: streams.iter().map(ToString::to_string).collect() };
    Ok(store.insert_document(KIND, name, &StoredToken { hash: hash_of(&token), info })?.then_some(token))
}

/// The producers' tokens, in order of name.
pub fn list_tokens(store: &Store) -> Result<Vec<TokenInfo>, StoreError> {
    store.documents(KIND)
}

/// Ends a producer's token; says whether there was one of that name.
pub fn revoke_token(store: &Store, name: &str) -> Result<bool, StoreError> {
    store.remove_document(KIND, name)
}

/// The operator's token, for a service that was given none.
pub(crate) fn made_up(store: &Store) -> String {
    hex::encode(&store.keyed("operator token", &[])[..24])
}

/// Only hashes are compared, so the time that it takes says nothing about a token.
fn hash_of(token: &str) -> B256 {
    keccak(token.as_bytes()).into()
}

type Producers = HashMap<B256, Arc<TokenInfo>>;

pub(crate) struct Tokens {
    operator: B256,
    producers: Mutex<Option<(Instant, Arc<Producers>)>>,
}

impl Tokens {
    pub(crate) fn new(operator: &str) -> Self {
        Self { operator: hash_of(operator), producers: Mutex::default() }
    }

    /// An unknown token is looked up afresh, as it may be new; that costs no more than a request for a receipt.
    async fn producer(&self, app: &App, hash: &B256) -> Result<Option<Arc<TokenInfo>>, Problem> {
        let remembered = self.producers.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let fresh = remembered.filter(|(read_at, _)| read_at.elapsed() < REMEMBERED_FOR);
        if let Some(info) = fresh.and_then(|(_, producers)| producers.get(hash).cloned()) {
            return Ok(Some(info));
        }
        let read_at = Instant::now();
        let stored: Vec<StoredToken> = app.with_store(|store| store.documents(KIND)).await?;
        let producers: Producers =
            stored.into_iter().map(|token| (token.hash, Arc::new(token.info))).collect();
        let info = producers.get(hash).cloned();
        *self.producers.lock().unwrap_or_else(PoisonError::into_inner) = Some((read_at, Arc::new(producers)));
        Ok(info)
    }
}

/// The sender of a request with a valid token; `None` inside is the operator.
pub(crate) struct Writer(Option<Arc<TokenInfo>>);

impl Writer {
    pub(crate) fn may_write(&self, stream: &StreamName) -> Result<(), Problem> {
        match &self.0 {
            Some(info)
                if !info.streams.is_empty() && !info.streams.iter().any(|name| name == stream.as_str()) =>
            {
                Err(Problem::new(StatusCode::FORBIDDEN, "this token may not write to this stream"))
            }
            _ => Ok(()),
        }
    }
}

impl FromRequestParts<Arc<App>> for Writer {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Problem> {
        let credentials =
            parts.headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let Some((_, token)) = credentials.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) else {
            return Err(Problem::new(
                StatusCode::UNAUTHORIZED,
                "send a token as `Authorization: Bearer TOKEN`",
            ));
        };
        let hash = hash_of(token.trim());
        if hash == app.tokens.operator {
            return Ok(Self(None));
        }
        let info = app.tokens.producer(app, &hash).await?;
        info.map(|info| Self(Some(info)))
            .ok_or_else(|| Problem::new(StatusCode::UNAUTHORIZED, "the token is not valid"))
    }
}

/// The sender of a request with the operator's token.
pub(crate) struct Operator;

impl FromRequestParts<Arc<App>> for Operator {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Problem> {
        match Writer::from_request_parts(parts, app).await? {
            Writer(None) => Ok(Self),
            Writer(Some(_)) => Err(Problem::new(StatusCode::FORBIDDEN, "this takes the operator's token")),
        }
    }
}
