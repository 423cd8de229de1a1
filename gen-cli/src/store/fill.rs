//! Generates the chunks that a world lacks, and foretells their size.

use std::sync::mpsc;

use anyhow::{Context, Result};
use indicatif::ProgressBar;
use rayon::prelude::*;
use voxgen_format::far::{PackedTile, TilePos};
use voxgen_format::{Chunk, ChunkPos, PackedChunk, Region, RegionPos, World, WorldError};

use super::extent::Extent;
use super::shard::ShardRegions;
use crate::Generator;
use crate::generator::far;

/// Eight times what any preset takes, far tiles included.
const AMPLE_CHUNK_BYTES: u64 = 16 << 10;
const AMPLE_REGION_BYTES: u64 = 512 << 10;
/// The index, and the rounding up to the disk's blocks.
const REGION_OVERHEAD: u64 = 10 << 10;
/// Chunks along a patch of the coarse lattice.
const SQUARE: i32 = 4;
const SAMPLES: u64 = 24;
/// Storing a region takes a few per cent of the time of making it, so one writer would hold up many cores.
const THREADS_PER_WRITER: usize = 8;

#[derive(Default)]
pub struct Written {
    pub chunks: u64,
    pub bytes: u64,
}

/// Some chunks of one region, and all its far tiles.
type Made = (Vec<PackedChunk>, Vec<PackedTile>);

/// Each thread makes a region at a time, so that memory is the same for any area and threads seldom
/// wait for the same plan. They share the last regions. Other threads wait for the disk.
pub fn fill(
    world: &World,
    generator: &Generator,
    share: &ShardRegions,
    progress: &ProgressBar,
) -> Result<Written> {
    std::thread::scope(|scope| {
        let (finished, writers): (Vec<_>, Vec<_>) = (0..rayon::current_num_threads()
            .div_ceil(THREADS_PER_WRITER))
            .map(|_| mpsc::sync_channel(1))
            .map(|(finished, to_store)| (finished, scope.spawn(|| store(world, to_store))))
            .unzip();
        let made = share.regions().par_bridge().try_for_each(|region| {
            let missing = missing(region, world.region(region)?.as_ref(), share.area);
            progress
                .dec_length((self::missing(region, None, share.area).len() - missing.len()) as u64);
            if !missing.is_empty() {
                let made = make(generator, region, &missing);
                let writer = rayon::current_thread_index().unwrap_or(0) / THREADS_PER_WRITER;
                finished[writer]
                    .send(made)
                    .ok()
                    .context("a thread that writes regions has ended")?;
                progress.inc(missing.len() as u64);
            }
            Ok(())
        });
        drop(finished);
        let mut all = Written::default();
        // A writer's failure first, because it makes the others fail too.
        for writer in writers {
            let Written { chunks, bytes } =
                writer.join().ok().context("a writer has crashed")??;
            all = Written { chunks: all.chunks + chunks, bytes: all.bytes + bytes };
        }
        made.map(|()| all)
    })
}

fn store(world: &World, regions: mpsc::Receiver<Made>) -> Result<Written, WorldError> {
    let mut written = Written::default();
    for (chunks, tiles) in regions {
        let region = chunks[0].pos().region();
        let size = || world.region(region).map(|file| file.map_or(0, |file| file.size()));
        let before = size()?;
        written.chunks += chunks.len() as u64;
        world.store_with_tiles(chunks, tiles)?;
        written.bytes += size()?.saturating_sub(before);
    }
    Ok(written)
}

/// The chunks of a region that lie in the area and are not stored.
pub fn missing(region: RegionPos, stored: Option<&Region>, area: Extent) -> Vec<ChunkPos> {
    let is_stored = |pos| stored.is_some_and(|stored| stored.contains(pos));
    region.chunks().filter(|&pos| area.contains(pos) && !is_stored(pos)).collect()
}

pub fn make(generator: &Generator, region: RegionPos, positions: &[ChunkPos]) -> Made {
    let make = |chunk: &mut Chunk, &pos: &ChunkPos| {
        generator.overwrite(chunk, pos);
        (chunk.pack(), (pos.corner(), far::picks(chunk)))
    };
    // Square by square, so that what neighbours share is still in the processor's cache.
    let mut positions = positions.to_vec();
    positions.sort_by_key(|pos| [pos.z, pos.x].map(|at| at.div_euclid(SQUARE)));
    let spare = || Chunk::new(ChunkPos::default());
    let (chunks, picks): (Vec<_>, Vec<_>) =
        positions.par_iter().with_max_len(32).map_init(spare, make).unzip();
    (chunks, far::region_tiles(generator, region, &picks))
}

/// About how many bytes [`fill`] will add, if that is more than `free`.
pub fn size_beyond(
    free: u64,
    world: Option<&World>,
    generator: &Generator,
    share: &ShardRegions,
) -> Result<Option<u64>> {
    let (mut chunks, mut regions) = (share.chunk_count(), share.region_count());
    // Sampling takes a moment, which most runs can be spared.
    if chunks * AMPLE_CHUNK_BYTES + regions * AMPLE_REGION_BYTES <= free {
        return Ok(None);
    }
    if let Some(world) = world {
        for pos in world.regions()?.into_iter().filter(|&pos| share.contains(pos)) {
            let Some(stored) = world.region(pos)? else { continue };
            chunks -= stored.positions().filter(|&pos| share.area.contains(pos)).count() as u64;
            regions -= 1;
        }
    }
    let sample = |number: u64| {
        // Steps of the golden ratio keep the samples from lining up with the rows.
        let pick = |count: u64| (((number + 1) as f64 * 0.618_034).fract() * count as f64) as u64;
        let region = share.region(pick(share.region_count()))?;
        let own = missing(region, None, share.area);
        let pos = own[pick(own.len() as u64) as usize];
        let tile = far::tile(generator, TilePos::containing(0, pos.corner()));
        let region_bytes =
            (tile.as_bytes().len() * region.tiles().count()) as u64 + REGION_OVERHEAD;
        Some(chunks * generator.chunk(pos).pack().as_bytes().len() as u64 + regions * region_bytes)
    };
    let needed = (0..SAMPLES).into_par_iter().filter_map(sample).map(|size| size / SAMPLES).sum();
    Ok((needed > free).then_some(needed))
}
