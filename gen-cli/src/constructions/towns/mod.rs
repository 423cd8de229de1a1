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

pub use lots::Kind;
pub use plan::Plan;
pub use sites::Site;
pub use works::{Planting, Work};

use crate::math::bounds::{self, Bounds};
use crate::math::round;
use crate::noise::Points;
use crate::planning::memo::Memo;
use crate::recipe::Fault;
use crate::recipe::setup::Setup;
use crate::terrain::height::Height;
use crate::terrain::levels::Levels;
use ground::Wild;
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

pub struct Cities {
    designer: Designer,
    pub sites: Sites,
    sea_level: i32,
    plans: Memo<Site, Option<Arc<Plan>>>,
}

impl Cities {
    /// `None` if the recipe has no towns.
    pub fn new(setup: Setup<'_>) -> Result<Option<Self>, Fault> {
        let (spec, world) = (&setup.recipe.spec.cities, &setup.recipe.spec.world);
        let Some(spec) = spec.clone().filter(|spec| spec.enabled) else { return Ok(None) };
        let (key, sea_level) =
            (setup.key.child("cities").nth(spec.salt.0.into()), world.sea_level.0 as i32);
        Ok(Some(Self {
            sites: Sites::new(&spec, key.child("sites"))?,
            designer: Designer {
                materials: Materials::new(&spec, setup.registry)?,
                spec,
                ceiling: world.height.0 as i32 - 1 - sea_level,
                key,
            },
            sea_level,
            plans: Memo::new(CACHED_PLANS),
        }))
    }

    /// The sites that may change a column of a box.
    pub fn sites_within(&self, bounds: [[i32; 2]; 2], height: &Height) -> Vec<Site> {
        let [low, high] = bounds.map(|corner| self.sites.cell(corner));
        let cells = (low[1]..=high[1]).flat_map(|z| (low[0]..=high[0]).map(move |x| [x, z]));
        self.sites.touching(bounds, cells, height)
    }

    pub fn plan(&self, site: Site, wild: Wild<'_>) -> Option<Arc<Plan>> {
        self.plans.get(site, || self.designer.plan(site, wild).map(Arc::new))
    }

    /// Forgets the plans that were made on this land, which has changed. Returns the box around it
    /// and their towns, among which are those that have not been planned yet.
    pub fn forget_around(&self, changed: Bounds, height: &Height) -> Bounds {
        let near = self.sites_within(bounds::around(changed, sites::MARGIN), height);
        near.iter().for_each(|site| self.plans.remove(site));
        let towns =
            near.iter().map(|site| bounds::around([site.center; 2], site.radius + sites::MARGIN));
        bounds::union(towns.chain([changed])).unwrap_or(changed)
    }

    /// Cuts and fills the ground of `waters`, and says what is built on each column. The result is
    /// empty where no town is near.
    pub fn grade(
        &self,
        points: &Points,
        waters: &mut Levels,
        height: &Height,
        wild: Wild<'_>,
    ) -> Vec<Work> {
        let Some(bounds) = points.bounds() else { return Vec::new() };
        // Scattered points may span far more cells than they lie in.
        let mut cells = vec![self.sites.cell(bounds[0])];
        if cells[0] != self.sites.cell(bounds[1]) {
            cells = points.columns().map(|column| self.sites.cell(column)).collect();
            cells.sort_unstable();
            cells.dedup();
        }
        let mut works = Vec::new();
        for site in self.sites.touching(bounds, cells, height) {
            let mut inside =
                points.columns().enumerate().filter(|(_, at)| site.touches([*at; 2])).peekable();
            let Some(plan) = inside.peek().and_then(|_| self.plan(site, wild)) else { continue };
            works.resize(points.len(), Work::default());
            for (i, column) in inside {
                let water = Some(waters.level[i]).filter(|&level| level > waters.ground[i]);
                let mut earth = Earth { height: waters.smooth[i], water };
                let column = IVec2::from(column) - IVec2::from(site.center);
                works[i] = plan.work(column, &mut earth, &self.designer.materials);
                if earth.height != waters.smooth[i] {
                    // Ground that holds water back is never cut.
                    let (lowest, highest) =
                        (waters.least[i].min(waters.ground[i]), self.designer.ceiling - 1);
                    waters.smooth[i] = earth.height.min(highest as f32).max(lowest as f32);
                    (waters.ground[i], waters.level[i]) =
                        (round(waters.smooth[i]), round(waters.smooth[i]));
                }
            }
        }
        works
    }

    /// Lays paving, and builds what stands on the chunk's columns.
    pub fn paint(&self, chunk: &mut Chunk, works: &[Work], plan: &Plan) {
        let (materials, top) = (&self.designer.materials, self.designer.ceiling + self.sea_level);
        let corner = IVec2::from(chunk.pos.corner());
        for (i, work) in works.iter().enumerate() {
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
            match work.fixture {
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
