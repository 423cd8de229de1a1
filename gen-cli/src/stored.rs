//! Reads the chunks of a stored world, region by region.

use anyhow::{Result, anyhow};
use rayon::prelude::*;
use voxgen_format::{Area, Chunk, ChunkPos, Region, World, WorldError};

pub const DAMAGE_CURE: &str =
    "delete a damaged region file, and `voxgen generate` makes its chunks again";

/// Decompressed chunks are large, so only this many are in memory together.
const BATCH: usize = 64;

/// The stored chunks of a world, or of an area of it.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub world: &'a World,
    pub area: Option<Area>,
}

impl Selection<'_> {
    pub fn count(self) -> Result<u64> {
        self.regions()?.map(|region| Ok(self.positions(&region?).len() as u64)).sum()
    }

    /// Runs `work` on each chunk in parallel, and gives the results to `take` in a fixed order.
    pub fn for_each<T: Send>(
        self,
        work: impl Fn(&Chunk) -> T + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        for region in self.regions()? {
            let region = region?;
            for batch in self.positions(&region).chunks(BATCH) {
                let results: Vec<_> = batch
                    .par_iter()
                    .map(|&pos| read(self.world, &region, pos).map(|chunk| work(&chunk)))
                    .collect();
                for result in results {
                    take(
                        result.map_err(|cause| {
                            anyhow!("{cause}; `voxgen verify` lists all damage")
                        })?,
                    )?;
                }
            }
        }
        Ok(())
    }

    pub fn regions(self) -> Result<impl Iterator<Item = Result<Region>>> {
        let touched = (self.world.regions()?.into_iter()).filter(move |region| {
            self.area.is_none_or(|area| region.chunks().any(|pos| area.contains(pos)))
        });
        let opened = touched.filter_map(move |region| self.world.region(region).transpose());
        Ok(opened.map(|region| region.map_err(|cause| anyhow!("{cause}; {DAMAGE_CURE}"))))
    }

    pub fn positions(self, region: &Region) -> Vec<ChunkPos> {
        region.positions().filter(|&pos| self.area.is_none_or(|area| area.contains(pos))).collect()
    }
}

/// Reads a chunk that the region lists. An error names the file and the chunk.
pub fn read(world: &World, region: &Region, pos: ChunkPos) -> Result<Chunk, String> {
    let damaged =
        |cause: &dyn std::fmt::Display| format!("{}: {pos}: {cause}", region.path().display());
    match region.chunk(pos) {
        Ok(Some(packed)) => packed.unpack(world.manifest()).map_err(|cause| damaged(&cause)),
        Ok(None) => Err(damaged(&"it is not stored")),
        Err(WorldError::Format { cause, .. }) => Err(damaged(&cause)),
        Err(other) => Err(format!("{other} ({pos})")),
    }
}
