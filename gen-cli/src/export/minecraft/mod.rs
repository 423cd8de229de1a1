//! A save for Minecraft Java Edition: `level.dat` and Anvil regions.

mod chunk;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fastnbt::nbt;
use flate2::Compression;
use flate2::write::GzEncoder;
use voxgen_format::ChunkPos;

use super::Job;
use super::game::{self, HeightRange, Mapping, Tally};
use super::planted::Planted;

const MAPPING: &str = include_str!("../../../mappings/minecraft.toml");
/// 1.21.4. Newer games upgrade the save.
const DATA_VERSION: i32 = 4189;
const ANVIL_VERSION: i32 = 19133;
/// The y of the sea's top block.
const SEA_LEVEL: i32 = 62;
const WORLD_BORDER: i32 = 29_999_984;
const SECTOR: usize = 4096;
const ZLIB: u8 = 2;

pub fn write(
    job @ &Job { chunks, output, mapping, progress, .. }: &Job<'_>,
) -> Result<Vec<String>> {
    let (manifest, bounds, planted) =
        (chunks.world.manifest(), chunks.bounds()?, Planted::new(chunks)?);
    ensure!(
        bounds.reach() <= WORLD_BORDER,
        "Minecraft ends {WORLD_BORDER} blocks from the origin; choose a nearer area with --center and --radius"
    );
    let mapping = Mapping::new(MAPPING, mapping, manifest)?;
    let heights =
        HeightRange { shift: SEA_LEVEL - i32::from(manifest.sea_level), range: -64..=319 };
    let encoder = chunk::Encoder::new(&mapping, heights.clone());
    job.fill_folder(|folder| {
        fs::create_dir(folder.join("region"))?;
        let (mut tally, mut open) = (Tally::default(), None::<Region>);
        let encode =
            |pos| Ok((pos, encoder.encode(&planted.chunk(pos)?.context("a chunk has gone")?)?));
        chunks.for_each_position(encode, |(pos, (bytes, own))| {
            tally.add(own);
            progress.inc(1);
            open.take_if(|region| region.first.region() != pos.region())
                .map(Region::finish)
                .transpose()?;
            match &mut open {
                Some(region) => region.add(pos, &bytes),
                None => open.insert(Region::create(folder, pos)?).add(pos, &bytes),
            }
        })?;
        open.map(Region::finish).transpose()?;

        let mut warnings = tally.warnings(manifest, &mapping);
        let [x, y, z] = game::spawn(&planted, bounds, manifest, &heights, &mut warnings)?;
        let name = output.file_name().unwrap_or_default().to_string_lossy();
        let mut level =
            GzEncoder::new(File::create(folder.join("level.dat"))?, Compression::default());
        level
            .write_all(&fastnbt::to_bytes(&Sorted(&describe(&name, [x, y + heights.shift, z])))?)?;
        level.finish()?;
        Ok(warnings)
    })
}

/// A value with its keys in order. Its own are in a hash map, so that no two saves would be alike.
struct Sorted<'a>(&'a fastnbt::Value);

impl serde::Serialize for Sorted<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            fastnbt::Value::Compound(keys) => {
                let sorted = keys.iter().map(|(key, value)| (key, Sorted(value)));
                sorted.collect::<BTreeMap<_, _>>().serialize(serializer)
            }
            fastnbt::Value::List(list) => {
                list.iter().map(Sorted).collect::<Vec<_>>().serialize(serializer)
            }
            plain => plain.serialize(serializer),
        }
    }
}

/// A creative world. Beyond the exported chunks, the game makes open sea.
fn describe(name: &str, [x, y, z]: [i32; 3]) -> fastnbt::Value {
    let layers = [("bedrock", 1), ("stone", 103), ("sand", 3), ("water", 20)]
        .map(|(block, height)| nbt!({"block": format!("minecraft:{block}"), "height": height}));
    nbt!({"Data": {
        "DataVersion": DATA_VERSION,
        "version": ANVIL_VERSION,
        "Version": {"Id": DATA_VERSION, "Name": "1.21.4", "Series": "main", "Snapshot": 0_i8},
        "LevelName": name,
        "initialized": 1_i8,
        "GameType": 1,
        "Difficulty": 1_i8,
        "allowCommands": 1_i8,
        "LastPlayed": 0_i64,
        "Time": 0_i64,
        "DayTime": 3000_i64,
        "SpawnX": x,
        "SpawnY": y,
        "SpawnZ": z,
        "GameRules": {"spawnRadius": "0"},
        "DataPacks": {"Enabled": ["vanilla"], "Disabled": []},
        "DragonFight": {"NeedsStateScanning": 1_i8, "DragonKilled": 0_i8, "PreviouslyKilled": 0_i8},
        "WorldGenSettings": {
            "seed": 0_i64,
            "generate_features": 0_i8,
            "bonus_chest": 0_i8,
            "dimensions": {
                "minecraft:overworld": {
                    "type": "minecraft:overworld",
                    "generator": {"type": "minecraft:flat", "settings": {
                        "biome": "minecraft:ocean", "features": 0_i8, "lakes": 0_i8, "structure_overrides": [], "layers": layers.to_vec(),
                    }},
                },
                "minecraft:the_nether": {
                    "type": "minecraft:the_nether",
                    "generator": {
                        "type": "minecraft:noise", "settings": "minecraft:nether",
                        "biome_source": {"type": "minecraft:multi_noise", "preset": "minecraft:nether"},
                    },
                },
                "minecraft:the_end": {
                    "type": "minecraft:the_end",
                    "generator": {
                        "type": "minecraft:noise", "settings": "minecraft:end",
                        "biome_source": {"type": "minecraft:the_end"},
                    },
                },
            },
        },
    }})
}

/// An Anvil file being written. Its regions are the same squares as ours.
struct Region {
    first: ChunkPos,
    file: BufWriter<File>,
    /// Each chunk's first sector and its number of sectors.
    locations: Vec<[u8; 4]>,
    sectors: u32,
}

impl Region {
    fn create(folder: &Path, first: ChunkPos) -> Result<Self> {
        let name = format!("region/r.{}.{}.mca", first.region().x, first.region().z);
        let mut file = BufWriter::new(File::create(folder.join(name))?);
        // The locations, and times that nothing reads.
        file.write_all(&[0; 2 * SECTOR])?;
        Ok(Self { first, file, locations: vec![[0; 4]; SECTOR / 4], sectors: 2 })
    }

    fn add(&mut self, pos: ChunkPos, compressed: &[u8]) -> Result<()> {
        let mut record =
            [&(compressed.len() as u32 + 1).to_be_bytes()[..], &[ZLIB], compressed].concat();
        record.resize(record.len().next_multiple_of(SECTOR), 0);
        // 384 layers of 12-bit indices are far below the limit of 255 sectors.
        let count = (record.len() / SECTOR) as u32;
        self.locations[(pos.z.rem_euclid(32) * 32 + pos.x.rem_euclid(32)) as usize] =
            (self.sectors << 8 | count).to_be_bytes();
        self.sectors += count;
        Ok(self.file.write_all(&record)?)
    }

    fn finish(mut self) -> Result<()> {
        self.file.rewind()?;
        self.file.write_all(self.locations.as_flattened())?;
        Ok(self.file.flush()?)
    }
}
