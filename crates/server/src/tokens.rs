//! Bearer tokens: the operator's own, and named ones in the store that may only write, or only read the feed.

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

const PRODUCER: &str = "token";
/// A kind of its own, as release 0.1.0 lets every document of the other kind write.
const AUDITOR: &str = "auditor's token";
/// A revoked token stops working within this time.
const REMEMBERED_FOR: Duration = Duration::from_secs(1);

/// What the store knows of a named token: everything but the token.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TokenInfo {
    /// The operator's name for it.
    pub name: String,
    /// The streams that it may write to; none means all, unless it is an auditor's.
    pub streams: Vec<String>,
    /// Whether it is an auditor's, which reads the feed and does nothing else.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub auditor: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredToken {
    hash: B256,
    #[serde(flatten)]
    info: TokenInfo,
}

/// Makes a producer's token, of which the store keeps only the hash. `None` if the name is taken.
pub fn create_token(store: &Store, name: &str, streams: &[StreamName]) -> Result<Option<String>, StoreError> {
    let streams = streams.iter().map(ToString::to_string).collect();
    create(store, TokenInfo { name: name.into(), streams, auditor: false })
}

/// Makes an auditor's token, which only reads the feed. `None` if the name is taken.
pub fn create_auditor_token(store: &Store, name: &str) -> Result<Option<String>, StoreError> {
    create(store, TokenInfo { name: name.into(), streams: Vec::new(), auditor: true })
}

fn create(store: &Store, info: TokenInfo) -> Result<Option<String>, StoreError> {
    let (kind, other) = if info.auditor { (AUDITOR, PRODUCER) } else { (PRODUCER, AUDITOR) };
    if store.document::<TokenInfo>(other, &info.name)?.is_some() {
        return Ok(None);
    }
    let token = hex::encode(rootseal_store::random_bytes::<24>()?);
    let stored = StoredToken { hash: hash_of(&token), info };
    Ok(store.insert_document(kind, &stored.info.name, &stored)?.then_some(token))
}

fn stored_tokens(store: &Store) -> Result<Vec<StoredToken>, StoreError> {
    let mut tokens = store.documents(PRODUCER)?;
    tokens.extend(store.documents(AUDITOR)?);
    Ok(tokens)
}

/// The producers' tokens and then the auditors', each in order of name.
pub fn list_tokens(store: &Store) -> Result<Vec<TokenInfo>, StoreError> {
    Ok(stored_tokens(store)?.into_iter().map(|token| token.info).collect())
}

/// Ends a named token; says whether there was one of that name.
pub fn revoke_token(store: &Store, name: &str) -> Result<bool, StoreError> {
    Ok(store.remove_document(PRODUCER, name)? | store.remove_document(AUDITOR, name)?)
}

/// The operator's token, for a service that was given none.
pub(crate) fn made_up(store: &Store) -> String {
    hex::encode(&store.keyed("operator token", &[])[..24])
}

/// Only hashes are compared, so the time that it takes says nothing about a token.
fn hash_of(token: &str) -> B256 {
    keccak(token.as_bytes()).into()
}

type Named = HashMap<B256, Arc<TokenInfo>>;

pub(crate) struct Tokens {
    operator: B256,
    named: Mutex<Option<(Instant, Arc<Named>)>>,
}

impl Tokens {
    pub(crate) fn new(operator: &str) -> Self {
        Self { operator: hash_of(operator), named: Mutex::default() }
    }

    pub(crate) fn is_the_operator_s(&self, token: &str) -> bool {
        hash_of(token) == self.operator
    }

    /// An unknown token is looked up afresh, as it may be new; that costs no more than a request for a receipt.
    pub(crate) async fn named(&self, log: &Log, token: &str) -> Result<Option<Arc<TokenInfo>>, Error> {
        let hash = &hash_of(token);
        let remembered = self.named.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let fresh = remembered.filter(|(read_at, _)| read_at.elapsed() < REMEMBERED_FOR);
        if let Some(info) = fresh.and_then(|(_, named)| named.get(hash).cloned()) {
            return Ok(Some(info));
        }
        let read_at = Instant::now();
        let stored = log.with_store(stored_tokens).await?;
        let named: Named = stored.into_iter().map(|token| (token.hash, Arc::new(token.info))).collect();
        let info = named.get(hash).cloned();
        *self.named.lock().unwrap_or_else(PoisonError::into_inner) = Some((read_at, Arc::new(named)));
        Ok(info)
    }
}
