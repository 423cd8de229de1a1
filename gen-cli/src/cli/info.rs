use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use indicatif::{DecimalBytes, HumanCount};
use serde::Serialize;
use voxgen_format::{CHUNK_AREA, Chunk, ChunkPos, Manifest, World};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::output;
use crate::store::read::Selection;

/// Say what a world holds
#[derive(Args)]
#[command(after_help = "Examples:
  voxgen info world/
  voxgen info world/ --json")]
pub struct Info {
    /// The world folder
    #[arg(value_name = "DIR")]
    world: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    format_version: u32,
    seed: &'a str,
    height: u16,
    sea_level: u16,
    regions: u64,
    chunks: u64,
    bytes: u64,
    digest: String,
    blocks: BTreeMap<&'a str, u64>,
    biomes: BTreeMap<&'a str, u64>,
    plants: BTreeMap<&'a str, u64>,
}

/// How many blocks, columns and plants there are of each number.
struct Counts([Vec<u64>; 3]);

impl Counts {
    fn new(manifest: &Manifest) -> Self {
        Self(
            [manifest.blocks.len(), manifest.biomes.len(), manifest.species.len()]
                .map(|kinds| vec![0; kinds]),
        )
    }

    fn of(chunk: &Chunk, manifest: &Manifest) -> Self {
        let mut counts = Self::new(manifest);
        let [blocks, biomes, plants] = &mut counts.0;
        blocks[0] = ((usize::from(manifest.height) - chunk.layers().len()) * CHUNK_AREA) as u64;
        for run in chunk.layers().as_flattened().chunk_by(|a, b| a == b) {
            blocks[usize::from(run[0].0)] += run.len() as u64;
        }
        chunk.columns.iter().for_each(|column| biomes[usize::from(column.biome)] += 1);
        chunk.plants.iter().for_each(|plant| plants[usize::from(plant.species)] += 1);
        counts
    }
}

impl Info {
    pub fn run(self) -> Result<()> {
        let world = World::open(&self.world)?;
        let report = survey(&world)?;
        if self.json {
            return output::print(serde_json::to_string(&report)?);
        }
        let Report { format_version, seed, height, sea_level, regions, digest, .. } = &report;
        let mut text = format!(
            "Seed {seed}, format version {format_version}, {height} blocks tall with the sea at {sea_level}\n\
             {} in {}, {}\nDigest {digest}",
            output::counted(report.chunks, "chunk"),
            output::counted(*regions, "region"),
            DecimalBytes(report.bytes),
        );
        for (title, counts) in [
            ("Biomes (columns)", &report.biomes),
            ("Plants", &report.plants),
            ("Blocks", &report.blocks),
        ] {
            let mut counts: Vec<_> = counts.iter().collect();
            counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
            write!(text, "\n\n{title}")?;
            for (name, &count) in counts {
                write!(text, "\n  {name:<28}{:>15}", HumanCount(count).to_string())?;
            }
        }
        output::print(text)
    }
}

fn survey(world: &World) -> Result<Report<'_>> {
    let (manifest, all) = (world.manifest(), Selection { world, area: None, with_edits: false });
    let sizes = all.regions()?.map(|region| Ok(region?.size())).collect::<Result<Vec<_>>>()?;
    let chunks = all.count()?;
    let progress = output::progress(chunks, "chunks");
    let (mut totals, mut digest) = (Counts::new(manifest), Xxh3::new());
    digest.update(&world.models()?.content());
    all.for_each(
        |chunk| (chunk.pos, xxh3_128(&chunk.content()), Counts::of(chunk, manifest)),
        |(ChunkPos { x, z }, hash, counts)| {
            digest.update(&[&x.to_le_bytes()[..], &z.to_le_bytes(), &hash.to_le_bytes()].concat());
            totals
                .0
                .iter_mut()
                .flatten()
                .zip(counts.0.iter().flatten())
                .for_each(|(total, count)| *total += count);
            progress.inc(1);
            Ok(())
        },
    )?;
    fn by_name<'a>(
        names: impl Iterator<Item = &'a String>,
        counts: &[u64],
    ) -> BTreeMap<&'a str, u64> {
        names.map(String::as_str).zip(counts.iter().copied()).filter(|entry| entry.1 > 0).collect()
    }
    Ok(Report {
        format_version: manifest.format_version,
        seed: &manifest.seed,
        height: manifest.height,
        sea_level: manifest.sea_level,
        regions: sizes.len() as u64,
        chunks,
        bytes: sizes.iter().sum(),
        digest: format!("{:032x}", digest.digest128()),
        blocks: by_name(manifest.blocks.iter().map(|block| &block.name), &totals.0[0]),
        biomes: by_name(manifest.biomes.iter().map(|biome| &biome.name), &totals.0[1]),
        plants: by_name(manifest.species.iter().map(|species| &species.name), &totals.0[2]),
    })
}
