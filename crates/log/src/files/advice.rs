//! What advice on a file must repeat. Flags that are given replace all that are remembered, so one flag alone is not enough.

use std::{
    fmt,
    ops::Deref,
    path::{Path, PathBuf},
};

use rootseal_ingest::{Cause, Change, Format, Header, IngestError, Options};
use rootseal_store::Store;

use super::FileOptions;

/// A flag's name, in lower case with hyphens, and its value unless it is a switch.
#[doc(hidden)]
pub type Flag = (&'static str, Option<String>);

/// Why a file cannot be read, and under which options. It dereferences to the reader's error.
#[derive(Debug)]
#[non_exhaustive]
pub struct InputError {
    /// Where and why it was refused.
    pub error: IngestError,
    /// The options in force, whether given or remembered. A [remedy](rootseal_ingest::Remedy::apply) changes these.
    pub reading: Options,
    /// For a file of a folder, the flags with which adding it alone continues the folder's work.
    #[doc(hidden)]
    pub alone: Option<(PathBuf, Vec<Flag>)>,
}

impl InputError {
    pub(crate) fn new(error: IngestError, reading: &Options) -> Self {
        Self { error, reading: reading.clone(), alone: None }
    }

    /// The message of a doubt. `word` says how to give all the flags of a remedy.
    #[doc(hidden)]
    pub fn explain_doubt(&self, word: impl Fn(&[Flag]) -> String) -> Option<String> {
        let Cause::Doubt(doubt) = &self.cause else { return None };
        let message = self.error.to_string();
        let place = message.strip_suffix(&doubt.to_string())?;
        Some(format!("{place}{}", doubt.explain(|changes| word(&flags_after(&self.reading, changes)))))
    }

    /// `folder` has the folder's options, and `source` is the file's own.
    pub(super) fn in_folder(&mut self, store: &Store, path: &Path, source: &str, folder: &FileOptions) {
        // Whoever reads a service's advice is in another working directory.
        let full = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        // A server's URL may hold a password.
        let directory = (!store.location().is_server()).then(|| store.location().to_string());
        let flags = [
            directory.map(|it| ("store", Some(full(it.as_ref()).display().to_string()))),
            folder.source.as_ref().map(|_| ("source", Some(source.to_owned()))),
            folder.stream.clone().map(|stream| ("stream", Some(stream))),
            folder.with_file.then_some(("with-file", None)),
            folder.fields.map(|fields| (if fields { "fields" } else { "no-fields" }, None)),
        ];
        self.alone = Some((full(path), flags.into_iter().flatten().collect()));
    }
}

impl Deref for InputError {
    type Target = IngestError;

    fn deref(&self) -> &IngestError {
        &self.error
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let option = |(name, value): &Flag| match value {
            Some(value) => format!("the option {name} to {value}"),
            None => format!("the option {name}"),
        };
        let set = |all: &[Flag]| format!("set {}", all.iter().map(option).collect::<Vec<_>>().join(" and "));
        f.write_str(&self.explain_doubt(set).unwrap_or_else(|| self.error.to_string()))
    }
}

impl std::error::Error for InputError {}

/// All the flags that make these changes to a reading: those that stay, and then the changes.
#[doc(hidden)]
pub fn flags_after(reading: &Options, changes: &[Change]) -> Vec<Flag> {
    let changed: Vec<Flag> = changes.iter().map(Change::parts).collect();
    if changes.contains(&Change::Format(Format::File)) {
        return changed;
    }
    let setting = |name| if name == "no-header" { "header-line" } else { name };
    let mut flags = flags_of(reading);
    // Each doubt that is accepted stays so.
    flags.retain(|old| {
        !changed.iter().any(|new| old == new || old.0 != "accept" && setting(old.0) == setting(new.0))
    });
    flags.extend(changed);
    flags
}

fn flags_of(reading: &Options) -> Vec<Flag> {
    let header = match reading.header {
        Header::Detect => None,
        Header::None => Some(Change::NoHeader),
        Header::Line(line) => Some(Change::HeaderLine(line)),
    };
    let set = [
        reading.format.map(Change::Format),
        reading.encoding.map(Change::Encoding),
        reading.delimiter.map(Change::Delimiter),
        header,
        reading.columns.clone().map(Change::Columns),
        reading.lines.map(Change::Lines),
        reading.no_quotes.then_some(Change::NoQuotes),
        reading.skip_spaces.then_some(Change::SkipSpaces),
        reading.all_tables.then_some(Change::AllTables),
    ];
    let set = set.into_iter().flatten().chain(reading.accept.iter().copied().map(Change::Accept));
    let named =
        [("sheet", &reading.sheet), ("each", &reading.each), ("stream-column", &reading.stream_column)];
    let named =
        named.into_iter().filter(|(_, value)| value.is_some()).map(|(name, value)| (name, value.clone()));
    set.map(|change| change.parts()).chain(named).collect()
}
