//! One chunk as compressed NBT.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use anyhow::Result;
use fastnbt::LongArray;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde::Serialize;
use voxgen_format::{BlockId, CHUNK_SIDE, Chunk};

use crate::export::game::{HeightRange, Mapping, Tally};

const MIN_BLOCK_BITS: u32 = 4;
/// Biomes are kept for cubes of this side.
const BIOME_CELL: usize = 4;

/// Without `isLightOn` and heightmaps, the game works both out when it loads the chunk.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Root<'a> {
    #[serde(rename = "DataVersion")]
    data_version: i32,
    #[serde(rename = "Status")]
    status: &'static str,
    x_pos: i32,
    y_pos: i32,
    z_pos: i32,
    sections: Vec<Section<'a>>,
}

#[derive(Serialize)]
struct Section<'a> {
    #[serde(rename = "Y")]
    y: i8,
    block_states: Paletted<&'a BlockState>,
    biomes: &'a Paletted<&'a str>,
}

#[derive(Serialize)]
struct Paletted<T> {
    palette: Vec<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<LongArray>,
}

#[derive(PartialEq, Serialize)]
#[serde(rename_all = "PascalCase")]
struct BlockState {
    name: String,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    properties: BTreeMap<String, String>,
}

impl<T: Copy + PartialEq> Paletted<T> {
    /// `entry` is asked once for each id. Indices never span two longs.
    fn new(
        ids: impl Iterator<Item = usize>,
        known: usize,
        min_bits: u32,
        mut entry: impl FnMut(usize) -> T,
    ) -> Self {
        let (mut palette, mut places) = (Vec::new(), vec![None; known]);
        let index = |id: usize| {
            *places[id].get_or_insert_with(|| {
                let entry = entry(id);
                palette.iter().position(|&other| other == entry).unwrap_or_else(|| {
                    palette.push(entry);
                    palette.len() - 1
                }) as u16
            })
        };
        let indices: Vec<u16> = ids.map(index).collect();
        let bits = palette.len().next_power_of_two().ilog2().max(min_bits);
        let pack = |group: &[u16]| {
            group.iter().rev().fold(0, |long, &index| long << bits | i64::from(index))
        };
        let data = (palette.len() > 1)
            .then(|| LongArray::new(indices.chunks((64 / bits) as usize).map(pack).collect()));
        Self { palette, data }
    }
}

pub struct Encoder<'a> {
    states: Vec<BlockState>,
    mapping: &'a Mapping,
    heights: HeightRange,
}

impl<'a> Encoder<'a> {
    pub fn new(mapping: &'a Mapping, heights: HeightRange) -> Self {
        let states = mapping.blocks.iter().map(|mapped| {
            let (name, pairs) =
                mapped.name.trim_end_matches(']').split_once('[').unwrap_or((&mapped.name, ""));
            let pairs = pairs.split(',').filter_map(|pair| pair.split_once('='));
            BlockState {
                name: name.into(),
                properties: pairs.map(|(key, value)| (key.into(), value.into())).collect(),
            }
        });
        Self { states: states.collect(), mapping, heights }
    }

    pub fn encode(&self, chunk: &Chunk) -> Result<(Vec<u8>, Tally)> {
        const CELLS: usize = CHUNK_SIDE / BIOME_CELL;
        let middle = |cell: usize| cell % CELLS * BIOME_CELL + BIOME_CELL / 2;
        let cells =
            (0..CELLS.pow(3)).map(|i| chunk.column(middle(i), middle(i / CELLS)).biome.into());
        let biomes = Paletted::new(cells, self.mapping.biomes.len(), 1, |id| {
            self.mapping.biomes[id].name.as_str()
        });

        let mut written = BTreeSet::new();
        let sections = self.heights.range.clone().step_by(CHUNK_SIDE).map(|bottom| {
            let blocks =
                (bottom..bottom + CHUNK_SIDE as i32).flat_map(|y| self.heights.layer(chunk, y));
            // Most sections are sky, for which one block can stand.
            let count = if bottom - self.heights.shift >= chunk.layers().len() as i32 {
                1
            } else {
                usize::MAX
            };
            let block_states = Paletted::new(
                blocks.take(count).map(|block| block.0.into()),
                self.states.len(),
                MIN_BLOCK_BITS,
                |id| {
                    written.insert(BlockId(id as u16));
                    &self.states[id]
                },
            );
            Section { y: (bottom / CHUNK_SIDE as i32) as i8, block_states, biomes: &biomes }
        });
        let root = Root {
            data_version: super::DATA_VERSION,
            status: "minecraft:full",
            x_pos: chunk.pos.x,
            y_pos: self.heights.range.start() / CHUNK_SIDE as i32,
            z_pos: chunk.pos.z,
            sections: sections.collect(),
        };
        let mut zlib = ZlibEncoder::new(Vec::new(), Compression::fast());
        zlib.write_all(&fastnbt::to_bytes(&root)?)?;
        Ok((zlib.finish()?, Tally::of(chunk, written, &self.heights)))
    }
}
