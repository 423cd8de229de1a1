//! MagicaVoxel: a scene of models that are at most 256 voxels on a side. Its z is up and its y north.
//!
//! It is written model by model, so that only one stack of them is in memory.

use std::io::{self, Seek, SeekFrom, Write};

use anyhow::{Context, Result};
use rayon::prelude::*;
use voxgen_format::{BlockId, CHUNK_AREA, CHUNK_SIDE, Chunk, ChunkPos, Face, Manifest};

use super::Job;
use super::planted::Planted;
use super::size::Limit;
use crate::map::picture::Rgb;
use crate::store::read::{ChunkBox, Selection};

const VERSION: i32 = 150;
const SIDE: usize = 256;
const CHUNKS_PER_SIDE: usize = SIDE / CHUNK_SIDE;
const COLOURS: usize = 255;
/// MagicaVoxel's scene ends this far from its middle.
const SCENE_RADIUS: usize = 1000;
const LIMIT: Limit = Limit { extension: "vox", bytes: i32::MAX as u64 };
const VOXEL_BYTES: u64 = 4;
/// The file's header, and that of its main part, which ends with the length of all the rest.
const HEAD_BYTES: u64 = 20;

fn numbers(values: &[i32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn write_part(out: &mut dyn Write, tag: &[u8; 4], pieces: &[&[u8]]) -> io::Result<()> {
    out.write_all(tag)?;
    out.write_all(&numbers(&[pieces.iter().map(|piece| piece.len() as i32).sum(), 0]))?;
    pieces.iter().try_for_each(|piece| out.write_all(piece))
}

/// The palette, and each block's place in it, from 1. Blocks past its end take the nearest colour.
fn palette(manifest: &Manifest) -> (Vec<Rgb>, Vec<u8>) {
    let colours: Vec<Rgb> = (0..manifest.blocks.len() as u16)
        .map(|id| manifest.texture(BlockId(id), Face::Top).colours[0].rgb())
        .collect();
    let palette: Vec<Rgb> = colours.iter().copied().skip(1).take(COLOURS).collect();
    let index = |(id, colour): (usize, &Rgb)| {
        let nearest = || {
            (1..=u8::MAX)
                .zip(&palette)
                .min_by_key(|(_, other)| crate::math::colour::difference(*colour, **other))
        };
        u8::try_from(id).ok().or_else(|| Some(nearest()?.0)).unwrap_or(1)
    };
    let indices = colours.iter().enumerate().map(index).collect();
    (palette, indices)
}

pub fn write(job @ &Job { chunks, .. }: &Job<'_>) -> Result<Vec<String>> {
    let (file, bounds) = (job.file()?, chunks.bounds()?);
    require_room(chunks)?;
    file.write_seeking(|out| {
        out.write_all(&[&b"VOX "[..], &numbers(&[VERSION]), b"MAIN", &numbers(&[0, 0])].concat())?;
        write_content(job, bounds, out)?;
        let length = i32::try_from(out.stream_position()? - HEAD_BYTES).ok().context(
            "with its plants it passes the 2 GiB of a .vox file; use a smaller --radius",
        )?;
        out.seek(SeekFrom::Start(HEAD_BYTES - 4))?;
        anyhow::Ok(out.write_all(&numbers(&[length]))?)
    })?;
    let is_too_wide = bounds.size().into_iter().any(|side| side > 2 * SCENE_RADIUS);
    Ok(Vec::from_iter(
        is_too_wide
            .then(|| format!("warning: MagicaVoxel shows only {} blocks across", 2 * SCENE_RADIUS)),
    ))
}

/// Counting the voxels takes a small part of the time that writing them would, and stops at the limit.
fn require_room(chunks: Selection<'_>) -> Result<()> {
    let (count, height) = (chunks.count()?, u64::from(chunks.world.manifest().height));
    if count * height * CHUNK_AREA as u64 * VOXEL_BYTES <= LIMIT.bytes {
        return Ok(());
    }
    let filled = |chunk: &Chunk| {
        chunk.layers().as_flattened().iter().filter(|&&block| block != BlockId::AIR).count()
    };
    let (mut counted, mut bytes) = (0_u32, 0);
    chunks.for_each(filled, |voxels| {
        (counted, bytes) = (counted + 1, bytes + voxels as u64 * VOXEL_BYTES);
        if bytes > LIMIT.bytes {
            return Err(LIMIT.refusal(count, bytes as f64 / f64::from(counted)));
        }
        Ok(())
    })
}

fn write_content(
    &Job { chunks, progress, .. }: &Job<'_>,
    bounds: ChunkBox,
    out: &mut dyn Write,
) -> Result<()> {
    let (planted, (palette, indices)) = (Planted::new(chunks)?, palette(chunks.world.manifest()));
    let ([first, last], [width, depth], mut middles) = (bounds.chunks, bounds.size(), Vec::new());
    for square in chunks.squares(first, CHUNKS_PER_SIDE)? {
        let [left, top] = square.map(|at| at * SIDE);
        let size = [SIDE.min(width - left), SIDE.min(depth - top)];
        let mut stack: Vec<Vec<[u8; 4]>> = Vec::new();
        for row in 0..size[1] / CHUNK_SIDE {
            let pos = |i: usize| {
                ChunkPos::new(
                    first.x + (left / CHUNK_SIDE + i) as i32,
                    first.z + (top / CHUNK_SIDE + row) as i32,
                )
            };
            let read = (0..CHUNKS_PER_SIDE)
                .into_par_iter()
                .filter(|&i| pos(i).x <= last.x)
                .map(|i| planted.chunk(pos(i)));
            for (i, chunk) in read.collect::<Result<Vec<_>>>()?.iter().enumerate() {
                let Some(chunk) = chunk else { continue };
                stack.resize_with(stack.len().max(chunk.layers().len().div_ceil(SIDE)), Vec::new);
                for (y, layer) in chunk.layers().iter().enumerate() {
                    let filled =
                        layer.iter().enumerate().filter(|(_, block)| **block != BlockId::AIR);
                    stack[y / SIDE].extend(filled.map(|(at, block)| {
                        let (x, z) =
                            (i * CHUNK_SIDE + at % CHUNK_SIDE, row * CHUNK_SIDE + at / CHUNK_SIDE);
                        [x as u8, (size[1] - 1 - z) as u8, y as u8, indices[usize::from(block.0)]]
                    }));
                }
                progress.inc(1);
            }
        }
        for (level, voxels) in stack.iter().enumerate().filter(|(_, voxels)| !voxels.is_empty()) {
            let height = voxels.iter().map(|voxel| usize::from(voxel[2]) + 1).max().unwrap_or(1);
            write_part(
                out,
                b"SIZE",
                &[&numbers(&[size[0], size[1], height].map(|side| side as i32))],
            )?;
            write_part(out, b"XYZI", &[&numbers(&[voxels.len() as i32]), voxels.as_flattened()])?;
            // A model is placed by its middle, and the scene is centred.
            let middle = [left + size[0] / 2, depth - top - size[1] / 2, level * SIDE + height / 2]
                .map(|at| at as i32);
            middles.push([middle[0] - width as i32 / 2, middle[1] - depth as i32 / 2, middle[2]]);
        }
    }
    write_scene(out, &middles)?;
    let colours = (0..=COLOURS)
        .map(|i| palette.get(i).map_or([0; 4], |&[red, green, blue]| [red, green, blue, 255]));
    Ok(write_part(out, b"RGBA", &[colours.collect::<Vec<_>>().as_flattened()])?)
}

/// A transform, a group under it, and for each model a transform and a shape.
fn write_scene(out: &mut dyn Write, middles: &[[i32; 3]]) -> io::Result<()> {
    let transform = |out: &mut dyn Write, node: i32, layer: i32, [x, y, z]: [i32; 3]| {
        let place = format!("{x} {y} {z}");
        let head = numbers(&[node, 0, node + 1, -1, layer, 1, 1, 2]);
        write_part(out, b"nTRN", &[&head, b"_t", &numbers(&[place.len() as i32]), place.as_bytes()])
    };
    transform(out, 0, -1, [0; 3])?;
    let nodes: Vec<i32> = (2..).step_by(2).take(middles.len()).collect();
    write_part(out, b"nGRP", &[&numbers(&[1, 0, nodes.len() as i32]), &numbers(&nodes)])?;
    for ((model, node), &middle) in (0..).zip(nodes).zip(middles) {
        transform(out, node, 0, middle)?;
        write_part(out, b"nSHP", &[&numbers(&[node + 1, 0, 1, model, 0])])?;
    }
    Ok(())
}
