//! What to read, and how.

use std::{
    fmt,
    io::Read,
    path::{Path, PathBuf},
    sync::Arc,
};

use rootseal_ingest::{Format, Note, Options};
use rootseal_receipt::StreamName;

use super::Folder;
use crate::error::Result;

/// A file, or any other stream of bytes. A path converts into one.
pub struct Input {
    pub(super) name: String,
    pub(super) origin: Origin,
}

pub(super) enum Origin {
    Path(PathBuf),
    Bytes(Box<dyn Read + Send>),
}

/// How to read an [`Input`], and where its records go.
#[derive(Clone, Default)]
#[must_use]
pub struct FileOptions {
    pub(super) reading: Options,
    pub(super) stream: Option<String>,
    pub(super) source: Option<String>,
    pub(super) lists_certified: bool,
    pub(super) fields: Option<bool>,
    pub(super) with_file: bool,
    pub(super) ignores_remembered: bool,
    pub(super) is_in_folder: bool,
    /// The format that a folder's file had when it was last read, for when its name picks none.
    pub(super) last_format: Option<Format>,
    /// How many of a growing file's first bytes the caller has hashed, and will compare after the reading.
    pub(super) guarded_length: Option<u64>,
    note_wording: Option<fn(Note, &Options) -> String>,
    on_event: Option<Arc<OnEvent>>,
}

type OnEvent = dyn Fn(ReadEvent<'_>) + Send + Sync;

/// How reading is going.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadEvent<'a> {
    /// An input is about to be read.
    Started {
        /// Its name.
        input: &'a str,
        /// Its size, if progress will be counted towards that.
        bytes: Option<u64>,
    },
    /// This many of its bytes have been read.
    Progress(u64),
    /// All of it has been read.
    Finished,
    /// Something was assumed, skipped or renamed. The result has these notes too.
    Note {
        /// The input's name.
        input: &'a str,
        /// What happened.
        note: &'a str,
    },
}

type InputToRead = (Input, FileOptions);

impl Input {
    /// Bytes that are in no file, such as standard input. They are read as JSON Lines unless the options say otherwise.
    ///
    /// Adding them twice stores them twice, unless they are given a [source](FileOptions::source).
    pub fn reader(name: impl Into<String>, bytes: impl Read + Send + 'static) -> Self {
        Self { name: name.into(), origin: Origin::Bytes(Box::new(bytes)) }
    }

    /// The path, if it is that of an ordinary file, which gives the same bytes when it is read again.
    pub(super) fn ordinary_file(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Path(path) if path.is_file() => Some(path),
            _ => None,
        }
    }

    /// A folder's files, with notes on what was left out; or else this input itself. Each comes with its options.
    pub(super) fn or_its_files(self, options: &FileOptions) -> Result<(Vec<InputToRead>, Vec<String>)> {
        match &self.origin {
            Origin::Path(path) if path.is_dir() => {
                let folder = Folder::list_here(path)?;
                let each = |file: &PathBuf| {
                    let parts = file.strip_prefix(path).into_iter().flatten();
                    let within: String = parts.map(|part| format!("/{}", part.display())).collect();
                    let source = options.source.as_ref().map(|source| format!("{source}{within}"));
                    (Self::from(file), FileOptions { source, ..options.clone() }.in_folder(true))
                };
                Ok((folder.files.iter().map(each).collect(), folder.notes()))
            }
            _ => Ok((vec![(self, options.clone())], Vec::new())),
        }
    }
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self { name: path.as_ref().display().to_string(), origin: Origin::Path(path.as_ref().to_owned()) }
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Input").field(&self.name).finish()
    }
}

impl FileOptions {
    /// The stream that added records join, which is otherwise `default`; or the only one that is checked against.
    pub fn stream(mut self, stream: impl Into<String>) -> Self {
        self.stream = Some(stream.into());
        self
    }

    /// The name by which rows that were added before are recognised. The default is a file's full path.
    pub fn source(mut self, source: impl Into<String>) -> Self {
        self.source = Some(source.into());
        self
    }

    /// The format, encoding, header and the like, where they are not to be detected.
    ///
    /// Adding a source has the store remember them, in place of those that it had.
    pub fn reading(mut self, reading: Options) -> Self {
        self.reading = reading;
        self
    }

    /// Whether added rows are committed field by field. The default is [the log's](crate::Config::fields).
    pub fn fields(mut self, fields: bool) -> Self {
        self.fields = Some(fields);
        self
    }

    /// Certifies the file's own bytes too, as one more record after its rows; or has a check compare them.
    ///
    /// The store remembers this of a source, so that later adds and checks do the same.
    pub fn with_file(mut self, with_file: bool) -> Self {
        self.with_file = with_file;
        self
    }

    /// Uses none of the options that the store remembers of the source. Adding it then clears them.
    pub fn ignore_remembered(mut self, ignore: bool) -> Self {
        self.ignores_remembered = ignore;
        self
    }

    /// Has a check list the certified rows too, with their indexes.
    pub fn list_certified(mut self, list: bool) -> Self {
        self.lists_certified = list;
        self
    }

    /// Calls `tell`, on another thread, as reading goes on.
    pub fn on_event(mut self, tell: impl Fn(ReadEvent<'_>) + Send + Sync + 'static) -> Self {
        self.on_event = Some(Arc::new(tell));
        self
    }

    /// Reads a file by the rules for one that was found in a folder, and not named.
    #[doc(hidden)]
    pub fn in_folder(mut self, is_in_folder: bool) -> Self {
        self.is_in_folder = is_in_folder;
        self
    }

    /// Words each note, for a program that names its own flags in them.
    #[doc(hidden)]
    pub fn note_wording(mut self, word: fn(Note, &Options) -> String) -> Self {
        self.note_wording = Some(word);
        self
    }

    pub(super) fn named_stream(&self) -> Result<Option<StreamName>> {
        Ok(self.stream.as_deref().map(StreamName::new).transpose()?)
    }

    pub(super) fn word(&self, note: Note, reading: &Options) -> String {
        self.note_wording.unwrap_or(|note, _| note.text)(note, reading)
    }

    pub(super) fn tell(&self, event: ReadEvent) {
        self.on_event.iter().for_each(|tell| tell(event));
    }

    pub(super) fn tell_notes(&self, input: &str, notes: &[String]) {
        notes.iter().for_each(|note| self.tell(ReadEvent::Note { input, note }));
    }
}

impl fmt::Debug for FileOptions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("FileOptions")
            .field("reading", &self.reading)
            .field("stream", &self.stream)
            .field("source", &self.source)
            .field("with_file", &self.with_file)
            .field("ignores_remembered", &self.ignores_remembered)
            .finish_non_exhaustive()
    }
}
