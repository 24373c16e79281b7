//! Bearer tokens: the operator's own, and named ones in the store that may only write, perhaps to some streams.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use alloy::{hex, primitives::B256};
use rootseal_log::{Error, Log};
use rootseal_receipt::StreamName;
use rootseal_store::{Store, StoreError};
use rootseal_tree::keccak;
use serde::{Deserialize, Serialize};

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

    pub(crate) fn is_the_operator_s(&self, token: &str) -> bool {
        hash_of(token) == self.operator
    }

    /// An unknown token is looked up afresh, as it may be new; that costs no more than a request for a receipt.
    pub(crate) async fn producer(&self, log: &Log, token: &str) -> Result<Option<Arc<TokenInfo>>, Error> {
        let hash = &hash_of(token);
        let remembered = self.producers.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let fresh = remembered.filter(|(read_at, _)| read_at.elapsed() < REMEMBERED_FOR);
        if let Some(info) = fresh.and_then(|(_, producers)| producers.get(hash).cloned()) {
            return Ok(Some(info));
        }
        let read_at = Instant::now();
        let stored: Vec<StoredToken> = log.with_store(|store| store.documents(KIND)).await?;
        let producers: Producers =
            stored.into_iter().map(|token| (token.hash, Arc::new(token.info))).collect();
        let info = producers.get(hash).cloned();
        *self.producers.lock().unwrap_or_else(PoisonError::into_inner) = Some((read_at, Arc::new(producers)));
        Ok(info)
    }
}
