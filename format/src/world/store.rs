//! Adds chunks and far tiles to region files.

use std::collections::BTreeMap;

use super::{World, region};
use crate::error::InFile;
use crate::far::{PackedTile, TilePos};
use crate::files::{self, Replacement};
use crate::{ChunkPos, PackedChunk, RegionPos, WorldError};

/// Records of one region.
#[derive(Default)]
struct Records {
    chunks: BTreeMap<ChunkPos, PackedChunk>,
    tiles: BTreeMap<TilePos, PackedTile>,
}

/// What becomes of stored records that cannot be read.
#[derive(Clone, Copy, PartialEq)]
enum Damage {
    Refuse,
    Drop,
}

impl World {
    /// Adds chunks to their region files, in place of any stored at the same positions. The files
    /// are synced when this returns. Other processes may store into the same world meanwhile.
    #[doc(hidden)]
    pub fn store(&self, chunks: Vec<PackedChunk>) -> Result<(), WorldError> {
        self.store_with_tiles(chunks, Vec::new())
    }

    /// Like [`store`](Self::store), with far tiles that [belong to regions](RegionPos::tiles).
    #[doc(hidden)]
    pub fn store_with_tiles(
        &self,
        chunks: Vec<PackedChunk>,
        tiles: Vec<PackedTile>,
    ) -> Result<(), WorldError> {
        let mut regions = by_region(chunks, tiles).into_iter();
        regions.try_for_each(|(pos, records)| self.merge(pos, records, Damage::Refuse))
    }

    /// Writes a damaged region again, from these records of it and those that can still be read.
    /// If there are none of either, its file is removed.
    #[doc(hidden)]
    pub fn mend_region(
        &self,
        pos: RegionPos,
        chunks: Vec<PackedChunk>,
        tiles: Vec<PackedTile>,
    ) -> Result<(), WorldError> {
        self.merge(pos, by_region(chunks, tiles).remove(&pos).unwrap_or_default(), Damage::Drop)
    }

    fn merge(&self, pos: RegionPos, new: Records, damage: Damage) -> Result<(), WorldError> {
        let (path, Records { mut chunks, mut tiles }) = (self.region_path(pos), new);
        // First, so that no other writer comes between the reading and the writing.
        let replacement = Replacement::begin(&path).in_file(&path)?;
        if let Some(stored) = damage.apply(self.region(pos))? {
            for kept in stored.positions() {
                if !chunks.contains_key(&kept) {
                    chunks.extend(damage.apply(stored.chunk(kept))?.map(|chunk| (kept, chunk)));
                }
            }
            for kept in pos.tiles() {
                if !tiles.contains_key(&kept) {
                    tiles.extend(damage.apply(stored.tile(kept))?.map(|tile| (kept, tile)));
                }
            }
        }
        // Before the region, so that a run that is killed in between finds work left, and does both.
        self.write_list(pos, &chunks.keys().copied().collect::<Vec<_>>())?;
        if chunks.is_empty() && tiles.is_empty() {
            return files::remove(&path);
        }
        let records = [
            pos.chunks().map(|at| chunks.get(&at).map_or(&[][..], PackedChunk::as_bytes)).collect(),
            pos.tiles().map(|at| tiles.get(&at).map_or(&[][..], PackedTile::as_bytes)).collect(),
        ];
        replacement.finish_with(&region::encode(pos, self.manifest.id, records)).in_file(&path)
    }
}

impl Damage {
    fn apply<T>(self, read: Result<Option<T>, WorldError>) -> Result<Option<T>, WorldError> {
        match read {
            Err(error) if self == Self::Drop && !error.is_from_newer_program() => Ok(None),
            read => read,
        }
    }
}

fn by_region(chunks: Vec<PackedChunk>, tiles: Vec<PackedTile>) -> BTreeMap<RegionPos, Records> {
    let mut regions = BTreeMap::<_, Records>::new();
    for chunk in chunks {
        regions.entry(chunk.pos().region()).or_default().chunks.insert(chunk.pos(), chunk);
    }
    for tile in tiles {
        regions.entry(tile.pos().region()).or_default().tiles.insert(tile.pos(), tile);
    }
    regions
}
