//! Keyed hashes of a file's first bytes, which recognise it under any name, also after it has grown.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, ErrorKind, Read},
    path::Path,
};

use alloy::primitives::B128;
use flate2::read::MultiGzDecoder;
use rootseal_store::Store;
use rootseal_tree::Hasher;
use serde::{Deserialize, Serialize};

/// How many first bytes narrow the search for a known file.
pub(super) const HEAD_BYTES: u64 = 1024;

/// A keyed hash. It recognises something, and does not give it away.
pub(super) type Tag = B128;

pub(super) fn tag(store: &Store, purpose: &str, data: &[u8]) -> Tag {
    Tag::from_slice(&store.keyed(purpose, data)[..Tag::len_bytes()])
}

/// The bytes that a file held when it was read.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Content {
    pub(super) length: u64,
    /// Of its first [`HEAD_BYTES`], or of all if it has fewer.
    pub(super) head: Tag,
    pub(super) whole: Tag,
}

impl Content {
    pub(super) fn of(store: &Store, path: &Path) -> io::Result<Self> {
        let mut prefix = Prefix::open(store, path)?;
        prefix.extend_to(HEAD_BYTES)?;
        let head = prefix.tag();
        prefix.extend_to(u64::MAX)?;
        Ok(Self { length: prefix.length, head, whole: prefix.tag() })
    }

    pub(super) fn head_length(&self) -> u64 {
        self.length.min(HEAD_BYTES)
    }

    /// Whether the file at `path` begins with all of these bytes.
    pub(super) fn begins(&self, store: &Store, path: &Path) -> io::Result<bool> {
        let mut prefix = Prefix::open(store, path)?;
        Ok(prefix.tag_at(self.head_length())? == Some(self.head)
            && prefix.tag_at(self.length)? == Some(self.whole))
    }
}

/// A file's first bytes, hashed as far as they were asked for.
pub(super) struct Prefix<'a> {
    store: &'a Store,
    bytes: BufReader<Box<dyn Read>>,
    is_packed: bool,
    hasher: Hasher,
    length: u64,
}

impl<'a> Prefix<'a> {
    /// It looks through gzip, as a rotated log is often packed.
    pub(super) fn open(store: &'a Store, path: &Path) -> io::Result<Self> {
        // Opening a pipe that has taken the file's place would block for ever.
        if !path.symlink_metadata()?.is_file() {
            return Err(ErrorKind::NotFound.into());
        }
        let (file, is_packed) = (File::open(path)?, is_packed(path));
        let bytes: Box<dyn Read> =
            if is_packed { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
        Ok(Self {
            store,
            bytes: BufReader::with_capacity(64 << 10, bytes),
            is_packed,
            hasher: Hasher::new(),
            length: 0,
        })
    }

    /// The tag of the first `length` bytes, if the file has so many. Ask in rising order.
    pub(super) fn tag_at(&mut self, length: u64) -> io::Result<Option<Tag>> {
        self.extend_to(length)?;
        Ok((self.length == length).then(|| self.tag()))
    }

    fn extend_to(&mut self, length: u64) -> io::Result<()> {
        while self.length < length {
            let chunk = match self.bytes.fill_buf() {
                Ok([]) => break,
                Ok(chunk) => chunk,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                // Damaged gzip ends here. Whether that is a fault depends on the format, so the reader decides.
                Err(error) if self.is_packed && error.raw_os_error().is_none() => break,
                Err(error) => return Err(error),
            };
            let count = (chunk.len() as u64).min(length - self.length);
            self.hasher.update(&chunk[..count as usize]);
            self.bytes.consume(count as usize);
            self.length += count;
        }
        Ok(())
    }

    fn tag(&self) -> Tag {
        tag(self.store, "file content", &self.hasher.clone().finish())
    }
}

pub(super) fn is_packed(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}
