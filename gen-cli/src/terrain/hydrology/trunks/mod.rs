//! The trunk rivers of eroded land, which gather all others.
//!
//! They are planned like any river, in whole basins, but on a lattice six times as wide and on the
//! uplift before it is eroded. Their levels are the steady state of the stream-power law: steep where
//! the uplift is high and the catchment small. Erosion then wears the land down to them.
//!
//! A cell's plan sees only half a cell beyond it, so the far end of a very long basin is in no plan.
//! Each cell gathers what is left over in it into basins that end in lakes.
//!
//! Where the uplift has a closed hollow, such as a rift, a trunk runs level through a lake, and its
//! valley is a bowl whose rim stands above the water. Ice makes hollows of chance unevenness too.

mod tracing;

use std::sync::Arc;

use voxgen_format::ColumnPos;

use super::drainage::{Drainage, SEA};
use super::window::{self, DrainageWindow, NODE_AREA, NODES, NodeIndex, PITCH, PatchHeights};
use crate::math::bounds::{self, Bounds};
use crate::math::cell::{CellGrid, CellPos, NodePos};
use crate::math::lerp;
use crate::noise::{Noise, Points};
use crate::planning::{Planner, Reach};
use crate::recipe::setup::Setup;
use crate::recipe::spec::Wear;
use crate::seed::Key;

pub use tracing::Near;

const SCALE: i32 = 6;
/// The origin lies in the middle of a cell, where the first chunk needs the fewest plans.
const SHIFT: [i32; 2] = [window::CELLS.0[0] / 2, window::CELLS.0[1] / 2];
const CACHED_PLANS: usize = 36;
/// Rings of nodes that a left-over basin keeps from all others, so that its lake meets none of theirs.
const LEFT_OVER_MARGIN: usize = 2;
/// A trunk's slope is this, times the uplift, over the side of its catchment.
const GRADE: f32 = 0.11;
const LEAST_SLOPE: f32 = 0.0008;
/// It lies no higher than this share of the uplift anywhere upstream.
const HIGHEST: f32 = 0.6;
/// A mouth lies this deep in the sea, so that later layers don't lift it out.
const MOUTH_DEPTH: f32 = 3.0;
/// Noise on the uplift makes streams join, which would run side by side down a smooth slope.
const UNEVENNESS: f32 = 0.18;
const UNEVEN_WAVELENGTH: f64 = 1100.0;
/// The wavelength and the width of a valley's bends, and of the meanders in it.
const BENDS: [(f64, f32); 2] = [(620.0, 85.0), (170.0, 42.0)];
/// Nothing that a curve does lies farther from all its nodes.
const STRAY: i32 = 480;
/// A river with this many times the least catchment builds a delta, whose levees are this wide.
const DELTA_CATCHMENTS: f32 = 6.0;
const LEVEE: f32 = 95.0;
/// How far below the sea a trough ends, with all the ice that there can be.
const FJORD_DEPTH: f32 = 24.0;
/// A hollow holds a lake if it is this deep, and this share of its brim's height more.
const LEAST_HOLLOW: [f32; 2] = [6.0, 0.14];
/// A lake's greatest depth, the least level that leaves room for it, and its most nodes in a row.
const LAKE_DEPTH: f32 = 12.0;
const LEAST_LAKE_LEVEL: f32 = 3.0;
const LONGEST_LAKE: u8 = 7;
const HEADLAND_WAVELENGTH: f64 = 260.0;
/// A river needs this many times the least catchment for a lake, unless ice has dug it.
const LAKE_CATCHMENTS: f32 = 2.5;
/// The share of its bed that a trunk fills where it rises, so that it starts as a brook.
const SPRING: f32 = 0.2;
/// Those of a recipe that has no rivers, as in its keys.
const USUAL_WIDTHS: [f32; 3] = [200.0, 1.6, 30.0];

/// The height of the layers below erosion, above the sea.
pub type Uplift<'a> = &'a dyn Fn(&Points) -> Vec<f32>;

/// From halfway down to a node until halfway to the next. Each list is for those three nodes.
struct Curve {
    places: [ColumnPos; 3],
    levels: [f32; 3],
    half_widths: [f32; 3],
    /// The share of that width which has water.
    fullness: [f32; 3],
    /// How far its levees have built out into the sea on each side, if it is an arm of a delta.
    levees: [f32; 3],
    /// Those of its lake.
    depths: [f32; 3],
}

/// Those whose mouths lie in one cell.
struct Basins {
    curves: Vec<Curve>,
    nodes: Vec<NodeIndex>,
}

pub struct Trunks {
    /// The side of the least catchment.
    catchment: f32,
    glaciers: f32,
    /// The share of hollows that hold a lake.
    lakes: f32,
    widths: [f32; 3],
    key: Key,
    unevenness: Noise,
    headlands: Noise,
    /// Along x and z, for each of the `BENDS`.
    bends: [[Noise; 2]; 2],
    basins: Planner<Arc<Basins>>,
    left_over: Planner<Arc<Vec<Curve>>>,
    patches: PatchHeights,
}

impl Trunks {
    pub fn new(wear: &Wear, setup: Setup<'_>, key: Key) -> Self {
        let rivers = setup.recipe.spec.rivers.as_ref();
        let wide = |pair: [i32; 2]| pair.map(|it| it * SCALE);
        let reach = Reach {
            reads: wide(window::REACH.reads),
            writes: wide(window::REACH.writes),
            ..window::REACH
        };
        let (cells, cached) =
            (CellGrid(wide(window::CELLS.0)), setup.budget.entries(CACHED_PLANS, 9));
        Self {
            catchment: wear.trunks.single(),
            glaciers: wear.glaciers.single(),
            lakes: setup
                .recipe
                .spec
                .lakes
                .as_ref()
                .filter(|it| it.enabled)
                .map_or(0.0, |it| it.share.single()),
            widths: rivers.map_or(USUAL_WIDTHS, |it| {
                [it.catchment.single(), it.width.single(), it.max_width.single()]
            }),
            key,
            unevenness: Noise::fbm(key.child("unevenness"), UNEVEN_WAVELENGTH, 2),
            headlands: Noise::fbm(key.child("headlands"), HEADLAND_WAVELENGTH, 2),
            bends: BENDS.map(|(wavelength, _)| {
                ["x", "z"]
                    .map(|axis| Noise::fbm(key.child(axis).nth(wavelength as u64), wavelength, 1))
            }),
            basins: Planner::new(cells, reach, cached),
            left_over: Planner::new(
                cells,
                Reach { reads: reach.reads.map(|it| 3 * it), writes: [STRAY; 2], ..reach },
                cached,
            ),
            patches: PatchHeights::new(setup.budget),
        }
    }

    pub fn without_pools(&self, columns: Bounds, uplift: Uplift<'_>) -> Near {
        let wanted = bounds::around(columns, STRAY);
        let shifted = columns.map(|at| [0, 1].map(|axis| at[axis] + SHIFT[axis] * SCALE));
        let basins = self.basins_of(self.basins.cells_reaching(shifted), uplift);
        let left_over = self.left_over.plans(self.left_over.cells_reaching(shifted), |cell| {
            Arc::new(self.plan_left_over(cell, uplift))
        });
        let is_near = |at: &ColumnPos| bounds::overlap([*at; 2], wanted);
        let curves: Vec<_> = (basins.iter().flat_map(|it| &it.curves))
            .chain(left_over.iter().flat_map(|it| it.iter()))
            .filter(|it| it.places.iter().any(is_near))
            .collect();
        self.trace(&curves)
    }

    /// What squared distances from a bowl's middle are multiplied by, at least 1. It gives shores their bays.
    pub fn headlands(&self, points: &Points) -> Vec<f32> {
        self.headlands.ranks(points).into_iter().map(|rank| 1.0 + 3.5 * rank * rank).collect()
    }

    fn basins_of(
        &self,
        cells: impl Iterator<Item = CellPos>,
        uplift: Uplift<'_>,
    ) -> Vec<Arc<Basins>> {
        self.basins.plans(cells, |cell| {
            let drainage = Drainage::new(self.window(cell, uplift), Default::default());
            let nodes = drainage.order().map(|node| node as NodeIndex).collect();
            Arc::new(Basins { curves: self.curves(&drainage, uplift), nodes })
        })
    }

    fn plan_left_over(&self, cell @ CellPos([x, z]): CellPos, uplift: Uplift<'_>) -> Vec<Curve> {
        let steps = || (0..9).map(|i| [i % 3 - 1, i / 3 - 1]);
        let around =
            self.basins_of(steps().map(|[east, south]| CellPos([x + east, z + south])), uplift);
        let window = self.window(cell, uplift);
        let mut is_left: Vec<bool> = (0..NODES)
            .map(|node| window::is_in_cell(node) && window.heights[node] >= SEA)
            .collect();
        for ([east, south], basins) in steps().zip(around) {
            let here = |&node: &NodeIndex| window::in_next_window(node.into(), [-east, -south]);
            basins.nodes.iter().filter_map(here).for_each(|node| is_left[node] = false);
        }
        for _ in 0..LEFT_OVER_MARGIN {
            let is_inner = |node: usize| {
                is_left[node] && window::neighbours(node).iter().all(|&it| is_left[it])
            };
            is_left = (0..NODES).map(is_inner).collect();
        }
        if !is_left.contains(&true) {
            return Vec::new();
        }
        self.curves(&Drainage::endorheic(window, &is_left), uplift)
    }

    fn window(&self, cell: CellPos, uplift: Uplift<'_>) -> DrainageWindow {
        let sample = |nodes: &Points| {
            let points: Points = nodes.columns().map(widened).collect();
            let heights = uplift(&points).into_iter().zip(self.unevenness.sample(&points));
            heights
                .map(|(height, noise)| height + height.max(0.0) * UNEVENNESS * noise + MOUTH_DEPTH)
                .collect()
        };
        DrainageWindow::sample(cell, self.key, &self.patches, sample)
    }

    fn curves(&self, drainage: &Drainage, uplift: Uplift<'_>) -> Vec<Curve> {
        let (heights, place) =
            (&drainage.window.heights, |node| widened(drainage.window.position(node)));
        let (mut areas, mut lowest) =
            (vec![NODE_AREA * (SCALE * SCALE) as f32; NODES], heights.clone());
        let least = self.catchment * self.catchment;
        let mut is_fed = vec![false; NODES];
        for node in drainage.order().rev().filter(|&node| drainage.next(node) != node) {
            let next = drainage.next(node);
            areas[next] += areas[node];
            if areas[node] >= least {
                (lowest[next], is_fed[next]) = (lowest[next].min(lowest[node]), true);
            }
        }
        let [catchment, width, widest] = self.widths;
        let half_width =
            |node: usize| ((areas[node].sqrt() / catchment * width).min(widest) / 2.0).max(1.0);
        let rivers: Vec<usize> = drainage.order().filter(|&node| areas[node] >= least).collect();
        let is_hollow =
            self.hollows(drainage, &rivers, uplift(&rivers.iter().map(|&it| place(it)).collect()));
        let (mut levels, mut depths, mut curves) =
            (vec![0.0_f32; NODES], vec![0.0_f32; NODES], Vec::new());
        // How many nodes of its lake lie in a row from each one downstream.
        let mut runs = vec![0_u8; NODES];
        for (&node, is_hollow) in rivers.iter().zip(is_hollow) {
            let (next, highest) =
                (drainage.next(node), (HIGHEST * (lowest[node] - MOUTH_DEPTH)).max(0.0));
            if next == node && drainage.is_sea(node) {
                levels[node] = -self.glaciers * FJORD_DEPTH;
                continue;
            } else if next == node {
                // Far from any sea, rivers must end in a lake.
                (levels[node], runs[node]) = (highest.floor().max(LEAST_LAKE_LEVEL), 1);
                depths[node] = levels[node].min(LAKE_DEPTH);
                continue;
            }
            let slope = LEAST_SLOPE
                + GRADE * (1.0 - 0.5 * self.glaciers) * heights[node] / areas[node].sqrt();
            let NodePos([i, j]) = drainage.window.lattice(node);
            let is_clear = depths[drainage.next(next)] == 0.0 && levels[next] >= LEAST_LAKE_LEVEL;
            if runs[next] > 0 {
                levels[node] = levels[next];
                let goes_on =
                    (is_hollow || drainage.next(next) == next) && runs[next] < LONGEST_LAKE;
                runs[node] = if goes_on { runs[next] + 1 } else { 0 };
            } else if is_hollow
                && is_clear
                && areas[node] >= lerp(LAKE_CATCHMENTS, 1.0, self.glaciers) * least
                && self.key.rng([i, 2, j]).share() < self.lakes
            {
                (levels[node], runs[node]) = (levels[next].ceil(), 1);
            } else {
                levels[node] = (levels[next] + slope * (PITCH[0] * SCALE) as f32)
                    .min(highest)
                    .max(levels[next]);
            }
            depths[node] = if runs[node] > 0 { levels[node].min(LAKE_DEPTH) } else { 0.0 };
            let has_delta = self.glaciers == 0.0
                && drainage.is_sea(next)
                && areas[node] >= DELTA_CATCHMENTS * least;
            let arms =
                window::neighbours(next).into_iter().filter(|&it| has_delta && heights[it] < -1.0);
            let arms: Vec<usize> =
                arms.filter(|it| !window::neighbours(node).contains(it)).collect();
            let mut add = |nodes: [usize; 3], shares: [f32; 3], levees: [f32; 3]| {
                // Each river that ends in a sink or a bay keeps its own width.
                let own = |it: usize| half_width(if drainage.next(it) == it { node } else { it });
                let half_widths = [0, 1, 2].map(|i| own(nodes[i]) * shares[i]);
                curves.push(Curve {
                    places: nodes.map(place),
                    levels: nodes.map(|it| levels[it]),
                    half_widths,
                    fullness: nodes.map(|it| if is_fed[it] { 1.0 } else { SPRING }),
                    levees,
                    depths: nodes.map(|it| depths[it]),
                });
            };
            if !is_fed[node] {
                add([node, node, next], [1.0; 3], [0.0; 3]);
            }
            if arms.is_empty() {
                add([node, next, drainage.next(next)], [1.0; 3], [0.0; 3]);
            }
            for arm in arms {
                add([node, next, arm], [1.0, 0.7, 0.4], [LEVEE, LEVEE, LEVEE / 3.0]);
                add([next, arm, arm], [0.7, 0.4, 0.4], [LEVEE, -LEVEE / 2.0, 0.0]);
            }
        }
        curves
    }

    /// Whether each node of the rivers, which have these uplifts, lies well below some place downstream.
    fn hollows(&self, drainage: &Drainage, rivers: &[usize], uplifts: Vec<f32>) -> Vec<bool> {
        let mut brims = vec![0.0_f32; NODES];
        let is_hollow = |(&node, uplift): (&usize, f32)| {
            let height = lerp(uplift, drainage.window.heights[node], self.glaciers);
            brims[node] = brims[drainage.next(node)].max(height);
            brims[node] - height
                > LEAST_HOLLOW[0] + LEAST_HOLLOW[1] * (1.0 - self.glaciers) * brims[node]
        };
        rivers.iter().zip(uplifts).map(is_hollow).collect()
    }
}

/// The column of a node of the ordinary lattice, once that is widened.
fn widened(node: ColumnPos) -> ColumnPos {
    [0, 1].map(|axis| (node[axis] - SHIFT[axis]) * SCALE)
}
