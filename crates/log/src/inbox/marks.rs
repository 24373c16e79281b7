//! What the store keeps about each file of a folder. It holds keyed hashes and sizes, and no name or text.

use std::collections::HashMap;

use rootseal_ingest::Format;
use rootseal_store::Store;
use rootseal_tree::Hash;
use serde::{Deserialize, Serialize};

use super::content::{Content, Tag};
use crate::error::Result;

/// A file as it was last read. It is stored under its source's key, and the store keeps the version of this format.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Mark {
    /// The folder that it was found in. Only a scan of that folder can tell that the file has left its path.
    pub(super) folder: Tag,
    /// Its device, inode and time of creation, where the system has them.
    pub(super) inode: Option<Tag>,
    pub(super) content: Content,
    pub(super) rows: u64,
    /// It keeps this format under a name that picks none, such as `log.csv.1`.
    pub(super) format: Option<Format>,
    /// Its writer ends its lines, so a last line without an end is half written.
    pub(super) ends_lines: bool,
    /// It was found without any record since.
    pub(super) emptied: bool,
    /// Its size and times, if it was at rest.
    pub(super) stamp: Option<Tag>,
    /// The options under which all of it was taken.
    pub(super) taken_with: Option<Tag>,
}

/// A copy of the store's marks. It may be stale, as every write compares the marks that it relies on.
#[derive(Default)]
pub(super) struct Marks {
    revision: Option<u64>,
    pub(super) by_key: HashMap<Hash, Mark>,
}

impl Marks {
    /// Reads the marks again if another process has written any.
    pub(super) fn refresh(&mut self, store: &Store) -> Result<()> {
        if let Some((revision, by_key)) = store.marks_unless(self.revision)? {
            *self = Self { revision: Some(revision), by_key };
        }
        Ok(())
    }

    /// Follows a write of our own, which has brought the marks to `revision`.
    pub(super) fn follow(&mut self, revision: u64, changes: impl IntoIterator<Item = (Hash, Option<Mark>)>) {
        self.revision = (self.revision.map(|known| known + 1) == Some(revision)).then_some(revision);
        for (key, mark) in changes {
            match mark {
                Some(mark) => self.by_key.insert(key, mark),
                None => self.by_key.remove(&key),
            };
        }
    }
}
