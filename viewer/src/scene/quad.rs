//! A quad as the GPU holds it. `quad.wgsl` reads these bits.

use bytemuck::{Pod, Zeroable};
use glam::IVec3;
use voxgen_format::Face;
use voxgen_format::mesh::{Quad, Shape};

/// Quads hold x and z modulo this many blocks. The shader takes the copy nearest to the camera, so
/// drawing needs no data for each chunk and is exact anywhere in the world.
pub const WRAP: i32 = 4096;

/// How many patterns of light a quad can tell apart.
pub const LIGHT_PATTERNS: u32 = 1 << 20;

/// From the low bits up:
///
/// | word | bits |
/// |---|---|
/// | 0 | x 12, z 12, width - 1 4, height - 1 4 |
/// | 1 | y 10, block 12, shape 4, sunken 1, submerged 1, land 1, free 3 |
/// | 2 | occlusion 8, light 20, free 4 |
///
/// Four corners of coloured light would take 64 bits, but few patterns of them occur, so `light` is
/// an index into a table of those.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct PackedQuad([u32; 3]);

/// What the mesher doesn't say of a quad.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lie {
    /// The top of its highest cell is lowered to the level of a fluid's surface.
    pub sunken: bool,
    /// It is shaded by the shape of the land as well as by its own.
    pub land: bool,
}

impl PackedQuad {
    /// Packs a quad whose cells count from `origin`.
    pub fn new(quad: &Quad, origin: IVec3, lie: Lie) -> Self {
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
            y | u32::from(quad.block.0) << 10
                | shape << 22
                | u32::from(lie.sunken) << 26
                | u32::from(quad.submerged) << 27
                | u32::from(lie.land) << 28,
            quad.occlusion.into(),
        ])
    }

    pub fn with_light(self, index: u32) -> Self {
        let [first, second, third] = self.0;
        Self([first, second, third & !((LIGHT_PATTERNS - 1) << 8) | index << 8])
    }

    pub fn light(self) -> u32 {
        self.0[2] >> 8 & (LIGHT_PATTERNS - 1)
    }

    /// The single faces that were merged into it.
    pub fn faces(self) -> impl Iterator<Item = Self> {
        let [place, look, light] = self.0;
        let [width, height] = [24, 28].map(|shift| (place >> shift & 15) + 1);
        let [across, up] = self.face().map_or([0, 2], Face::plane);
        (0..width * height).map(move |i| {
            let mut step = [0; 3];
            (step[across], step[up]) = (i % width, i / width);
            Self([(place & 0xff_ffff) + step[0] + (step[2] << 12), look + step[1], light])
        })
    }

    /// Its lowest cell, with x and z modulo [`WRAP`].
    pub fn cell(self) -> IVec3 {
        glam::uvec3(self.0[0] & 4095, self.0[1] & 1023, self.0[0] >> 12 & 4095).as_ivec3()
    }

    /// The side of its cells that it is on, unless it is a sheet.
    pub fn face(self) -> Option<Face> {
        Face::ALL.get((self.0[1] >> 22 & 15) as usize).copied()
    }
}
