//! A square texture's smaller copies.

use glam::Vec4;

use voxgen_format::textures::srgb;

/// Every level down to one texel, largest first. `mean` makes one texel of four.
pub fn chain(texels: Vec<Vec4>, mean: fn([Vec4; 4]) -> Vec4) -> Vec<Vec<Vec4>> {
    let halved = |texels: &Vec<Vec4>| {
        let (side, half) = (texels.len().isqrt(), texels.len().isqrt() / 2);
        let firsts = (0..half * half).map(|i| i / half * 2 * side + i % half * 2);
        let fours = firsts.map(|first| [0, 1, side, side + 1].map(|step| texels[first + step]));
        (half > 0).then(|| fours.map(mean).collect())
    };
    std::iter::successors(Some(texels), halved).collect()
}

/// The sRGB bytes of every level of a picture.
pub fn colour_bytes(texels: Vec<Vec4>, is_cutout: bool) -> Vec<u8> {
    let cover = texels.iter().filter(|texel| texel.w >= 0.5).count() as f32 / texels.len() as f32;
    let mut bytes = Vec::new();
    for level in chain(texels, mean_colour) {
        // Averaging alone would thin grass and leaves out until they vanish.
        let gain = if is_cutout { gain_to_cover(&level, cover) } else { 1.0 };
        bytes.extend(level.iter().flat_map(|texel| srgb(texel.with_w(texel.w * gain))));
    }
    bytes
}

/// The bytes of every level of numbers from 0 to 1.
pub fn plain_bytes(texels: Vec<Vec4>) -> Vec<u8> {
    let levels = chain(texels, |four| four.iter().sum::<Vec4>() / 4.0);
    levels
        .iter()
        .flatten()
        .flat_map(|texel| texel.to_array().map(|v| (v * 255.0 + 0.5) as u8))
        .collect()
}

/// The factor on opacity that lets at least this share of the texels pass the alpha test.
fn gain_to_cover(texels: &[Vec4], share: f32) -> f32 {
    let mut alphas: Vec<f32> = texels.iter().map(|texel| texel.w).collect();
    let rank = ((share * alphas.len() as f32).ceil() as usize).clamp(1, alphas.len()) - 1;
    let faintest = *alphas.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
    if faintest > 0.0 { (0.55 / faintest).max(1.0) } else { 1.0 }
}

fn mean_colour(four: [Vec4; 4]) -> Vec4 {
    // Holes have next to no say in the colour.
    let weight = |texel: &Vec4| texel.w + 0.01;
    let sum: Vec4 = four.iter().map(|texel| *texel * weight(texel)).sum();
    (sum / four.iter().map(weight).sum::<f32>()).with_w(four.iter().sum::<Vec4>().w / 4.0)
}
