#![cfg_attr(feature = "log", doc = include_str!("../README.md"))]
#![cfg_attr(not(feature = "log"), doc = "Checks Rootseal receipts against a chain: see [`Verifier`].")]

pub use alloy::primitives::{Address, B256};
#[cfg(feature = "log")]
pub use rootseal_log::{
    Added, Batch, Config, Error, FileOptions, Health, Input, Keystore, KeystoreError, Log, LogBuilder,
    PublishOptions, PublishStatus, Published, Publishing, Receipts, RecordError, Result, Selector, Stored,
    Triggers,
};
#[cfg(feature = "log")]
pub use rootseal_publisher::{GasPrice, Halt, Key, PublishError, Wait, Wei};
pub use rootseal_receipt::{
    AnyReceipt, Digest, FieldsReceipt, Receipt, ReceiptEntry, ReceiptError, RecordEntry, RecordReceipt,
    SANDBOX_CHAIN_ID, SingleReceipt, StreamName, canonicalize, read_receipts, read_record_receipts,
};
pub use rootseal_registry::{
    Anchor, Confirmations, DatedVerdict, DossierOptions, DossierReport, Node, NodeError, Outcome, Trust,
    Verdict, Verifier, old_head_warning,
};
#[cfg(feature = "log")]
pub use rootseal_store::{Link, StoreError, Strategy, Ticket};
pub use rootseal_tree::Index;

/// The version of alloy whose signers [`LogBuilder::signer`] takes.
#[cfg(feature = "log")]
pub use alloy;

/// The parts of a receipt, and why one may be flawed.
pub mod receipt {
    pub use rootseal_receipt::{AnchorRef, Flaw, Inclusion, Salt, ToRecordReceipt};
    pub use rootseal_tree::{Leaf, Proof, Root};
}

/// Showing some fields of a record and hiding the others: see [`RecordReceipt::narrow`].
pub mod fields {
    pub use rootseal_receipt::fields::{
        Excerpt, Field, FieldsError, NarrowError, Narrowing, Only, OnlyError, Seed, Shown, ShownField,
    };
    pub use rootseal_registry::{CalldataError, field_calldata};
}

/// Reading dossiers, and the parts of what [`Verifier::verify_dossier`] finds.
pub mod dossier {
    pub use rootseal_receipt::dossier::{
        AnchorClaim, DossierError, Gap, GapReason, Header, NarrowDossierError, Narrowed, Partials, Reader,
        StreamReport, StreamStatus, Streams, Witness, detect, narrow,
    };
    pub use rootseal_registry::{
        BlockRead, CoveringAnchor, FileMatch, RecordVerdict, Records, Sha256Match, UnprovedPlace,
    };
}

/// Who vouches for a publisher: see [`Verifier::vouched_by`].
pub mod vouching {
    pub use rootseal_registry::{
        Attribution, Domain, ParseDomainError, PublisherName, PublisherNameError, Site, SiteError, StatedBy,
        StatedPublisher, Statement, StatementError,
    };
}

/// The causes inside other errors.
pub mod causes {
    #[cfg(feature = "log")]
    pub use rootseal_audit::{ExportError, evidence::GatherError};
    #[cfg(feature = "log")]
    pub use rootseal_log::ParseShareIdError;
    #[cfg(feature = "log")]
    pub use rootseal_publisher::{ParseGweiError, ParseKeyError, ParsePublicUrlError};
    pub use rootseal_receipt::{CanonicalCause, CanonicalError, StreamNameError};
    pub use rootseal_registry::ParseConfirmationsError;
    #[cfg(feature = "log")]
    pub use rootseal_store::{IndexRangeError, ParseConditionError, ParseLinkError};
    pub use rootseal_tree::IndexError;
}

/// Revoking, disowning and setting the signer: see [`Log::make_calls`].
#[cfg(feature = "log")]
pub mod calls {
    pub use rootseal_log::{CallOptions, PreparedCall};
    pub use rootseal_publisher::{CallOutcome, RegistryCall};
}

/// What [`Log::find`], [`Log::dossier`] and [`Log::share`] take and give, besides a [`Selector`].
#[cfg(feature = "log")]
pub mod lots {
    pub use rootseal_log::{
        Condition, Dossier, DossierTotals, Handout, IndexRange, Match, Matches, Page, Selection, Share,
        ShareId, ShareOptions, Standing, Tally,
    };
    pub use rootseal_publisher::PublicUrl;
}

/// How files are read, and what [`Log::check_file`] finds.
#[cfg(feature = "log")]
pub mod files {
    pub use rootseal_ingest::{
        Cause, Change, Contents, Coverage, Delimiter, Doubt, DoubtKind, Encoding, Format, Header,
        IngestError, LeftOut, Likeness, LineRange, Options as Reading, Remedy, Unread,
    };
    pub use rootseal_log::{
        CheckReport, CheckedFile, CheckedRow, Compared, Difference, Folder, InputError, Nearest, Preview,
        PreviewRow, ReadAs, ReadEvent, RowStatus,
    };
}

/// Reading a folder that others write to: see [`Log::add_folder`] and [`Log::watch_folder`].
#[cfg(feature = "log")]
pub mod inbox {
    pub use rootseal_log::{
        FileOutcome, FolderAdded, FolderFile, Inbox, InboxOptions, InboxStatus, SetAsideFile, WaitingFile,
    };
}

/// The parts of [`Log::status`], and what a new log finds out about its chain.
#[cfg(feature = "log")]
pub mod status {
    pub use rootseal_publisher::{
        AnchorState, AnchorStatus, AttemptStatus, CallStatus, LogStatus, OwnAnchor, Paid, Profile, Quote,
        SpendStatus, StreamStatus, Survey,
    };
    pub use rootseal_store::{Omitted, Summary};
}

/// What [`Log::fsck`], [`Log::export`] and [`Log::evidence`] take and give.
#[cfg(feature = "log")]
pub mod upkeep {
    pub use rootseal_audit::{Disclosure, evidence::Evidence};
    pub use rootseal_log::Proven;
    pub use rootseal_store::{Checked, Exported, ExportedSeals, Fault, Finding};
}

/// Following a log from anchor to anchor: see [`Watcher`](watch::Watcher), and [`Log::feed_page`] for the other side.
#[cfg(feature = "log")]
pub mod watch {
    pub use rootseal_audit::watch::*;
    pub use rootseal_audit::{AuditError, Pinned, Severity};
    pub use rootseal_store::FeedCursor;
}

/// The HTTP service over a [`Log`], and the brokers that feed it.
#[cfg(feature = "server")]
pub mod server {
    pub use rootseal_brokers::{Brokers, MqttOptions, NatsOptions, Options as BrokerOptions};
    pub use rootseal_server::{Options, ServeError, Server};
}

/// The manual's examples compile.
#[cfg(all(doctest, feature = "log"))]
#[doc = include_str!("../../../docs/client.md")]
struct Manual;
