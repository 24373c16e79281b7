//! The layouts that announce themselves in their first line, and say which of their rows are headers.

use super::Cells;
use super::kind::{Kind, is_data};
use crate::Delimiter;

const LVM: &str = "LabVIEW Measurement";
/// What Campbell Scientific's text tables start with, and how many lines their headers have.
const CAMPBELL: [(&str, u64); 2] = [("TOA5", 4), ("TOACI1", 2)];
const ANNOTATIONS: [&str; 6] = ["#group", "#datatype", "#default", "#constant", "#timezone", "#concat"];

pub(super) enum Layout {
    /// A line on the station, the names, and lines of units and processing.
    Campbell { names_line: u64, first_data_line: u64 },
    /// A file header, then segments that each may have settings and names.
    LabView { in_special_block: bool },
    /// InfluxDB's annotated CSV: tables that each have annotations and names.
    Influx { awaits_header: bool },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Header,
    Record,
    /// Neither: it is left out.
    Other,
}

/// Whether a file of any name is a table, by its first bytes.
pub(crate) fn starts_like_logger_table(head: &[u8]) -> bool {
    let head = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head);
    let head = head.strip_prefix(b"\"").unwrap_or(head);
    let starts_with = |word: &str, ends: &[u8]| {
        head.strip_prefix(word.as_bytes()).and_then(<[u8]>::first).is_some_and(|next| ends.contains(next))
    };
    starts_with(LVM, b",\t\r\n") || CAMPBELL.iter().any(|(word, _)| starts_with(word, b"\",;\t"))
}

impl Layout {
    pub(super) fn of(first: &Cells) -> Option<Self> {
        let is_annotated = match annotation(first) {
            Some("#group") => matches!(first.get(1), "true" | "false"),
            Some("#default") => matches!(first.get(1), "" | "_result"),
            other => other.is_some() && first.count() > 1,
        };
        if first.get(0) == LVM {
            Some(Self::LabView { in_special_block: false })
        } else if campbell_lines(first).is_some() {
            Some(Self::Campbell { names_line: 0, first_data_line: 0 })
        } else {
            (is_annotated || is_query_header(first)).then_some(Self::Influx { awaits_header: true })
        }
    }

    /// The delimiter of a LabVIEW file, whose first line may have none.
    pub(super) fn declared_delimiter(&self, sample: &[u8]) -> Option<Delimiter> {
        let first = sample.iter().find(|byte| b",\t".contains(byte));
        first.filter(|_| !self.has_quotes()).map(|&byte| Delimiter(byte))
    }

    /// LabVIEW escapes its delimiters, and quotes nothing.
    pub(super) fn has_quotes(&self) -> bool {
        !matches!(self, Self::LabView { .. })
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Campbell { .. } => "Campbell TOA5",
            Self::LabView { .. } => "LabVIEW measurement",
            Self::Influx { .. } => "InfluxDB annotated CSV",
        }
    }

    /// What the next row is.
    pub(super) fn role(&mut self, row: &Cells) -> Role {
        let first = row.get(0);
        match self {
            Self::Campbell { names_line, first_data_line } => {
                if let Some(lines) = campbell_lines(row) {
                    (*names_line, *first_data_line) = (row.line + 1, row.line + lines);
                    Role::Other
                } else if row.line == *names_line {
                    Role::Header
                } else if row.line < *first_data_line && !is_data(first) {
                    Role::Other
                } else {
                    Role::Record
                }
            }
            Self::LabView { in_special_block } => {
                *in_special_block =
                    first == "***Start_Special***" || *in_special_block && first != "***End_Special***";
                let is_label = first.starts_with(|c: char| c.is_alphabetic() || c == '*')
                    && Kind::of(first) == Kind::Text;
                match first {
                    _ if *in_special_block => Role::Other,
                    "X_Value" => Role::Header,
                    _ if is_label => Role::Other,
                    _ => Role::Record,
                }
            }
            Self::Influx { awaits_header } => {
                if annotation(row).is_some() {
                    *awaits_header = true;
                    Role::Other
                } else if std::mem::take(awaits_header) || is_query_header(row) {
                    Role::Header
                } else {
                    Role::Record
                }
            }
        }
    }
}

fn campbell_lines(row: &Cells) -> Option<u64> {
    CAMPBELL.iter().find(|(word, _)| row.get(0) == *word && row.count() > 2).map(|&(_, lines)| lines)
}

/// InfluxDB's import format puts the first value after a space.
fn annotation(row: &Cells) -> Option<&str> {
    let first = Some(row.get(0)).filter(|first| first.starts_with('#'))?;
    first.split(' ').next().filter(|word| ANNOTATIONS.contains(word))
}

/// A query's result starts each table so, even without annotations.
fn is_query_header(row: &Cells) -> bool {
    row.iter().take(3).eq(["", "result", "table"])
}
