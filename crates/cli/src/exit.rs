use rootseal::watch::WatchError;
use rootseal_publisher::PublishError;
use rootseal_registry::{NodeError, Outcome, SiteError};
use rootseal_store::StoreError;

/// The process's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Done = 0,
    Invalid = 1,
    BadInput = 2,
    NotYet = 3,
}

impl Exit {
    /// An error never means "not valid": an outage must not read as a forgery.
    pub(crate) fn of(error: &eyre::Report) -> Self {
        let is_transient = error.chain().any(|cause| {
            cause.downcast_ref().is_some_and(rootseal::Error::is_transient)
                || cause.downcast_ref().is_some_and(PublishError::is_transient)
                || cause.downcast_ref().is_some_and(NodeError::is_transient)
                || cause.downcast_ref().is_some_and(SiteError::is_transient)
                || cause.downcast_ref().is_some_and(WatchError::is_transient)
                || cause.downcast_ref().is_some_and(StoreError::is_transient)
        });
        if is_transient { Self::NotYet } else { Self::BadInput }
    }

    /// The graver of two: not valid, then bad input, then not yet.
    pub(crate) fn or_worse(self, other: Self) -> Self {
        [Self::Invalid, Self::BadInput, Self::NotYet]
            .into_iter()
            .find(|exit| [self, other].contains(exit))
            .unwrap_or(Self::Done)
    }
}

impl From<Outcome> for Exit {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Valid => Self::Done,
            Outcome::Invalid => Self::Invalid,
            Outcome::Undecided => Self::NotYet,
        }
    }
}
