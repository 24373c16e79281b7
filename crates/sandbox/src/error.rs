use alloy::primitives::Bytes;
use alloy::rpc::json_rpc::ErrorPayload;

/// The chain cannot be read or written. Clients see an outage, not a refusal.
#[derive(Debug, thiserror::Error)]
pub(crate) enum JournalError {
    #[error("the sandbox's journal failed: {0}")]
    Io(#[from] std::io::Error),
    #[error("sandbox block {number} has format version {version}, newer than this release reads; upgrade it")]
    Newer { number: u64, version: u8 },
    #[error("the sandbox's journal is damaged at or just before block {0}; restore it from a backup")]
    Damaged(u64),
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum RequestError {
    #[error("the method {0} does not exist/is not available")]
    UnknownMethod(String),
    #[error("invalid argument {position}: {cause}")]
    BadParam { position: usize, cause: String },
    #[error("{0}")]
    Refused(String),
    #[error("execution reverted")]
    Reverted(Bytes),
    #[error(transparent)]
    Journal(#[from] JournalError),
}

impl RequestError {
    pub(crate) fn refused(why: impl Into<String>) -> Self {
        Self::Refused(why.into())
    }

    pub(crate) fn into_payload(self) -> Result<ErrorPayload, JournalError> {
        let message = self.to_string().into();
        let (code, data) = match self {
            Self::UnknownMethod(_) => (-32601, None),
            Self::BadParam { .. } => (-32602, None),
            Self::Refused(_) => (-32000, None),
            Self::Reverted(data) => (3, serde_json::value::to_raw_value(&data).ok()),
            Self::Journal(error) => return Err(error),
        };
        Ok(ErrorPayload { code, message, data })
    }
}
