//! The registry's events, errors and storage, by their names in the contract.

use std::fmt;

use alloy::primitives::{Address, B256, Bytes, Log, U256};
use alloy::sol_types::{SolEventInterface, SolInterface};
use rootseal_registry::abi::{
    IRootsealRegistryErrors as Errors, IRootsealRegistryEvents as Events, NotAuthorized, Published, Revoked,
    RootAlreadyAnchored, WrongSequence,
};
use rootseal_registry::{Revert, layout};
use rootseal_sandbox::SlotAccess;
use rootseal_tree::{Leaf, Root};
use serde::Serialize;
use serde_json::Value;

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
pub(super) enum MappingEntry {
    Account(Address),
    Stamp(Address, Root),
    Revoked(Address, Leaf),
}

impl MappingEntry {
    fn slot(self) -> B256 {
        match self {
            Self::Account(publisher) => layout::account(publisher),
            Self::Stamp(publisher, root) => layout::stamp(publisher, &root),
            Self::Revoked(publisher, leaf) => layout::revoked(publisher, &leaf),
        }
    }

    fn name(self) -> String {
        match self {
            Self::Account(publisher) => format!("accounts[{publisher}]"),
            Self::Stamp(publisher, root) => format!("stamps[{publisher}][{}]", B256::from(root.0)),
            Self::Revoked(publisher, leaf) => format!("revoked[{publisher}][{}]", B256::from(leaf.0)),
        }
    }
}

/// The fields of each thing that can be decoded.
#[derive(Serialize)]
#[serde(untagged)]
enum Fields<'a> {
    Account(layout::Account),
    Stamp(layout::Stamp),
    Flag { revoked: bool },
    UnknownWord { word: B256 },
    Published { publisher: Address, sequence: u64, root: B256, records: u64 },
    Revoked { publisher: Address, leaf: B256 },
    UnknownEvent { topics: &'a [B256], data: &'a Bytes },
    NotAuthorized { publisher: Address, sender: Address },
    WrongSequence { expected: u64, actual: u64 },
    RootAlreadyAnchored { sequence: u64 },
    UnknownError { data: &'a Bytes },
}

impl Fields<'_> {
    fn decoded(self) -> Decoded {
        let name = match self {
            Self::Account(_) => "Account",
            Self::Stamp(_) => "Stamp",
            Self::Flag { .. } => "Flag",
            Self::Published { .. } => "Published",
            Self::Revoked { .. } => "Revoked",
            Self::NotAuthorized { .. } => "NotAuthorized",
            Self::WrongSequence { .. } => "WrongSequence",
            Self::RootAlreadyAnchored { .. } => "RootAlreadyAnchored",
            Self::UnknownWord { .. } | Self::UnknownEvent { .. } | Self::UnknownError { .. } => "Unknown",
        };
        Decoded { name, fields: serde_json::to_value(self).expect("every field has a JSON form") }
    }
}

fn unpack(entry: Option<MappingEntry>, word: U256) -> Decoded {
    let fields = match entry {
        Some(MappingEntry::Account(_)) => Fields::Account(layout::Account::unpack(word)),
        Some(MappingEntry::Stamp(..)) => Fields::Stamp(layout::Stamp::unpack(word)),
        Some(MappingEntry::Revoked(..)) => Fields::Flag { revoked: !word.is_zero() },
        None => Fields::UnknownWord { word: word.into() },
    };
    fields.decoded()
}

pub(super) fn change(access: &SlotAccess, candidates: &[MappingEntry]) -> StorageChange {
    let entry = candidates.iter().copied().find(|entry| entry.slot() == access.key);
    StorageChange {
        slot: access.key,
        name: entry.map(MappingEntry::name),
        before: access.before.into(),
        after: access.after.into(),
        from: unpack(entry, access.before),
        to: unpack(entry, access.after),
    }
}

pub(super) fn event(log: &Log) -> Decoded {
    let fields = match Events::decode_raw_log(log.topics(), &log.data.data) {
        Ok(Events::Published(Published { publisher, sequence, root, records })) => {
            Fields::Published { publisher, sequence, root, records }
        }
        Ok(Events::Revoked(Revoked { publisher, leaf })) => Fields::Revoked { publisher, leaf },
        _ => Fields::UnknownEvent { topics: log.topics(), data: &log.data.data },
    };
    fields.decoded()
}

pub(super) fn revert(data: &Bytes) -> Reverted {
    let (fields, reason) = match Errors::abi_decode(data) {
        Ok(Errors::NotAuthorized(NotAuthorized { publisher, sender })) => {
            (Fields::NotAuthorized { publisher, sender }, Revert::NotAuthorized { publisher, sender })
        }
        Ok(Errors::WrongSequence(WrongSequence { expected, actual })) => {
            (Fields::WrongSequence { expected, actual }, Revert::WrongSequence { expected, actual })
        }
        Ok(Errors::RootAlreadyAnchored(RootAlreadyAnchored { sequence })) => {
            (Fields::RootAlreadyAnchored { sequence }, Revert::RootAlreadyAnchored { sequence })
        }
        _ => (Fields::UnknownError { data }, Revert::Other("it gave no reason that is known".into())),
    };
    Reverted { error: fields.decoded(), message: reason.to_string() }
}
