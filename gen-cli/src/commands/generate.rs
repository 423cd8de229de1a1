use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::Args;
use indicatif::{DecimalBytes, HumanCount};
use rayon::prelude::*;
use voxgen_format::far::PackedTile;
use voxgen_format::{Area, CHUNK_SIDE, ChunkPos, PackedChunk, World, WorldError};

use super::source::Source;
use super::{options, output};
use crate::stored::DAMAGE_CURE;
use crate::{Generator, far, simd};

/// Write the missing chunks of an area to a world folder
#[derive(Args)]
pub struct Generate {
    /// Chunks from the centre to the edge of the square
    #[arg(long, value_parser = options::radius, allow_negative_numbers = true)]
    radius: u32,
    /// The middle of the area, in blocks
    #[arg(long, value_name = "X,Z", default_value = "0,0", value_parser = options::center, allow_hyphen_values = true)]
    center: [i32; 2],
    /// How many threads make chunks [default: one for each core]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The world folder: new, empty, or a world to grow
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: Source,
}

#[derive(Default)]
struct Written {
    chunks: u64,
    bytes: u64,
}

impl Generate {
    pub fn run(self) -> Result<()> {
        let start = Instant::now();
        rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.unwrap_or(0).into())
            .build_global()?;
        let generator = match World::open(&self.output) {
            Ok(existing) => self.source.generator_for(&existing)?,
            Err(WorldError::NotAWorld(_)) => self.source.generator()?,
            Err(error) => return Err(error.into()),
        };
        let world = World::create(
            &self.output,
            generator.manifest(),
            generator.models(),
            generator.inputs(),
        )?;
        let area = options::area(self.center, self.radius);
        let reach = (area.radius + 1) as i32 * CHUNK_SIDE as i32;
        let sites = generator
            .land()
            .listed_town_sites([-reach, reach].map(|step| self.center.map(|at| at + step)));
        for site in sites.into_iter().filter(|&site| generator.land().town(site).is_none()) {
            let [x, z] = site.center;
            output::note(format_args!(
                "warning: the town at {x},{z} has no land that is dry and gentle enough for a road; move it"
            ));
        }
        let Written { chunks, bytes } = fill(&world, &generator, area)?;

        let (skipped, seconds) = (area.chunk_count() - chunks, start.elapsed().as_secs_f64());
        let (seed, simd) = (&world.manifest().seed, simd::ACTIVE.name());
        if self.json {
            let threads = rayon::current_num_threads();
            return output::print(serde_json::json!({
                "chunks": chunks, "skipped": skipped, "bytes": bytes, "seconds": seconds,
                "simd": simd, "threads": threads, "seed": seed,
            }));
        }
        let rate = HumanCount((chunks as f64 / seconds) as u64);
        output::print(format_args!(
            "Seed {seed}: wrote {} chunks ({}) to {} in {seconds:.2} s, {rate} a second with {simd}; {} were there already.",
            HumanCount(chunks),
            DecimalBytes(bytes),
            self.output.display(),
            HumanCount(skipped),
        ))
    }
}

/// Works region by region, so memory is the same for any area. A second thread waits for the disk.
fn fill(world: &World, generator: &Generator, area: Area) -> Result<Written> {
    let progress = output::progress(area.chunk_count(), "chunks");
    let (finished, to_store) = mpsc::sync_channel::<(Vec<PackedChunk>, Vec<PackedTile>)>(1);
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            let mut written = Written::default();
            for (chunks, tiles) in to_store {
                let region = chunks[0].pos().region();
                let size =
                    || Ok::<_, WorldError>(world.region(region)?.map_or(0, |file| file.size()));
                let before = size()?;
                written.chunks += chunks.len() as u64;
                world.store_with_tiles(chunks, tiles).map_err(explain)?;
                written.bytes += size()?.saturating_sub(before);
            }
            Ok(written)
        });
        let finished = finished;
        for region in area.regions() {
            let stored = world.region(region).map_err(explain)?;
            let (present, missing): (Vec<ChunkPos>, Vec<ChunkPos>) = (region.chunks())
                .filter(|&pos| area.contains(pos))
                .partition(|&pos| stored.as_ref().is_some_and(|stored| stored.contains(pos)));
            progress.dec_length(present.len() as u64);
            if missing.is_empty() {
                continue;
            }
            let make = |&pos: &ChunkPos| {
                let chunk = generator.chunk(pos);
                (chunk.pack(), (pos.corner(), far::picks(&chunk)))
            };
            let (chunks, picks): (Vec<_>, Vec<_>) =
                missing.par_iter().with_max_len(16).map(make).unzip();
            let tiles = far::region_tiles(generator, region, &picks);
            progress.inc(chunks.len() as u64);
            // Sending fails only when the writer has failed, and it says why below.
            if finished.send((chunks, tiles)).is_err() {
                break;
            }
        }
        drop(finished);
        writer.join().ok().context("the thread that writes regions has crashed")?
    })
}

fn explain(error: WorldError) -> anyhow::Error {
    match error {
        WorldError::Format { .. } => anyhow::anyhow!("{error}; {DAMAGE_CURE}"),
        other => other.into(),
    }
}
