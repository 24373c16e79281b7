//! A store's state as JSON, for the command line and the service alike. Later releases only add fields.

use rootseal_store::{Anchor, Attempt, Fate, Snapshot, Spend, Store, StoreError, Strategy, StreamSummary};
use serde_json::{Value, json};

use crate::Settings;

/// The store's identity and settings. The RPC URLs are only counted: they hold API keys.
pub fn settings(store: &Store, settings: &Settings) -> Value {
    let identity = store.identity();
    json!({
        "store": store.location().to_string(),
        "sandbox": settings.is_sandbox(),
        "chainId": identity.chain_id,
        "strategy": identity.strategy,
        "registry": (identity.strategy == Strategy::Tree).then_some(identity.registry),
        "publisher": identity.publisher,
        "rpcUrls": settings.rpc.len(),
        "confirmations": settings.confirmations,
        "maxFeeWei": settings.max_fee.0.to_string(),
        "replaceAfterSeconds": settings.replace_after.as_secs_f64(),
    })
}

/// All that [`settings`] gives, with the totals, the attempt in flight, and up to `limit` streams and anchors.
pub fn status(store: &Store, in_force: &Settings, limit: u32) -> Result<Value, StoreError> {
    let (summary, ledger) = (store.summary()?, store.ledger()?);
    let mut report = settings(store, in_force);
    report["records"] = summary.records.into();
    report["waiting"] = summary.waiting.into();
    report["oldestWaiting"] = summary.oldest_waiting.map(|millis| millis / 1000).into();
    report["waitingFor"] = summary.waiting_for.into();
    report["attempt"] = ledger.in_flight().map(attempt).into();
    report["call"] =
        ledger.open_call().map(|call| json!({ "transaction": call.hash, "nonce": call.nonce })).into();
    report["streamCount"] = summary.streams.into();
    report["streams"] = store.streams(0, limit)?.iter().map(stream).collect();
    report["anchorCount"] = ledger.anchor_count.into();
    report["anchors"] =
        store.anchors(u64::MAX, limit)?.iter().map(|each| anchor(store, each)).collect::<Result<_, _>>()?;
    report["spend"] = spend(store.spend()?);
    report["spend"]["onAnchors"] = spend(store.spend_on_anchors()?);
    Ok(report)
}

/// One anchor, with the fees that were paid for its sequence.
pub fn anchor(store: &Store, anchor: &Anchor) -> Result<Value, StoreError> {
    let mut report = json!({ "sequence": anchor.sequence, "state": anchor.state() });
    if let Some(snapshot) = &anchor.snapshot {
        let included = anchor.inclusion.map(|inclusion| inclusion.transaction);
        report["root"] = snapshot.root.to_string().into();
        report["records"] = snapshot.records.into();
        report["timestamp"] = anchor.timestamp.into();
        report["transaction"] = json!(included.or(store.transaction_of(snapshot)?));
        report["feeWei"] = fee_of(store, anchor)?.to_string().into();
    }
    Ok(report)
}

/// The wei that were paid for an anchor's sequence, failed attempts included.
///
/// # Errors
///
/// If the store cannot be read.
pub fn fee_of(store: &Store, anchor: &Anchor) -> Result<u128, StoreError> {
    let fees = store.attempts_at(anchor.sequence)?.into_iter().map(|attempt| match attempt.fate {
        Fate::Mined(paid) | Fate::Reverted(paid) => paid,
        Fate::Open | Fate::Unused => 0,
    });
    Ok(fees.fold(0, u128::saturating_add))
}

fn stream(stream: &StreamSummary) -> Value {
    json!({ "index": stream.index, "name": stream.name.as_str(), "records": stream.records, "waiting": stream.waiting })
}

fn spend(spend: Spend) -> Value {
    json!({ "wei": spend.wei.to_string(), "transactions": spend.paid, "attempts": spend.attempts })
}

fn attempt((attempt, sequence, snapshot): (&Attempt, u64, Snapshot)) -> Value {
    json!({
        "transaction": attempt.hash,
        "sender": attempt.sender,
        "nonce": attempt.nonce,
        "sequence": sequence,
        "root": snapshot.root.to_string(),
        "records": snapshot.records,
        "maxFeeWei": attempt.max_fee.to_string(),
        "tipWei": attempt.tip.map(|tip| tip.to_string()),
    })
}
