//! Paints the registry's textures. Each covers 4 x 4 blocks and repeats without a seam, so that
//! neighbouring blocks differ. `texture.wgsl` has the same sizes.

mod canvas;
mod foliage;
mod ground;
mod mipmaps;
mod palette;
mod plants;
mod wood;

use anyhow::{Result, ensure};
use voxgen_format::{Manifest, Pattern, Texture};
use wgpu::TextureUsages;
use wgpu::util::DeviceExt;

use super::Gpu;
use super::gpu::texture_descriptor;
use canvas::{Canvas, SIDE};
use palette::Palette;
pub use palette::linear;

fn paint(texture: &Texture) -> Canvas {
    let painter = match texture.pattern {
        Pattern::Mottled => ground::mottled,
        Pattern::Pebbles => ground::pebbles,
        Pattern::Strata => ground::strata,
        Pattern::Ore => ground::ore,
        Pattern::Fringe => ground::fringe,
        Pattern::Ripples => ground::ripples,
        Pattern::Bark => wood::bark,
        Pattern::Dashes => wood::dashes,
        Pattern::Rings => wood::rings,
        Pattern::Ribs => wood::ribs,
        Pattern::Leaves => foliage::leaves,
        Pattern::Needles => foliage::needles,
        Pattern::Tuft => plants::tuft,
        Pattern::Fern => plants::fern,
        Pattern::Flower => plants::flower,
        Pattern::Reeds => plants::reeds,
        Pattern::Pad => plants::pad,
        // Grain also stands in for any pattern that has no painter of its own.
        _ => ground::grain,
    };
    painter(&Palette::new(texture))
}

/// An array with a layer for each texture, mipmaps included.
pub fn upload(gpu: &Gpu, manifest: &Manifest) -> Result<wgpu::Texture> {
    let (layers, limit) =
        (manifest.textures.len() as u32, gpu.device.limits().max_texture_array_layers);
    ensure!(
        layers <= limit,
        "the world has {layers} textures and this graphics adapter takes {limit}; use fewer in the recipe"
    );
    let bytes: Vec<u8> = manifest.textures.iter().flat_map(|t| mipmaps::encode(paint(t))).collect();
    let (side, format) = (SIDE as u32, wgpu::TextureFormat::Rgba8UnormSrgb);
    let descriptor = wgpu::TextureDescriptor {
        mip_level_count: mipmaps::LEVELS,
        ..texture_descriptor("blocks", [side, side, layers], format, TextureUsages::TEXTURE_BINDING)
    };
    let order = wgpu::util::TextureDataOrder::LayerMajor;
    Ok(gpu.device.create_texture_with_data(&gpu.queue, &descriptor, order, &bytes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use voxgen_format::{Colour, Tint};

    fn alphas_by_level(pattern: Pattern, alpha: u8) -> Vec<Vec<u8>> {
        let colours = vec![Colour([60, 140, 50, alpha])];
        let texture =
            Texture { name: "test".into(), pattern, colours, shine: 0.0, tint: Tint::None };
        let bytes = mipmaps::encode(paint(&texture));
        let mut alphas = bytes.chunks(4).map(|texel| texel[3]);
        (0..mipmaps::LEVELS)
            .map(|level| alphas.by_ref().take((SIDE >> level).pow(2)).collect())
            .collect()
    }

    #[test]
    fn cutouts_keep_their_cover_in_the_mipmaps() {
        use Pattern::*;
        for pattern in [Leaves, Needles, Tuft, Fern, Flower, Reeds, Pad] {
            let cover = |alphas: &Vec<u8>| {
                alphas.iter().filter(|&&alpha| alpha >= 128).count() as f32 / alphas.len() as f32
            };
            let covers: Vec<_> = alphas_by_level(pattern, 255).iter().map(cover).collect();
            assert!((0.08..0.92).contains(&covers[0]), "{pattern:?}: {covers:?}");
            assert!(
                covers.iter().all(|&cover| cover > covers[0] - 0.02),
                "{pattern:?}: {covers:?}"
            );
        }
    }

    #[test]
    fn other_patterns_have_the_opacity_of_their_colour() {
        use Pattern::*;
        for pattern in
            [Grain, Mottled, Pebbles, Strata, Ore, Fringe, Ripples, Bark, Dashes, Rings, Ribs]
        {
            assert!(
                alphas_by_level(pattern, 100).concat().iter().all(|&a| a == 100),
                "{pattern:?}"
            );
        }
    }
}
