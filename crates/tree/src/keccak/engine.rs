//! Cuts a batch into pieces and runs them on a back end, on threads if there are enough.

use alloc::vec::Vec;
use core::num::NonZeroUsize;

use super::Backend;
use super::sponge::{Job, RATE};
use crate::{Hash, keccak};

/// Threads share work in pieces of about this many permutations, so that a piece's layers stay in the L2 cache.
const PIECE: usize = 4096;
/// How many layers a piece builds above its children. Higher layers have too few nodes to fill the lanes.
const PIECE_HEIGHT: usize = 9;

/// The Keccak-256 of each input, in order. Inputs may have any mix of lengths.
pub fn keccak_many<T: AsRef<[u8]>>(inputs: &[T]) -> Vec<Hash> {
    Engine::new().keccak_many(inputs)
}

/// How batches are hashed: on which back end, and on how many threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Engine {
    backend: Backend,
    threads: Option<NonZeroUsize>,
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl Engine {
    /// The widest back end of this CPU, and every core for a large batch.
    pub fn new() -> Self {
        Self { backend: Backend::available().next().unwrap_or(Backend::Sha3), threads: None }
    }

    /// Uses `backend`, or returns `None` if this CPU cannot run it.
    pub fn with_backend(self, backend: Backend) -> Option<Self> {
        backend.kernel().map(|_| Self { backend, ..self })
    }

    /// Uses at most this many threads, the caller's included; 0 is one for each core.
    ///
    /// Without the `std` feature there is always one.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// The back end in use.
    pub fn backend(self) -> Backend {
        self.backend
    }

    /// [`keccak_many`] on this engine.
    pub fn keccak_many<T: AsRef<[u8]>>(self, inputs: &[T]) -> Vec<Hash> {
        self.digests(&inputs.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    }

    /// Runs the permutation alone on this many states: the floor that benchmarks compare with.
    #[doc(hidden)]
    pub fn bare_permutations(self, states: usize) {
        self.run(Job::Bare { states });
    }

    fn digests(self, inputs: &[&[u8]]) -> Vec<Hash> {
        if inputs.len() < 2 {
            return inputs.iter().map(|input| keccak(input)).collect();
        }
        let blocks = inputs.iter().fold(0usize, |sum, input| sum.saturating_add(input.len() / RATE + 1));
        // However long the inputs, a piece has enough of them to fill the widest lanes.
        let piece = (PIECE / (blocks / inputs.len())).max(1).next_multiple_of(8);
        let mut digests = zeroed(inputs.len());
        self.for_each(inputs.chunks(piece).zip(digests.chunks_mut(piece)), |(inputs, digests)| {
            self.run(Job::Digests { inputs, digests });
        });
        digests
    }

    /// Every layer of the tree over `leaves`, from them to the root.
    pub(crate) fn layers(self, leaves: Vec<Hash>) -> Vec<Vec<Hash>> {
        let mut layers = alloc::vec![leaves];
        while let size @ 2.. = layers[layers.len() - 1].len() {
            layers.push(zeroed(size.div_ceil(2)));
        }
        for base in (0..layers.len() - 1).step_by(PIECE_HEIGHT) {
            let (below, above) = layers.split_at_mut(base + 1);
            let mut above: Vec<_> = above
                .iter_mut()
                .zip(1..=PIECE_HEIGHT)
                .map(|(layer, up)| layer.chunks_mut(PIECE >> up))
                .collect();
            let pieces = below[base]
                .chunks(PIECE)
                .map(|children| (children, above.iter_mut().filter_map(Iterator::next).collect::<Vec<_>>()));
            self.for_each(pieces, |(mut children, above)| {
                for parents in above {
                    self.run(Job::Parents { children, parents });
                    children = parents;
                }
            });
        }
        layers
    }

    fn run(self, job: Job<'_>) {
        match self.backend.kernel() {
            Some(kernel) => kernel(job),
            None => job.run_on_sha3(),
        }
    }

    #[cfg(not(feature = "std"))]
    fn for_each<P>(self, pieces: impl Iterator<Item = P>, work: impl Fn(P)) {
        pieces.for_each(work);
    }

    /// Threads take pieces as they come free, so a busy core delays nobody.
    #[cfg(feature = "std")]
    fn for_each<P>(self, pieces: impl ExactSizeIterator<Item = P> + Send, work: impl Fn(P) + Sync) {
        use std::sync::{Mutex, PoisonError};
        use std::thread;

        // Starting a thread pays off from about two pieces. The cores are counted only then, as that reads files.
        let useful = pieces.len() / 2;
        if useful < 2 {
            return pieces.for_each(work);
        }
        let allowed = self.threads.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
        let pieces = Mutex::new(pieces);
        let next = || pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
        let drain = || core::iter::from_fn(next).for_each(&work);
        thread::scope(|scope| {
            for _ in 1..allowed.min(useful) {
                // If the system refuses a thread, the others do its share.
                if thread::Builder::new().spawn_scoped(scope, drain).is_err() {
                    break;
                }
            }
            drain();
        });
    }
}

/// Allocates zeroed hashes without touching their pages, so that each thread faults in its own.
///
/// `vec![[0; 32]; len]` would write every page up front, on one thread.
fn zeroed(len: usize) -> Vec<Hash> {
    bytemuck::zeroed_vec(len)
}

#[cfg(all(test, feature = "std"))]
mod tests {
    use std::collections::HashSet;
    use std::sync::{Condvar, Mutex};
    use std::{thread, time::Duration};

    use super::Engine;

    #[test]
    fn a_batch_gets_the_threads_allowed_unless_it_is_small() {
        for (allowed, pieces, expected) in [(1, 64, 1), (2, 64, 2), (3, 64, 3), (8, 3, 1), (8, 4, 2)] {
            let (seen, arrival) = (Mutex::new(HashSet::new()), Condvar::new());
            Engine::new().with_threads(allowed).for_each(0..pieces, |piece| {
                let mut seen = seen.lock().unwrap();
                seen.insert(thread::current().id());
                arrival.notify_all();
                // The first pieces wait for each other, so that no thread can take them all.
                if piece < expected {
                    drop(
                        arrival
                            .wait_timeout_while(seen, Duration::from_secs(10), |seen| seen.len() < expected),
                    );
                }
            });
            assert_eq!(seen.lock().unwrap().len(), expected, "{allowed} allowed, {pieces} pieces");
        }
    }
}
