//! Turns a recipe and a seed into chunks.

use std::collections::BTreeMap;

use voxgen_format::{Chunk, ChunkPos, Column, FORMAT_VERSION, Manifest, Model, Models, Species};
use xxhash_rust::xxh3::Xxh3;

use crate::noise::Points;
use crate::recipe::{Fault, KeyPath};
use crate::registry::Registry;
use crate::simd::{clamp, round};
use crate::stages::Setup;
use crate::stages::caves::Caves;
use crate::stages::cover::Covers;
use crate::stages::land::{Land, Survey};
use crate::stages::plants::Plants;
use crate::stages::veins::Veins;
use crate::{Recipe, RecipeError, Seed};

/// An endless world. Every chunk follows from the recipe, the seed and its position alone, so any
/// threads may ask for any chunks in any order.
pub struct Generator {
    manifest: Manifest,
    inputs: BTreeMap<String, Vec<u8>>,
    land: Land,
    caves: Caves,
    veins: Veins,
    plants: Plants,
    covers: Covers,
}

impl Generator {
    /// Checks the names that the recipe uses, and grows its plants.
    pub fn new(recipe: &Recipe, seed: &Seed) -> Result<Self, RecipeError> {
        Self::build(recipe, seed).map_err(|fault| recipe.explain(&fault))
    }

    fn build(recipe: &Recipe, seed: &Seed) -> Result<Self, Fault> {
        let registry = Registry::new(&recipe.spec)?;
        let setup = Setup { recipe, registry: &registry, key: seed.key() };
        let generator = Self {
            land: Land::new(setup)?,
            caves: Caves::new(setup),
            veins: Veins::new(setup)?,
            plants: Plants::new(setup)?,
            covers: Covers::new(setup)?,
            inputs: recipe
                .inputs
                .iter()
                .map(|(name, input)| (name.clone(), input.bytes.clone()))
                .collect(),
            manifest: describe(recipe, seed, registry),
        };
        generator.manifest.check().map_err(|cause| KeyPath::default().fault(cause))?;
        Ok(generator)
    }

    /// The world's blocks, biomes and species, which chunks refer to by number.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// The models that chunks place.
    pub fn models(&self) -> &Models {
        &self.plants.models
    }

    /// Makes one chunk.
    ///
    /// # Panics
    ///
    /// If the position is not [in the world](ChunkPos::is_in_world).
    pub fn chunk(&self, pos: ChunkPos) -> Chunk {
        assert!(pos.is_in_world(), "{pos} lies outside the world");
        let mut chunk = Chunk::new(pos);
        let terrain = self.land.chunk_terrain(pos);
        for (column, described) in
            chunk.columns.iter_mut().zip(self.describe_columns(&terrain.survey))
        {
            *column = described;
        }
        self.land.surface.paint(&mut chunk, &terrain);
        // After the soil, so that no soil covers a cave's mouth.
        self.caves.carve(&mut chunk, &terrain);
        self.veins.paint(&mut chunk, self.land.surface.rock);
        self.plants.paint(&mut chunk, &self.land, &self.caves);
        // Last, because it takes only the ground that caves and trees have left.
        self.covers.paint(&mut chunk, &terrain, &self.land);
        chunk
    }

    /// What chunks would say of these columns. Finding trees takes longer, so it is optional.
    pub(crate) fn columns(&self, points: Points, with_trees: bool) -> Vec<Column> {
        let sites = if with_trees {
            self.plants.rooted_in(&points, &self.land, &self.caves)
        } else {
            Vec::new()
        };
        let mut sites = sites.iter().peekable();
        let survey = self.land.survey(points);
        let columns =
            self.describe_columns(&survey).zip(survey.points.columns()).map(|(column, at)| {
                Column {
                    tree: sites.next_if(|site| site.column == at).is_some_and(|site| site.is_tree),
                    ..column
                }
            });
        columns.collect()
    }

    /// A species' shapes, stamped or modelled, from the youngest to the oldest.
    pub(crate) fn variants(&self, species: usize) -> &[Model] {
        &self.plants.pool[species]
    }

    /// The recipe's input files, by the names under which a world stores them.
    pub(crate) fn inputs(&self) -> &BTreeMap<String, Vec<u8>> {
        &self.inputs
    }

    fn describe_columns(&self, survey: &Survey) -> impl Iterator<Item = Column> {
        let weather = &survey.weather;
        let climate = weather.temperature.iter().zip(&weather.humidity);
        survey.ground.iter().zip(&weather.biome).zip(climate).map(
            |((ground, &biome), (celsius, wetness))| Column {
                height: (ground + self.land.sea_level) as u16,
                biome,
                temperature: round(clamp(celsius * 2.0, i8::MIN.into(), i8::MAX.into())) as i8,
                humidity: round(wetness * 100.0) as u8,
                tree: false,
            },
        )
    }
}

fn describe(recipe: &Recipe, seed: &Seed, registry: Registry) -> Manifest {
    let species = recipe.spec.species.iter().map(|(name, species)| Species {
        name: name.clone(),
        models: if species.modelled { species.variants.0 as u8 } else { 0 },
    });
    let inputs = recipe
        .inputs
        .iter()
        .map(|(name, input)| (name.clone(), Manifest::input_checksum(&input.bytes)));
    let mut manifest = Manifest {
        format_version: FORMAT_VERSION,
        id: 0,
        seed: seed.to_string(),
        height: recipe.spec.world.height.0 as u16,
        sea_level: recipe.spec.world.sea_level.0 as u16,
        blocks: registry.blocks,
        textures: registry.textures,
        biomes: registry.biomes,
        species: species.collect(),
        inputs: inputs.collect(),
        recipe: recipe.resolved(),
    };
    manifest.id = identity(&manifest);
    manifest
}

/// A hash of all that the land depends on.
pub(crate) fn identity(manifest: &Manifest) -> u64 {
    let mut hash = Xxh3::new();
    hash.update(
        serde_json::json!([manifest.seed, manifest.recipe, manifest.inputs]).to_string().as_bytes(),
    );
    hash.digest()
}
