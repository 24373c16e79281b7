//! Counts a file's own bytes, and undoes gzip within a limit.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use flate2::read::MultiGzDecoder;

use crate::Cause;
use crate::limits::{GZIP_FREE_BYTES, GZIP_MAX_RATIO};

pub(crate) type Bytes = Box<dyn Read + Send>;

/// How many of the file's bytes have been read.
#[derive(Clone, Default)]
pub(crate) struct Counter(Arc<AtomicU64>);

impl Counter {
    pub(crate) fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }

    pub(crate) fn watch<R>(&self, bytes: R) -> Counted<R> {
        Counted { bytes, counter: self.clone() }
    }
}

pub(crate) struct Counted<R> {
    bytes: R,
    counter: Counter,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.counter.0.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}

impl<R: Seek> Seek for Counted<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

/// Up to `count` first bytes, and a stream that still holds them.
pub(crate) fn peek(mut bytes: Bytes, count: usize) -> io::Result<(Vec<u8>, Bytes)> {
    let mut head = Vec::new();
    let ended = bytes.by_ref().take(count as u64).read_to_end(&mut head)? < count;
    let again = Cursor::new(head.clone());
    // Asking a terminal again after the end would wait for more typing.
    Ok((head, if ended { Box::new(again) } else { Box::new(again.chain(bytes)) }))
}

/// The bytes, unpacked if they are gzip, and whether they were.
pub(crate) fn unpack(bytes: Bytes, packed: &Counter) -> io::Result<(Bytes, bool)> {
    let (head, bytes) = peek(bytes, 2)?;
    if head != [0x1f, 0x8b] {
        return Ok((bytes, false));
    }
    Ok((Box::new(Gzip { decoder: MultiGzDecoder::new(bytes), packed: packed.clone(), unpacked: 0 }), true))
}

struct Gzip {
    decoder: MultiGzDecoder<Bytes>,
    packed: Counter,
    unpacked: u64,
}

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
                io::Error::other(Cause::DamagedGzip)
            }
            _ => error,
        })?;
        self.unpacked += count as u64;
        if self.unpacked > GZIP_FREE_BYTES + GZIP_MAX_RATIO * self.packed.get() {
            return Err(io::Error::other(Cause::UnpacksTooFar));
        }
        Ok(count)
    }
}
