//! Light from the sky and from lamps, by flood fill.
//!
//! - The sky's light falls straight down at level 15 until it meets an opaque block. Each cutout
//!   block on the way takes one level, but none below 10, so a forest is dim and never black.
//! - A block with an emission holds a level of red, green and blue.
//! - Each of the four spreads through all but opaque blocks, and loses one level a step.
//!
//! No light gets farther than 14 blocks, so a chunk's light follows from its eight neighbours
//! alone, whatever the order in which chunks are lit.

mod flood;
mod optics;
#[cfg(test)]
mod tests;

use super::cube::{ROWS, SIDE};
use crate::Colour;
pub use flood::Lighter;
pub use optics::{Optics, OpticsTable};

/// The light in one place: four levels from 0 to 15. From the low bits up: sky, red, green, blue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Light(pub u16);

impl Light {
    /// The highest level.
    pub const FULL: u8 = 15;
    /// The open sky, and no lamp.
    pub const OUTDOORS: Self = Self(Self::FULL as u16);

    /// The light that a block with this emission holds.
    pub fn emitted(emission: Colour) -> Self {
        // The strongest colour sets the range. The root lets the weaker ones carry far enough that
        // the light keeps its hue.
        let strongest = f32::from(emission.rgb().into_iter().fold(0, u8::max));
        let level =
            |byte| ((f32::from(byte) * strongest).sqrt() / 255.0 * f32::from(Self::FULL)).round();
        let [red, green, blue] = emission.rgb().map(|byte| level(byte) as u16);
        Self(red << 4 | green << 8 | blue << 12)
    }

    /// The levels of sky, red, green and blue.
    pub fn levels(self) -> [u8; 4] {
        [0, 4, 8, 12].map(|shift| (self.0 >> shift & 15) as u8)
    }

    /// The rounded mean of those of four lights that count. At least one must.
    pub(super) fn mean(lights: [Self; 4], counts: [bool; 4]) -> Self {
        const LANES: u64 = 0x000F_000F_000F_000F;
        const SHARES_OF_256: [u64; 5] = [0, 256, 128, 85, 64];
        // Each level gets 16 bits of its own, so that one sum and one product serve all four.
        let (mut sum, mut count) = (0, 0);
        for (light, counts) in lights.into_iter().zip(counts) {
            let bits = u64::from(light.0) * u64::from(counts);
            sum += (bits | bits << 12 | bits << 24 | bits << 36) & LANES;
            count += usize::from(counts);
        }
        let mean = (sum * SHARES_OF_256[count] + 0x0080_0080_0080_0080) >> 8 & LANES;
        Self((mean | mean >> 12 | mean >> 24 | mean >> 36) as u16)
    }
}

/// The light of a chunk and of the rim of one block around it.
#[derive(Debug, Default)]
pub struct LightField {
    /// Layers from y = -1 upward, each in rows from north to south.
    cells: Vec<Light>,
}

impl LightField {
    /// The light in a cell, with x and z from -1 to 16 and y from -1 to just above the chunk's
    /// layers. Higher up it gives the open sky.
    pub fn at(&self, [x, y, z]: [i32; 3]) -> Light {
        let [x, y, z] = [x, y, z].map(|at| (at + 1) as usize);
        self.cells.get(y * ROWS + z * SIDE + x).copied().unwrap_or(Light::OUTDOORS)
    }

    /// The section that starts at `bottom`, with its rim.
    pub(super) fn section(&self, bottom: usize) -> &[Light] {
        &self.cells[bottom * ROWS..][..SIDE * ROWS]
    }
}
