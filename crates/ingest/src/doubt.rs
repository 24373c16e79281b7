//! Evidence in a file that it is being misread, and the options that settle the matter.

use std::{fmt, str::FromStr};

use crate::error::{Cause, Fault};
use crate::{Delimiter, Encoding, Format, Header, Hint, LineRange, Options};

/// How many characters of a line are shown.
const SHOWN_CHARS: usize = 160;

/// The file gives evidence that its reading is wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Doubt {
    /// What seems wrong, for people.
    pub problem: String,
    /// The lines that show it: each one's number, and its text cut short and made safe for a terminal.
    pub lines: Vec<(u64, String)>,
    /// The ways to settle it, the likeliest first. Each is a [`Hint::Remedy`].
    pub hints: Vec<Hint>,
}

/// One way to settle a [`Doubt`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remedy {
    /// When it is the right one, as the start of a sentence: `to read the second table`.
    pub purpose: String,
    /// The options to set, all together.
    pub changes: Vec<Change>,
}

/// A value for one of the [`Options`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the options explain these")]
pub enum Change {
    Format(Format),
    Encoding(Encoding),
    Delimiter(Delimiter),
    HeaderLine(u64),
    NoHeader,
    Columns(Vec<String>),
    Lines(LineRange),
    NoQuotes,
    SkipSpaces,
    AllTables,
    Accept(DoubtKind),
}

/// A kind of [`Doubt`] that the user can overrule with [`Options::accept`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum DoubtKind {
    /// `headers`: a later row looks like a header, and is a record all the same.
    Headers,
    /// `quotes`: quotes mean what RFC 4180 says, however odd the result.
    Quotes,
    /// `surplus`: a row may have more cells than the header.
    Surplus,
}

/// The text names no [`DoubtKind`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected one of {}", DoubtKind::ALL.map(DoubtKind::name).join(", "))]
#[non_exhaustive]
pub struct UnknownDoubtKind;

impl Doubt {
    pub(crate) fn new(problem: impl Into<String>) -> Self {
        Self { problem: problem.into(), lines: Vec::new(), hints: Vec::new() }
    }

    pub(crate) fn showing(mut self, line: u64, text: &str) -> Self {
        let mut shown = String::new();
        for c in text.chars().take(SHOWN_CHARS) {
            match c {
                '"' | '\'' | '\\' => shown.push(c),
                _ => shown.extend(c.escape_debug()),
            }
        }
        shown.extend(text.chars().nth(SHOWN_CHARS).map(|_| '…'));
        if let Err(at) = self.lines.binary_search_by_key(&line, |&(line, _)| line) {
            self.lines.insert(at, (line, shown));
        }
        self
    }

    pub(crate) fn remedy(mut self, purpose: impl Into<String>, changes: impl Into<Vec<Change>>) -> Self {
        self.hints.push(Hint::Remedy(Remedy { purpose: purpose.into(), changes: changes.into() }));
        self
    }

    pub(crate) fn on_line(self, line: u64) -> Fault {
        Cause::Doubt(Box::new(self)).on_line(line)
    }

    /// The remedies among the hints.
    pub fn remedies(&self) -> impl Iterator<Item = &Remedy> {
        self.hints.iter().filter_map(|hint| if let Hint::Remedy(remedy) = hint { Some(remedy) } else { None })
    }

    /// The problem, the lines and the remedies, one a line. `word` says how to make a remedy's changes.
    pub fn explain(&self, word: impl Fn(&[Change]) -> String) -> String {
        let width = self.lines.last().map_or(0, |(line, _)| line.to_string().len());
        let lines = self.lines.iter().map(|(line, text)| format!("\n  {line:>width$} | {text}"));
        let remedies = self.remedies().map(|it| format!("\n  {}, {}", it.purpose, word(&it.changes)));
        [self.problem.clone()].into_iter().chain(lines).chain(remedies).collect()
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.explain(|changes| {
            format!("set {}", changes.iter().map(Change::to_string).collect::<Vec<_>>().join(" and "))
        }))
    }
}

impl Remedy {
    /// Makes the changes.
    pub fn apply(&self, options: &mut Options) {
        for change in self.changes.iter().cloned() {
            match change {
                Change::Format(format) => options.format = Some(format),
                Change::Encoding(encoding) => options.encoding = Some(encoding),
                Change::Delimiter(delimiter) => options.delimiter = Some(delimiter),
                Change::HeaderLine(line) => options.header = Header::Line(line),
                Change::NoHeader => options.header = Header::None,
                Change::Columns(names) => options.columns = Some(names),
                Change::Lines(range) => options.lines = Some(range),
                Change::NoQuotes => options.no_quotes = true,
                Change::SkipSpaces => options.skip_spaces = true,
                Change::AllTables => options.all_tables = true,
                Change::Accept(kind) => options.accept.push(kind),
            }
        }
    }
}

impl Change {
    /// The option's name, in lower case with hyphens, and its value unless it is a switch.
    pub fn parts(&self) -> (&'static str, Option<String>) {
        match self {
            Self::Format(format) => ("format", Some(format.to_string())),
            Self::Encoding(encoding) => ("encoding", Some(encoding.to_string())),
            Self::Delimiter(delimiter) => ("delimiter", Some(delimiter.to_string())),
            Self::HeaderLine(line) => ("header-line", Some(line.to_string())),
            Self::NoHeader => ("no-header", None),
            Self::Columns(names) => {
                let names: Vec<_> = names.iter().map(|name| name.replace(',', "\\,")).collect();
                ("columns", Some(names.join(",")))
            }
            Self::Lines(range) => ("lines", Some(range.to_string())),
            Self::NoQuotes => ("no-quotes", None),
            Self::SkipSpaces => ("skip-spaces", None),
            Self::AllTables => ("all-tables", None),
            Self::Accept(kind) => ("accept", Some(kind.to_string())),
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parts() {
            (name, Some(value)) => write!(f, "the option {name} to {value}"),
            (name, None) => write!(f, "the option {name}"),
        }
    }
}

impl DoubtKind {
    const ALL: [Self; 3] = [Self::Headers, Self::Quotes, Self::Surplus];

    fn name(self) -> &'static str {
        match self {
            Self::Headers => "headers",
            Self::Quotes => "quotes",
            Self::Surplus => "surplus",
        }
    }
}

impl FromStr for DoubtKind {
    type Err = UnknownDoubtKind;

    fn from_str(name: &str) -> Result<Self, UnknownDoubtKind> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name)).ok_or(UnknownDoubtKind)
    }
}

impl fmt::Display for DoubtKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
