//! Every back end of this CPU, and every lane width on plain arrays, against `sha3`.

use alloc::{format, string::String, vec, vec::Vec};
use core::array::from_fn;

use rand::{Rng, RngExt, SeedableRng, rngs::StdRng};

use super::Backend;
use super::permutation::Lanes;
use super::sponge::{Job, RATE};
use crate::{Hash, keccak};

impl<const N: usize> Lanes<N> for [u64; N] {
    fn from_words(words: [u64; N]) -> Self {
        words
    }

    fn to_words(self) -> [u64; N] {
        self
    }

    fn xor(self, other: Self) -> Self {
        from_fn(|lane| self[lane] ^ other[lane])
    }

    fn and_not(self, other: Self) -> Self {
        from_fn(|lane| self[lane] & !other[lane])
    }

    fn rotate_left(self, bits: u32) -> Self {
        self.map(|word| word.rotate_left(bits))
    }
}

type Kernel = (String, fn(Job<'_>));

fn kernels() -> Vec<Kernel> {
    fn array<const N: usize>() -> Kernel {
        (format!("{N} array lanes"), |job| job.run::<N, [u64; N]>())
    }
    let hardware = Backend::available().map(|backend| (format!("{backend}"), backend.kernel().unwrap()));
    hardware.chain([array::<2>(), array::<4>(), array::<8>()]).collect()
}

fn assert_digests(rng: &mut StdRng, lengths: &[usize]) {
    let mut inputs: Vec<Vec<u8>> = lengths.iter().map(|&length| vec![0; length]).collect();
    inputs.iter_mut().for_each(|input| rng.fill_bytes(input));
    let inputs: Vec<&[u8]> = inputs.iter().map(Vec::as_slice).collect();
    let expected: Vec<Hash> = inputs.iter().map(|input| keccak(input)).collect();
    for (name, kernel) in kernels() {
        let mut digests = vec![[0; 32]; inputs.len()];
        kernel(Job::Digests { inputs: &inputs, digests: &mut digests });
        assert!(digests == expected, "{name} on lengths {lengths:?}");
    }
}

#[test]
fn every_length_to_three_blocks_pads_correctly() {
    assert_digests(&mut StdRng::seed_from_u64(1), &Vec::from_iter(0..=3 * RATE + 1));
}

#[test]
fn lanes_that_end_at_different_blocks_do_not_mix() {
    let mut rng = StdRng::seed_from_u64(2);
    let lengths = [0, 1, 80, RATE - 1, RATE, RATE + 1, 2 * RATE - 1, 2 * RATE, 5000];
    for count in 0..=40 {
        let mix: Vec<usize> = (0..count).map(|_| lengths[rng.random_range(0..lengths.len())]).collect();
        assert_digests(&mut rng, &mix);
    }
}

#[test]
fn layers_around_every_lane_width_hash_correctly() {
    let mut rng = StdRng::seed_from_u64(3);
    for size in 1..=50 {
        let children: Vec<Hash> = (0..size).map(|_| rng.random()).collect();
        let expected: Vec<Hash> =
            children.chunks(2).map(|pair| keccak(&[pair[0], *pair.last().unwrap()].concat())).collect();
        for (name, kernel) in kernels() {
            let mut parents = vec![[0; 32]; expected.len()];
            kernel(Job::Parents { children: &children, parents: &mut parents });
            assert!(parents == expected, "{name} on {size} children");
        }
    }
}
