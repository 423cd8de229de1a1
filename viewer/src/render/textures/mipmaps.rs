//! A painted texture's smaller copies.

use glam::Vec4;

use super::canvas::{BLOCK, Canvas, SIDE};
use super::palette::srgb;

/// Down to one texel for a block.
pub const LEVELS: u32 = BLOCK.ilog2() + 1;

/// The sRGB bytes of every level, largest first.
pub fn encode(canvas: Canvas) -> Vec<u8> {
    let covered = canvas.texels.iter().filter(|texel| texel.w >= 0.5).count();
    let (mut texels, mut bytes) = (canvas.texels, Vec::new());
    for level in 0..LEVELS {
        // Averaging alone would thin grass and leaves out until they vanish.
        let gain =
            if canvas.is_cutout { gain_to_cover(&texels, covered >> (2 * level)) } else { 1.0 };
        bytes.extend(texels.iter().flat_map(|texel| srgb(texel.with_w(texel.w * gain))));
        texels = halved(&texels, SIDE >> level);
    }
    bytes
}

/// The factor on opacity that lets at least `count` texels pass the alpha test.
fn gain_to_cover(texels: &[Vec4], count: usize) -> f32 {
    let mut alphas: Vec<f32> = texels.iter().map(|texel| texel.w).collect();
    let rank = count.min(alphas.len() - 1);
    let faintest = *alphas.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
    if faintest > 0.0 { (0.55 / faintest).max(1.0) } else { 1.0 }
}

fn halved(texels: &[Vec4], side: usize) -> Vec<Vec4> {
    let half = side / 2;
    let mean = |i: usize| {
        let first = i / half * 2 * side + i % half * 2;
        let four = [0, 1, side, side + 1].map(|step| texels[first + step]);
        // Holes have next to no say in the colour.
        let weight = |texel: &Vec4| texel.w + 0.01;
        let sum: Vec4 = four.iter().map(|texel| *texel * weight(texel)).sum();
        (sum / four.iter().map(weight).sum::<f32>()).with_w(four.iter().sum::<Vec4>().w / 4.0)
    };
    (0..half * half).map(mean).collect()
}
