//! The coarse half of erosion: the layer that turns uplift into ranges and valleys.

use voxgen_format::ColumnPos;

use super::patches::Patches;
use super::pyramid::{Ground, Pyramid};
use super::routing::SIDE;
use super::solver::{Level, SHORE};
use crate::math::{clamp, max, min};
use crate::noise::{Noise, Points};
use crate::recipe::setup::Setup;
use crate::recipe::spec::Wear;
use crate::seed::Key;
use crate::terrain::hydrology::trunks::{Trunks, Uplift};

/// Each grid's cell; its steps and fillings; its erodibility, wash, talus and roughness; and how many windows are kept.
pub(super) type Row = (i32, [u32; 2], [f32; 4], usize);
const LEVELS: [Row; 3] = [
    (128, [18, 2], [0.165, 2.5, 0.6, 0.12], 16),
    (64, [7, 2], [0.09, 2.0, 0.55, 0.12], 24),
    (32, [5, 2], [0.14, 1.0, 0.65, 0.12], 48),
];
const CELLS_PER_VALLEY: i32 = 4;
/// Creep is diffusion, so it smooths a grid less as its cells grow past this.
const CREEP_CELL: f32 = 8.0;
/// In mature land, all grids but the last wear down to a terrace above each trunk river: at this share of
/// the valley's depth, or so many blocks if that is less. The last cuts through it, which makes bluffs.
const TERRACE: [f32; 2] = [0.6, 13.0];
const WARP_WAVELENGTH: f64 = 300.0;
/// The sea stays open around a mouth, whatever is built up beside it.
const MOUTH_RADIUS: f32 = 64.0;
const MOUTH_BED: f32 = -3.0;
const DELTA_HEIGHT: f32 = 1.5;

pub(super) fn level(
    (cell, [steps, fillings], [erodibility, wash, talus, roughness], cached): Row,
    wear: &Wear,
) -> (Level, usize) {
    let (erodibility, talus) = (erodibility * wear.depth.single(), talus * wear.steepness.single());
    let creep = 0.1 * wear.rounding.single() * min(CREEP_CELL / cell as f32, 1.0);
    let (wash, deposition) = (wash * wear.maturity.single(), 0.3 * wear.deposits.single());
    (
        Level { cell, steps, fillings, erodibility, wash, talus, roughness, creep, deposition },
        cached,
    )
}

pub struct Valleys {
    pub trunks: Trunks,
    pyramid: Pyramid,
    uplift: Patches,
    /// Without it, crests and valley floors would lie on the lines of the last grid.
    warp: [Noise; 2],
    has_fjords: bool,
    maturity: f32,
}

impl Valleys {
    pub fn new(wear: &Wear, setup: Setup<'_>, key: Key) -> Self {
        let mut rows: Vec<Row> = LEVELS
            .into_iter()
            .filter(|row| f64::from(row.0 * CELLS_PER_VALLEY) <= wear.spacing.0)
            .collect();
        // The first grid starts from nothing, and takes the most steps.
        rows[0].1 = LEVELS[0].1;
        let pyramid = Pyramid::new(rows.into_iter().map(|row| level(row, wear)), key, setup.budget);
        Self {
            trunks: Trunks::new(wear, setup, key.child("trunks")),
            pyramid,
            uplift: Patches::new(setup.budget),
            warp: ["x", "z"]
                .map(|axis| Noise::fbm(key.child("warp").child(axis), WARP_WAVELENGTH, 1)),
            has_fjords: wear.glaciers.0 > 0.0,
            maturity: wear.maturity.single(),
        }
    }

    /// How much erosion changes `heights`, which are what `uplift` gives at these points.
    pub fn sample(
        &self,
        points: &Points,
        heights: impl Iterator<Item = f32>,
        uplift: Uplift<'_>,
    ) -> Vec<f32> {
        if points.is_continental() {
            return vec![0.0; points.len()];
        }
        let ground = |nodes: &Points, cell| self.ground(nodes, cell, uplift);
        let changes = self.pyramid.changes(
            points,
            &self.warp.each_ref().map(|it| it.sample(points)),
            &ground,
        );
        // Between the nodes too, land stays land, unless ice has cut it below the sea.
        let least = |height: f32| if self.has_fjords { f32::MIN } else { min(SHORE - height, 0.0) };
        changes
            .into_iter()
            .zip(heights)
            .map(|(change, height)| max(change, least(height)))
            .collect()
    }

    /// The uplift, with the nodes along each trunk river held at its level.
    fn ground(&self, nodes: &Points, cell: i32, uplift: Uplift<'_>) -> Ground {
        let (corner, bounds) = (nodes.column(0), nodes.bounds().unwrap_or_default());
        let heights = self.uplift.sample([corner; 2], (SIDE, cell), uplift);
        let mut fixed = vec![f32::NAN; nodes.len()];
        let headlands = self.trunks.headlands(nodes);
        let mut hold = |at: ColumnPos,
                        radius: f32,
                        [level, rise, brim]: [f32; 3],
                        is_at_sea: bool| {
            let [x, z] = [0, 1].map(|axis| (at[axis] - corner[axis]) as f32 / cell as f32);
            let reach = radius / cell as f32;
            // The nearest node always, so that the chain is unbroken.
            let span = |at: f32| {
                (at - reach).ceil().min(at.round()).max(0.0) as usize
                    ..((at + reach).floor().max(at.round()) + 1.0).clamp(0.0, SIDE as f32) as usize
            };
            for (column, row) in span(z).flat_map(|row| span(x).map(move |column| (column, row))) {
                let (dx, dz, node) = (column as f32 - x, row as f32 - z, row * SIDE + column);
                let headland = if rise > 0.0 { headlands[node] } else { 1.0 };
                let outward = (dx * dx + dz * dz) * headland / (reach * reach);
                let is_near = outward <= 1.0 || dx.abs().max(dz.abs()) <= 0.5;
                if is_near && (heights[node] > level.min(0.0)) != is_at_sea {
                    let bowl = level + rise * min(outward, 1.0);
                    fixed[node] = fixed[node].min(min(bowl, max(heights[node], brim)));
                }
            }
        };
        let near = self.trunks.without_pools(bounds, uplift);
        for floor in &near.floors {
            hold(
                floor.center,
                floor.radius,
                [floor.height + SHORE, floor.rise, floor.brim + SHORE],
                false,
            );
            if floor.levee > 0.0 {
                hold(floor.center, floor.levee, [DELTA_HEIGHT, 0.0, DELTA_HEIGHT], true);
            }
        }
        for &mouth in &near.mouths {
            hold(mouth, MOUTH_RADIUS, [MOUTH_BED, 0.0, MOUTH_BED], false);
            // It only opens the levees, and makes no shoal of deeper water.
            hold(mouth, MOUTH_RADIUS, [MOUTH_BED, 0.0, f32::MIN], true);
        }
        if cell > LEVELS[LEVELS.len() - 1].0 {
            for (level, height) in fixed.iter_mut().zip(&heights).filter(|it| *it.0 > 0.0) {
                *level += self.maturity * clamp(TERRACE[0] * (height - *level), 0.0, TERRACE[1]);
            }
        }
        Ground { heights, fixed }
    }
}
