//! Choose the instruction set when the program runs.

use std::sync::OnceLock;

use fearless_simd::Level;

use super::Lanes;
use super::vector::Vector;

/// Work that can be done on lanes of any width.
pub trait LaneJob {
    fn run<T: Lanes>(self, zero: T);
}

/// The vector instructions that are worth using. Eight lanes on SSE are slower than one.
#[derive(Clone, Copy, Debug)]
pub enum InstructionSet {
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

static CHOSEN: OnceLock<Option<InstructionSet>> = OnceLock::new();

impl InstructionSet {
    /// What this processor has, best first.
    pub fn available() -> impl Iterator<Item = Self> {
        let level = Level::new();
        let sets: [Option<Self>; _] = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Self::Neon),
        ];
        sets.into_iter().flatten()
    }

    /// The set that sweeps use, or none for one case at a time.
    pub fn chosen() -> Option<Self> {
        *CHOSEN.get_or_init(|| Self::available().next())
    }

    /// Overrides the choice, if nothing has been simulated yet.
    pub fn choose(set: Option<Self>) {
        CHOSEN.get_or_init(|| set);
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
        }
    }

    pub fn run(self, job: impl LaneJob) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => job.run(Vector::zero(simd)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => job.run(Vector::zero(simd)),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(simd) => job.run(Vector::zero(simd)),
        }
    }
}
