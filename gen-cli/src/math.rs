//! Arithmetic that becomes vector code, and gives the same bits everywhere.
//!
//! The standard library's `min`, `max`, `floor` and casts handle NaN and overflow, which costs extra
//! instructions or a call, and leave the sign of a zero open.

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
