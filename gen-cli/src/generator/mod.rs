//! Turns a recipe and a seed into chunks.

mod columns;
pub mod far;
pub mod identity;
pub mod locate;

use std::collections::BTreeMap;

use voxgen_format::{
    BlockId, Chunk, ChunkPos, Column, FORMAT_VERSION, MAX_COORDINATE, Manifest, Model, Models,
    Species, World,
};

use crate::math::bounds::Bounds;
use crate::math::indices_of;
use crate::noise::Points;
use crate::planning::Budget;
use crate::recipe::registry::Registry;
use crate::recipe::setup::Setup;
use crate::recipe::spec::Tier;
use crate::recipe::{Draft, Fault, KeyPath};
use crate::stages::caves::Caves;
use crate::stages::cover::Covers;
use crate::stages::grottoes::Grottoes;
use crate::stages::plants::{Canopy, PlantSite, Plants, outline};
use crate::stages::soil;
use crate::stages::veins::Veins;
use crate::terrain::Land;
use crate::{Recipe, RecipeError, Seed, constructions};
pub use columns::ColumnGrid;
use identity::identity;

/// An endless world. Every chunk follows from the recipe, the seed and its position alone, so any
/// threads may ask for any chunks in any order.
pub struct Generator {
    manifest: Manifest,
    inputs: BTreeMap<String, Vec<u8>>,
    land: Land,
    caves: Caves,
    grottoes: Grottoes,
    veins: Veins,
    plants: Plants,
    covers: Covers,
    budget: Budget,
}

/// What was asked for lies more than [`MAX_COORDINATE`] blocks from the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("that lies outside the world, which ends {MAX_COORDINATE} blocks from the origin")]
#[non_exhaustive]
pub struct OutsideWorld;

impl OutsideWorld {
    fn unless(is_inside: bool) -> Result<(), Self> {
        is_inside.then_some(()).ok_or(Self)
    }
}

impl Generator {
    /// Checks the names that the recipe uses, and grows its plants.
    pub fn new(recipe: &Recipe, seed: &Seed) -> Result<Self, RecipeError> {
        Self::with_budget(recipe, seed, Budget::default())
    }

    /// Like [`new`](Self::new), with caches that hold about `bytes` when they are full. The usual
    /// budget is 100 MiB and 4 more for each core. A smaller one gives the same land more slowly,
    /// and the few plans that one chunk needs are always kept.
    pub fn with_cache_budget(
        recipe: &Recipe,
        seed: &Seed,
        bytes: usize,
    ) -> Result<Self, RecipeError> {
        Self::with_budget(recipe, seed, Budget::default().with_bytes(bytes))
    }

    /// The generator of a stored world, whose chunks fit the stored ones.
    ///
    /// ```no_run
    /// let world = voxgen::format::World::open("world")?;
    /// let generator = voxgen::Generator::of_world(&world)?;
    /// assert_eq!(generator.manifest().id, world.manifest().id);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn of_world(world: &World) -> Result<Self, RecipeError> {
        identity::require_unchanged(world)?;
        Self::new(&Draft::stored(world)?.finish()?, &Seed::from(&*world.manifest().seed))
    }

    pub(crate) fn with_budget(
        recipe: &Recipe,
        seed: &Seed,
        budget: Budget,
    ) -> Result<Self, RecipeError> {
        let mut built =
            Self::build(recipe, seed, budget, None).map_err(|fault| recipe.explain(&fault))?;
        built.add_water(recipe);
        Ok(built)
    }

    /// Like [`new`](Self::new), but it takes over what has stayed the same since `earlier`. It is
    /// good only for a draft until [`add_water`](Self::add_water).
    pub(crate) fn after(earlier: &Self, recipe: &Recipe, seed: &Seed) -> Result<Self, RecipeError> {
        let (before, now) = (&earlier.manifest.recipe, recipe.resolved());
        let has_same_file =
            |file: &String| earlier.inputs.get(file) == Some(&recipe.inputs[file].bytes);
        let has_same_plants = earlier.manifest.seed == seed.to_string()
            && ["species", "blocks", "textures"].iter().all(|key| before[key] == now[key])
            && recipe.spec.species.values().all(|species| has_same_file(&species.file));
        let grown = has_same_plants.then_some(&earlier.plants);
        Self::build(recipe, seed, earlier.budget, grown).map_err(|fault| recipe.explain(&fault))
    }

    /// Pours the recipe's ponds and reroutes its rivers, for which the land around must be eroded.
    pub(crate) fn add_water(&mut self, recipe: &Recipe) {
        self.land.add_water(&recipe.spec);
    }

    /// Takes over the painted layers and the ponds of a recipe that is otherwise its own. Returns
    /// the box around the columns that change. The manifest stays as it was.
    pub(crate) fn repaint(&mut self, recipe: &Recipe) -> Result<Option<Bounds>, RecipeError> {
        let repainted = Registry::new(recipe).and_then(|registry| {
            self.land.repaint(Setup {
                recipe,
                registry: &registry,
                key: Seed::from(&*self.manifest.seed).key(),
                budget: self.budget,
            })
        });
        let changed = repainted.map_err(|fault| recipe.explain(&fault))?;
        Ok(changed.map(|changed| self.plants.invalidate(changed)))
    }

    fn build(
        recipe: &Recipe,
        seed: &Seed,
        budget: Budget,
        grown: Option<&Plants>,
    ) -> Result<Self, Fault> {
        let registry = Registry::new(recipe)?;
        let setup = Setup { recipe, registry: &registry, key: seed.key(), budget };
        Land::check_room(setup)?;
        let (land, grottoes) =
            (Land::new(setup, constructions::all(setup)?)?, Grottoes::new(setup)?);
        let (veins, plants) = (Veins::new(setup)?, Plants::new(setup, grown)?);
        let generator = Self {
            land,
            budget,
            caves: Caves::new(setup),
            grottoes,
            veins,
            covers: Covers::new(setup)?,
            inputs: recipe
                .inputs
                .iter()
                .map(|(name, input)| (name.clone(), input.bytes.clone()))
                .collect(),
            manifest: describe(recipe, seed, registry, &plants.pool),
            plants,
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

    /// Like [`chunk`](Self::chunk), with an error in place of the panic.
    ///
    /// ```
    /// # use voxgen::{Generator, Recipe, Seed, format::ChunkPos};
    /// # let world = Generator::new(&Recipe::load("flat")?, &Seed::from(1))?;
    /// assert!(world.try_chunk(ChunkPos::new(5, -2)).is_ok());
    /// assert!(world.try_chunk(ChunkPos::new(i32::MAX, 0)).is_err());
    /// # Ok::<(), voxgen::RecipeError>(())
    /// ```
    pub fn try_chunk(&self, pos: ChunkPos) -> Result<Chunk, OutsideWorld> {
        OutsideWorld::unless(pos.is_in_world()).map(|()| self.chunk(pos))
    }

    /// Makes one chunk.
    ///
    /// # Panics
    ///
    /// If the position is not [in the world](ChunkPos::is_in_world).
    pub fn chunk(&self, pos: ChunkPos) -> Chunk {
        let mut chunk = Chunk::new(pos);
        self.overwrite(&mut chunk, pos);
        chunk
    }

    /// Makes a chunk in the memory of another, which is faster while that is still in the cache.
    pub(crate) fn overwrite(&self, chunk: &mut Chunk, pos: ChunkPos) {
        assert!(pos.is_in_world(), "{pos} lies outside the world");
        chunk.pos = pos;
        chunk.columns.fill(Column::default());
        chunk.plants.clear();
        let terrain = self.land.chunk_terrain(pos);
        self.describe_terrain(&terrain, &mut *chunk.columns);
        soil::paint(chunk, &terrain, &self.land);
        // After the soil, so that no soil covers a cave's mouth.
        self.caves.carve(chunk, &terrain, &self.land);
        self.grottoes.paint(chunk, &terrain.survey);
        self.veins.paint(chunk, self.land.surface.rock);
        self.plants.paint(chunk, &self.land, &self.caves);
        // After the plants, so that no branch reaches into a room.
        self.land.constructions.paint(&self.land, chunk, &terrain.survey.works);
        // Last, because it takes only the ground that caves and trees have left.
        self.covers.paint(chunk, &terrain, &self.land);
    }

    /// The plants rooted in these columns.
    pub(crate) fn sites(&self, points: &Points) -> Vec<PlantSite> {
        self.plants.rooted_in(points, &self.land, &self.caves)
    }

    pub(crate) fn canopies(&self, points: &Points, columns: &[Column]) -> Vec<Canopy> {
        self.plants.canopies(points, columns, &self.land)
    }

    /// How many blocks of each column lie in caves.
    pub(crate) fn cave_blocks(&self, points: Points) -> Vec<u16> {
        let (count, height) = (points.len(), self.land.world_height);
        let terrain = self.land.terrain(points);
        if self.grottoes.is_empty() {
            return self
                .caves
                .openings(&terrain, &self.land)
                .map(|open| open.into_iter().map(u16::from).sum::<u16>())
                .collect();
        }
        let mut blocks = vec![self.land.surface.rock; count * height as usize];
        for (i, open) in self.caves.openings(&terrain, &self.land).enumerate() {
            indices_of(open).for_each(|y| blocks[y * count + i] = BlockId::AIR);
        }
        self.grottoes.furnish(&terrain.survey, &mut blocks);
        (0..count)
            .map(|i| {
                blocks[i..].iter().step_by(count).filter(|&&it| it == BlockId::AIR).count() as u16
            })
            .collect()
    }

    #[cfg(test)]
    pub(crate) fn land_mut(&mut self) -> &mut Land {
        &mut self.land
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
}

fn describe(recipe: &Recipe, seed: &Seed, registry: Registry, pool: &[Vec<Model>]) -> Manifest {
    let species = recipe.spec.species.iter().zip(pool).map(|((name, species), variants)| Species {
        outline: (species.tier != Tier::Shrub).then(|| outline(&variants[variants.len() / 2])),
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
