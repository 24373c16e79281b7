//! Keccak-256 of `N` inputs at a time, over any lane type.

use super::permutation::{Lanes, State, permute};
use crate::{Hash, hash_pair, keccak};

/// The bytes absorbed by one permutation.
pub(super) const RATE: usize = 136;
const RATE_WORDS: usize = RATE / 8;
/// The padding's first bit follows the input, and its last ends the block.
const PAD_FIRST: u64 = 1;
const PAD_LAST: u64 = 1 << 63;

/// Work for a back end. It is not generic, so that the kernels are compiled in this crate, once.
pub(super) enum Job<'a> {
    /// Hash each pair of `children`, and an odd last one with itself.
    Parents { children: &'a [Hash], parents: &'a mut [Hash] },
    /// Hash each input.
    Digests { inputs: &'a [&'a [u8]], digests: &'a mut [Hash] },
    /// Permute this many states, with nothing absorbed or squeezed.
    Bare { states: usize },
}

impl Job<'_> {
    #[inline(always)]
    pub(super) fn run<const N: usize, L: Lanes<N>>(self) {
        match self {
            Self::Parents { children, parents } => hash_parents::<N, L>(children, parents),
            Self::Digests { inputs, digests } => hash_inputs::<N, L>(inputs, digests),
            Self::Bare { states } => {
                let mut state = core::hint::black_box([L::splat(0); 25]);
                for _ in 0..states.div_ceil(N) {
                    permute(&mut state);
                }
                core::hint::black_box(state);
            }
        }
    }

    pub(super) fn run_on_sha3(self) {
        match self {
            Self::Parents { children, parents } => {
                for (pair, parent) in children.chunks(2).zip(parents) {
                    *parent = hash_pair(&pair[0], &pair[pair.len() - 1]);
                }
            }
            Self::Digests { inputs, digests } => {
                for (input, digest) in inputs.iter().zip(digests) {
                    *digest = keccak(input);
                }
            }
            // `sha3` hides its permutation, but hashing an empty input runs exactly one.
            Self::Bare { states } => (0..states).for_each(|_| {
                core::hint::black_box(keccak(core::hint::black_box(&[])));
            }),
        }
    }
}

#[inline(always)]
fn hash_parents<const N: usize, L: Lanes<N>>(children: &[Hash], parents: &mut [Hash]) {
    let mut padded;
    for (children, parents) in children.chunks(2 * N).zip(parents.chunks_mut(N)) {
        let pairs: &[[Hash; 2]; N] = match children.as_chunks().0.try_into() {
            Ok(full) => full,
            Err(_) => {
                // Filling with the last child also makes the repeat of an odd layer.
                padded = [[children[children.len() - 1]; 2]; N];
                padded.as_flattened_mut()[..children.len()].copy_from_slice(children);
                &padded
            }
        };
        let mut state = [L::splat(0); 25];
        for (word, lanes) in state[..8].iter_mut().enumerate() {
            let mut words = [0; N];
            for (target, pair) in words.iter_mut().zip(pairs) {
                *target = u64::from_le_bytes(pair.as_flattened().as_chunks().0[word]);
            }
            *lanes = L::from_words(words);
        }
        state[8] = L::splat(PAD_FIRST);
        state[RATE_WORDS - 1] = L::splat(PAD_LAST);
        permute(&mut state);
        let output = squeeze(&state);
        for (lane, parent) in parents.iter_mut().enumerate() {
            write_hash(&output, lane, parent);
        }
    }
}

/// A lane takes the next input as soon as it ends one, so that a long input holds up no other lane.
#[inline(always)]
fn hash_inputs<const N: usize, L: Lanes<N>>(inputs: &[&[u8]], digests: &mut [Hash]) {
    let mut waiting = inputs.iter().copied().zip(digests);
    let mut running: [Option<(&[u8], &mut Hash)>; N] = [const { None }; N];
    let mut state = [L::splat(0); 25];
    loop {
        let mut block = [[0; N]; RATE_WORDS];
        let mut reset = [0; N];
        for (lane, slot) in running.iter_mut().enumerate() {
            if slot.is_none() {
                *slot = waiting.next();
                reset[lane] = u64::MAX;
            }
            if let Some((rest, _)) = slot {
                write_block(rest, lane, &mut block);
            }
        }
        if running.iter().all(Option::is_none) {
            return;
        }
        for word in &mut state {
            *word = word.and_not(L::from_words(reset));
        }
        for (word, input) in state.iter_mut().zip(&block) {
            *word = word.xor(L::from_words(*input));
        }
        permute(&mut state);
        let output = squeeze(&state);
        for (lane, slot) in running.iter_mut().enumerate() {
            match slot {
                Some((rest, _)) if rest.len() >= RATE => *rest = &rest[RATE..],
                Some((_, digest)) => {
                    write_hash(&output, lane, digest);
                    *slot = None;
                }
                None => {}
            }
        }
    }
}

/// Puts the first block of `input` in a zeroed lane, padded if it is the last.
#[inline(always)]
fn write_block<const N: usize>(input: &[u8], lane: usize, block: &mut [[u64; N]; RATE_WORDS]) {
    let (words, tail) = input.as_chunks();
    for (target, word) in block.iter_mut().zip(words) {
        target[lane] = u64::from_le_bytes(*word);
    }
    if input.len() < RATE {
        block[words.len()][lane] = tail.iter().rfold(PAD_FIRST, |word, &byte| word << 8 | u64::from(byte));
        block[RATE_WORDS - 1][lane] |= PAD_LAST;
    }
}

#[inline(always)]
fn squeeze<const N: usize, L: Lanes<N>>(state: &State<L>) -> [[u64; N]; 4] {
    [state[0].to_words(), state[1].to_words(), state[2].to_words(), state[3].to_words()]
}

#[inline(always)]
fn write_hash<const N: usize>(output: &[[u64; N]; 4], lane: usize, hash: &mut Hash) {
    for (bytes, words) in hash.as_chunks_mut().0.iter_mut().zip(output) {
        *bytes = words[lane].to_le_bytes();
    }
}
