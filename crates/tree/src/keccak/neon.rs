//! Two lanes on NEON. This file is compiled only for targets that always have it.

#![allow(unsafe_code)]

use core::arch::aarch64::{uint64x2_t, vbicq_u64, vdupq_n_s64, veorq_u64, vorrq_u64, vshlq_u64};
use core::mem::transmute;

use super::permutation::Lanes;
use super::sponge::Job;

pub(super) fn run(job: Job<'_>) {
    job.run::<2, Neon>();
}

#[derive(Clone, Copy)]
struct Neon(uint64x2_t);

impl Lanes<2> for Neon {
    #[inline(always)]
    fn from_words(words: [u64; 2]) -> Self {
        // SAFETY: both types are 16 bytes in which any bits are valid.
        Self(unsafe { transmute::<[u64; 2], uint64x2_t>(words) })
    }

    #[inline(always)]
    fn to_words(self) -> [u64; 2] {
        // SAFETY: both types are 16 bytes in which any bits are valid.
        unsafe { transmute::<uint64x2_t, [u64; 2]>(self.0) }
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { veorq_u64(self.0, other.0) })
    }

    #[inline(always)]
    fn and_not(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vbicq_u64(self.0, other.0) })
    }

    #[inline(always)]
    fn rotate_left(self, bits: u32) -> Self {
        // A negative count shifts right, and by -64 it leaves zero.
        let (left, right) = (i64::from(bits), i64::from(bits) - 64);
        // SAFETY: the target has NEON.
        Self(unsafe {
            vorrq_u64(vshlq_u64(self.0, vdupq_n_s64(left)), vshlq_u64(self.0, vdupq_n_s64(right)))
        })
    }
}
