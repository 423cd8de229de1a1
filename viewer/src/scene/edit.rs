//! One change to a chunk, as both its blocks and its saved edits take it.

use glam::IVec3;
use voxgen_format::edits::{Cell, ChunkEdits};
use voxgen_format::{BlockId, CHUNK_SIDE, Chunk, ChunkPos, Plant};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Block {
        at: IVec3,
        block: BlockId,
        /// Whether this is the block that was generated there, which needs no saving.
        is_generated: bool,
    },
    Plant {
        chunk: ChunkPos,
        plant: Plant,
        stands: bool,
    },
}

/// The chunk of a block within the world's height, and its place there.
pub fn locate(at: IVec3) -> (ChunkPos, Cell) {
    let [x, z] = [at.x, at.z].map(|at| at.rem_euclid(CHUNK_SIDE as i32) as u8);
    (ChunkPos::containing(at.x, at.z), Cell { x, y: at.y as u16, z })
}

impl Edit {
    pub fn pos(&self) -> ChunkPos {
        match *self {
            Self::Block { at, .. } => locate(at).0,
            Self::Plant { chunk, .. } => chunk,
        }
    }

    pub fn apply(&self, chunk: &mut Chunk) {
        match *self {
            Self::Block { at, block, .. } => {
                let Cell { x, y, z } = locate(at).1;
                chunk.set_block(x.into(), y.into(), z.into(), block);
            }
            Self::Plant { plant, stands, .. } => {
                chunk.plants.retain(|other| root(other) != root(&plant));
                chunk.plants.extend(stands.then_some(plant));
            }
        }
    }

    pub fn record(&self, edits: &mut ChunkEdits) {
        match *self {
            Self::Block { at, is_generated: true, .. } => _ = edits.blocks.remove(&locate(at).1),
            Self::Block { at, block, .. } => _ = edits.blocks.insert(locate(at).1, block),
            Self::Plant { plant, stands: true, .. } => _ = edits.uprooted.remove(&root(&plant)),
            Self::Plant { plant, .. } => _ = edits.uprooted.insert(root(&plant)),
        }
    }
}

fn root(plant: &Plant) -> Cell {
    Cell { x: plant.x, y: plant.y, z: plant.z }
}
