//! The one place that chooses instructions by CPU.

use core::fmt;

use super::sponge::Job;

/// The instructions that a batch is hashed with. All give the same hashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Eight hashes at a time, on x86-64 with AVX-512F.
    Avx512,
    /// Four at a time, on x86-64 with AVX2.
    Avx2,
    /// Two at a time, on AArch64.
    Neon,
    /// One at a time with the `sha3` crate, anywhere.
    Sha3,
}

impl Backend {
    /// The back ends that this CPU can run, widest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Avx512, Self::Avx2, Self::Neon, Self::Sha3]
            .into_iter()
            .filter(|backend| backend.kernel().is_some())
    }

    pub(super) fn kernel(self) -> Option<fn(Job<'_>)> {
        match self {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx512 if super::x86::has_avx512() => Some(super::x86::run_avx512),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx2 if super::x86::has_avx2() => Some(super::x86::run_avx2),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Self::Neon => Some(super::neon::run),
            Self::Sha3 => Some(|job| job.run_on_sha3()),
            _ => None,
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Avx512 => "AVX-512",
            Self::Avx2 => "AVX2",
            Self::Neon => "NEON",
            Self::Sha3 => "sha3",
        })
    }
}
