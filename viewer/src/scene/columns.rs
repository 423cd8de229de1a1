//! What shaders know of each column, for colours and shade that change smoothly from block to block.

use glam::{IVec2, ivec2, vec3};
use voxgen_format::mesh::Neighbourhood;
use voxgen_format::{BlockKind, CHUNK_AREA, CHUNK_SIDE, Chunk, Manifest};

use super::quad::WRAP;
use crate::noise::Noise;

/// The depth that fills a texel's byte.
pub const MAX_FLUID_DEPTH: usize = 51;
/// Blocks to each side over which the land's slope is measured, and its hollowness.
const SLOPE_REACH: i32 = 2;
const HOLLOW_REACH: i32 = 7;

/// A chunk's part of the column map's two layers, with each number spread over 0 to 255.
pub type ColumnTexels = [[[u8; 4]; CHUNK_AREA]; 2];

pub fn texels(chunk: &Chunk, around: &Neighbourhood<'_>, manifest: &Manifest) -> Box<ColumnTexels> {
    Box::new([climate(chunk, manifest), landform(chunk, around)])
}

/// The temperature from -64 to 63.5 degrees Celsius, the humidity, the blocks of fluid that stand
/// on the ground, and slow noise that keeps a meadow from being one flat colour.
fn climate(chunk: &Chunk, manifest: &Manifest) -> [[u8; 4]; CHUNK_AREA] {
    let (corner, patches) = (IVec2::from(chunk.pos.corner()), Noise::named("patches"));
    std::array::from_fn(|i| {
        let (x, z, column) = (i % CHUNK_SIDE, i / CHUNK_SIDE, chunk.columns[i]);
        let above_ground = (usize::from(column.height) + 1..).take(MAX_FLUID_DEPTH);
        let is_fluid = |&y: &usize| manifest.block(chunk.block(x, y, z)).kind == BlockKind::Fluid;
        let wrapped = (corner + ivec2(x as i32, z as i32)).rem_euclid(IVec2::splat(WRAP));
        let patchiness = patches.rough(wrapped.as_vec2() / WRAP as f32, [WRAP / 24; 2]);
        [
            column.temperature.abs_diff(i8::MIN),
            (column.wetness() * 255.0) as u8,
            (above_ground.take_while(is_fluid).count() * 255 / MAX_FLUID_DEPTH) as u8,
            (patchiness * 255.0) as u8,
        ]
    })
}

/// The normal that the land would have without its steps, and how far it rises above the land
/// around it, from -1 in a gully to 1 on a ridge.
fn landform(chunk: &Chunk, around: &Neighbourhood<'_>) -> [[u8; 4]; CHUNK_AREA] {
    const SIDE: i32 = CHUNK_SIDE as i32;
    let height = |at: IVec2| {
        let (which, within) = ((at + SIDE) / SIDE, (at + SIDE) % SIDE);
        // Past the world's edge the land goes on level.
        let nearest = (chunk, at.clamp(IVec2::ZERO, IVec2::splat(SIDE - 1)));
        let (chunk, at) = around[(which.y * 3 + which.x) as usize].map_or(nearest, |c| (c, within));
        f32::from(chunk.column(at.x as usize, at.y as usize).height)
    };
    std::array::from_fn(|i| {
        let at = ivec2(i as i32 % SIDE, i as i32 / SIDE);
        let beside =
            |reach: i32| IVec2::AXES.map(|axis| [-reach, reach].map(|by| height(at + axis * by)));
        let [[west, east], [north, south]] = beside(SLOPE_REACH);
        let normal = vec3(west - east, 2.0 * SLOPE_REACH as f32, north - south).normalize();
        let mean = beside(HOLLOW_REACH).as_flattened().iter().sum::<f32>() / 4.0;
        let rise = ((west + east + north + south) / 4.0 - mean) / 3.0;
        normal.extend(rise).to_array().map(|number| (128.0 + 127.0 * number) as u8)
    })
}
