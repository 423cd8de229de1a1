//! Brings a user's picture to the size and the orientation of a layer.

use glam::Vec4;
use image::RgbaImage;
use voxgen_format::Colour;

use voxgen_format::textures::linear;

/// Linear texels in rows from the bottom. Each is the mean of the pixels that it covers, so a small
/// picture stays crisp.
pub fn texels(picture: &RgbaImage, side: usize) -> Vec<Vec4> {
    let width = picture.width() as usize;
    let pixels: Vec<_> = picture.pixels().map(|pixel| linear(Colour(pixel.0))).collect();
    // Editors leave black or white in holes, which filtering would smear over the edges.
    let weighted = |sum: Vec4, pixel: &Vec4| sum + (*pixel * pixel.w).with_w(pixel.w);
    let whole = pixels.iter().fold(Vec4::ZERO, weighted);
    let in_holes = (whole / whole.w.max(1e-6)).with_w(0.0);
    let covered =
        |at: usize| at * width / side..((at + 1) * width / side).max(at * width / side + 1);
    let texel = |i: usize| {
        let (columns, rows) = (covered(i % side), covered(side - 1 - i / side));
        let count = (columns.len() * rows.len()) as f32;
        let sum =
            rows.flat_map(|row| &pixels[row * width..][columns.clone()]).fold(Vec4::ZERO, weighted);
        if sum.w > 0.0 { (sum / sum.w).with_w(sum.w / count) } else { in_holes }
    };
    (0..side * side).map(texel).collect()
}

/// A square of texels made larger by a whole factor.
pub fn enlarged<T: Copy>(texels: &[T], side: usize) -> Vec<T> {
    let small = texels.len().isqrt();
    if small == side {
        return texels.to_vec();
    }
    (0..side * side)
        .map(|i| texels[i / side * small / side * small + i % side * small / side])
        .collect()
}

/// A square of texels repeated `times` each way.
pub fn repeated<T: Copy>(texels: &[T], times: usize) -> Vec<T> {
    let small = texels.len().isqrt();
    let side = small * times;
    (0..side * side).map(|i| texels[i / side % small * small + i % small]).collect()
}
