//! Lets a file be read several times, even if it is a pipe.

use std::io::{self, Cursor, Read};
use std::{fs::File, path::Path, sync::Arc};

use rootseal_receipt::Digest;

use crate::error::Fault;
use crate::{Format, IngestError, Options, Reader};

/// A pipe is held in memory up to this size.
const HELD_BYTES: u64 = 256 << 20;

pub(crate) struct Rereadable<'a> {
    path: &'a Path,
    /// All that a pipe gave.
    held: Option<Arc<[u8]>>,
}

impl<'a> Rereadable<'a> {
    /// Returns the digest of the bytes, and a way to read them again unless they are too many to hold.
    pub(crate) fn hash(path: &'a Path) -> Result<(Digest, Option<Self>), IngestError> {
        let whole = Options { format: Some(Format::File), ..Options::default() };
        let (mut reader, again) = if path.is_file() || path.is_dir() {
            (Reader::open(path, &whole)?, Some(Self { path, held: None }))
        } else {
            let name = path.to_string_lossy();
            let (head, pipe) = hold(path).map_err(|error| Fault::from(error).in_file(&name))?;
            if head.len() as u64 <= HELD_BYTES {
                return Ok((Digest::of(&head), Some(Self { path, held: Some(head.into()) })));
            }
            (Reader::from_reader(&name, Cursor::new(head).chain(pipe), &whole)?, None)
        };
        Ok((reader.next_row()?.map_or_else(|| Digest::of(b""), |row| row.record.digest()), again))
    }

    /// Up to `count` first bytes.
    pub(crate) fn head(&self, count: usize) -> io::Result<Vec<u8>> {
        let mut head = Vec::new();
        match &self.held {
            Some(held) => held.as_ref().take(count as u64).read_to_end(&mut head)?,
            None => File::open(self.path)?.take(count as u64).read_to_end(&mut head)?,
        };
        Ok(head)
    }

    pub(crate) fn rows(&self, format: Format, options: &Options) -> Result<Reader, IngestError> {
        let options = Options { format: Some(format), ..options.clone() };
        match &self.held {
            Some(held) => {
                Reader::from_reader(&self.path.to_string_lossy(), Cursor::new(held.clone()), &options)
            }
            None => Reader::open(self.path, &options),
        }
    }
}

fn hold(path: &Path) -> io::Result<(Vec<u8>, File)> {
    let (mut head, pipe) = (Vec::new(), File::open(path)?);
    (&pipe).take(HELD_BYTES + 1).read_to_end(&mut head)?;
    Ok((head, pipe))
}
