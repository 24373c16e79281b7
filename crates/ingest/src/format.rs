use std::{fmt, path::Path, str::FromStr};

use crate::Cause;

/// How an input's bytes become records.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `csv`: a header, then a record for each row, with commas between cells.
    Csv,
    /// `tsv`: as CSV, with tabs between cells.
    Tsv,
    /// `json`: a record for each element of a top-level array, or one for any other document.
    Json,
    /// `jsonl`: a record for the JSON value on each line.
    JsonLines,
    /// `file`: one record of all the bytes.
    File,
    /// `digest`: a record for the `0x` hex digest on each line.
    Digests,
}

/// The text names no [`Format`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected one of {}", Format::ALL.map(Format::name).join(", "))]
#[non_exhaustive]
pub struct UnknownFormat;

impl Format {
    const ALL: [Self; 6] = [Self::Csv, Self::Tsv, Self::Json, Self::JsonLines, Self::File, Self::Digests];

    fn name(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Json => "json",
            Self::JsonLines => "jsonl",
            Self::File => "file",
            Self::Digests => "digest",
        }
    }

    /// Picks by extension. A file that plainly holds rows is never taken whole unasked.
    pub(crate) fn of_path(path: &Path) -> Result<Self, Cause> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let holds_rows = |inner| !matches!(Self::of_path(Path::new(inner)), Ok(Self::File));
        match extension.to_str() {
            Some("csv") => Ok(Self::Csv),
            Some("tsv") => Ok(Self::Tsv),
            Some("json" | "jsonld") => Ok(Self::Json),
            Some("jsonl" | "ndjson") => Ok(Self::JsonLines),
            Some("xlsx") => Err(Cause::Container("a workbook")),
            Some("gz") if path.file_stem().is_some_and(holds_rows) => Err(Cause::Container("a gzip file")),
            _ => Ok(Self::File),
        }
    }
}

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Self, UnknownFormat> {
        Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or(UnknownFormat)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
