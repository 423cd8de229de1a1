//! A quad as the GPU holds it. `quad.wgsl` reads these bits.

use bytemuck::{Pod, Zeroable};
use glam::{IVec3, uvec3};
use voxgen_format::Face;
use voxgen_format::mesh::{Light, Quad, Shape};

/// Quads hold x and z modulo this many blocks. The shader takes the copy nearest to the other chunks, so
/// drawing needs no data for each chunk and is exact anywhere in the world.
pub const WRAP: i32 = 4096;

/// How many looks a quad can tell apart.
pub const MAX_LOOKS: u32 = 1 << 22;

/// From the low bits up:
///
/// | word | bits |
/// |---|---|
/// | 0 | x 12, z 12, width - 1 4, height - 1 4 |
/// | 1 | y 10, look 22 |
///
/// Few [`QuadStyle`]s occur, so `look` is an index into a table of those.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct PackedQuad([u32; 2]);

/// All about a quad but its place and size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct QuadStyle {
    /// From the low bits up: block 12, shape 4, sunken 1, submerged 1, land 1, turned 1, free 4,
    /// occlusion 8.
    pub style: u32,
    /// Two corners to a word.
    light: [u32; 2],
}

/// What the mesher doesn't say of a quad.
#[derive(Clone, Copy, Debug, Default)]
pub struct Orientation {
    /// The top of its highest cell is lowered to the level of a fluid's surface.
    pub sunken: bool,
    /// It is shaded by the shape of the land as well as by its own.
    pub land: bool,
}

impl QuadStyle {
    pub fn new(quad: &Quad, lie: Orientation) -> Self {
        let shape = match quad.shape {
            Shape::Face(face) => face as u32,
            Shape::Diagonal => 6,
            Shape::AntiDiagonal => 7,
            Shape::Flat => 8,
        };
        let style = u32::from(quad.block.0)
            | shape << 12
            | u32::from(lie.sunken) << 16
            | u32::from(quad.submerged) << 17
            | u32::from(lie.land) << 18
            | u32::from(quad.occlusion) << 24;
        let [a, b, c, d] = quad.light;
        let pair = |low: Light, high: Light| u32::from(low.0) | u32::from(high.0) << 16;
        Self { style, light: [pair(a, b), pair(c, d)] }
    }

    /// The same with its triangles meeting along the lighter diagonal, so that a dark corner stays
    /// in its corner.
    pub fn turned_to_light(self) -> Self {
        let lightness = |corner: usize| {
            let light = (self.light[corner / 2] >> (corner % 2 * 16) & 0xffff) as i32;
            let levels = (light & 15) + (light >> 4 & 15) + (light >> 8 & 15) + (light >> 12);
            levels - 8 * (self.style >> (24 + 2 * corner) & 3) as i32
        };
        let is_turned = lightness(0) + lightness(3) > lightness(1) + lightness(2);
        Self { style: self.style | u32::from(is_turned) << 19, ..self }
    }

    /// The side of its cells that it is on, unless it is a sheet.
    pub fn face(self) -> Option<Face> {
        Face::ALL.get((self.style >> 12 & 15) as usize).copied()
    }
}

/// The looks of one chunk. A few may be in it twice, which is far quicker than ruling that out.
pub struct QuadStyles {
    pub all: Vec<QuadStyle>,
    /// By a hash of each look, the index of the latest with that hash.
    latest: Box<[u32; Self::SLOTS]>,
}

impl QuadStyles {
    const SLOTS: usize = 1 << 13;

    pub fn new() -> Self {
        Self { all: Vec::new(), latest: Box::new([u32::MAX; _]) }
    }

    pub fn index_of(&mut self, look: QuadStyle) -> u32 {
        let mix = |hash: u32, word: u32| (hash.rotate_left(13) ^ word).wrapping_mul(0x9E37_79B1);
        let hash = mix(mix(mix(0, look.style), look.light[0]), look.light[1]);
        let slot = &mut self.latest[(hash >> (u32::BITS - Self::SLOTS.ilog2())) as usize];
        if self.all.get(*slot as usize) != Some(&look) {
            *slot = self.all.len() as u32;
            self.all.push(look);
        }
        *slot
    }
}

impl PackedQuad {
    /// Packs a quad whose cells count from `origin`.
    pub fn new(quad: &Quad, origin: IVec3, look: u32) -> Self {
        let at = |axis: usize| ((origin[axis] + i32::from(quad.cell[axis])) & (WRAP - 1)) as u32;
        let (width, height) = (u32::from(quad.size[0]) - 1, u32::from(quad.size[1]) - 1);
        Self([at(0) | at(2) << 12 | width << 24 | height << 28, at(1) | look << 10])
    }

    pub fn with_look(self, index: u32) -> Self {
        Self([self.0[0], self.0[1] & 1023 | index << 10])
    }

    pub fn look(self) -> u32 {
        self.0[1] >> 10
    }

    /// The single faces that were merged into it, given the side that it is on.
    pub fn faces(self, face: Face) -> impl Iterator<Item = Self> {
        let ([place, rest], [across, up]) = (self.0, face.plane());
        let [width, height] = [24, 28].map(|shift| (place >> shift & 15) + 1);
        (0..width * height).map(move |i| {
            let mut step = [0; 3];
            (step[across], step[up]) = (i % width, i / width);
            Self([(place & 0xff_ffff) + step[0] + (step[2] << 12), rest + step[1]])
        })
    }

    /// Its lowest cell, with x and z modulo [`WRAP`].
    pub fn cell(self) -> IVec3 {
        uvec3(self.0[0] & 4095, self.0[1] & 1023, self.0[0] >> 12 & 4095).as_ivec3()
    }
}
