#![doc = include_str!("../README.md")]

pub mod abi;
mod attribution;
mod bulk;
mod call;
mod calldata;
mod code;
mod complaint;
mod confirmations;
mod error;
mod fees;
mod freshness;
mod http;
#[doc(hidden)]
pub mod layout;
mod most_current;
mod node;
mod quantity;
mod registry;
mod single;
mod statement;
mod text;
mod time;
mod transaction;
mod trust;
mod verdict;
mod verifier;

pub use attribution::{Attribution, StatedBy};
pub use bulk::BulkReader;
pub use call::Call;
pub use calldata::{CalldataError, field_calldata};
pub use code::{BULK_READER_CODE, runtime_code, standard_address};
pub use confirmations::{Confirmations, ParseConfirmationsError};
pub use error::{NodeError, Revert};
pub use fees::Fees;
pub use freshness::old_head_warning;
pub use node::{Block, Mined, Node};
pub use registry::{Anchor, Registry, Status};
pub use statement::{
    Domain, ParseDomainError, PublisherName, PublisherNameError, Site, SiteError, StatedPublisher, Statement,
    StatementError,
};
pub use time::{ParseTimeError, parse_time};
pub use transaction::{Signed, sign, unsigned};
pub use trust::Trust;
pub use verdict::{Outcome, Verdict};
pub use verifier::{
    BlockRead, CoveringAnchor, DatedVerdict, DossierOptions, DossierReport, FileMatch, RecordVerdict,
    Records, Sha256Match, UnprovedPlace, Verifier,
};

/// For the other crates that ask a server which they do not trust.
#[doc(hidden)]
pub mod untrusted {
    pub use crate::http::client::{build as client, cause_of};
    pub use crate::text::printable;
}
