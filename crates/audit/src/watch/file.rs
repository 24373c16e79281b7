//! A state's file: a header, and then a line for each look that learned something.
//!
//! Appending keeps an anchor's cost apart from the log's size. A line counts once it has its line feed, so a kill
//! leaves the state of the look before.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use alloy::primitives::Address;
use serde::{Deserialize, Serialize};

use super::WatchError;
use super::checksum::{Checksum, is_unfinished};
use super::state::{State, Unsaved};
use super::step::Step;
use crate::bundle::Header;
use crate::replace_file;

const START: &str = r#"{"kind":"rootseal-watch","#;
const VERSION: u64 = 1;
const MISMATCH: &str = "it does not match its checksum";
const MAX_HEADER: u64 = 1024;
/// The file is written anew when it has doubled and is this large, so that rewriting costs no more than appending.
const LEAST_TO_COMPACT: u64 = 1 << 16;

#[derive(Deserialize)]
struct Versioned {
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename = "rootseal-watch", rename_all = "camelCase")]
struct Binding {
    version: u64,
    chain_id: u64,
    registry: Address,
    publisher: Address,
}

pub(super) struct StateFile {
    path: PathBuf,
    /// On a file of its own, as the state's is replaced. The system lets go of it when the process ends.
    _lock: File,
    /// The bytes of whole lines; 0 if there is no state yet.
    length: u64,
    /// The same when it was last written anew.
    compact_length: u64,
    checksum: Checksum,
}

impl StateFile {
    pub(super) fn lock(path: &Path) -> Result<Self, WatchError> {
        // A link must lead to the same lock, and must stay a link.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        if path.exists() && !path.is_file() {
            return Err(WatchError::NotAState);
        }
        let lock = OpenOptions::new().append(true).create(true).open(path.with_added_extension("lock"))?;
        match lock.try_lock() {
            Ok(()) => {
                Ok(Self { path, _lock: lock, length: 0, compact_length: 0, checksum: Checksum::default() })
            }
            Err(TryLockError::WouldBlock) => Err(WatchError::InUse),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }

    pub(super) fn exists(&self) -> bool {
        self.length > 0
    }

    /// `None` if there has been no file. One appears whole or not at all, so an empty one is damaged.
    pub(super) fn load(&mut self) -> Result<Option<(Header, State)>, WatchError> {
        let mut lines = match File::open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound && !self.exists() => return Ok(None),
            file => BufReader::new(file?),
        };
        let mut line = Vec::new();
        if (&mut lines).take(MAX_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Err(damaged(1, "the file is empty"));
        }
        let (mut state, mut length, mut number) = (State::default(), line.len() as u64, 1);
        let mut checksum = Checksum::default();
        let header = header(&mut line, &mut checksum)?;
        loop {
            line.clear();
            lines.read_until(b'\n', &mut line)?;
            if !line.ends_with(b"\n") && is_unfinished(&line) {
                break;
            }
            (number, length) = (number + 1, length + line.len() as u64);
            if !checksum.read(&mut line) {
                return Err(damaged(number, MISMATCH));
            }
            let step: Step =
                serde_json::from_slice(&line).map_err(|_| damaged(number, "it cannot be read"))?;
            step.apply(&mut state).map_err(|cause| damaged(number, cause))?;
            if number == 2 {
                self.compact_length = length;
            }
        }
        // The first step is written with the header, whole or not at all.
        if number == 1 {
            return Err(damaged(2, "it is cut short"));
        }
        let history = &mut state.history;
        let seals = (0..).zip(history.edges.iter().map(|edge| edge.seal()));
        if history.top.update(history.edges.len() as u32, seals) != history.tip().root {
            return Err(damaged(number, "the edges do not give the last root"));
        }
        history.unsaved = Unsaved::default();
        (self.length, self.checksum) = (length, checksum);
        Ok(Some((header, state)))
    }

    /// Makes the state durable.
    pub(super) fn save(&mut self, header: Header, state: &mut State) -> Result<(), WatchError> {
        if !self.exists() || state.history.unsaved.is_rewrite {
            self.rewrite(header, state)?;
        } else if let Some(step) = Step::unsaved(state) {
            let mut checksum = self.checksum;
            let line = checksum.write(&step)?;
            let length = self.length + line.len() as u64;
            match length > LEAST_TO_COMPACT.max(2 * self.compact_length) {
                true => self.rewrite(header, state)?,
                false => self.append(&line, checksum)?,
            }
        }
        state.history.unsaved = Unsaved::default();
        Ok(())
    }

    fn append(&mut self, line: &[u8], checksum: Checksum) -> io::Result<()> {
        let mut file = OpenOptions::new().write(true).open(&self.path)?;
        match file.metadata()?.len() {
            length if length < self.length => return Err(io::Error::other("it was changed from outside")),
            // What a kill left of a line.
            length if length > self.length => file.set_len(self.length)?,
            _ => {}
        }
        file.seek(SeekFrom::Start(self.length))?;
        file.write_all(line)?;
        file.sync_data()?;
        (self.length, self.checksum) = (self.length + line.len() as u64, checksum);
        Ok(())
    }

    fn rewrite(&mut self, header: Header, state: &State) -> Result<(), WatchError> {
        let Header { chain_id, registry, publisher } = header;
        let binding = Binding { version: VERSION, chain_id, registry, publisher };
        let mut checksum = Checksum::default();
        let text = [checksum.write(&binding)?, checksum.write(&Step::whole(state))?].concat();
        replace_file(&self.path, START, |file| file.write_all(&text))?.ok_or(WatchError::NotAState)??;
        (self.length, self.compact_length) = (text.len() as u64, text.len() as u64);
        self.checksum = checksum;
        Ok(())
    }
}

fn header(line: &mut Vec<u8>, checksum: &mut Checksum) -> Result<Header, WatchError> {
    if !line.starts_with(START.as_bytes()) {
        return Err(WatchError::NotAState);
    }
    if let Ok(Versioned { version: found @ 2.. }) = serde_json::from_slice(line) {
        return Err(WatchError::NewerState { found, supported: VERSION });
    }
    if !checksum.read(line) {
        return Err(damaged(1, MISMATCH));
    }
    match serde_json::from_slice(line) {
        Ok(Binding { version: VERSION, chain_id, registry, publisher }) => {
            Ok(Header { chain_id, registry, publisher })
        }
        _ => Err(damaged(1, "it cannot be read")),
    }
}

fn damaged(line: u64, cause: &'static str) -> WatchError {
    WatchError::Damaged { line, cause }
}
