//! Turns a recipe and a seed into chunks.

pub mod far;
pub mod identity;
pub mod locate;

use std::collections::BTreeMap;

use voxgen_format::{
    CHUNK_SIDE, Chunk, ChunkPos, Column, FORMAT_VERSION, Manifest, Model, Models, Species,
};

use crate::math::bounds::Bounds;
use crate::math::{clamp, round};
use crate::noise::Points;
use crate::recipe::registry::Registry;
use crate::recipe::setup::Setup;
use crate::recipe::{Fault, KeyPath};
use crate::stages::caves::Caves;
use crate::stages::cover::Covers;
use crate::stages::plants::{Canopy, PlantSite, Plants};
use crate::stages::veins::Veins;
use crate::terrain::Land;
use crate::terrain::survey::{Survey, Terrain};
use crate::{Recipe, RecipeError, Seed};
use identity::identity;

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
        Self::build(recipe, seed, None).map_err(|fault| recipe.explain(&fault))
    }

    /// Like [`new`](Self::new), but it takes over what has stayed the same since `earlier`.
    pub(crate) fn after(earlier: &Self, recipe: &Recipe, seed: &Seed) -> Result<Self, RecipeError> {
        let (before, now) = (&earlier.manifest.recipe, recipe.resolved());
        let has_same_file =
            |file: &String| earlier.inputs.get(file) == Some(&recipe.inputs[file].bytes);
        let has_same_plants = earlier.manifest.seed == seed.to_string()
            && ["species", "blocks", "textures"].iter().all(|key| before[key] == now[key])
            && recipe.spec.species.values().all(|species| has_same_file(&species.file));
        let grown = has_same_plants.then_some(&earlier.plants);
        Self::build(recipe, seed, grown).map_err(|fault| recipe.explain(&fault))
    }

    /// Takes over the painted layers and the ponds of a recipe that is otherwise its own. Returns
    /// the box around the columns that change. The manifest stays as it was.
    pub(crate) fn repaint(&mut self, recipe: &Recipe) -> Result<Option<Bounds>, RecipeError> {
        let repainted = Registry::new(&recipe.spec).and_then(|registry| {
            self.land.repaint(Setup {
                recipe,
                registry: &registry,
                key: Seed::from(&*self.manifest.seed).key(),
            })
        });
        let changed = repainted.map_err(|fault| recipe.explain(&fault))?;
        Ok(changed.map(|changed| self.plants.forget_around(changed)))
    }

    fn build(recipe: &Recipe, seed: &Seed, grown: Option<&Plants>) -> Result<Self, Fault> {
        let registry = Registry::new(&recipe.spec)?;
        let setup = Setup { recipe, registry: &registry, key: seed.key() };
        let generator = Self {
            land: Land::new(setup)?,
            caves: Caves::new(setup),
            veins: Veins::new(setup)?,
            plants: Plants::new(setup, grown)?,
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
        self.describe_terrain(&terrain, &mut *chunk.columns);
        self.land.surface.paint(&mut chunk, &terrain);
        // After the soil, so that no soil covers a cave's mouth.
        self.caves.carve(&mut chunk, &terrain);
        self.veins.paint(&mut chunk, self.land.surface.rock);
        self.plants.paint(&mut chunk, &self.land, &self.caves);
        // After the plants, so that no branch reaches into a room.
        if let Some(cities) = self.land.cities.as_ref().filter(|_| !terrain.survey.works.is_empty())
        {
            for plan in
                self.land.towns([pos.corner(), pos.corner().map(|at| at + CHUNK_SIDE as i32 - 1)])
            {
                cities.paint(&mut chunk, &terrain.survey.works, &plan);
            }
        }
        // Last, because it takes only the ground that caves and trees have left.
        self.covers.paint(&mut chunk, &terrain, &self.land);
        chunk
    }

    /// What chunks would say of these columns. The surface and the trees take longer to find, and
    /// are left at their defaults unless they are asked for.
    pub(crate) fn columns(
        &self,
        points: Points,
        with_surface: bool,
        with_trees: bool,
    ) -> Vec<Column> {
        let sites = if with_trees { self.sites(&points) } else { Vec::new() };
        let mut columns = vec![Column::default(); points.len()];
        if with_surface {
            self.describe_terrain(&self.land.terrain(points.clone()), &mut columns);
        } else {
            self.describe_survey(&self.land.survey(points.clone()), &mut columns);
        }
        // The sites come in the order of the columns.
        let mut rest = points.columns().zip(&mut columns);
        for site in sites {
            rest.find(|(at, _)| *at == site.column)
                .into_iter()
                .for_each(|(_, column)| column.tree = site.is_tree);
        }
        columns
    }

    /// The plants rooted in these columns.
    pub(crate) fn sites(&self, points: &Points) -> Vec<PlantSite> {
        self.plants.rooted_in(points, &self.land, &self.caves)
    }

    pub(crate) fn canopies(&self, points: &Points, columns: &[Column]) -> Vec<Canopy> {
        self.plants.canopies(points, columns, self.land.sea_level)
    }

    /// How many blocks of each column lie in caves.
    pub(crate) fn cave_blocks(&self, points: Points) -> Vec<u16> {
        self.caves.hollow_blocks(&self.land.terrain(points), self.land.world_height)
    }

    pub(crate) fn land(&self) -> &Land {
        &self.land
    }

    /// A species' shapes, stamped or modelled, from the youngest to the oldest.
    pub(crate) fn variants(&self, species: usize) -> &[Model] {
        &self.plants.pool[species]
    }

    /// The recipe's input files, by the names under which a world stores them.
    pub(crate) fn inputs(&self) -> &BTreeMap<String, Vec<u8>> {
        &self.inputs
    }

    fn describe_terrain(&self, terrain: &Terrain, columns: &mut [Column]) {
        for (column, &stack) in columns.iter_mut().zip(&terrain.stack) {
            column.surface = self.land.surface.top(stack);
        }
        self.land.surface.icy(terrain).for_each(|i| columns[i].frozen = true);
        self.describe_survey(&terrain.survey, columns);
    }

    fn describe_survey(&self, survey: &Survey, columns: &mut [Column]) {
        let Survey { ground, level, weather, works, .. } = survey;
        for ((column, &ground), &level) in columns.iter_mut().zip(ground).zip(level) {
            (column.height, column.water) =
                ((ground + self.land.sea_level) as u16, (level - ground) as u16);
        }
        let climates = weather.temperature.iter().zip(&weather.humidity).zip(&weather.biome);
        for (column, ((&celsius, &humidity), &biome)) in columns.iter_mut().zip(climates) {
            column.biome = biome;
            column.temperature = round(clamp(celsius * 2.0, i8::MIN.into(), i8::MAX.into())) as i8;
            column.humidity = round(humidity * 100.0) as u8;
        }
        for ((column, work), &ground) in columns.iter_mut().zip(works).zip(ground) {
            column.usage = work.usage;
            column.structure = work.top.map_or(0, |(_, top)| (top - ground).max(0) as u16);
            column.surface = work.top.map(|top| top.0).or(work.paving).unwrap_or(column.surface);
        }
    }
}

fn describe(recipe: &Recipe, seed: &Seed, registry: Registry) -> Manifest {
    let species = recipe.spec.species.iter().map(|(name, species)| Species {
        name: name.clone(),
        models: if species.modelled { species.variants.0 as u8 } else { 0 },
        more: (),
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
