//! Four lanes on AVX2 and eight on AVX-512.
//!
//! The lane types are private to this file, and are named only by entry points that have checked the CPU.
//! That is what makes their methods sound.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::mem::transmute;

use super::permutation::Lanes;
use super::sponge::Job;

macro_rules! cpu_has {
    ($feature:tt) => {
        core::cfg_select! {
            feature = "std" => { std::arch::is_x86_feature_detected!($feature) }
            _ => { cfg!(target_feature = $feature) }
        }
    };
}

pub(super) fn has_avx2() -> bool {
    cpu_has!("avx2")
}

pub(super) fn has_avx512() -> bool {
    cpu_has!("avx512f")
}

pub(super) fn run_avx2(job: Job<'_>) {
    #[target_feature(enable = "avx2")]
    fn run(job: Job<'_>) {
        job.run::<4, Avx2>();
    }
    assert!(has_avx2());
    // SAFETY: the CPU has AVX2.
    unsafe { run(job) }
}

pub(super) fn run_avx512(job: Job<'_>) {
    #[target_feature(enable = "avx512f")]
    fn run(job: Job<'_>) {
        job.run::<8, Avx512>();
    }
    assert!(has_avx512());
    // SAFETY: the CPU has AVX-512F.
    unsafe { run(job) }
}

#[derive(Clone, Copy)]
struct Avx2(__m256i);

impl Lanes<4> for Avx2 {
    #[inline(always)]
    fn from_words(words: [u64; 4]) -> Self {
        // SAFETY: both types are 32 bytes in which any bits are valid.
        Self(unsafe { transmute::<[u64; 4], __m256i>(words) })
    }

    #[inline(always)]
    fn to_words(self) -> [u64; 4] {
        // SAFETY: both types are 32 bytes in which any bits are valid.
        unsafe { transmute::<__m256i, [u64; 4]>(self.0) }
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: reached only through `run_avx2`.
        Self(unsafe { _mm256_xor_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn and_not(self, other: Self) -> Self {
        // SAFETY: reached only through `run_avx2`.
        Self(unsafe { _mm256_andnot_si256(other.0, self.0) })
    }

    #[inline(always)]
    fn rotate_left(self, bits: u32) -> Self {
        let (left, right) = (Self::splat(bits.into()).0, Self::splat((64 - bits).into()).0);
        // SAFETY: reached only through `run_avx2`.
        Self(unsafe { _mm256_or_si256(_mm256_sllv_epi64(self.0, left), _mm256_srlv_epi64(self.0, right)) })
    }
}

#[derive(Clone, Copy)]
struct Avx512(__m512i);

// The three inputs of `vpternlog` as truth tables: an expression over these is its immediate.
const A: i32 = 0xf0;
const B: i32 = 0xcc;
const C: i32 = 0xaa;

impl Lanes<8> for Avx512 {
    #[inline(always)]
    fn from_words(words: [u64; 8]) -> Self {
        // SAFETY: both types are 64 bytes in which any bits are valid.
        Self(unsafe { transmute::<[u64; 8], __m512i>(words) })
    }

    #[inline(always)]
    fn to_words(self) -> [u64; 8] {
        // SAFETY: both types are 64 bytes in which any bits are valid.
        unsafe { transmute::<__m512i, [u64; 8]>(self.0) }
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: reached only through `run_avx512`.
        Self(unsafe { _mm512_xor_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn and_not(self, other: Self) -> Self {
        // SAFETY: reached only through `run_avx512`.
        Self(unsafe { _mm512_andnot_si512(other.0, self.0) })
    }

    #[inline(always)]
    fn rotate_left(self, bits: u32) -> Self {
        // SAFETY: reached only through `run_avx512`.
        Self(unsafe { _mm512_rolv_epi64(self.0, Self::splat(bits.into()).0) })
    }

    #[inline(always)]
    fn xor3(self, b: Self, c: Self) -> Self {
        // SAFETY: reached only through `run_avx512`.
        Self(unsafe { _mm512_ternarylogic_epi64::<{ A ^ B ^ C }>(self.0, b.0, c.0) })
    }

    #[inline(always)]
    fn chi(self, b: Self, c: Self) -> Self {
        // SAFETY: reached only through `run_avx512`.
        Self(unsafe { _mm512_ternarylogic_epi64::<{ A ^ (!B & C) }>(self.0, b.0, c.0) })
    }
}
