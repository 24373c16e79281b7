use rootseal_registry::NodeError;
use rootseal_tree::MAX_SIZE;

use crate::workload::MAX_FAILURES;

/// Why there is no estimate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CostError {
    /// The named quantity is zero.
    #[error("the number of {0} must be at least 1")]
    Zero(&'static str),
    /// Some stream would be empty, or the log would be too wide.
    #[error("{0} streams are too many: each needs a record, and a log holds at most {MAX_SIZE}")]
    TooManyStreams(u64),
    /// A stream has more failures than the limit.
    #[error("{0} failures are too many: give at most {MAX_FAILURES} for a stream")]
    TooManyFailures(u64),
    /// The list of failures does not match the streams.
    #[error("{listed} failure counts do not fit {streams} streams; give one for all, or one for each")]
    FailureList {
        /// The length of the list.
        listed: u64,
        /// The number of streams.
        streams: u64,
    },
    /// The sandbox refused a transaction.
    #[error("cannot measure gas on the sandbox")]
    Sandbox(#[from] NodeError),
    /// The sample record was not proved, so its gas would mislead.
    #[error("cannot measure gas: the sample proof does not verify; please report this")]
    SampleRejected,
}
