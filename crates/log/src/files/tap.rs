//! Sees bytes on their way to a reader, to hash them or to hold them for a second reading.

use std::{
    io::{self, Read},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use rootseal_receipt::Digest;
use rootseal_tree::Hasher;
use sha2::{Digest as _, Sha256};

/// A pipe is held in memory up to this size.
pub(crate) const HELD_BYTES: usize = 256 << 20;

pub(super) type Bytes = Box<dyn Read + Send>;

/// What a [`Tap`] does with the bytes.
pub(super) trait Sink: Default {
    fn take_in(&mut self, bytes: &[u8]);

    /// Whether more bytes are of no use.
    fn is_full(&self) -> bool {
        false
    }
}

/// Its clones share one place in the bytes, so the owner can go on where a reader stopped.
pub(super) struct Tap<S>(Arc<Mutex<State<S>>>);

struct State<S> {
    bytes: Bytes,
    /// How the bytes ended. What a file gains after its end was read is no part of it, and a failure is never an end.
    end: Option<Result<(), io::ErrorKind>>,
    is_started: bool,
    sink: S,
}

impl<S: Sink> Tap<S> {
    pub(super) fn new(bytes: Bytes) -> Self {
        Self(Arc::new(Mutex::new(State { bytes, end: None, is_started: false, sink: S::default() })))
    }

    fn state(&self) -> MutexGuard<'_, State<S>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn is_started(&self) -> bool {
        self.state().is_started
    }

    /// Reads what is left, while `goes_on`, and takes the sink.
    pub(super) fn finish(&mut self, goes_on: impl Fn() -> bool) -> io::Result<S> {
        let mut buffer = vec![0; 64 << 10];
        while !self.state().sink.is_full() && self.read(&mut buffer)? > 0 {
            if !goes_on() {
                return Err(io::ErrorKind::Interrupted.into());
            }
        }
        Ok(std::mem::take(&mut self.state().sink))
    }
}

impl<S> Clone for Tap<S> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S: Sink> Read for Tap<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let state = &mut *self.state();
        state.is_started = true;
        while state.end.is_none() && !buffer.is_empty() {
            match state.bytes.read(buffer) {
                Ok(0) => state.end = Some(Ok(())),
                Ok(count) => {
                    state.sink.take_in(&buffer[..count]);
                    return Ok(count);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    state.end = Some(Err(error.kind()));
                    return Err(error);
                }
            }
        }
        state.end.unwrap_or(Ok(())).map(|()| 0).map_err(io::Error::from)
    }
}

/// The hashes of a file's own bytes.
#[derive(Clone, Copy)]
pub(super) struct Hashes {
    pub(super) digest: Digest,
    pub(super) sha256: [u8; 32],
}

#[derive(Default)]
pub(super) struct Hashers(Hasher, Sha256);

impl Sink for Hashers {
    fn take_in(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
        self.1.update(bytes);
    }
}

impl From<Hashers> for Hashes {
    fn from(Hashers(keccak, sha256): Hashers) -> Self {
        Self { digest: Digest(keccak.finish()), sha256: sha256.finalize().into() }
    }
}

/// All the bytes, or `None` once they are too many.
pub(super) struct Held(pub(super) Option<Vec<u8>>);

impl Default for Held {
    fn default() -> Self {
        Self(Some(Vec::new()))
    }
}

impl Sink for Held {
    fn take_in(&mut self, bytes: &[u8]) {
        self.0.take_if(|held| held.len() + bytes.len() > HELD_BYTES);
        self.0.iter_mut().for_each(|held| held.extend_from_slice(bytes));
    }

    fn is_full(&self) -> bool {
        self.0.is_none()
    }
}
