//! Towns and cities. `docs/cities.md` shows the steps.
//!
//! A town's plan is a pure function of its site. Columns take their level and their paving from
//! it, and each chunk builds its own part of what stands on them. In a [`Country`], that chooses the
//! sites, and a town grows from the highways that lead through it.

mod approaches;
mod building;
mod footprint;
mod forms;
mod ground;
mod growth;
mod lots;
mod masonry;
mod materials;
mod names;
mod network;
mod occupation;
mod painting;
mod plan;
mod roadway;
mod sites;
mod style;
#[cfg(test)]
mod tests;
mod works;
mod zoning;

use std::sync::Arc;

use glam::IVec2;
use voxgen_format::{Chunk, Usage};

#[cfg(any(feature = "cli", test))]
pub use lots::ParcelKind;
pub use plan::Plan;
pub use sites::{MARGIN, Rank, Site, listed_sites};

use super::country::{Country, District};
use super::pieces::ColumnBrush;
use super::structures::Structures;
use crate::math::bounds::{self, Bounds};
use crate::noise::Points;
use crate::planning::Planner;
use crate::recipe::Fault;
use crate::recipe::setup::Setup;
use crate::terrain::Land;
use crate::terrain::construction::{Construction, Planting, Work, Works};
use crate::terrain::levels::Levels;
use plan::Designer;
use sites::Sites;
use style::{Style, Styles};
use works::Earth;

/// The largest take about a megabyte.
const CACHED_PLANS: usize = 32;

pub struct Towns {
    designer: Designer,
    sites: Sites,
    styles: Styles,
    planner: Planner<Option<Arc<Plan>>, Site>,
}

impl Towns {
    /// `None` if the recipe has no towns.
    pub fn new(
        setup: Setup<'_>,
        country: Option<Arc<Country>>,
        structures: Option<&Structures>,
    ) -> Result<Option<Self>, Fault> {
        let (spec, world) = (&setup.recipe.spec.cities, &setup.recipe.spec.world);
        let Some(spec) = spec.clone().filter(|spec| spec.enabled) else { return Ok(None) };
        let key = setup.key.child("cities").nth(spec.salt.0.into());
        let sites = Sites::new(&spec, key.child("sites"), setup.budget)?;
        Ok(Some(Self {
            planner: Planner::new(
                sites.grid(),
                sites::REACH,
                setup.budget.entries(CACHED_PLANS, 4),
            ),
            sites,
            styles: Styles::new(&spec, key.child("styles"), setup)?,
            designer: Designer {
                spec,
                country,
                blueprints: structures.map(Structures::for_lots).unwrap_or_default(),
                reserved: structures.map(Structures::reserved).unwrap_or_default(),
                ceiling: world.height.0 as i32 - 1 - world.sea_level.0 as i32,
                key,
            },
        }))
    }

    /// A world's towns, if its recipe has any.
    pub fn of(land: &Land) -> Option<&Self> {
        land.constructions.find()
    }

    pub fn country(&self) -> Option<&Country> {
        self.designer.country.as_deref()
    }

    /// The sites that may change a column of a box.
    pub fn sites_within(&self, land: &Land, bounds: Bounds) -> Vec<Site> {
        let Some(country) = self.country() else {
            return self.sites.touching(bounds, self.sites.grid().cells_in(bounds), land);
        };
        let settled = District::within(bounds, country.grid)
            .filter_map(|district| country.site(district, 0, land));
        self.listed_sites_within(land, bounds)
            .into_iter()
            .chain(settled.filter(|site| site.touches(bounds)))
            .collect()
    }

    /// Only those that the recipe places itself.
    pub fn listed_sites_within(&self, land: &Land, bounds: Bounds) -> Vec<Site> {
        self.sites.touching(bounds, [], land)
    }

    /// `None` if the site has no land for a town.
    pub fn plan(&self, land: &Land, site: Site) -> Option<Arc<Plan>> {
        self.planner.plan(site, || {
            let roads = self.country().and_then(|country| country.roads_to(site, land));
            // A country has so many that a wide view couldn't wait for all their ravines.
            let wild = |points: &Points| {
                if self.country().is_some() {
                    land.wild(&points.clone().glanced_at(1))
                } else {
                    land.wild(points)
                }
            };
            self.designer
                .plan(site, self.style_of(site, land), roads.as_deref(), &wild)
                .map(Arc::new)
        })
    }

    /// The plans of the towns that may change a column of a box.
    pub fn plans_within(&self, land: &Land, bounds: Bounds) -> impl Iterator<Item = Arc<Plan>> {
        self.sites_within(land, bounds).into_iter().filter_map(|site| self.plan(land, site))
    }

    pub fn name(&self, site: Site, land: &Land) -> Option<String> {
        let cell = match self.country() {
            Some(country) => District::of(site.center, country.grid).0,
            None => self.sites.grid().cell_of(site.center).0,
        };
        self.styles.name(site, cell, land)
    }

    pub(super) fn style_of(&self, site: Site, land: &Land) -> &Arc<Style> {
        self.styles.of(site, land)
    }

    /// The sites that some points may show.
    fn sites_seen(&self, land: &Land, points: &Points, bounds: Bounds) -> Vec<Site> {
        match self.country() {
            Some(country) => {
                let settled = country
                    .sites_seen(points, land)
                    .into_iter()
                    .filter(|site| site.touches(bounds));
                self.listed_sites_within(land, bounds).into_iter().chain(settled).collect()
            }
            None if points.is_from_afar() => self.listed_sites_within(land, bounds),
            None => self.sites.touching(bounds, self.sites.grid().cells_holding(points), land),
        }
    }
}

impl Construction for Towns {
    fn grade(&self, land: &Land, points: &Points, levels: &mut Levels, works: &mut Works) {
        let Some(bounds) = points.bounds() else { return };
        for site in self.sites_seen(land, points, bounds) {
            let mut inside =
                points.columns().enumerate().filter(|(_, at)| site.touches([*at; 2])).peekable();
            let Some(plan) = inside.peek().and_then(|_| self.plan(land, site)) else { continue };
            for (i, column) in inside {
                let mut earth = Earth { height: levels.smooth[i], water: levels.water(i) };
                let work = plan.work(IVec2::from(column) - IVec2::from(site.center), &mut earth);
                // A highway gives way only to the street that it becomes.
                if !works.is_taken(i)
                    || work.usage == Usage::Road
                    || work.usage == Usage::Pavement && works.get(i).paving.is_none()
                {
                    levels.regrade(i, earth.height, land.height_limits()[1]);
                    if work.planting != Planting::Wild {
                        works.claim(i, work);
                    }
                }
            }
        }
    }

    fn invalidate(&self, land: &Land, changed: Bounds) -> Bounds {
        self.planner
            .invalidate(changed, self.sites_within(land, self.planner.plots_reading(changed)))
    }

    /// No chunk is touched by two towns.
    fn paint(&self, land: &Land, chunk: &mut Chunk, works: &[(usize, Work)]) {
        if let Some(plan) = self.plans_within(land, bounds::of_chunk(chunk.pos)).next() {
            works
                .iter()
                .for_each(|(i, work)| plan.paint(work, &mut ColumnBrush::new(chunk, *i, land)));
        }
    }
}
