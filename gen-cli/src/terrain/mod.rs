//! Height, water, climate and surface for any columns, without making blocks. Chunks, maps and the
//! plans of plants all ask here, so they cannot disagree.

pub mod climate;
pub mod coarse;
pub mod height;
pub mod hydrology;
pub mod levels;
pub mod neighbours;
pub mod painted;
pub mod surface;
pub mod survey;

use std::sync::Arc;

use voxgen_format::{CHUNK_SIDE, ChunkPos};

use crate::constructions::towns::{Cities, Plan, Planting, Site, Work};
use crate::math::bounds::{self, Bounds};
use crate::noise::Points;
use crate::recipe::setup::Setup;
use crate::recipe::spec::{self, Paints};
use crate::recipe::{Fault, KeyPath};
use climate::Climate;
use height::Height;
use hydrology::Hydrology;
use hydrology::ponds::{self, End, Pond};
use levels::Levels;
use neighbours::{Layout, Surroundings};
use painted::Painted;
use surface::Surface;
use survey::{Survey, Terrain};

/// Caves keep this much farther below a town than below water.
const TOWN_FOOTING: i32 = 3;
const MAX_PONDS: usize = 256;

pub struct Land {
    pub(super) height: Height,
    pub(super) water: Hydrology,
    pub(super) climate: Climate,
    painted: Painted,
    /// Each with its name.
    pub ponds: Vec<(String, Arc<Pond>)>,
    pub cities: Option<Cities>,
    pub surface: Surface,
    pub sea_level: i32,
    pub world_height: i32,
}

/// The shape of the land, and the layers that zones read.
struct Shape {
    waters: Levels,
    works: Vec<Work>,
    layers: Vec<Vec<f32>>,
}

impl Land {
    pub fn new(setup: Setup<'_>) -> Result<Self, Fault> {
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
        let mut height = Height::new(setup)?;
        let mut land = Self {
            painted: Painted::new(setup)?,
            ponds: Vec::new(),
            climate: Climate::new(setup, &mut height)?,
            height,
            water: Hydrology::new(setup),
            cities: Cities::new(setup)?,
            surface: Surface::new(setup)?,
            sea_level: world.sea_level.0 as i32,
            world_height: world.height.0 as i32,
        };
        land.repaint(setup)?;
        Ok(land)
    }

    /// Takes the recipe's painted layers and ponds in place of its own. Returns the box around the
    /// columns that change. A failure changes nothing.
    pub fn repaint(&mut self, setup: Setup<'_>) -> Result<Option<Bounds>, Fault> {
        if setup.recipe.spec.ponds.len() > MAX_PONDS {
            return Err(
                KeyPath::new("ponds").fault(format!("there may be at most {MAX_PONDS} ponds"))
            );
        }
        let old = std::mem::replace(&mut self.painted, Painted::new(setup)?);
        let [sculpted, surfaces, biomes] = [Paints::Height, Paints::Surface, Paints::Biome]
            .map(|paints| self.painted.difference(&old, paints));
        let poured = self.pour(&setup.recipe.spec.ponds, sculpted);
        let reshaped = sculpted.into_iter().chain(poured).map(|changed| match &self.cities {
            Some(cities) => cities.forget_around(changed, &self.height),
            None => changed,
        });
        // A column's slope depends on those beside it.
        Ok(bounds::union(reshaped.chain(surfaces).chain(biomes)).map(|all| bounds::around(all, 1)))
    }

    /// Finds the ponds that are new or lie in land that was sculpted, and returns what changes.
    fn pour(&mut self, wanted: &[spec::Pond], sculpted: Option<Bounds>) -> Option<Bounds> {
        let (mut old, mut changed) = (std::mem::take(&mut self.ponds), Vec::new());
        for spec in wanted {
            let asked = Pond::asked_by(spec, self.sea_level);
            let is_untouched =
                |pond: &Pond| sculpted.is_none_or(|box_| !bounds::overlap(box_, pond.surveyed));
            let pond = match old.iter().find(|(_, pond)| pond.asked == asked && is_untouched(pond))
            {
                Some((_, pond)) => Arc::clone(pond),
                None => Arc::new(Pond::new(asked, &|points| self.unpoured(points).waters)),
            };
            match old.iter().position(|(_, other)| other.is_like(&pond)) {
                Some(same) => drop(old.remove(same)),
                None => changed.push(pond.bounds),
            }
            self.ponds.push((spec.name.clone(), pond));
        }
        bounds::union(changed.into_iter().chain(old.iter().map(|(_, gone)| gone.bounds)))
    }

    pub fn run_downhill(&self, column: [i32; 2]) -> End {
        ponds::run_downhill(column, &|points| self.wild(points).waters)
    }

    /// The height that brushes work on: with valleys, and without banks, dams, beds or towns.
    pub fn sculpted_heights(&self, points: &Points) -> Vec<f32> {
        let natural = self.height.sample(points).above_sea;
        let mut heights = self.water.cut(points, &natural, &self.height, &self.climate).valley;
        self.painted.sculpt(points, &mut heights);
        heights
    }

    /// The lowest and the highest ground that the world has room for.
    pub fn height_limits(&self) -> [f32; 2] {
        self.water.limits
    }

    pub fn survey(&self, points: Points) -> Survey {
        let shape = self.shape(&points);
        self.survey_with(points, shape)
    }

    pub fn terrain(&self, points: Points) -> Terrain {
        let (all, layout) = Layout::beside(&points);
        self.terrain_with(points, self.shape(&all), layout)
    }

    /// The same as [`terrain`](Self::terrain), but columns that are neighbours share their samples.
    pub fn chunk_terrain(&self, pos: ChunkPos) -> Terrain {
        let (all, layout) = Layout::around(pos);
        self.terrain_with(Points::grid(pos.corner(), [CHUNK_SIDE; 2], 1), self.shape(&all), layout)
    }

    /// The plans of the towns that may change a column of a box.
    pub fn towns(&self, bounds: [[i32; 2]; 2]) -> impl Iterator<Item = Arc<Plan>> {
        self.town_sites(bounds).into_iter().filter_map(|site| self.town(site))
    }

    pub fn town_sites(&self, bounds: [[i32; 2]; 2]) -> Vec<Site> {
        self.cities.as_ref().map_or(Vec::new(), |cities| cities.sites_within(bounds, &self.height))
    }

    /// Only those that the recipe places itself.
    pub fn listed_town_sites(&self, bounds: [[i32; 2]; 2]) -> Vec<Site> {
        self.cities
            .as_ref()
            .map_or(Vec::new(), |cities| cities.sites.touching(bounds, [], &self.height))
    }

    /// `None` if the site has no land for a town.
    pub fn town(&self, site: Site) -> Option<Arc<Plan>> {
        self.cities.as_ref()?.plan(site, &|points| self.wild(points).waters)
    }

    /// Rivers are planned before sculpting, so that a stroke changes only what it touches.
    fn unpoured(&self, points: &Points) -> Shape {
        let heights = self.height.sample(points);
        let mut shaped = self.water.cut(points, &heights.above_sea, &self.height, &self.climate);
        self.painted.sculpt(points, &mut shaped.valley);
        Shape { waters: self.water.settle(shaped), works: Vec::new(), layers: heights.layers }
    }

    /// The land before towns have cut and filled it.
    fn wild(&self, points: &Points) -> Shape {
        let mut shape = self.unpoured(points);
        if let Some(within) = self.ponds.first().and_then(|_| points.bounds()) {
            let near = self.ponds.iter().filter(|(_, pond)| bounds::overlap(pond.bounds, within));
            near.for_each(|(_, pond)| pond.fill(points, &mut shape.waters));
        }
        shape
    }

    fn shape(&self, points: &Points) -> Shape {
        let mut shape = self.wild(points);
        if let Some(cities) = &self.cities {
            let wild = |points: &Points| self.wild(points).waters;
            shape.works = cities.grade(points, &mut shape.waters, &self.height, &wild);
        }
        shape
    }

    fn survey_with(&self, points: Points, Shape { waters, works, layers }: Shape) -> Survey {
        let mut weather = self.climate.sample(&points, &waters, &layers);
        let dry =
            self.painted.biomes(&points).filter(|&(i, _)| waters.level[i] == waters.ground[i]);
        dry.for_each(|(i, biome)| self.climate.impose(biome, &mut weather, i));
        let Levels { ground, level, kind: water, .. } = waters;
        Survey { points, ground, level, water, weather, works }
    }

    fn terrain_with(
        &self,
        points: Points,
        Shape { waters: samples, works, layers }: Shape,
        layout: Layout,
    ) -> Terrain {
        let Surroundings { slope, lowest, mut lowest_bed, highest_water } =
            layout.compare(&samples);
        let waters = Levels {
            ground: layout.own(samples.ground),
            level: layout.own(samples.level),
            kind: layout.own(samples.kind),
            smooth: Vec::new(),
            least: Vec::new(),
        };
        let masks =
            |(index, layer)| if self.climate.reads(index) { layout.own(layer) } else { Vec::new() };
        let layers = layers.into_iter().enumerate().map(masks).collect();
        let works = if works.is_empty() { works } else { layout.own(works) };
        let survey = self.survey_with(points, Shape { waters, works, layers });
        for (i, _) in
            survey.works.iter().enumerate().filter(|(_, work)| work.planting != Planting::Wild)
        {
            lowest_bed[i] = lowest_bed[i].min(lowest[i] - TOWN_FOOTING);
        }
        let mut stack = self.surface.choose(&survey, &slope);
        self.painted
            .surfaces(&survey.points)
            .for_each(|(i, block)| stack[i] = self.surface.stack_under(block));
        Terrain { stack, survey, slope, lowest, lowest_bed, highest_water }
    }
}
