//! A section with a rim of one block from its neighbours, and which of its faces can be seen.

use super::light::LightSum;
use super::{Light, Look, Neighbourhood};
use crate::{BlockId, BlockKind, CHUNK_SIDE, Face, Model};

pub(super) const SIDE: usize = CHUNK_SIDE + 2;
pub(super) const ROWS: usize = SIDE * SIDE;
pub(super) const VOLUME: usize = ROWS * SIDE;
/// From a cell to the next along x, y and z.
const STRIDES: [usize; 3] = [1, ROWS, SIDE];
/// The bits of a row that are not rim.
const INNER: u32 = ((1 << CHUNK_SIDE) - 1) << 1;

/// A bit for each cell of a row along x.
#[derive(Clone, Copy, Default)]
struct Row {
    /// Hides its neighbours' faces.
    opaque: u32,
    /// Has six faces.
    boxes: u32,
    /// Darkens the corners beside it.
    shading: u32,
    /// Is a cross or a flat sheet.
    sheets: u32,
}

pub(super) struct Cube {
    blocks: [[BlockId; SIDE]; ROWS],
    rows: [Row; ROWS],
}

impl Default for Cube {
    fn default() -> Self {
        Self { blocks: [[BlockId::AIR; SIDE]; ROWS], rows: [Row::default(); ROWS] }
    }
}

impl Cube {
    pub fn load_section(&mut self, chunks: &Neighbourhood<'_>, bottom: usize) {
        for (i, row) in self.blocks.iter_mut().enumerate() {
            // The lowest layer stands in for the one below it, so the world has no underside.
            let y = (bottom + i / SIDE).saturating_sub(1);
            let z = i % SIDE + CHUNK_SIDE - 1;
            let (band, start) = (z / CHUNK_SIDE * 3, z % CHUNK_SIDE * CHUNK_SIDE);
            let part = |chunk: usize| match chunks[band + chunk].and_then(|c| c.layers().get(y)) {
                Some(layer) => &layer[start..start + CHUNK_SIDE],
                None => &[BlockId::AIR; CHUNK_SIDE],
            };
            row[0] = part(0)[CHUNK_SIDE - 1];
            row[1..=CHUNK_SIDE].copy_from_slice(part(1));
            row[SIDE - 1] = part(2)[0];
        }
    }

    pub fn load_model(&mut self, model: &Model, first: [i32; 3]) {
        for (i, row) in self.blocks.iter_mut().enumerate() {
            let (y, z) = (first[1] + (i / SIDE) as i32 - 1, first[2] + (i % SIDE) as i32 - 1);
            *row = std::array::from_fn(|x| model.get([first[0] + x as i32 - 1, y, z]));
        }
    }

    pub fn classify(&mut self, kinds: &[BlockKind]) {
        // The four masks of a row grow side by side in one number, 32 bits apart.
        let flags = |block: BlockId| -> u128 {
            const FLAGS_BY_KIND: [u128; 5] =
                [0, 1 | 1 << 32 | 1 << 64, 1 << 32 | 1 << 64, 1 << 32, 1 << 96];
            FLAGS_BY_KIND[match kinds[usize::from(block.0)] {
                BlockKind::Air => 0,
                BlockKind::Opaque => 1,
                BlockKind::Cutout => 2,
                BlockKind::Translucent | BlockKind::Fluid => 3,
                BlockKind::Cross | BlockKind::Flat => 4,
            }]
        };
        for (row, blocks) in self.rows.iter_mut().zip(&self.blocks) {
            let masks = if blocks[1..] == blocks[..SIDE - 1] {
                flags(blocks[0]) * ((1 << SIDE) - 1)
            } else {
                blocks.iter().rev().fold(0, |masks, &block| masks << 1 | flags(block))
            };
            let [opaque, boxes, shading, sheets] = [0, 32, 64, 96].map(|at| (masks >> at) as u32);
            *row = Row { opaque, boxes, shading, sheets };
        }
    }

    /// Reports the cell and look of each face that looks this way and can be seen.
    pub fn visible_faces(
        &self,
        face: Face,
        kinds: &[BlockKind],
        light: Option<&[Light; VOLUME]>,
        mut report: impl FnMut([usize; 3], Look),
    ) {
        let blocks = self.blocks.as_flattened();
        let stride = STRIDES[face.axis()] as isize;
        let ahead = if face.is_positive() { stride } else { -stride };
        for (y, z, index) in inner_rows() {
            let hidden = match face {
                Face::West => self.rows[index].opaque << 1,
                Face::East => self.rows[index].opaque >> 1,
                _ => self.rows[index.wrapping_add_signed(ahead / SIDE as isize)].opaque,
            };
            for x in bits(self.rows[index].boxes & !hidden & INNER) {
                let cell = index * SIDE + x;
                let front = cell.wrapping_add_signed(ahead);
                // There is no face inside a body of water, glass or leaves.
                if blocks[front] != blocks[cell] {
                    let look = Look {
                        block: blocks[cell],
                        occlusion: OCCLUSION[self.around(front, face, |row| row.shading)],
                        submerged: kinds[usize::from(blocks[front].0)] == BlockKind::Fluid,
                        light: light.map_or([Light::OUTDOORS; 4], |light| {
                            self.corner_light(light, front, face)
                        }),
                    };
                    report([x - 1, y, z], look);
                }
            }
        }
    }

    pub fn sheets(
        &self,
        light: Option<&[Light; VOLUME]>,
        mut report: impl FnMut([usize; 3], BlockId, Light),
    ) {
        for (y, z, index) in inner_rows() {
            for x in bits(self.rows[index].sheets & INNER) {
                report(
                    [x - 1, y, z],
                    self.blocks[index][x],
                    light.map_or(Light::OUTDOORS, |light| light[index * SIDE + x]),
                );
            }
        }
    }

    /// A bit from `mask` for each of the 3 x 3 cells in front of a face, in rows along its width.
    fn around(&self, front: usize, face: Face, mask: impl Fn(&Row) -> u32) -> usize {
        let (row, x) = (front / SIDE, front % SIDE);
        let along_x = |row: usize| mask(&self.rows[row]) >> (x - 1) & 0b111;
        let along_z = |row: usize| {
            let at = |row: usize| mask(&self.rows[row]) >> x & 1;
            at(row - 1) | at(row) << 1 | at(row + 1) << 2
        };
        let around = match face.axis() {
            0 => along_z(row - SIDE) | along_z(row) << 3 | along_z(row + SIDE) << 6,
            1 => along_x(row - 1) | along_x(row) << 3 | along_x(row + 1) << 6,
            _ => along_x(row - SIDE) | along_x(row) << 3 | along_x(row + SIDE) << 6,
        };
        around as usize
    }

    /// At each corner, the mean light of the open cells that touch it in front of the face.
    #[inline]
    fn corner_light(&self, light: &[Light; VOLUME], front: usize, face: Face) -> [Light; 4] {
        let [across, up] = face.plane().map(|axis| STRIDES[axis]);
        let near = &light[front - across - up..=front + across + up];
        let row = |first: usize| [near[first], near[first + across], near[first + 2 * across]];
        let rows = [row(0), row(up), row(2 * up)];
        let (light, middle) = (rows.as_flattened(), rows[1][1]);
        let walls = self.around(front, face, |row| row.opaque);
        let differing = (0..9).fold(0, |mask, i| mask | usize::from(light[i] != middle) << i);
        if differing & !walls == 0 {
            return [middle; 4];
        }
        let cell = |i: usize| LightSum::of(light[i], walls >> i & 1 == 0);
        let corner = |beside: usize, above: usize, diagonal: usize| {
            // Light from the diagonal cell can't squeeze between two walls.
            let shows = (walls >> beside & walls >> above | walls >> diagonal) & 1 == 0;
            LightSum::mean([
                cell(4),
                cell(beside),
                cell(above),
                LightSum::of(light[diagonal], shows),
            ])
        };
        [corner(3, 1, 0), corner(5, 1, 2), corner(3, 7, 6), corner(5, 7, 8)]
    }
}

/// A face's corner shading for each pattern of the 3 x 3 cells in front of it.
const OCCLUSION: [u8; 512] = {
    let mut table = [0; 512];
    let mut i = 0;
    while i < 512 * 4 {
        let (around, corner) = (i / 4, i % 4);
        let (u, v) = (corner % 2 * 2, corner / 2 * 2);
        let (beside, above) = (around >> (3 + u) & 1, around >> (3 * v + 1) & 1);
        // Two walls that meet hide the diagonal cell, so it counts as filled.
        let diagonal = around >> (3 * v + u) & 1 | beside & above;
        table[around] |= ((beside + above + diagonal) << (2 * corner)) as u8;
        i += 1;
    }
    table
};

/// The y, z and index of each row that is not rim.
fn inner_rows() -> impl Iterator<Item = (usize, usize, usize)> {
    (0..CHUNK_SIDE * CHUNK_SIDE).map(|i| {
        let (y, z) = (i / CHUNK_SIDE, i % CHUNK_SIDE);
        (y, z, (y + 1) * SIDE + z + 1)
    })
}

pub(super) fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}
