//! A square texture's smaller copies.

use glam::Vec4;

use voxgen_format::textures::srgb;

/// Every level down to one texel, largest first. `mean` makes one texel of four.
pub fn chain(texels: Vec<Vec4>, mean: fn([Vec4; 4]) -> Vec4) -> Vec<Vec<Vec4>> {
    let halved = |texels: &Vec<Vec4>| {
        let (side, mut smaller) = (texels.len().isqrt(), Vec::with_capacity(texels.len() / 4));
        for rows in texels.chunks_exact(2 * side) {
            let pairs = rows[..side].as_chunks().0.iter().zip(rows[side..].as_chunks().0);
            smaller.extend(pairs.map(|(&[a, b], &[c, d])| mean([a, b, c, d])));
        }
        (side > 1).then_some(smaller)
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
        bytes.extend(level.iter().map(|texel| srgb(texel.with_w(texel.w * gain))));
    }
    bytes.into_flattened()
}

/// The bytes of every level of numbers from 0 to 1.
pub fn plain_bytes(texels: Vec<Vec4>) -> Vec<u8> {
    let levels = chain(texels, |[a, b, c, d]| (a + b + c + d) / 4.0).concat();
    let bytes = levels.into_iter().map(|texel| (texel * 255.0 + 0.5).as_u8vec4().to_array());
    bytes.collect::<Vec<_>>().into_flattened()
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
