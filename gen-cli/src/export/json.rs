//! One JSON object with a line for each column and each plant.

use std::io::Write;

use anyhow::Result;
use indicatif::ProgressBar;
use serde::Serialize;
use voxgen_format::{CHUNK_SIDE, Chunk, Manifest};

use super::Job;
use crate::store::read::Selection;

#[derive(Serialize)]
struct Column<'a> {
    x: i32,
    z: i32,
    height: u16,
    biome: &'a str,
    temperature: f32,
    humidity: f32,
    tree: bool,
    runs: Vec<[u16; 2]>,
}

#[derive(Serialize)]
struct PlantRecord<'a> {
    species: &'a str,
    x: i32,
    y: u16,
    z: i32,
}

pub fn write(job: &Job<'_>) -> Result<Vec<String>> {
    job.file()?.write(|out| write_all(job.chunks, out, job.progress)).map(|()| Vec::new())
}

/// The chunks are read once for each list, so memory doesn't grow with the area.
fn write_all(chunks: Selection<'_>, out: &mut dyn Write, progress: &ProgressBar) -> Result<()> {
    let manifest = chunks.world.manifest();
    let blocks: Vec<_> = manifest.blocks.iter().map(|block| &block.name).collect();
    write!(out, "{{\"blocks\":{},\n\"columns\":", serde_json::to_string(&blocks)?)?;
    write_list(chunks, out, |chunk| {
        progress.inc(1);
        lines(columns(chunk, manifest))
    })?;
    write!(out, ",\n\"plants\":")?;
    write_list(chunks, out, |chunk| lines(plants(chunk, manifest)))?;
    Ok(writeln!(out, "}}")?)
}

fn write_list(
    chunks: Selection<'_>,
    out: &mut dyn Write,
    entries: impl Fn(&Chunk) -> Vec<u8> + Sync,
) -> Result<()> {
    out.write_all(b"[")?;
    let mut is_first = true;
    chunks.for_each(entries, |lines| {
        let skips_comma = !lines.is_empty() && std::mem::take(&mut is_first);
        Ok(out.write_all(&lines[usize::from(skips_comma)..])?)
    })?;
    Ok(out.write_all(b"\n]")?)
}

/// Each entry after a comma and a line end.
fn lines(entries: impl Iterator<Item = impl Serialize>) -> Vec<u8> {
    let mut lines = Vec::new();
    for entry in entries {
        lines.extend(b",\n");
        serde_json::to_writer(&mut lines, &entry).expect("writing to memory cannot fail");
    }
    lines
}

fn columns<'a>(chunk: &Chunk, manifest: &'a Manifest) -> impl Iterator<Item = Column<'a>> {
    let [west, north] = chunk.pos.corner();
    chunk.columns.iter().enumerate().map(move |(i, column)| {
        let (x, z) = (i % CHUNK_SIDE, i / CHUNK_SIDE);
        let blocks: Vec<_> = (0..manifest.height.into()).map(|y| chunk.block(x, y, z)).collect();
        Column {
            x: west + x as i32,
            z: north + z as i32,
            height: column.height,
            biome: &manifest.biomes[usize::from(column.biome)].name,
            temperature: column.celsius(),
            humidity: column.wetness(),
            tree: column.tree,
            runs: blocks.chunk_by(|a, b| a == b).map(|run| [run[0].0, run.len() as u16]).collect(),
        }
    })
}

fn plants<'a>(chunk: &Chunk, manifest: &'a Manifest) -> impl Iterator<Item = PlantRecord<'a>> {
    let [west, north] = chunk.pos.corner();
    chunk.plants.iter().map(move |plant| PlantRecord {
        species: &manifest.species[usize::from(plant.species)].name,
        x: west + i32::from(plant.x),
        y: plant.y,
        z: north + i32::from(plant.z),
    })
}
