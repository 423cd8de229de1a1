//! A texture's finish: how each texel shines, and how it slopes.

use glam::{Vec3, Vec4, vec4};
use voxgen_format::{Pattern, Texture};

/// Blocks of height between a black texel and a white one, as far as the light is concerned.
const RELIEF: f32 = 0.075;

pub fn luminance(colour: Vec4) -> f32 {
    colour.truncate().dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

/// A specular map for a texture that has none: cracks and hollows, which are dark, shine less,
/// ore shines more than its rock, and a pane more than its frame.
pub fn shine_of(texture: &Texture, texels: &[Vec4]) -> Vec<f32> {
    let mean = texels.iter().copied().map(luminance).sum::<f32>() / texels.len() as f32;
    let shine = |&texel: &Vec4| {
        let contrast = luminance(texel) / mean.max(1e-4) - 1.0;
        let share = match texture.pattern {
            Pattern::Ore => 0.2 + 3.0 * contrast.abs(),
            Pattern::Pane if texel.w == 1.0 => 0.0,
            Pattern::Pane => 1.0,
            _ => 1.0 + contrast,
        };
        (texture.shine * share.clamp(0.2, 1.6)).min(1.0)
    };
    texels.iter().map(shine).collect()
}

/// Texels with the shine in x, and in y and z the slope across and upward, from 0 to 1. Lighter
/// texels count as higher. `grain` is how many of them make one texel of the original picture, of
/// which a block has `per_block`.
pub fn texels(colours: &[Vec4], shines: &[f32], grain: usize, per_block: usize) -> Vec<Vec4> {
    let side = colours.len().isqrt();
    let heights: Vec<_> = colours.iter().map(|&colour| luminance(colour).sqrt()).collect();
    // The side is a power of two, and dividing would take most of the time.
    let (bits, last) = (side.ilog2(), side - 1);
    let height = |x: usize, y: usize| heights[(y & last) << bits | x & last];
    let scale = RELIEF * per_block as f32;
    let texel = |(i, &shine)| {
        let (x, y) = ((i & last) + side, (i >> bits) + side);
        let across = (height(x + grain, y) - height(x - grain, y)) * scale;
        let upward = (height(x, y + grain) - height(x, y - grain)) * scale;
        vec4(shine, 0.5 + across, 0.5 + upward, 1.0)
    };
    shines.iter().enumerate().map(texel).collect()
}

/// The same from a normal map as it is stored, whose red points across and whose green upward.
pub fn with_normals(normals: &[Vec3], shines: &[f32]) -> Vec<Vec4> {
    let texel = |(stored, &shine): (&Vec3, _)| {
        let normal = *stored * 2.0 - 1.0;
        let slope = (-normal / normal.z.max(0.1)).clamp(Vec3::splat(-0.5), Vec3::splat(0.5));
        vec4(shine, 0.5 + slope.x, 0.5 + slope.y, 1.0)
    };
    normals.iter().zip(shines).map(texel).collect()
}
