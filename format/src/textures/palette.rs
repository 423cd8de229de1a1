//! A texture's colours, in linear light with opacity.

use glam::Vec4;

use super::Noise;
use crate::{Colour, Texture};

/// Four colours, of which those that the registry leaves out are shades of the first.
pub struct Palette {
    pub main: Vec4,
    pub second: Vec4,
    pub third: Vec4,
    pub fourth: Vec4,
    pub noise: Noise,
}

impl Palette {
    pub fn new(texture: &Texture) -> Self {
        let given = |index: usize| texture.colours.get(index).copied().map(linear);
        let main = given(0).unwrap_or(Vec4::ONE);
        let third = given(2).unwrap_or(shade(main, 1.5));
        Self {
            main,
            second: given(1).unwrap_or(shade(main, 0.7)),
            third,
            fourth: given(3).unwrap_or(shade(third, 0.5)),
            noise: Noise::named(&texture.name),
        }
    }

    /// From the main colour at 0 to the second at 1, in a few steps, which keeps texels crisp.
    pub fn blend(&self, amount: f32) -> Vec4 {
        self.main.lerp(self.second, (amount.clamp(0.0, 1.0) * 4.0).round() / 4.0)
    }
}

/// The colour made lighter or darker, with the same opacity.
pub fn shade(colour: Vec4, factor: f32) -> Vec4 {
    (colour * factor).with_w(colour.w)
}

/// A colour in linear light.
pub fn linear(colour: Colour) -> Vec4 {
    let encoded = Vec4::from(colour.0.map(f32::from)) / 255.0;
    let decode =
        |v: f32| if v <= 0.04045 { v / 12.92 } else { libm::powf((v + 0.055) / 1.055, 2.4) };
    encoded.map(decode).with_w(encoded.w)
}

/// A linear value in sRGB.
pub fn encoded(value: f32) -> f32 {
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * libm::powf(value, 1.0 / 2.4) - 0.055 }
}

/// A linear colour as bytes of sRGB.
pub fn srgb(colour: Vec4) -> [u8; 4] {
    // A table, because powers would be half of the time that painting takes.
    let [red, green, blue] = colour.truncate().to_array().map(fast_srgb8::f32_to_srgb8);
    [red, green, blue, (colour.w * 255.0 + 0.5) as u8]
}
