//! The whole plan of one town, which is a pure function of its site.

use glam::{IVec2, Vec2};

use super::building::{Building, STOREY};
use super::footprint::Footprint;
use super::geometry::{self, Convex};
use super::ground::{Ground, Wild};
use super::growth::Growth;
use super::index::Index;
use super::lots::{ParcelKind, Parcelling};
use super::materials::Materials;
use super::roadway::Roadway;
use super::sites::{MARGIN, Site};
use super::style::Styles;
use crate::noise::{Noise, Points};
use crate::recipe::spec::Cities;
use crate::seed::Key;

/// Wild plants keep this far from roads and plots.
pub const CLEARANCE: f32 = 7.0;
/// From this density, lots are paved and built to their edges.
const URBAN: f32 = 0.7;
/// The width of a town whose towers reach the recipe's `storeys`.
const FULL_WIDTH: f32 = 1000.0;
const SKYLINE_WAVELENGTH: f64 = 190.0;
/// The most blocks that a roof adds.
const ROOF: i32 = 12;

pub struct Plan {
    pub site: Site,
    /// Where the first roads meet.
    pub start: Vec2,
    pub roadway: Roadway,
    /// The middle lines of the roads around each block.
    pub blocks: Vec<Vec<Vec2>>,
    pub parcels: Vec<Parcel>,
    /// Lists each parcel as far as its clearance.
    pub index: Index,
}

pub struct Parcel {
    pub outline: Convex,
    pub kind: ParcelKind,
    pub is_urban: bool,
    pub building: Option<Building>,
}

pub struct Designer {
    pub spec: Cities,
    pub materials: Materials,
    /// The highest block of the world, above the sea.
    pub ceiling: i32,
    pub key: Key,
}

impl Designer {
    /// `None` where there is no land for a town.
    pub fn plan(&self, site: Site, wild: Wild<'_>) -> Option<Plan> {
        let (spec, radius) = (&self.spec, site.radius as f32);
        let key = self.key.nth(site.center[0] as u64).nth(site.center[1] as u64);
        let ground = Ground::sample(site.center, radius + MARGIN as f32 / 2.0, wild);
        let own_zones = site.listed.and_then(|index| spec.sites[index].zones.as_ref());
        let styles =
            Styles::new(spec, own_zones.unwrap_or(&spec.zones), radius, key.child("zones"));
        let start = dry_start(&ground, radius, (self.ceiling - ROOF - STOREY) as f32)?;
        let max_slope = spec.max_slope.single();
        let growth =
            Growth { ground: &ground, styles: &styles, radius, max_slope, key: key.child("roads") };
        let network = growth.grow(start);
        let roadway = Roadway::new(&network, spec, radius);
        let (blocks, plots) = Parcelling {
            network: &network,
            roadway: &roadway,
            styles: &styles,
            radius,
            park_share: spec.parks.single(),
            key: key.child("lots"),
        }
        .divide();

        let middles: Vec<Vec2> =
            plots.iter().map(|plot| geometry::middle(&plot.outline.corners)).collect();
        let skyline = Noise::fbm(key.child("skyline"), SKYLINE_WAVELENGTH, 2)
            .ranks(&middles.iter().map(|at| at.as_ivec2().to_array()).collect::<Points>());
        let (mut parcels, mut index) = (Vec::new(), Index::new(radius + MARGIN as f32));
        for (id, plot) in plots.into_iter().enumerate() {
            let (style, key) = (styles.at(middles[id]), key.child("buildings").nth(id as u64));
            let (mut rng, is_urban) = (key.rng([0, 1, 0]), style.density >= URBAN);
            let is_built = plot.kind == ParcelKind::Lot && rng.share() < 0.75 + style.density;
            let out = middles[id].distance(start) / radius;
            let storeys = self.storeys(radius, out, skyline[id], [(); 2].map(|()| rng.share()));
            let storeys = ((storeys * style.height) as i32).clamp(1, spec.storeys.0 as i32);
            let house = IVec2::new(10 + rng.below(6) as i32, 7 + rng.below(4) as i32);
            let room = match storeys {
                _ if is_urban => [IVec2::splat(44), IVec2::X],
                4.. => [house + 11, IVec2::X],
                _ => [house + (12.0 * style.density * style.density) as i32, IVec2::new(1, 2)],
            };
            let footprint = is_built
                .then(|| Footprint::find(&plot.outline, room, (&roadway, &ground), &mut rng));
            let building = footprint.flatten().and_then(|footprint| {
                let storeys = storeys.min((self.ceiling - footprint.floor - ROOF) / STOREY);
                (storeys > 0)
                    .then(|| Building::design(footprint, storeys, &self.materials.facades, key))
            });
            index.insert(id, geometry::bounds(&plot.outline.corners, CLEARANCE));
            parcels.push(Parcel { outline: plot.outline, kind: plot.kind, is_urban, building });
        }
        (!roadway.roads.is_empty()).then_some(Plan { site, start, roadway, blocks, parcels, index })
    }

    /// Smooth noise times a random factor, falling from towers in the centre to houses at the edge.
    /// `out` is the distance from the centre as a share of the radius.
    fn storeys(&self, radius: f32, out: f32, noise: f32, [luck, loft]: [f32; 2]) -> f32 {
        let size = (2.0 * radius / FULL_WIDTH).min(1.0);
        let bell = |width: f32| libm::expf(-(out / width) * (out / width));
        let towers = size * size * bell(0.3) * (0.25 + luck * luck);
        let flats = 0.13 * size * bell(0.55) * (0.5 + 0.5 * luck);
        1.4 + loft + self.spec.storeys.0 as f32 * (towers + flats) * (0.5 + 0.7 * noise)
    }
}

/// The place nearest to the centre with dry land all round it, and room above.
fn dry_start(ground: &Ground<'_>, radius: f32, highest: f32) -> Option<Vec2> {
    const STEP: i32 = 12;
    let half = radius as i32 / 2 / STEP;
    let square = |half: i32| {
        let steps = move || (-half..=half).map(|i| (i * STEP) as f32);
        steps().flat_map(move |z| steps().map(move |x| Vec2::new(x, z)))
    };
    let is_dry = |at: &Vec2| {
        square(1)
            .map(|step| ground.at(*at + step))
            .all(|spot| !spot.is_wet && spot.height < highest)
    };
    square(half).filter(is_dry).min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
}
