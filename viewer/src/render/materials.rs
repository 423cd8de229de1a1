//! The registry as a table that shaders can index by block and face.

use bytemuck::{Pod, Zeroable};
use voxgen_format::{BlockKind, Manifest, Tint};

use super::textures::linear;

/// `Material` in `frame.wgsl`, which describes the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Material {
    pub emission: [f32; 3],
    pub layer: u32,
    pub tint: f32,
    pub shine: f32,
    pub kind: u32,
    pub padding: u32,
}

/// Six materials for each block, in the order of its faces.
pub fn table(manifest: &Manifest) -> Vec<Material> {
    let faces = manifest.blocks.iter().flat_map(|block| block.faces.map(|layer| (block, layer)));
    let materials = faces.map(|(block, layer)| {
        let texture = &manifest.textures[usize::from(layer)];
        Material {
            emission: linear(block.emission).truncate().into(),
            layer: layer.into(),
            tint: match texture.tint {
                Tint::None => 0.0,
                Tint::Grass => 1.0,
                Tint::Foliage => 0.45,
            },
            shine: texture.shine,
            kind: match block.kind {
                BlockKind::Air | BlockKind::Opaque | BlockKind::Translucent => 0,
                BlockKind::Cutout => 1,
                BlockKind::Fluid => 2,
                BlockKind::Cross | BlockKind::Flat => 3,
            },
            padding: 0,
        }
    });
    materials.collect()
}
