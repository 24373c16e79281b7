use std::{fmt, path::Path, str::FromStr};

/// How an input's bytes become records.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `csv`: a header, then a record for each row, with the delimiter detected.
    Csv,
    /// `tsv`: as CSV, but commas in prose or numbers are never taken for the delimiter.
    Tsv,
    /// `xlsx`: as CSV, from one sheet of a workbook.
    Xlsx,
    /// `json`: a record for each element of a top-level array, or one for any other document.
    Json,
    /// `jsonl`: a record for the JSON value on each line.
    JsonLines,
    /// `file`: one record of all the bytes.
    File,
    /// `digest`: a record for the `0x` hex digest on each line.
    Digests,
    /// `sha256sum`: a record of the hash and the name on each line of a list that `sha256sum` wrote.
    Sha256sum,
}

/// The text names no [`Format`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected one of {}", Format::ALL.map(Format::name).join(", "))]
#[non_exhaustive]
pub struct UnknownFormat;

impl Format {
    const ALL: [Self; 8] = [
        Self::Csv,
        Self::Tsv,
        Self::Xlsx,
        Self::Json,
        Self::JsonLines,
        Self::File,
        Self::Digests,
        Self::Sha256sum,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Xlsx => "xlsx",
            Self::Json => "json",
            Self::JsonLines => "jsonl",
            Self::File => "file",
            Self::Digests => "digest",
            Self::Sha256sum => "sha256sum",
        }
    }

    /// The format that a file of this name is read in. It picks by extension, looking through `.gz`.
    pub fn of_path(path: &Path) -> Self {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Self::Csv,
            Some("tsv" | "tab") => Self::Tsv,
            Some("xlsx" | "xlsm") => Self::Xlsx,
            Some("json" | "jsonld") => Self::Json,
            Some("jsonl" | "ndjson") => Self::JsonLines,
            Some("gz") => Self::of_path(Path::new(path.file_stem().unwrap_or_default())),
            _ => Self::File,
        }
    }

    /// How much of a file [`of_content`](Self::of_content) needs.
    pub(crate) const HEAD_BYTES: usize = 32;

    /// The format of a file whose name gave none in release 0.1.0: a logger's table, or else the whole file.
    pub(crate) fn of_content(path: &Path, head: &[u8]) -> Self {
        let is_lvm = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("lvm")) && !head.is_empty();
        if is_lvm || crate::table::starts_like_logger_table(head) { Self::Csv } else { Self::File }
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
