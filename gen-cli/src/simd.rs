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
        $crate::simd::ACTIVE.run(#[inline(always)] || { $($kernel)* })
    };
}
pub(crate) use vectorised;

// The standard library's `min`, `max`, `floor` and casts handle NaN and overflow, which costs extra
// instructions or a call, and leave the sign of a zero open.

#[inline(always)]
pub fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn clamp(value: f32, low: f32, high: f32) -> f32 {
    min(max(value, low), high)
}

#[inline(always)]
pub fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// An `if` that may keep the old value becomes a masked store. AVX2 has none for 8 or 16 bits, so
/// the whole loop would stay scalar.
#[inline(always)]
pub fn select(condition: bool, yes: u16, no: u16) -> u16 {
    no ^ (yes ^ no) & u16::from(condition).wrapping_neg()
}

/// At this size the spacing of floats is 1, so adding it rounds.
const ROUNDER: f32 = (3 << 22) as f32;

/// The nearest whole number, for values within ±2²².
#[inline(always)]
pub fn round(value: f32) -> i32 {
    ((value + ROUNDER).to_bits() as i32).wrapping_sub(ROUNDER.to_bits() as i32)
}

/// The same as a float.
#[inline(always)]
pub fn nearest(value: f32) -> f32 {
    value + ROUNDER - ROUNDER
}

/// The smooth curve through four evenly spaced values, between the middle two.
#[inline(always)]
pub fn catmull_rom([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}

/// Eases from 0 to 1 as `t` goes from 0 to 1, and is level beyond.
#[inline(always)]
pub fn smoothstep(t: f32) -> f32 {
    let t = clamp(t, 0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
