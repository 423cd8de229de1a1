//! A quad as the GPU holds it. `quad.wgsl` reads these bits.

use bytemuck::{Pod, Zeroable};
use glam::IVec3;
use voxgen_format::mesh::{Quad, Shape};

/// Quads hold x and z modulo this many blocks. The shader takes the copy nearest to the camera, so
/// drawing needs no data for each chunk and is exact anywhere in the world.
pub const WRAP: i32 = 4096;

/// From the low bits up:
///
/// | word | bits |
/// |---|---|
/// | 0 | x 12, z 12, width - 1 4, height - 1 4 |
/// | 1 | y 10, block 12, shape 4, sunken 1, free 5 |
/// | 2 | occlusion 8, free 24 |
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct PackedQuad([u32; 3]);

impl PackedQuad {
    /// Packs a quad whose cells count from `origin`. A `sunken` one has the top of its highest
    /// cell lowered to the level of a fluid's surface.
    pub fn new(quad: &Quad, origin: IVec3, sunken: bool) -> Self {
        let cell = origin + IVec3::from(quad.cell.map(i32::from));
        let [x, y, z] = cell.rem_euclid(IVec3::splat(WRAP)).as_uvec3().to_array();
        let [width, height] = quad.size.map(|side| u32::from(side) - 1);
        let shape = match quad.shape {
            Shape::Face(face) => face as u32,
            Shape::Diagonal => 6,
            Shape::AntiDiagonal => 7,
            Shape::Flat => 8,
        };
        Self([
            x | z << 12 | width << 24 | height << 28,
            y | u32::from(quad.block.0) << 10 | shape << 22 | u32::from(sunken) << 26,
            quad.occlusion.into(),
        ])
    }
}
