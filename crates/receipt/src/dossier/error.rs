use std::io;

use super::DOSSIER_VERSION;

/// Why a dossier is unreadable. Lines count from 1, in the file that holds it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum DossierError {
    #[error("line {line}: {cause}")]
    Malformed { line: u64, cause: String },
    #[error(
        "line {line}: the dossier has version {found}, and this release reads up to {DOSSIER_VERSION}; upgrade Rootseal"
    )]
    NewerVersion { line: u64, found: u64 },
    #[error("line {line}: cannot read it: {cause}")]
    Io { line: u64, cause: io::Error },
}

impl DossierError {
    /// The line that is at fault.
    pub fn line(&self) -> u64 {
        match self {
            Self::Malformed { line, .. } | Self::NewerVersion { line, .. } | Self::Io { line, .. } => *line,
        }
    }

    pub(super) fn at(line: u64, cause: impl ToString) -> Self {
        Self::Malformed { line, cause: cause.to_string() }
    }
}
