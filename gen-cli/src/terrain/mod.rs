//! Height, water, climate and surface for any columns, without making blocks. Chunks, maps, far
//! tiles and the plans of plants all ask here, so they agree, but for what a wide glance leaves out.
//! [`Land::sample`] lists the steps.

pub mod climate;
pub mod coarse;
pub mod construction;
pub mod erosion;
pub mod height;
pub mod hydrology;
pub mod levels;
mod neighbours;
pub mod painted;
mod repaint;
pub mod rerouting;
mod rock;
pub mod surface;
pub mod survey;
mod wind;

use std::mem::take;
use std::sync::Arc;

use voxgen_format::{CHUNK_SIDE, ChunkPos, ColumnPos};

use crate::elevation::place::Coverage;
use crate::math::bounds::{self, Bounds};
use crate::noise::Points;
use crate::recipe::setup::Setup;
use crate::recipe::{Fault, KeyPath, fit};
use climate::{Climate, Weather};
use construction::{Constructions, Planting, Works};
use erosion::{Landforms, Ravines};
use height::{Height, Layers};
use hydrology::ponds::{self, End, Pond};
use hydrology::{Hydrology, RiverReach};
use levels::Levels;
use neighbours::{Layout, Surroundings};
use painted::Painted;
use rerouting::Rerouted;
use rock::Rock;
use surface::Surface;
use survey::{Survey, Terrain};

/// Caves keep this much farther below a construction than below water.
const FOOTING: i32 = 3;

pub struct Land {
    height: Height,
    hydrology: Hydrology,
    ravines: Option<Ravines>,
    pub rock: Option<Rock>,
    climate: Climate,
    pub painted: Painted,
    rerouted: Rerouted,
    /// Each with its name.
    pub ponds: Vec<(String, Arc<Pond>)>,
    /// Of the elevation files that shape it.
    pub footprints: Vec<Coverage>,
    pub constructions: Constructions,
    pub surface: Surface,
    pub sea_level: i32,
    pub world_height: i32,
}

/// Where [`Land::sample`] can stop, for those who need less than everything.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Weathering,
    Sculpting,
    Water,
    Ponds,
    Grading,
    Climate,
    Surface,
}

/// What the steps have found. The fields of those that didn't run are empty.
#[derive(Default)]
struct Sampled {
    levels: Levels,
    /// Only after weathering, for whoever goes on to the climate.
    layers: Vec<Vec<f32>>,
    landforms: Landforms,
    dips: Vec<f32>,
    works: Works,
    surroundings: Surroundings,
    weather: Weather,
    stack: Vec<u16>,
}

impl Land {
    /// It lacks the recipe's own ponds and rivers until [`add_water`](Self::add_water).
    pub fn new(setup: Setup<'_>, constructions: Constructions) -> Result<Self, Fault> {
        let world = &setup.recipe.spec.world;
        let mut height = Height::new(setup)?;
        let land = Self {
            painted: Painted::new(setup)?,
            rerouted: Rerouted::default(),
            ponds: Vec::new(),
            footprints: fit::footprints(setup.recipe),
            climate: Climate::new(setup, &mut height)?,
            ravines: Ravines::new(setup, &mut height)?,
            rock: Rock::new(setup, &mut height)?,
            height,
            hydrology: Hydrology::new(setup),
            constructions,
            surface: Surface::new(setup)?,
            sea_level: world.sea_level.0 as i32,
            world_height: world.height.0 as i32,
        };
        repaint::check(&setup.recipe.spec)?;
        Ok(land)
    }

    /// Refuses a world whose height and sea don't fit, before anything is built on them.
    pub fn check_room(setup: Setup<'_>) -> Result<(), Fault> {
        let world = &setup.recipe.spec.world;
        if !world.height.0.is_multiple_of(CHUNK_SIDE as u32) {
            return Err(KeyPath::new("world.height").fault("use a multiple of 16"));
        }
        if world.sea_level.0 + 2 > world.height.0 {
            let cause = format!(
                "the sea must lie at least 2 below the world's height of {}",
                world.height.0
            );
            return Err(KeyPath::new("world.sea_level").fault(cause));
        }
        Ok(())
    }

    /// The steps of the terrain, in their order, as far as `last`. The surface needs slopes, so for
    /// it `rimmed` has the same columns together with their neighbours.
    fn sample(&self, own: &Points, rimmed: Option<(Points, Layout)>, last: Step) -> Sampled {
        let (points, mut found) = (rimmed.as_ref().map_or(own, |it| &it.0), Sampled::default());
        let Layers { above_sea, mut layers } = self.height.sample(points);
        let dried =
            Some(&self.rerouted.dried).filter(|it| last != Step::Weathering && !it.is_empty());
        let mut shaped = self.hydrology.cut(points, &above_sea, dried, self);
        if let Some(ravines) = self.ravines.as_ref().filter(|_| own.glance == 0) {
            found.landforms = ravines.cut(self, points, &layers, &mut shaped.valley);
        }
        if let Some(rock) = &self.rock {
            // A glance knows no deposits, and without any, ledges would lift a lake's bed dry.
            let guessed = (self.ravines.is_some() && own.glance != 0).then(|| shaped.lake_beds());
            let deposits = guessed.as_ref().unwrap_or(&found.landforms.deposits);
            found.dips = rock.weather(points, deposits, &layers, &mut shaped.valley);
        }
        if last == Step::Weathering {
            (found.levels, found.layers) = (self.hydrology.settle(shaped), layers);
            return found;
        }
        // Rivers are planned without it, and rerouted only where it touches them.
        self.painted.sculpt(points, &mut shaped.valley);
        if last == Step::Sculpting {
            found.levels.smooth = shaped.valley;
            return found;
        }
        self.rerouted.cut(points, &mut shaped);
        found.levels = self.hydrology.settle(shaped);
        self.rerouted.fill(points, &mut found.levels);
        if last == Step::Water {
            return found;
        }
        self.fill_ponds(points, &mut found.levels);
        if last == Step::Ponds {
            return found;
        }
        found.works = self.constructions.grade(self, points, &mut found.levels);
        if last == Step::Grading {
            return found;
        }
        // The ground is final here, so slopes can be measured.
        if let Some((_, layout)) = rimmed {
            self.compare_with_neighbours(layout, &mut found, &mut layers);
        }
        found.weather =
            self.climate.sample(own, &found.levels, &layers, &self.height, &found.landforms);
        self.paint_biomes(own, &mut found);
        found.works.snow_on(&found.weather.felt, self.world_height - 1 - self.sea_level);
        if last == Step::Climate {
            return found;
        }
        found.stack = self.surface.choose(
            &found.levels.ground,
            &found.weather,
            &found.surroundings.slope,
            &found.landforms,
        );
        if let Some(rock) = &self.rock {
            for ((stack, &ground), &dip) in
                found.stack.iter_mut().zip(&found.levels.ground).zip(&found.dips)
            {
                *stack = self.surface.bare(*stack, || rock.block(ground, dip));
            }
        }
        for (i, block) in self.painted.surfaces(own) {
            found.stack[i] = self.surface.stack_under(block);
        }
        found
    }

    /// Everything but slopes and the surface, which would take five times the samples.
    pub fn survey(&self, points: Points) -> Survey {
        self.sample(&points, None, Step::Climate).into_terrain(points).survey
    }

    pub fn terrain(&self, points: Points) -> Terrain {
        self.sample(&points, Some(Layout::beside(&points)), Step::Surface).into_terrain(points)
    }

    /// The same as [`terrain`](Self::terrain), but columns that are neighbours share their samples.
    pub fn chunk_terrain(&self, pos: ChunkPos) -> Terrain {
        let points = Points::grid(pos.corner(), [CHUNK_SIDE; 2], 1);
        self.sample(&points, Some(Layout::around(pos)), Step::Surface).into_terrain(points)
    }

    /// The land before constructions have cut and filled it.
    pub fn wild(&self, points: &Points) -> Levels {
        self.levels(points, Step::Ponds)
    }

    /// The land and its water as if no one had painted on it.
    pub fn unsculpted(&self, points: &Points) -> Levels {
        self.levels(points, Step::Weathering)
    }

    /// The same with its climate.
    pub fn wilderness(&self, points: &Points) -> (Levels, Weather) {
        let Sampled { levels, layers, landforms, .. } = self.sample(points, None, Step::Weathering);
        let weather = self.climate.sample(points, &levels, &layers, &self.height, &landforms);
        (levels, weather)
    }

    /// Heights from the coarse layers alone, with no rivers and no strokes: quick, for choosing places.
    pub fn estimate(&self, points: &Points) -> Vec<f32> {
        self.height.estimate(points)
    }

    /// The same before erosion, which is quicker still.
    pub fn uplift(&self, points: &Points) -> Vec<f32> {
        self.height.uplift(points)
    }

    /// The height that brushes work on: with valleys, and without banks, dams, beds or constructions.
    pub fn sculpted_heights(&self, points: &Points) -> Vec<f32> {
        self.levels(points, Step::Sculpting).smooth
    }

    /// The final ground, before it is rounded to blocks.
    pub fn unrounded_heights(&self, points: &Points) -> Vec<f32> {
        self.levels(points, Step::Grading).smooth
    }

    /// The straight pieces of river that touch a box, each with its width.
    pub fn rivers(&self, within: Bounds) -> Vec<([ColumnPos; 2], f32)> {
        self.river_reaches(within, false).iter().map(RiverReach::line).collect()
    }

    /// The same as if no one had painted on the land.
    pub fn unsculpted_rivers(&self, within: Bounds) -> Vec<([ColumnPos; 2], f32)> {
        self.hydrology.rivers(within, false, self).iter().map(RiverReach::line).collect()
    }

    pub fn river_reaches(&self, within: Bounds, is_from_afar: bool) -> Vec<RiverReach> {
        self.rerouted.reaches(self.hydrology.rivers(within, is_from_afar, self), within)
    }

    /// Those within a margin of the box around some points, as far as the points show them.
    pub fn rivers_among(&self, points: &Points, margin: i32) -> Vec<([ColumnPos; 2], f32)> {
        let within = points.bounds().filter(|_| !points.is_continental());
        let near =
            within.map(|it| self.river_reaches(bounds::around(it, margin), points.is_from_afar()));
        near.iter().flatten().map(RiverReach::line).collect()
    }

    pub fn run_downhill(&self, column: ColumnPos) -> End {
        ponds::run_downhill(column, &|points| self.wild(points))
    }

    pub fn is_eroded(&self) -> bool {
        self.height.is_eroded()
    }

    /// The lowest and the highest ground that the world has room for.
    pub fn height_limits(&self) -> [f32; 2] {
        self.hydrology.limits
    }

    fn levels(&self, points: &Points, last: Step) -> Levels {
        self.sample(points, None, last).levels
    }

    fn fill_ponds(&self, points: &Points, levels: &mut Levels) {
        if let Some(within) = self.ponds.first().and_then(|_| points.bounds()) {
            let near = self.ponds.iter().filter(|(_, pond)| bounds::overlap(pond.bounds, within));
            near.for_each(|(_, pond)| pond.fill(points, levels));
        }
    }

    /// Afterwards the neighbours' own samples are gone.
    fn compare_with_neighbours(
        &self,
        layout: Layout,
        found: &mut Sampled,
        layers: &mut [Vec<f32>],
    ) {
        found.surroundings = layout.compare(&found.levels);
        let Levels { ground, level, kind, .. } = take(&mut found.levels);
        let (ground, level, kind) = (layout.own(ground), layout.own(level), layout.own(kind));
        found.levels = Levels { ground, level, kind, ..Levels::default() };
        found.works = take(&mut found.works).select(|claims| layout.own(claims));
        for field in found
            .landforms
            .each_mut()
            .into_iter()
            .chain([&mut found.dips])
            .filter(|it| !it.is_empty())
        {
            *field = layout.own(take(field));
        }
        for (index, layer) in layers.iter_mut().enumerate() {
            *layer = if self.climate.reads(index) { layout.own(take(layer)) } else { Vec::new() };
        }
        let Surroundings { lowest, lowest_bed, .. } = &mut found.surroundings;
        for (i, _) in
            found.works.iter().enumerate().filter(|(_, work)| work.planting != Planting::Wild)
        {
            lowest_bed[i] = lowest_bed[i].min(lowest[i] - FOOTING);
        }
    }

    fn paint_biomes(&self, points: &Points, Sampled { levels, weather, .. }: &mut Sampled) {
        let dry = self.painted.biomes(points).filter(|&(i, _)| levels.level[i] == levels.ground[i]);
        dry.for_each(|(i, biome)| self.climate.impose(biome, weather, i));
    }
}

impl Sampled {
    fn into_terrain(self, points: Points) -> Terrain {
        let Self { levels, landforms, dips, works, surroundings, weather, stack, .. } = self;
        let Levels { ground, level, kind: water, .. } = levels;
        let Surroundings { slope, lowest, lowest_bed, highest_water } = surroundings;
        let survey = Survey { points, ground, level, water, weather, works, landforms, dips };
        Terrain { stack, survey, slope, lowest, lowest_bed, highest_water }
    }
}
