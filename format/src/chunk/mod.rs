//! A chunk in memory.

mod content;
mod packed;
pub(crate) mod section;

pub(crate) use packed::MAX_PACKED_BYTES;
pub use packed::PackedChunk;

use crate::{BlockId, CHUNK_AREA, CHUNK_SIDE, ChunkPos};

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

/// What is known of a column apart from its blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Column {
    /// The y of the top terrain block, before caves were cut.
    pub height: u16,
    /// Blocks of water or ice above it.
    pub water: u16,
    /// The soil or rock on top, before caves and veins.
    pub surface: BlockId,
    /// An index into the manifest's biomes.
    pub biome: u8,
    /// Half degrees Celsius.
    pub temperature: i8,
    /// Hundredths, from 0 for the driest to 100.
    pub humidity: u8,
    /// Whether a tree is rooted here.
    pub tree: bool,
    /// Whether the top of its water is ice.
    pub frozen: bool,
    /// What a town uses it for.
    pub usage: Usage,
    /// Blocks from the terrain up to the top of a building or a bridge. Where there are any,
    /// `surface` is that top block.
    pub structure: u16,
}

/// What a town uses a column for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Usage {
    /// Nothing.
    #[default]
    Wild,
    /// A road's lanes.
    Road,
    /// The way beside them.
    Pavement,
    /// The open part of a lot.
    Lot,
    /// A lot's outermost columns.
    LotEdge,
    /// Land between lots that has no street.
    Yard,
    /// A park.
    Park,
    /// A paved square with trees.
    Square,
    /// A building's footprint.
    Building,
}

impl Column {
    /// The temperature in degrees Celsius.
    pub fn celsius(self) -> f32 {
        f32::from(self.temperature) / 2.0
    }

    /// The humidity from 0 to 1.
    pub fn wetness(self) -> f32 {
        f32::from(self.humidity) / 100.0
    }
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
}

impl Plant {
    /// The `scale` that leaves a model as it is.
    pub const FULL_SCALE: u8 = 64;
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

    /// The layers for writing, with air added on top until there are at least `count`.
    #[inline]
    pub fn layers_mut(&mut self, count: usize) -> &mut [[BlockId; CHUNK_AREA]] {
        if self.layers.len() < count {
            self.layers.resize(count.next_multiple_of(CHUNK_SIDE), [BlockId::AIR; CHUNK_AREA]);
        }
        &mut self.layers
    }
}
