use std::{io, path::PathBuf};

use rootseal_audit::{ExportError, evidence::GatherError};
use rootseal_ingest::{IngestError, Options};
use rootseal_publisher::{
    CallOutcome, ParseGweiError, ParseKeyError, ParsePublicUrlError, PublishError, RegistryCall,
};
use rootseal_receipt::{
    CanonicalError, ReceiptError, StreamNameError,
    fields::{FieldsError, NarrowError, OnlyError},
};
use rootseal_registry::{NodeError, ParseConfirmationsError, ParseTimeError, PublisherNameError};
use rootseal_store::{IndexRangeError, ParseConditionError, ParseLinkError, StoreError};
use rootseal_tree::{Index, IndexError};

use crate::{
    InputError, KeystoreError, ParseShareIdError, Published, RecordError,
    shares::{MAX_LABEL_CHARS, MAX_SHARED_RECORDS},
};

/// The result of a [`Log`](crate::Log)'s methods.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a [`Log`](crate::Log) could not do what was asked. No record that it has acknowledged is lost by any of these.
///
/// [`Error::is_transient`] says whether the same call may succeed later.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The store failed, or lacks what was asked for.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// A node or a signer failed.
    #[error(transparent)]
    Node(#[from] NodeError),
    /// Publishing or a call cannot go on without the operator.
    #[error(transparent)]
    Publish(PublishError),
    /// A file cannot be read.
    #[error(transparent)]
    Input(Box<InputError>),
    /// A value cannot be a record.
    #[error(transparent)]
    Record(#[from] RecordError),
    /// A text cannot be a stream's name.
    #[error(transparent)]
    StreamName(#[from] StreamNameError),
    /// A file's stream column holds something that cannot be a stream's name.
    #[error("{input}, line {line}: the stream column")]
    StreamColumn {
        /// The file's name.
        input: String,
        /// The row's line.
        line: u64,
        /// What is wrong with the name.
        source: StreamNameError,
    },
    /// A file's row is past a limit of fields. It is never stored plain instead.
    #[error("{input}, line {line}: {cause}, so it cannot be committed field by field")]
    #[non_exhaustive]
    RowFields {
        /// The file's name.
        input: String,
        /// The row's line.
        line: u64,
        /// The limit.
        cause: FieldsError,
    },
    /// A text is not a list of fields' names.
    #[error(transparent)]
    Only(#[from] OnlyError),
    /// A text is not a receipt.
    #[error(transparent)]
    Receipt(#[from] ReceiptError),
    /// A text is not an index.
    #[error(transparent)]
    Index(#[from] IndexError),
    /// A text is not a link's id.
    #[error(transparent)]
    Link(#[from] ParseLinkError),
    /// A text is not a number of confirmations.
    #[error(transparent)]
    Confirmations(#[from] ParseConfirmationsError),
    /// A text is not a private key.
    #[error(transparent)]
    Key(#[from] ParseKeyError),
    /// A text is not a price.
    #[error(transparent)]
    Price(#[from] ParseGweiError),
    /// A keystore cannot be read, unlocked or written.
    #[error(transparent)]
    Keystore(#[from] KeystoreError),
    /// A bundle cannot be written.
    #[error(transparent)]
    Export(#[from] ExportError),
    /// Offline evidence cannot be gathered.
    #[error(transparent)]
    Evidence(Box<GatherError>),
    /// The record is stored, and no confirmed anchor covers it yet.
    #[error("record {0} is stored, but not anchored yet")]
    NotAnchored(Index),
    /// The node's newest confirmed block, with this number, is older than the record's anchor.
    #[error("the node's block {0} does not show the anchor; try again later")]
    AnchorNotShown(u64),
    /// The record was erased.
    #[error("record {0} was forgotten, so it has no receipt")]
    Forgotten(Index),
    /// Nothing of a batch was stored, as its record at this place, from 0, was forgotten in that stream.
    #[error("a value was forgotten in this stream, so it may not be added again (number {} of this write); nothing was stored", .0 + 1)]
    ForgottenBefore(usize),
    /// Nothing of a batch was stored, as its stream has other records under its key.
    #[error("this key was used in this stream for other records; nothing was stored")]
    KeyConflict,
    /// The memory for records that wait to be stored is taken.
    #[error("too much is waiting to be stored; nothing was stored, so send it again")]
    QueueFull,
    /// The time was up before every record was anchored. Publishing again goes on from here, at no second fee.
    #[error("{} of the records are not anchored yet: waiting for {}", .0.waiting, .0.reason())]
    Unpublished(Box<Published>),
    /// A call is postponed or pending, and those after it were not begun. Making them again goes on from here.
    #[error("the call is not made yet: waiting for {}", outcome.wait().map(ToString::to_string).unwrap_or_default())]
    CallUnfinished {
        /// The call.
        call: RegistryCall,
        /// How far it has come.
        outcome: Box<CallOutcome>,
    },
    /// An anchor that does not exist was to be disowned, or accepted as lost.
    #[error("there is no anchor {sequence}: the publisher has {count}. Nothing was sent")]
    NoSuchAnchor {
        /// The sequence that was named.
        sequence: u64,
        /// How many anchors there are.
        count: u64,
    },
    /// The single strategy has no registry, and so no anchor that could be lost.
    #[error(
        "the single strategy has no anchors to accept as lost; after a restore, publish despite the other store"
    )]
    NoLostAnchorsInSingle,
    /// The store exists, and differs from what was asked for in something that never changes.
    #[error("the store's {what} is {actual}, not {asked}, and that never changes; use another store")]
    OtherStore {
        /// `publisher`, `registry` or `strategy`.
        what: &'static str,
        /// What the store has.
        actual: String,
        /// What was asked for.
        asked: String,
    },
    /// An RPC URL was given for a store that anchors on the sandbox.
    #[error("a sandbox store stays on the sandbox")]
    SandboxStore,
    /// The single strategy has no registry, and so no state to prove.
    #[error("the single strategy has no registry state to prove")]
    NoEvidenceInSingle,
    /// The input that was to be checked has no records.
    #[error("{0} holds no records, so there is nothing to check")]
    NothingToCheck(String),
    /// A file that had to be read twice changed in between.
    #[error("{0} changed while it was read; try again")]
    InputChanged(String),
    /// A pipe had to be read twice, and was too long to hold in memory.
    #[error("{0} must be read twice, as the log may have its rows under another reading, and a pipe is held only up to {mib} MiB; save it as a file", mib = crate::files::HELD_BYTES >> 20)]
    PipeTooLong(String),
    /// A later release has added this source, and remembers more of it than this one knows.
    #[error("a later release has added this source; upgrade rootseal")]
    NewerSource,
    /// The operating system failed.
    #[error("{action}")]
    Io {
        /// What was being done.
        action: String,
        /// What the system answered.
        source: io::Error,
    },
    /// The work ended without a result: its runtime is shutting down, or it met a bug.
    #[error("the work was cut short by a panic, or by the end of its runtime")]
    Interrupted,
    /// A text is not a condition.
    #[error(transparent)]
    Condition(#[from] ParseConditionError),
    /// A text is not a range of indexes.
    #[error(transparent)]
    IndexRange(#[from] IndexRangeError),
    /// A text is not a time.
    #[error(transparent)]
    Time(#[from] ParseTimeError),
    /// A text is not a share's id.
    #[error(transparent)]
    ShareId(#[from] ParseShareIdError),
    /// A text cannot be a publisher's name.
    #[error(transparent)]
    PublisherName(#[from] PublisherNameError),
    /// A text is not a public URL.
    #[error(transparent)]
    PublicUrl(#[from] ParsePublicUrlError),
    /// The selector has no condition, where choosing the whole log would be a slip.
    #[error("say which records: without a condition this would be the whole log")]
    EmptySelector,
    /// The selector matches no record.
    #[error("no record matches")]
    NothingSelected,
    /// No selected record has a confirmed anchor yet; this many wait for one.
    #[error("none of the matching records is anchored yet ({0} waiting)")]
    NoneAnchored(u64),
    /// Every selected record was erased.
    #[error("all of the matching records were forgotten")]
    AllForgotten,
    /// No anchored record has any of the named fields.
    #[error("none of the matching records has any of the named fields")]
    NothingToShow,
    /// The single strategy has no tree.
    #[error(
        "a dossier shares one tree among its records, and the single strategy has none; hand over their receipts"
    )]
    NoDossierInSingle,
    /// The path holds something that is not a dossier of the same form.
    #[error("{} exists and is not a dossier, so it is not replaced; name another file", .0.display())]
    WouldOverwrite(PathBuf),
    /// A growing share was to select by a digest or a file.
    #[error("a share that grows selects by stream, value, time or index, and not by a hash or a file")]
    CannotGrow,
    /// A share would hold too many records.
    #[error("a share holds at most {MAX_SHARED_RECORDS} records; select fewer, or hand over a dossier")]
    TooManyToShare,
    /// A share's label is too long.
    #[error("a label has at most {MAX_LABEL_CHARS} characters")]
    LabelTooLong,
    /// A later release made this share, with a condition that this one does not know.
    #[error("a later release made this share; upgrade rootseal")]
    NewerShare,
    /// A backup was written, and has the faults of a damaged store.
    #[error(
        "the copy is written, but it is damaged, as the store probably is, so keep your older backups. Faults: {faults}, the first in {first}"
    )]
    DamagedBackup {
        /// How many there are.
        faults: u64,
        /// The first one's place and problem.
        first: String,
    },
}

impl Error {
    /// Whether the cause may pass by itself, such as an outage, a full disk or an anchor that is not mined yet.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Store(error) => error.is_transient(),
            Self::Node(error) => error.is_transient(),
            Self::Export(ExportError::Store(error)) => error.is_transient(),
            Self::Publish(error) => error.is_transient(),
            Self::NotAnchored(_)
            | Self::NoneAnchored(_)
            | Self::AnchorNotShown(_)
            | Self::QueueFull
            | Self::InputChanged(_)
            | Self::Unpublished(_)
            | Self::CallUnfinished { .. } => true,
            _ => false,
        }
    }

    /// Names the row, if the store refused it.
    pub(crate) fn at_line(self, input: &str, line: u64) -> Self {
        match self {
            Self::Store(StoreError::Fields { cause, .. }) => {
                Self::RowFields { input: input.into(), line, cause }
            }
            other => other,
        }
    }

    pub(crate) fn io(action: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { action: action.into(), source }
    }
}

// The largest causes are boxed, so that clippy does not warn of a large error in users' functions.
const _: () = assert!(size_of::<Error>() < 128);

impl From<IngestError> for Error {
    fn from(error: IngestError) -> Self {
        InputError::new(error, &Options::default()).into()
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::Input(Box::new(error))
    }
}

impl From<NarrowError> for Error {
    fn from(error: NarrowError) -> Self {
        Self::Store(error.into())
    }
}

impl From<CanonicalError> for Error {
    fn from(error: CanonicalError) -> Self {
        Self::Record(error.into())
    }
}

impl From<GatherError> for Error {
    fn from(error: GatherError) -> Self {
        match error {
            GatherError::Node(error) => Self::Node(error),
            error => Self::Evidence(Box::new(error)),
        }
    }
}

/// A failure of the store or a node has one variant, wherever it happened.
impl From<PublishError> for Error {
    fn from(error: PublishError) -> Self {
        match error {
            PublishError::Store(error) => Self::Store(error),
            PublishError::Node(error) => Self::Node(error),
            error => Self::Publish(error),
        }
    }
}
