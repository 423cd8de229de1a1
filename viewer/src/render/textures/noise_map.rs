//! The repeating noise that clouds, waves and the moon's face are made of.

use glam::{Vec2, Vec4, vec2, vec4};
use half::f16;
use voxgen_format::textures::Noise;

use super::mipmaps;
use crate::render::Gpu;

const SIDE: usize = 256;

/// `noise_map` in `frame.wgsl`, which describes the channels.
pub fn noise_map(gpu: &Gpu) -> wgpu::TextureView {
    let noise = Noise::named("weather");
    let layers = |salt: u32, at: Vec2, cells: i32, weights: &[f32], fold: fn(f32) -> f32| {
        let layer = |i: usize| fold(noise.fork(salt).fork(i as u32).rolling(at, cells << i));
        weights.iter().enumerate().map(|(i, weight)| weight * layer(i)).sum::<f32>()
    };
    let place = |i: usize| vec2((i % SIDE) as f32, (i / SIDE) as f32) / SIDE as f32;
    let swell: Vec<_> =
        (0..SIDE * SIDE).map(|i| layers(0, place(i), 16, &[4.0, 1.2], |v| v)).collect();
    let texel = |i: usize| {
        let step =
            |x: usize, y: usize| swell[(i / SIDE + y) % SIDE * SIDE + (i + x) % SIDE] - swell[i];
        let shape = layers(1, place(i), 5, &[0.5, 0.42, 0.22, 0.1], |v| v);
        let billows = layers(2, place(i), 12, &[1.2, 0.6, 0.3], f32::abs);
        vec4(0.5 + shape, billows, step(1, 0), step(0, 1))
    };
    let levels = mipmaps::chain((0..SIDE * SIDE).map(texel).collect(), |four| {
        four.iter().sum::<Vec4>() / 4.0
    });
    let numbers = levels.iter().flatten().flat_map(Vec4::to_array);
    let bytes: Vec<u8> = numbers.flat_map(|number| f16::from_f32(number).to_le_bytes()).collect();
    let (size, format) = ([SIDE as u32, SIDE as u32, 1], wgpu::TextureFormat::Rgba16Float);
    gpu.texture_with(
        "noise",
        size,
        levels.len() as u32,
        format,
        wgpu::TextureViewDimension::D2,
        &bytes,
    )
}
