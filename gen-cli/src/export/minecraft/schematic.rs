//! A Sponge schematic of version 2, which more programs read than version 3.
//!
//! The format runs layer by layer over the whole area, and chunks come row by row. So each layer of
//! each row waits, compressed, until all are read.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use anyhow::{Result, ensure};
use fastnbt::SerOpts;
use flate2::Compression;
use flate2::write::GzEncoder;
use rayon::prelude::*;
use serde::Serialize;
use voxgen_format::{BlockId, CHUNK_SIDE, ChunkPos};

use crate::export::Job;
use crate::export::game::{Game, Mapping, Tally};
use crate::export::planted::Planted;

const MAX_SIDE: u64 = i16::MAX as u64;
/// Each block takes one or two bytes of an array whose length is a signed 32-bit number.
const MAX_VOLUME: u64 = 1 << 30;
const BYTE_ARRAY: u8 = 7;
const END: u8 = 0;

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct Header<'a> {
    version: i32,
    data_version: i32,
    metadata: BTreeMap<&'static str, String>,
    width: i16,
    height: i16,
    length: i16,
    palette_max: i32,
    palette: &'a BTreeMap<&'a str, i32>,
}

/// The names that have been met, each with its number. Air has 0, which is one byte.
struct Palette<'a> {
    mapping: &'a Mapping,
    numbers: BTreeMap<&'a str, i32>,
    by_block: Vec<Option<u16>>,
}

impl Palette<'_> {
    /// Seven bits to a byte, from the lowest.
    fn push_varint(&mut self, block: BlockId, out: &mut Vec<u8>) {
        let number = *self.by_block[usize::from(block.0)].get_or_insert_with(|| {
            let (name, next) =
                (&self.mapping.blocks[usize::from(block.0)].name, self.numbers.len());
            *self.numbers.entry(name).or_insert(next as i32) as u16
        });
        match number {
            ..0x80 => out.push(number as u8),
            _ => out.extend([number as u8 | 0x80, (number >> 7) as u8]),
        }
    }
}

pub fn write(job @ &Job { chunks, options, progress, .. }: &Job<'_>) -> Result<Vec<String>> {
    let (file, manifest, planted) = (job.file()?, chunks.world.manifest(), Planted::new(chunks)?);
    let [low, high] = job.exact_bounds()?;
    let [width, length] = [0, 1].map(|axis| (high[axis] - low[axis] + 1) as u64);
    let most = MAX_VOLUME / u64::from(manifest.height);
    ensure!(
        width.max(length) <= MAX_SIDE && width * length <= most,
        "{width} x {length} blocks are too many for a schematic, which has room for {0} x {0} of this world; choose a part with --area, or --center and --radius",
        most.isqrt()
    );
    let mapping = Mapping::new(Game::Minecraft, options.mapping.as_deref(), manifest)?;
    let mut palette = Palette {
        mapping: &mapping,
        numbers: BTreeMap::new(),
        by_block: vec![None; mapping.blocks.len()],
    };
    palette.push_varint(BlockId::AIR, &mut Vec::new());

    // For each row of chunks: how many columns it has, and its layers up to its highest block.
    let (mut rows, mut strip, mut long_varints) = (Vec::new(), Vec::new(), 0);
    let [first, last] = [low, high].map(|[x, z]| ChunkPos::containing(x, z));
    for row in first.z..=last.z {
        let band = (first.x..=last.x).into_par_iter().map(|x| planted.chunk(ChunkPos::new(x, row)));
        let band = band.collect::<Result<Vec<_>>>()?;
        let [west, north] = ChunkPos::new(first.x, row).corner();
        let xs = (low[0] - west) as usize..(high[0] - west) as usize + 1;
        let zs = (low[1] - north).max(0) as usize..CHUNK_SIDE.min((high[1] - north) as usize + 1);
        let (mut layers, mut filled) = (Vec::new(), 0);
        for y in 0..band.iter().flatten().map(|chunk| chunk.layers().len()).max().unwrap_or(0) {
            strip.clear();
            for (z, x) in zs.clone().flat_map(|z| xs.clone().map(move |x| (z, x))) {
                let chunk = band[x / CHUNK_SIDE].as_ref();
                let block = chunk.map_or(BlockId::AIR, |it| it.block(x % CHUNK_SIDE, y, z));
                palette.push_varint(block, &mut strip);
            }
            long_varints += strip.len() - xs.len() * zs.len();
            // A copy, because zstd's buffer has room for the whole strip.
            layers.push(Box::<[u8]>::from(&zstd::bulk::compress(&strip, 1)?[..]));
            filled = if strip.iter().any(|&byte| byte != 0) { y + 1 } else { filled };
        }
        layers.truncate(filled);
        rows.push((xs.len() * zs.len(), layers));
        progress.inc(band.iter().flatten().count() as u64);
    }

    let height = rows.iter().map(|row| row.1.len()).fold(1, usize::max);
    let header = Header {
        version: 2,
        data_version: super::DATA_VERSION,
        metadata: [("Name", job.name())].into(),
        width: width as i16,
        height: height as i16,
        length: length as i16,
        palette_max: palette.numbers.len() as i32,
        palette: &palette.numbers,
    };
    let mut start = fastnbt::to_bytes_with_opts(&header, SerOpts::new().root_name("Schematic"))?;
    // The blocks become the compound's last entry.
    start.pop();
    let bytes = i32::try_from((width * length) as usize * height + long_varints)?;
    start.extend([&[BYTE_ARRAY, 0, 9], &b"BlockData"[..], &bytes.to_be_bytes()].concat());
    file.write(|out| {
        let mut gzip = GzEncoder::new(out, Compression::new(2));
        gzip.write_all(&start)?;
        for (y, (columns, layers)) in (0..height).flat_map(|y| rows.iter().map(move |row| (y, row)))
        {
            let strip = layers.get(y).map(|packed| zstd::bulk::decompress(packed, 2 * columns));
            gzip.write_all(&strip.unwrap_or_else(|| Ok(vec![0; *columns]))?)?;
        }
        gzip.write_all(&[END])?;
        anyhow::Ok(gzip.finish().map(drop)?)
    })?;
    let met = (0..).zip(&palette.by_block).filter(|it| it.1.is_some());
    let written: BTreeSet<_> = met.map(|it| BlockId(it.0)).collect();
    let mut remarks = Tally::of_blocks(written).warnings(manifest, &mapping);
    let [x, z] = low;
    remarks.push(format!(
        "It has {width} x {height} x {length} blocks from {x},0,{z}, with the sea's top at {}.",
        manifest.sea_level
    ));
    Ok(remarks)
}
