//! What shaders know of each column, for colours and shade that change smoothly from block to block.

use glam::{IVec2, vec3};
use voxgen_format::mesh::Neighbourhood;
use voxgen_format::textures::Noise;
use voxgen_format::{BlockKind, CHUNK_AREA, CHUNK_SIDE, Chunk, Manifest};

use super::quad::WRAP;

/// The depth that fills a texel's byte.
pub const MAX_FLUID_DEPTH: usize = 51;
/// Blocks to each side over which the land's slope is measured, and its hollowness.
const SLOPE_REACH: usize = 2;
const HOLLOW_REACH: usize = 7;

/// A chunk's part of the column map's two layers, with each number spread over 0 to 255.
pub type ColumnTexels = [[[u8; 4]; CHUNK_AREA]; 2];

pub fn texels(chunk: &Chunk, around: &Neighbourhood<'_>, manifest: &Manifest) -> Box<ColumnTexels> {
    Box::new([climate(chunk, manifest), landform(chunk, around)])
}

/// The temperature from -64 to 63.5 degrees Celsius, the humidity, the blocks of fluid that stand
/// on the ground, and slow noise that keeps a meadow from being one flat colour.
fn climate(chunk: &Chunk, manifest: &Manifest) -> [[u8; 4]; CHUNK_AREA] {
    let corner = IVec2::from(chunk.pos.corner()).rem_euclid(IVec2::splat(WRAP));
    let patches = Noise::named("patches").rough_square::<CHUNK_SIDE>(corner, WRAP, WRAP / 24);
    std::array::from_fn(|i| {
        let (x, z, column) = (i % CHUNK_SIDE, i / CHUNK_SIDE, chunk.columns[i]);
        let above_ground = (usize::from(column.height) + 1..).take(MAX_FLUID_DEPTH);
        let is_fluid = |&y: &usize| manifest.block(chunk.block(x, y, z)).kind == BlockKind::Fluid;
        [
            column.temperature.abs_diff(i8::MIN),
            (column.wetness() * 255.0) as u8,
            (above_ground.take_while(is_fluid).count() * 255 / MAX_FLUID_DEPTH) as u8,
            (patches[z][x] * 255.0) as u8,
        ]
    })
}

/// The normal that the land would have without its steps, and how far it rises above the land
/// around it, from -1 in a gully to 1 on a ridge.
fn landform(chunk: &Chunk, around: &Neighbourhood<'_>) -> [[u8; 4]; CHUNK_AREA] {
    const SPAN: usize = CHUNK_SIDE + 2 * HOLLOW_REACH;
    let mut heights = [[0.0; SPAN]; SPAN];
    for (south, row) in (CHUNK_SIDE - HOLLOW_REACH..).zip(&mut heights) {
        for (east, height) in (CHUNK_SIDE - HOLLOW_REACH..).zip(row) {
            // Past the world's edge the land goes on level.
            let nearest = |at: usize| at.saturating_sub(CHUNK_SIDE).min(CHUNK_SIDE - 1);
            let (chunk, x, z) = match around[south / CHUNK_SIDE * 3 + east / CHUNK_SIDE] {
                Some(chunk) => (chunk, east % CHUNK_SIDE, south % CHUNK_SIDE),
                None => (chunk, nearest(east), nearest(south)),
            };
            *height = f32::from(chunk.columns[z * CHUNK_SIDE + x].height);
        }
    }
    std::array::from_fn(|i| {
        let (x, z) = (i % CHUNK_SIDE + HOLLOW_REACH, i / CHUNK_SIDE + HOLLOW_REACH);
        let beside = |by: usize| {
            [heights[z][x - by], heights[z][x + by], heights[z - by][x], heights[z + by][x]]
        };
        let [west, east, north, south] = beside(SLOPE_REACH);
        let normal = vec3(west - east, 2.0 * SLOPE_REACH as f32, north - south).normalize();
        let mean = beside(HOLLOW_REACH).iter().sum::<f32>() / 4.0;
        let rise = ((west + east + north + south) / 4.0 - mean) / 3.0;
        let byte = |number: f32| (128.0 + 127.0 * number) as u8;
        [byte(normal.x), byte(normal.y), byte(normal.z), byte(rise)]
    })
}
