//! Towns and cities. `docs/cities.md` shows the steps.
//!
//! A town's plan is a pure function of its site. Columns take their level and their paving from
//! it, and each chunk builds its own part of what stands on them.

mod building;
mod footprint;
mod geometry;
mod ground;
mod growth;
mod index;
mod lots;
mod masonry;
mod materials;
mod network;
mod plan;
mod roadway;
mod sites;
mod style;
#[cfg(test)]
mod tests;
mod works;

use std::sync::Arc;

use glam::IVec2;
use voxgen_format::{BlockId, CHUNK_SIDE, Chunk};

#[cfg(feature = "cli")]
pub use lots::ParcelKind;
pub use plan::Plan;
pub use sites::Site;

use crate::math::bounds::{self, Bounds};
use crate::noise::Points;
use crate::planning::Planner;
use crate::recipe::Fault;
use crate::recipe::setup::Setup;
use crate::terrain::Land;
use crate::terrain::construction::{Construction, Work, Works};
use crate::terrain::levels::Levels;
use masonry::Shell;
use materials::Materials;
use plan::Designer;
use sites::Sites;
use works::{Earth, Fixture, LAMP_HEIGHT};

/// The largest take about a megabyte.
const CACHED_PLANS: usize = 32;
/// Blocks kept free of branches above a road.
const HEADROOM: i32 = 4;
/// A bridge stands on piers of 2 x 2 columns, this far apart.
const PIER_SPACING: i32 = 10;

pub struct Towns {
    designer: Designer,
    sites: Sites,
    sea_level: i32,
    planner: Planner<Option<Arc<Plan>>, Site>,
}

impl Towns {
    /// `None` if the recipe has no towns.
    pub fn new(setup: Setup<'_>) -> Result<Option<Self>, Fault> {
        let (spec, world) = (&setup.recipe.spec.cities, &setup.recipe.spec.world);
        let Some(spec) = spec.clone().filter(|spec| spec.enabled) else { return Ok(None) };
        let (key, sea_level) =
            (setup.key.child("cities").nth(spec.salt.0.into()), world.sea_level.0 as i32);
        let sites = Sites::new(&spec, key.child("sites"), setup.budget)?;
        Ok(Some(Self {
            planner: Planner::new(
                sites.grid(),
                sites::REACH,
                setup.budget.entries(CACHED_PLANS, 4),
            ),
            sites,
            designer: Designer {
                materials: Materials::new(&spec, setup.registry)?,
                spec,
                ceiling: world.height.0 as i32 - 1 - sea_level,
                key,
            },
            sea_level,
        }))
    }

    /// A world's towns, if its recipe has any.
    pub fn of(land: &Land) -> Option<&Self> {
        land.constructions.find()
    }

    /// The sites that may change a column of a box.
    pub fn sites_within(&self, land: &Land, bounds: Bounds) -> Vec<Site> {
        self.sites.touching(bounds, self.sites.grid().cells_in(bounds), land)
    }

    /// Only those that the recipe places itself.
    pub fn listed_sites_within(&self, land: &Land, bounds: Bounds) -> Vec<Site> {
        self.sites.touching(bounds, [], land)
    }

    /// `None` if the site has no land for a town.
    pub fn plan(&self, land: &Land, site: Site) -> Option<Arc<Plan>> {
        self.planner
            .plan(site, || self.designer.plan(site, &|points| land.wild(points)).map(Arc::new))
    }

    /// The plans of the towns that may change a column of a box.
    pub fn plans_within(&self, land: &Land, bounds: Bounds) -> impl Iterator<Item = Arc<Plan>> {
        self.sites_within(land, bounds).into_iter().filter_map(|site| self.plan(land, site))
    }
}

impl Construction for Towns {
    fn grade(&self, land: &Land, points: &Points, levels: &mut Levels, works: &mut Works) {
        let (Some(bounds), grid) = (points.bounds(), self.sites.grid()) else { return };
        // Scattered points may span far more cells than they lie in.
        let mut cells = vec![grid.cell_of(bounds[0])];
        if cells[0] != grid.cell_of(bounds[1]) {
            cells = points.columns().map(|column| grid.cell_of(column)).collect();
            cells.sort_unstable();
            cells.dedup();
        }
        for site in self.sites.touching(bounds, cells, land) {
            let mut inside =
                points.columns().enumerate().filter(|(_, at)| site.touches([*at; 2])).peekable();
            let Some(plan) = inside.peek().and_then(|_| self.plan(land, site)) else { continue };
            for (i, column) in inside {
                let water = Some(levels.level[i]).filter(|&level| level > levels.ground[i]);
                let mut earth = Earth { height: levels.smooth[i], water };
                let column = IVec2::from(column) - IVec2::from(site.center);
                works.claim(i, plan.work(column, &mut earth, &self.designer.materials));
                levels.regrade(i, earth.height, land.height_limits()[1]);
            }
        }
    }

    fn invalidate(&self, land: &Land, changed: Bounds) -> Bounds {
        self.planner
            .invalidate(changed, self.sites_within(land, self.planner.plots_reading(changed)))
    }

    /// Lays paving, and builds what stands on it. No chunk is touched by two towns.
    fn paint(&self, land: &Land, chunk: &mut Chunk, works: &[(usize, Work)]) {
        let Some(plan) = self.plans_within(land, bounds::of_chunk(chunk.pos)).next() else {
            return;
        };
        let (materials, top) = (&self.designer.materials, self.designer.ceiling + self.sea_level);
        let corner = IVec2::from(chunk.pos.corner());
        for &(i, work) in works {
            let (x, z, ground) =
                (i % CHUNK_SIDE, i / CHUNK_SIDE, i32::from(chunk.columns[i].height));
            let column = corner + IVec2::new(x as i32, z as i32);
            let mut fill = |ys: std::ops::RangeInclusive<i32>, block: BlockId| {
                (*ys.start()..=top.min(*ys.end()))
                    .for_each(|y| chunk.set_block(x, y as usize, z, block));
            };
            let level = work.deck.map_or(ground, |deck| deck + self.sea_level);
            if let Some(paving) = work.paving {
                fill(level + 1..=level + HEADROOM, BlockId::AIR);
                let is_pier = column.rem_euclid(IVec2::splat(PIER_SPACING)).max_element() < 2;
                if work.deck.is_none() || is_pier {
                    fill((ground - 1).max(1)..=level - 1, materials.foundation);
                }
                fill(level..=level, paving);
            }
            match Fixture::of(&work) {
                Fixture::None => {}
                Fixture::Hedge => fill(level + 1..=level + 1, materials.hedge),
                Fixture::Parapet => fill(level..=level + 1, materials.foundation),
                Fixture::Lamp => {
                    fill(level + 1..=level + LAMP_HEIGHT - 1, materials.post);
                    fill(level + LAMP_HEIGHT..=level + LAMP_HEIGHT, materials.lamp);
                }
                Fixture::Building(parcel) => {
                    let Some(building) = &plan.parcels[parcel as usize].building else { continue };
                    let at = building.footprint.local(column - IVec2::from(plan.site.center));
                    let Some(shell) = Shell::new(building, at) else { continue };
                    let floor = building.footprint.floor + self.sea_level;
                    if shell.is_standing() {
                        fill(ground.min(floor)..=floor, materials.foundation);
                    }
                    shell.lay(materials, |y, block| fill(floor + y..=floor + y, block));
                }
            }
        }
    }
}
