//! The changes to one chunk, and their bytes.

use std::collections::{BTreeMap, BTreeSet};

use crate::codec::bytes::{self, Reader};
use crate::codec::parts::{Parts, Tag, write_part};
use crate::error::require;
use crate::{BlockId, CHUNK_AREA, CHUNK_SIDE, Chunk, ChunkPos, FormatError, MAX_HEIGHT, Manifest};

const BLOCKS: Tag = Tag(*b"BLKS");
const UPROOTED: Tag = Tag(*b"GONE");
/// Room for every cell of the tallest chunk in both parts.
const MAX_CONTENT_BYTES: usize = 9 * CHUNK_AREA * MAX_HEIGHT as usize;
const WHAT: &str = "a chunk's edits";

/// A block's place in its chunk. Cells sort from the bottom up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    /// The height.
    pub y: u16,
    /// From the north, below 16.
    pub z: u8,
    /// From the west, below 16.
    pub x: u8,
}

impl Cell {
    fn write(self, out: &mut Vec<u8>) {
        out.extend(self.y.to_le_bytes());
        out.push(self.z << 4 | self.x);
    }

    fn read([low, high, column]: [u8; 3]) -> Self {
        Self { y: u16::from_le_bytes([low, high]), z: column >> 4, x: column & 15 }
    }
}

/// How a chunk differs from the one that was generated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChunkEdits {
    pos: ChunkPos,
    /// The blocks that stand in place of the generated ones.
    pub blocks: BTreeMap<Cell, BlockId>,
    /// The roots of the plants that were removed.
    pub uprooted: BTreeSet<Cell>,
}

impl ChunkEdits {
    /// No changes to this chunk.
    #[doc(hidden)]
    pub fn new(pos: ChunkPos) -> Self {
        Self { pos, blocks: BTreeMap::new(), uprooted: BTreeSet::new() }
    }

    /// The chunk that they belong to.
    pub fn pos(&self) -> ChunkPos {
        self.pos
    }

    /// Whether nothing was changed.
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty() && self.uprooted.is_empty()
    }

    /// Changes the chunk's blocks and plants. Its columns keep their generated heights.
    pub fn apply(&self, chunk: &mut Chunk) {
        for (&Cell { x, y, z }, &block) in &self.blocks {
            chunk.set_block(x.into(), y.into(), z.into(), block);
        }
        chunk.plants.retain(|plant| {
            let is_gone = self.uprooted.contains(&Cell { x: plant.x, y: plant.y, z: plant.z });
            let column = usize::from(plant.z) * CHUNK_SIDE + usize::from(plant.x);
            chunk.columns[column].tree &= !is_gone;
            !is_gone
        });
    }

    /// Checks that they fit this world.
    #[doc(hidden)]
    pub fn check(&self, manifest: &Manifest) -> Result<(), FormatError> {
        for Cell { x, y, z } in self.blocks.keys().chain(&self.uprooted) {
            let is_inside = *y < manifest.height && usize::from(*x.max(z)) < CHUNK_SIDE;
            require!(is_inside, "an edit of {} lies outside it, at {x},{y},{z}", self.pos);
        }
        for BlockId(id) in self.blocks.values() {
            require!(usize::from(*id) < manifest.blocks.len(), "block {id} is not in the registry");
        }
        Ok(())
    }

    pub(crate) fn to_record(&self) -> Vec<u8> {
        let mut content = Vec::new();
        write_part(&mut content, BLOCKS, |out| {
            for (cell, block) in &self.blocks {
                cell.write(out);
                out.extend(block.0.to_le_bytes());
            }
        });
        write_part(&mut content, UPROOTED, |out| {
            self.uprooted.iter().for_each(|cell| cell.write(out));
        });
        let mut record = [self.pos.x.to_le_bytes(), self.pos.z.to_le_bytes()].concat();
        bytes::compress(&content, &mut record);
        bytes::seal(&mut record);
        record
    }

    pub(crate) fn from_record(record: &[u8]) -> Result<Self, FormatError> {
        let mut reader = Reader::new(bytes::unseal(record, WHAT)?, WHAT);
        let mut edits = Self::new(ChunkPos::new(reader.i32()?, reader.i32()?));
        require!(edits.pos.is_in_world(), "{} lies outside the world", edits.pos);
        let content = bytes::decompress(reader, MAX_CONTENT_BYTES)?;
        let parts = Parts::read(&content, &[BLOCKS, UPROOTED])?;
        let ((blocks, []), (roots, [])) =
            (parts.need(BLOCKS)?.as_chunks(), parts.need(UPROOTED)?.as_chunks())
        else {
            return Err(FormatError::Length(WHAT));
        };
        // Collecting sorted cells is many times as fast as inserting them one by one.
        let block = |&[cell @ .., low, high]: &[u8; 5]| {
            (Cell::read(cell), BlockId(u16::from_le_bytes([low, high])))
        };
        edits.blocks = blocks.iter().map(block).collect();
        edits.uprooted = roots.iter().copied().map(Cell::read).collect();
        Ok(edits)
    }
}
