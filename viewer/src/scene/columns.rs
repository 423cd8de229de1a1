//! What shaders know of each column, for colours that change smoothly from block to block.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, ivec2};
use voxgen_format::{BlockKind, CHUNK_AREA, CHUNK_SIDE, Chunk, Manifest};

use super::quad::WRAP;
use crate::noise::Noise;

/// The depth that fills a texel's byte.
pub const MAX_FLUID_DEPTH: usize = 51;

/// One texel of the column map, each field spread over 0 to 255.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ColumnTexel {
    /// From -64 to 63.5 degrees Celsius.
    temperature: u8,
    humidity: u8,
    /// Blocks of fluid that stand on the ground.
    fluid_depth: u8,
    /// Slow noise, which keeps a meadow from being one flat colour.
    patchiness: u8,
}

pub fn texels(chunk: &Chunk, manifest: &Manifest) -> Box<[ColumnTexel; CHUNK_AREA]> {
    let (corner, patches) = (IVec2::from(chunk.pos.corner()), Noise::named("patches"));
    Box::new(std::array::from_fn(|i| {
        let (x, z, column) = (i % CHUNK_SIDE, i / CHUNK_SIDE, chunk.columns[i]);
        let above_ground = (usize::from(column.height) + 1..).take(MAX_FLUID_DEPTH);
        let is_fluid = |&y: &usize| manifest.block(chunk.block(x, y, z)).kind == BlockKind::Fluid;
        let wrapped = (corner + ivec2(x as i32, z as i32)).rem_euclid(IVec2::splat(WRAP));
        let patchiness = patches.rough(wrapped.as_vec2() / WRAP as f32, [WRAP / 24; 2]);
        ColumnTexel {
            temperature: column.temperature.abs_diff(i8::MIN),
            humidity: (column.wetness() * 255.0) as u8,
            fluid_depth: (above_ground.take_while(is_fluid).count() * 255 / MAX_FLUID_DEPTH) as u8,
            patchiness: (patchiness * 255.0) as u8,
        }
    }))
}
