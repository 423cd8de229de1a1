//! A chunk in memory.

pub mod columns;
mod content;
mod packed;
pub(crate) mod section;

pub(crate) use packed::MAX_PACKED_BYTES;
pub use packed::PackedChunk;

use crate::{BlockId, CHUNK_AREA, CHUNK_SIDE, ChunkPos, Column, ModelId};

/// 16 x 16 columns of blocks, with their climate and the plants rooted in them.
#[derive(Clone, Debug, PartialEq)]
pub struct Chunk {
    /// Where it is.
    pub pos: ChunkPos,
    /// The columns, from west to east in rows from north to south.
    pub columns: Box<[Column; CHUNK_AREA]>,
    /// The plants whose roots are in this chunk.
    pub plants: Vec<Plant>,
    /// Whole sections from y = 0 upward. All above them is air.
    layers: Vec<[BlockId; CHUNK_AREA]>,
}

/// One plant. If its species has models, this places one; if not, it is in the blocks already.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Plant {
    /// An index into the manifest's species.
    pub species: u16,
    /// Which of the species' shapes it has.
    pub variant: u8,
    /// The root's column in the chunk, from the west.
    pub x: u8,
    /// The y of the block just above its ground.
    pub y: u16,
    /// The root's column in the chunk, from the north.
    pub z: u8,
    /// Quarter turns, clockwise as seen from above.
    pub turn: u8,
    /// A shift along x and z from the middle of the column, in 16ths of a block.
    pub offset: [i8; 2],
    /// The model's size in 64ths.
    pub scale: u8,
    /// Room for later fields.
    #[doc(hidden)]
    pub more: (),
}

impl Plant {
    /// The `scale` that leaves a model as it is.
    pub const FULL_SCALE: u8 = 64;

    /// Its model, if its species has any.
    pub fn model(&self) -> ModelId {
        ModelId { species: self.species, variant: self.variant }
    }
}

impl Chunk {
    /// A chunk of air.
    pub fn new(pos: ChunkPos) -> Self {
        let columns = Box::new([Column::default(); CHUNK_AREA]);
        Self { pos, columns, plants: Vec::new(), layers: Vec::new() }
    }

    /// The column `x` from the west and `z` from the north, both below 16.
    pub fn column(&self, x: usize, z: usize) -> Column {
        self.columns[z * CHUNK_SIDE + x]
    }

    /// The block at height `y` of a column.
    #[inline]
    pub fn block(&self, x: usize, y: usize, z: usize) -> BlockId {
        self.layers.get(y).map_or(BlockId::AIR, |layer| layer[z * CHUNK_SIDE + x])
    }

    /// Sets the block at height `y` of a column.
    #[inline]
    pub fn set_block(&mut self, x: usize, y: usize, z: usize, block: BlockId) {
        self.layers_mut(y + 1)[y][z * CHUNK_SIDE + x] = block;
    }

    /// The level layers from y = 0 upward, each ordered like the columns. All above them is air.
    pub fn layers(&self) -> &[[BlockId; CHUNK_AREA]] {
        &self.layers
    }

    /// Takes the blocks with their memory, and leaves air.
    #[doc(hidden)]
    pub fn take_layers(&mut self) -> Vec<[BlockId; CHUNK_AREA]> {
        std::mem::take(&mut self.layers)
    }

    /// Replaces all blocks. Air is added on top up to a whole section.
    #[doc(hidden)]
    pub fn set_layers(&mut self, mut layers: Vec<[BlockId; CHUNK_AREA]>) {
        layers.resize(layers.len().next_multiple_of(CHUNK_SIDE), [BlockId::AIR; CHUNK_AREA]);
        self.layers = layers;
    }

    /// The layers for writing, with air added on top until there are at least `count`.
    #[inline]
    #[doc(hidden)]
    pub fn layers_mut(&mut self, count: usize) -> &mut [[BlockId; CHUNK_AREA]] {
        if self.layers.len() < count {
            self.layers.resize(count.next_multiple_of(CHUNK_SIDE), [BlockId::AIR; CHUNK_AREA]);
        }
        &mut self.layers
    }
}
