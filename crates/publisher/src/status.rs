//! A store's state, for programs and as JSON. Later releases only add fields.

use std::time::Duration;

use alloy::primitives::{Address, B256};
use rootseal_registry::{Confirmations, PublisherName};
use rootseal_store::{Anchor, Fate, Spend, Store, StoreError, Strategy};
use serde::{Serialize, Serializer};

use crate::{GasPrice, PublicUrl, Settings, Wei};

/// Whose log a store holds, and the settings in force.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Profile {
    /// Where the store lives, without any password.
    pub store: String,
    /// Whether it anchors on the embedded chain, whose receipts prove nothing to others.
    pub sandbox: bool,
    /// The chain's EIP-155 id.
    pub chain_id: u64,
    /// How records are certified: `tree` or `single`.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub strategy: Strategy,
    /// The registry contract. The single strategy has none.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub registry: Option<Address>,
    /// The address in every receipt.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub publisher: Address,
    /// How many RPC URLs there are. They are only counted, as they hold API keys.
    pub rpc_urls: usize,
    /// How deep an anchor must be: a number of blocks, or `finalized`.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub confirmations: Confirmations,
    /// The fee ceiling for a unit of gas.
    #[serde(rename = "maxFeeWei")]
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub max_fee: GasPrice,
    /// The least time between automatic replacements.
    #[serde(rename = "replaceAfterSeconds", serialize_with = "as_seconds")]
    #[cfg_attr(feature = "openapi", schema(value_type = f64))]
    pub replace_after: Duration,
    /// What the publisher calls itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub name: Option<PublisherName>,
    /// Where customers reach the service.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub public_url: Option<PublicUrl>,
    /// Whether new records are committed field by field by default.
    pub fields: bool,
}

/// A store's totals, as of the last time that a publisher looked at the chain.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct LogStatus {
    /// Whose log it is.
    #[serde(flatten)]
    pub profile: Profile,
    /// Records stored.
    pub records: u64,
    /// Records that no confirmed anchor covers.
    pub waiting: u64,
    /// When the oldest of them was stored, in Unix seconds.
    pub oldest_waiting: Option<u64>,
    /// What the publisher last said that it was waiting for.
    pub waiting_for: Option<String>,
    /// The attempt to anchor that is in flight.
    pub attempt: Option<AttemptStatus>,
    /// A call or deployment that was signed, and whose fate is not noted yet.
    pub call: Option<CallStatus>,
    /// Streams that have a record.
    pub stream_count: u64,
    /// The first streams, in index order.
    pub streams: Vec<StreamStatus>,
    /// Anchors in the registry.
    pub anchor_count: u64,
    /// Those of them that were accepted as lost, and are not disowned.
    pub lost_anchors: u64,
    /// The last anchors, newest first.
    pub anchors: Vec<AnchorStatus>,
    /// What transactions have cost.
    pub spend: SpendStatus,
}

/// A signed transaction that carries a root.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct AttemptStatus {
    /// Its hash.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub transaction: B256,
    /// Who signed it.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub sender: Address,
    /// Its nonce.
    pub nonce: u64,
    /// The sequence that it asks for.
    pub sequence: u64,
    /// The root.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub root: B256,
    /// The records under that root.
    pub records: u64,
    /// The most that it pays for a unit of gas.
    #[serde(rename = "maxFeeWei")]
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub max_fee: GasPrice,
    /// Its tip, unless it is a legacy transaction.
    #[serde(rename = "tipWei")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub tip: Option<GasPrice>,
}

/// A signed call or deployment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct CallStatus {
    /// Its hash.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub transaction: B256,
    /// Its nonce.
    pub nonce: u64,
}

/// One stream's totals.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct StreamStatus {
    /// The first entry of its records' indexes.
    pub index: u64,
    /// Its name.
    pub name: String,
    /// Records stored.
    pub records: u64,
    /// Records that no confirmed anchor covers.
    pub waiting: u64,
}

/// One sequence in the registry.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct AnchorStatus {
    /// Its place among the publisher's anchors, from 1.
    pub sequence: u64,
    /// How far it has come.
    pub state: AnchorState,
    /// What it holds, unless it is lost, or another's anchor that the publisher has disowned.
    #[serde(flatten)]
    pub own: Option<OwnAnchor>,
}

/// How far an anchor has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum AnchorState {
    /// It is in a block, and lacks confirmations.
    Mined,
    /// Receipts are issued against it.
    Confirmed,
    /// The publisher has withdrawn it.
    Disowned,
    /// It stands on the chain, and the store no longer has what it held.
    Lost,
}

/// An anchor of one of the store's roots.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct OwnAnchor {
    /// The root.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub root: B256,
    /// The records under it.
    pub records: u64,
    /// Its block's time, in Unix seconds.
    pub timestamp: u64,
    /// The transaction that made it, if that is known.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>))]
    pub transaction: Option<B256>,
    /// What was paid for its sequence, failed attempts included.
    #[serde(rename = "feeWei")]
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub fee: Wei,
    /// Whether that is the whole fee. It is not while the node withholds a receipt.
    #[serde(rename = "feeKnown")]
    pub is_fee_known: bool,
}

/// What a store's transactions have cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct SpendStatus {
    /// Anchors, the publisher's calls and a deployment.
    #[serde(flatten)]
    pub total: Paid,
    /// Anchors alone.
    pub on_anchors: Paid,
}

/// Some transactions, and their fees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Paid {
    /// The fees.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub wei: Wei,
    /// Transactions that were mined, and so paid for.
    pub transactions: u64,
    /// Transactions that were signed.
    pub attempts: u64,
}

fn as_seconds<S: Serializer>(duration: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(duration.as_secs_f64())
}

impl Profile {
    #[doc(hidden)]
    pub fn of(store: &Store, settings: &Settings) -> Self {
        let identity = store.identity();
        Self {
            store: store.location().to_string(),
            sandbox: settings.is_sandbox(),
            chain_id: identity.chain_id,
            strategy: identity.strategy,
            registry: (identity.strategy == Strategy::Tree).then_some(identity.registry),
            publisher: identity.publisher,
            rpc_urls: settings.rpc.len(),
            confirmations: settings.confirmations,
            max_fee: settings.max_fee.into(),
            replace_after: settings.replace_after,
            name: settings.name.clone(),
            public_url: settings.public_url.clone(),
            fields: store.has_fields_by_default(),
        }
    }
}

impl LogStatus {
    /// It lists up to `limit` streams and anchors.
    #[doc(hidden)]
    pub fn read(store: &Store, settings: &Settings, limit: u32) -> Result<Self, StoreError> {
        let (summary, ledger) = (store.summary()?, store.ledger()?);
        let streams = store.streams(0, limit)?.into_iter().map(|stream| StreamStatus {
            index: stream.index,
            name: stream.name.to_string(),
            records: stream.records,
            waiting: stream.waiting,
        });
        let anchors = store.anchors(u64::MAX, limit)?;
        Ok(Self {
            profile: Profile::of(store, settings),
            records: summary.records,
            waiting: summary.waiting,
            oldest_waiting: summary.oldest_waiting.map(|millis| millis / 1000),
            waiting_for: summary.waiting_for,
            attempt: ledger.in_flight().map(|(attempt, sequence, snapshot)| AttemptStatus {
                transaction: attempt.hash,
                sender: attempt.sender,
                nonce: attempt.nonce,
                sequence,
                root: snapshot.root.0.into(),
                records: snapshot.records,
                max_fee: GasPrice::wei(attempt.max_fee),
                tip: attempt.tip.map(GasPrice::wei),
            }),
            call: ledger.open_call().map(|call| CallStatus { transaction: call.hash, nonce: call.nonce }),
            stream_count: summary.streams,
            streams: streams.collect(),
            anchor_count: ledger.anchor_count,
            lost_anchors: store.lost_anchors()?.iter().map(|run| run.end() - run.start() + 1).sum(),
            anchors: anchors
                .iter()
                .map(|anchor| AnchorStatus::read(store, anchor))
                .collect::<Result<_, _>>()?,
            spend: SpendStatus {
                total: Paid::of(store.spend()?),
                on_anchors: Paid::of(store.spend_on_anchors()?),
            },
        })
    }
}

impl AnchorStatus {
    #[doc(hidden)]
    pub fn read(store: &Store, anchor: &Anchor) -> Result<Self, StoreError> {
        let state = match anchor {
            Anchor { disowned: true, .. } => AnchorState::Disowned,
            _ if anchor.is_lost() => AnchorState::Lost,
            Anchor { confirmed: true, .. } => AnchorState::Confirmed,
            _ => AnchorState::Mined,
        };
        let Some(snapshot) = &anchor.snapshot else {
            return Ok(Self { sequence: anchor.sequence, state, own: None });
        };
        let attempts = store.attempts_at(anchor.sequence)?;
        let fees = attempts.iter().map(|attempt| match attempt.fate {
            Fate::Mined(paid) | Fate::Reverted(paid) => paid,
            Fate::Open | Fate::Unused => 0,
        });
        let included = anchor.inclusion.map(|inclusion| inclusion.transaction);
        let own = OwnAnchor {
            root: snapshot.root.0.into(),
            records: snapshot.records,
            timestamp: anchor.timestamp,
            transaction: included.or(store.transaction_of(snapshot)?),
            fee: Wei(fees.fold(0, u128::saturating_add)),
            is_fee_known: attempts.iter().any(|attempt| matches!(attempt.fate, Fate::Mined(_))),
        };
        Ok(Self { sequence: anchor.sequence, state, own: Some(own) })
    }
}

impl std::fmt::Display for AnchorState {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(match self {
            Self::Mined => "mined",
            Self::Confirmed => "confirmed",
            Self::Disowned => "disowned",
            Self::Lost => "lost",
        })
    }
}

impl Paid {
    fn of(spend: Spend) -> Self {
        Self { wei: Wei(spend.wei), transactions: spend.paid, attempts: spend.attempts }
    }
}
