//! What is said of one receipt, and its JSON.

use alloy::primitives::Address;
use rootseal_audit::evidence::AsOf;
use rootseal_receipt::{StreamName, fields::Excerpt};
use rootseal_registry::{Anchor, Attribution, BlockRead};
use serde::Serialize;

use super::comparison::Comparison;
use crate::{exit::Exit, sources::Provenance, trust_args::PublisherCheck};

/// The status of a file or hash that was not held against the record.
pub(super) const NOT_COMPARED: &str = "not_compared";

pub(super) struct Judgement {
    pub(super) exit: Exit,
    pub(super) code: &'static str,
    pub(super) message: String,
}

impl Judgement {
    /// The user's file or hash is not the record.
    pub(super) fn mismatch(message: String) -> Self {
        Self { exit: Exit::Invalid, code: "record_edited", message }
    }

    pub(super) fn not_compared(message: String) -> Self {
        Self { exit: Exit::BadInput, code: NOT_COMPARED, message }
    }

    pub(super) fn heading(&self) -> &'static str {
        if self.code == NOT_COMPARED { "NOT COMPARED" } else { heading(self.exit) }
    }
}

pub(super) fn heading(exit: Exit) -> &'static str {
    match exit {
        Exit::Done => "VALID",
        Exit::Invalid => "NOT VALID",
        Exit::BadInput => "UNREADABLE",
        Exit::NotYet => "CANNOT TELL YET",
    }
}

#[derive(Serialize)]
pub(super) struct JudgementJson<'a> {
    pub(super) valid: bool,
    pub(super) status: &'static str,
    pub(super) message: &'a str,
    #[serde(flatten)]
    pub(super) subject: Subject<'a>,
}

/// The receipt that is judged, as far as it could be read.
#[derive(Serialize)]
pub(super) struct Subject<'a> {
    pub(super) file: &'a str,
    pub(super) line: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) index: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) unproved: Option<Unproved>,
    #[serde(flatten)]
    pub(super) details: Option<Details<'a>>,
}

impl Subject<'_> {
    pub(super) fn place(&self) -> String {
        let record = match (&self.unproved, &self.index) {
            (Some(Unproved { index, .. }), _) => format!(", record {index} (index unproved)"),
            (None, Some(index)) => format!(", record {index}"),
            (None, None) => String::new(),
        };
        format!("{}, line {}{record}", self.file, self.line)
    }
}

/// What is known of a receipt that has a verdict.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Details<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) stream: Option<StreamName>,
    #[serde(flatten)]
    pub(super) log: Attribution,
    pub(super) publisher_check: PublisherCheck,
    pub(super) registry: Option<Address>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) warning: Option<String>,
    /// Set if an earlier valid receipt was for the same record.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) repeat: bool,
    /// Set if the receipt shows only some fields, so that the verdict is about those alone.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) partial: bool,
    /// Those fields, if the chain showed the anchor that proves them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) fields: Option<Excerpt>,
    pub(super) anchor: Option<Anchor>,
    pub(super) block: Option<BlockRead>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) block_warning: Option<String>,
    #[serde(flatten)]
    pub(super) provenance: Option<Provenance>,
    /// Which form of the user's file has the receipt's digest.
    pub(super) matched: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) compared: Option<Comparison<'a>>,
    #[serde(flatten)]
    pub(super) offline: Option<Offline>,
}

/// A record's place, by the receipt's word alone.
#[derive(Serialize)]
pub(super) struct Unproved {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) stream: Option<StreamName>,
    pub(super) index: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Offline {
    pub(super) as_of: AsOf,
    pub(super) chain_id_checked: bool,
}
