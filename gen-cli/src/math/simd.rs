//! Runs plain loops as the widest vector code that the CPU has.
//!
//! Each kernel is written once, as a loop that the compiler can vectorise, and compiled for every
//! path. Rust never fuses or reorders floating-point operations, so all paths give the same bits.

use std::sync::LazyLock;

const VARIABLE: &str = "VOXGEN_SIMD";

#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "it is public only for the benchmarks")]
pub enum Path {
    /// What every CPU of the target has.
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
}

impl Path {
    /// The paths that this CPU has, narrowest first.
    pub fn available() -> Vec<Self> {
        let paths = [
            Some(Self::Scalar),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Self::Neon),
        ];
        paths.into_iter().flatten().collect()
    }

    /// The widest path that `VOXGEN_SIMD` allows.
    pub fn chosen() -> Result<Self, String> {
        let rank =
            |name: &str| ["scalar", "neon", "avx2", "avx512"].iter().position(|&n| n == name);
        let cap = std::env::var(VARIABLE).unwrap_or_default().trim().to_lowercase();
        let limit = if cap.is_empty() { Some(usize::MAX) } else { rank(&cap) };
        let allowed = Self::available().into_iter().rfind(|path| rank(path.name()) <= limit);
        allowed.ok_or_else(|| format!("{VARIABLE} is {cap:?}; use scalar, avx2, avx512 or neon"))
    }

    /// As `VOXGEN_SIMD` has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
        }
    }

    /// Runs `kernel` on this path. Only code that is inlined into it becomes wide, so it and all
    /// that it calls need `#[inline(always)]`.
    #[inline(always)]
    pub fn run<T>(self, kernel: impl FnOnce() -> T) -> T {
        match self {
            Self::Scalar => kernel(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => simd.vectorize(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => simd.vectorize(kernel),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(simd) => simd.vectorize(kernel),
        }
    }
}

pub static ACTIVE: LazyLock<Path> = LazyLock::new(|| Path::chosen().unwrap_or(Path::Scalar));

/// Runs a block on the active path. What it calls needs `#[inline(always)]`.
macro_rules! vectorised {
    ($($kernel:tt)*) => {
        $crate::math::simd::ACTIVE.run(#[inline(always)] || { $($kernel)* })
    };
}
pub(crate) use vectorised;
