//! Colours as three bytes of sRGB.

pub type Rgb = [u8; 3];

/// The squared distance between two colours.
pub fn difference(one: Rgb, other: Rgb) -> u32 {
    one.into_iter().zip(other).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
}
