//! A stored world in memory, for tests that look at every block.

use std::collections::BTreeMap;

use voxgen_format::{Block, Chunk, ChunkPos, Column, Manifest, Plant, World};
use voxgen_tests::Sandbox;

pub struct Land {
    pub manifest: Manifest,
    pub chunks: BTreeMap<ChunkPos, Chunk>,
}

impl Land {
    pub fn generate(options: &str) -> Self {
        Self::generate_in(&Sandbox::default(), options)
    }

    /// Generates the folder `world` and reads it.
    pub fn generate_in(sandbox: &Sandbox, options: &str) -> Self {
        sandbox.run(&format!("voxgen generate {options} -o world"));
        let world = World::open(sandbox.path("world")).unwrap();
        let mut chunks = BTreeMap::new();
        for pos in world.regions().unwrap() {
            let region = world.region(pos).unwrap().unwrap();
            for pos in region.positions() {
                chunks.insert(
                    pos,
                    region.chunk(pos).unwrap().unwrap().unpack(world.manifest()).unwrap(),
                );
            }
        }
        Self { manifest: world.manifest().clone(), chunks }
    }

    fn find(&self, x: i32, z: i32) -> Option<(&Chunk, usize, usize)> {
        let chunk = self.chunks.get(&ChunkPos::containing(x, z))?;
        Some((chunk, x.rem_euclid(16) as usize, z.rem_euclid(16) as usize))
    }

    /// `None` outside the generated area.
    pub fn block(&self, [x, y, z]: [i32; 3]) -> Option<&Block> {
        self.find(x, z).map(|(chunk, x, z)| self.manifest.block(chunk.block(x, y as usize, z)))
    }

    pub fn column(&self, x: i32, z: i32) -> Option<Column> {
        self.find(x, z).map(|(chunk, x, z)| chunk.column(x, z))
    }

    pub fn columns(&self) -> impl Iterator<Item = ([i32; 2], Column)> {
        self.chunks.values().flat_map(|chunk| {
            let [west, north] = chunk.pos.corner();
            (0..)
                .zip(*chunk.columns)
                .map(move |(i, column)| ([west + i % 16, north + i / 16], column))
        })
    }

    /// The place of every block that `wanted` accepts.
    pub fn places(&self, wanted: impl Fn(&Block) -> bool) -> Vec<[i32; 3]> {
        let wanted: Vec<bool> = self.manifest.blocks.iter().map(wanted).collect();
        let mut places = Vec::new();
        for chunk in self.chunks.values() {
            let [west, north] = chunk.pos.corner();
            for (i, block) in (0..).zip(chunk.layers().as_flattened()) {
                if wanted[usize::from(block.0)] {
                    places.push([west + i % 16, i / 256, north + i / 16 % 16]);
                }
            }
        }
        places
    }

    /// Each plant with its species and its root block.
    pub fn plants(&self) -> impl Iterator<Item = (&str, [i32; 3], Plant)> {
        self.chunks.values().flat_map(|chunk| {
            let [west, north] = chunk.pos.corner();
            chunk.plants.iter().map(move |&plant| (plant, west, north)).map(
                |(plant, west, north)| {
                    let root =
                        [west + i32::from(plant.x), plant.y.into(), north + i32::from(plant.z)];
                    (self.manifest.species[usize::from(plant.species)].name.as_str(), root, plant)
                },
            )
        })
    }

    pub fn biome(&self, column: Column) -> &str {
        &self.manifest.biomes[usize::from(column.biome)].name
    }
}

/// The middle of a wide stretch of a biome near the origin, as `X,Z`, found on the biome map.
pub fn heart_of(biome: &str, seed: &str) -> String {
    const SIDE: usize = 512;
    const SCALE: i32 = 32;
    let sandbox = Sandbox::default();
    let manifest = Land::generate_in(&sandbox, &format!("--seed {seed} --radius 0")).manifest;
    let colour = manifest.biomes.iter().find(|known| known.name == biome).unwrap().colour.rgb();
    sandbox.run(&format!(
        "voxgen map --seed {seed} --layer biome --size {SIDE} --scale {SCALE} -o map.png"
    ));
    let map = voxgen_tests::Picture::open(&sandbox.path("map.png"));
    let around = |&(x, y): &(usize, usize)| {
        (0..81).filter(|i| map.at(x + i % 9 - 4, y + i / 9 - 4) == colour).count()
    };
    let inner = (4..SIDE - 4).flat_map(|y| (4..SIDE - 4).map(move |x| (x, y)));
    let (x, y) = inner.filter(|&(x, y)| map.at(x, y) == colour).max_by_key(around).unwrap();
    let block = |pixel: usize| (pixel as i32 - SIDE as i32 / 2) * SCALE;
    format!("{},{}", block(x), block(y))
}

/// The x, y and z that `voxgen locate` gives.
pub fn locate(options: &str) -> [i32; 3] {
    let found = Sandbox::default().json(&format!("voxgen locate {options} --json"));
    ["x", "y", "z"].map(|axis| found[axis].as_i64().unwrap() as i32)
}
