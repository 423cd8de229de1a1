//! What a chunk does to light, as bit masks.

use super::Light;
use crate::mesh::cube::bits;
use crate::{BlockKind, CHUNK_SIDE, Chunk, Manifest};

/// Where the three masks of a row lie in the number in which they are gathered.
const OPAQUE: u32 = 0;
const DIMMING: u32 = 16;
const GLOWING: u32 = 32;

/// A bit for each cell of a layer, in rows along x.
pub(super) struct Layer {
    pub opaque: [u16; CHUNK_SIDE],
    /// Takes a level from the light that falls through it. Most layers have none.
    pub dimming: Option<[u16; CHUNK_SIDE]>,
}

/// Where a chunk stops, dims and gives light. Nine floods read it, so it is worth keeping.
#[derive(Default)]
pub struct Optics {
    /// Up to the highest that matters to light.
    pub(super) layers: Vec<Layer>,
    /// The chunk's height, which may be more.
    pub(super) height: usize,
    pub(super) lamps: Vec<([u16; 3], Light)>,
}

/// What each block of a world does to light.
pub struct OpticsTable {
    flags: Vec<u64>,
    emitted: Vec<Light>,
}

impl OpticsTable {
    /// The table for the blocks of this world.
    pub fn new(manifest: &Manifest) -> Self {
        let emitted: Vec<_> = manifest.blocks.iter().map(|b| Light::emitted(b.emission)).collect();
        let flags = manifest.blocks.iter().zip(&emitted).map(|(block, &light)| {
            u64::from(block.kind == BlockKind::Opaque) << OPAQUE
                | u64::from(block.kind == BlockKind::Cutout) << DIMMING
                | u64::from(light != Light::default() && block.kind != BlockKind::Air) << GLOWING
        });
        Self { flags: flags.collect(), emitted }
    }

    /// Measures a chunk.
    pub fn optics(&self, chunk: &Chunk) -> Optics {
        let mut optics = Optics { height: chunk.layers().len(), ..Optics::default() };
        optics.layers.reserve(optics.height);
        let mut top = 0;
        for (y, blocks) in chunk.layers().iter().enumerate() {
            let (mut opaque, mut dimming) = ([0; CHUNK_SIDE], [0; CHUNK_SIDE]);
            for (z, row) in blocks.as_chunks::<CHUNK_SIDE>().0.iter().enumerate() {
                let flags = |x: usize| self.flags[usize::from(row[x].0)];
                let masks = if *row == [row[0]; CHUNK_SIDE] {
                    flags(0) * u64::from(u16::MAX)
                } else {
                    (0..CHUNK_SIDE).fold(0, |masks, x| masks | flags(x) << x)
                };
                opaque[z] = (masks >> OPAQUE) as u16;
                dimming[z] = (masks >> DIMMING) as u16;
                for x in bits((masks >> GLOWING) as u32) {
                    let light = self.emitted[usize::from(row[x].0)];
                    optics.lamps.push(([x, y, z].map(|at| at as u16), light));
                }
                if masks != 0 {
                    top = y + 1;
                }
            }
            optics
                .layers
                .push(Layer { opaque, dimming: (dimming != [0; CHUNK_SIDE]).then_some(dimming) });
        }
        optics.layers.truncate(top);
        optics
    }
}
