//! The registry's events, errors and storage, by their names in the contract.

use std::fmt;

use alloy::primitives::{Address, B256, Bytes, Log, U256, keccak256};
use alloy::sol_types::{SolEventInterface, SolInterface};
use rootseal_registry::Revert;
use rootseal_registry::abi::{IRootsealRegistryErrors as Errors, IRootsealRegistryEvents as Events};
use rootseal_sandbox::SlotAccess;
use serde::Serialize;
use serde_json::{Value, json};

/// An event, an error or a slot's value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Decoded {
    /// Its name in the contract, or `Unknown`.
    pub name: &'static str,
    /// An object of its fields.
    pub fields: Value,
}

impl fmt::Display for Decoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields = self.fields.as_object().into_iter().flatten();
        let fields: Vec<_> =
            fields.map(|(name, value)| format!("{name}: {}", value.to_string().trim_matches('"'))).collect();
        write!(f, "{}({})", self.name, fields.join(", "))
    }
}

/// Why the registry reverted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Reverted {
    /// The contract's error.
    #[serde(flatten)]
    pub error: Decoded,
    /// The same in plain words.
    pub message: String,
}

/// A slot that a call changes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StorageChange {
    /// The slot.
    pub slot: B256,
    /// The mapping's entry that it holds, such as `accounts[0x…]`.
    pub name: Option<String>,
    /// The word before the call.
    pub before: B256,
    /// The word after it.
    pub after: B256,
    /// The word before the call, unpacked.
    pub from: Decoded,
    /// The word after it, unpacked.
    pub to: Decoded,
}

/// An entry of one of the registry's mappings.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Account(Address),
    Stamp(Address, B256),
    Revoked(Address, B256),
}

impl Entry {
    fn slot(self) -> B256 {
        let entry = |key: B256, mapping: B256| keccak256([key.0, mapping.0].as_flattened());
        let of = |publisher: Address, mapping| entry(publisher.into_word(), B256::with_last_byte(mapping));
        match self {
            Self::Account(publisher) => of(publisher, 0),
            Self::Stamp(publisher, root) => entry(root, of(publisher, 1)),
            Self::Revoked(publisher, leaf) => entry(leaf, of(publisher, 3)),
        }
    }

    fn name(self) -> String {
        match self {
            Self::Account(publisher) => format!("accounts[{publisher}]"),
            Self::Stamp(publisher, root) => format!("stamps[{publisher}][{root}]"),
            Self::Revoked(publisher, leaf) => format!("revoked[{publisher}][{leaf}]"),
        }
    }
}

fn unpack(entry: Option<Entry>, word: U256) -> Decoded {
    let bits = |from: usize| (word >> from).wrapping_to::<u64>();
    let (name, fields) = match entry {
        Some(Entry::Account(_)) => {
            ("Account", json!({ "signer": Address::from_word(word.into()), "anchorCount": bits(160) }))
        }
        Some(Entry::Stamp(..)) => {
            ("Stamp", json!({ "sequence": bits(0), "timestamp": bits(64), "records": bits(128) }))
        }
        Some(Entry::Revoked(..)) => ("Flag", json!({ "revoked": !word.is_zero() })),
        None => ("Unknown", json!({ "word": B256::from(word) })),
    };
    Decoded { name, fields }
}

pub(super) fn change(access: &SlotAccess, candidates: &[Entry]) -> StorageChange {
    let entry = candidates.iter().copied().find(|entry| entry.slot() == access.key);
    StorageChange {
        slot: access.key,
        name: entry.map(Entry::name),
        before: access.before.into(),
        after: access.after.into(),
        from: unpack(entry, access.before),
        to: unpack(entry, access.after),
    }
}

pub(super) fn event(log: &Log) -> Decoded {
    let (name, fields) = match Events::decode_raw_log(log.topics(), &log.data.data) {
        Ok(Events::Published(e)) => (
            "Published",
            json!({ "publisher": e.publisher, "sequence": e.sequence, "root": e.root, "records": e.records }),
        ),
        Ok(Events::Revoked(e)) => ("Revoked", json!({ "publisher": e.publisher, "leaf": e.leaf })),
        _ => ("Unknown", json!({ "topics": log.topics(), "data": log.data.data })),
    };
    Decoded { name, fields }
}

pub(super) fn revert(data: &Bytes) -> Reverted {
    let (name, fields, words) = match Errors::abi_decode(data) {
        Ok(Errors::NotAuthorized(e)) => (
            "NotAuthorized",
            json!({ "publisher": e.publisher, "sender": e.sender }),
            Revert::NotAuthorized { publisher: e.publisher, sender: e.sender },
        ),
        Ok(Errors::WrongSequence(e)) => (
            "WrongSequence",
            json!({ "expected": e.expected, "actual": e.actual }),
            Revert::WrongSequence { expected: e.expected, actual: e.actual },
        ),
        Ok(Errors::RootAlreadyAnchored(e)) => (
            "RootAlreadyAnchored",
            json!({ "sequence": e.sequence }),
            Revert::RootAlreadyAnchored { sequence: e.sequence },
        ),
        _ => ("Unknown", json!({ "data": data }), Revert::Other("it gave no reason that is known".into())),
    };
    Reverted { error: Decoded { name, fields }, message: words.to_string() }
}
