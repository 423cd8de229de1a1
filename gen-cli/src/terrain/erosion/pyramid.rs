//! Grids that each halve the cell of the one before, and go on eroding where it left off.
//!
//! A grid is eroded in overlapping windows that know nothing of each other, and neighbours are
//! cross-faded. A window keeps only how much it changed the ground, so detail of the layers that is
//! finer than its cells survives.

use std::sync::Arc;

use glam::Vec4;

use super::nodes::{LatticePoint, Nodes};
use super::routing::{Field, INNER, NODES, SIDE, field};
use super::solver::{Level, SHORE, Solver};
use crate::math::cell::{CellGrid, CellPos, NodePos};
use crate::math::simd::vectorised;
use crate::math::{clamp, lerp, max, round, select, smoothstep};
use crate::noise::{Noise, Points, STEPS_PER_BLOCK};
use crate::planning::{Budget, Planner, Reach};
use crate::seed::Key;

/// Nodes around a window's own square. Half of the cross-fade lies in the margin. The grids from
/// `FINE_CELL` down take so few steps that they need less.
const MARGINS: [i32; 2] = [16, 10];
const FINE_CELL: i32 = 8;
const FADE: i32 = 6;
/// The origin lies at a corner of these grids' windows, and in the middle of the others'. That way the
/// first chunk, with its plans of water, needs the fewest.
const CORNERED: [i32; 2] = [32, 128];
/// The coarser grid is read through a warp, which bends what is left of its axes. In the finer cells.
const WARP: f32 = 1.4;
const WARP_WAVELENGTH: f64 = 14.0;
/// Erodibility varies over this many cells.
const SOFTNESS_WAVELENGTH: f64 = 30.0;
/// A grid's flow counts from 0 to 1 as its catchment grows from this many columns by so many doublings.
const LEAST_FLOW: f32 = 128.0;
const FLOW_DOUBLINGS: f32 = 12.0;

/// The land that a window starts from, in blocks above the sea.
pub struct Ground {
    pub heights: Vec<f32>,
    /// The height that each node must keep, as a river's does; NaN for the others.
    pub fixed: Vec<f32>,
}

/// Gives the ground at the nodes of a window, which lie so many blocks apart.
pub type Source<'a> = &'a dyn Fn(&Points, i32) -> Ground;

struct ErodedWindow {
    changes: Vec<f32>,
    /// In 127ths.
    landforms: Vec<[i8; 4]>,
}

struct Grid {
    level: Level,
    key: Key,
    /// Nodes along a window's own square, and from the corner of one to the origin.
    core: i32,
    shift: i32,
    /// How much each kept row or column of a window counts.
    weights: Vec<f32>,
    /// The warp along x and z, and the softness.
    noises: [Noise; 3],
    planner: Planner<Arc<ErodedWindow>>,
}

pub struct Pyramid(Vec<Grid>);

impl Pyramid {
    /// Each level comes with the number of its windows to keep, of about 100 kB each.
    pub fn new(levels: impl IntoIterator<Item = (Level, usize)>, key: Key, budget: Budget) -> Self {
        let grid = |(level, cached): (Level, usize)| {
            let (key, cell) = (key.nth(level.cell as u64), level.cell);
            let noises =
                [("x", WARP_WAVELENGTH), ("z", WARP_WAVELENGTH), ("softness", SOFTNESS_WAVELENGTH)];
            let noises =
                noises.map(|(name, cells)| Noise::fbm(key.child(name), cells * f64::from(cell), 1));
            let margin = MARGINS[usize::from(cell <= FINE_CELL)];
            let (core, fade) = (SIDE as i32 - 2 * margin, 2 * FADE);
            let weight =
                |i: i32| smoothstep((i.min(core + fade - 1 - i) as f32 + 0.5) / fade as f32);
            let reach =
                Reach { reads: [margin * cell; 2], writes: [FADE * cell; 2], is_pointwise: false };
            Grid {
                level,
                key,
                noises,
                core,
                shift: if CORNERED.contains(&cell) { 0 } else { core / 2 },
                weights: (0..core + fade).map(weight).collect(),
                planner: Planner::new(
                    CellGrid::square(core * cell),
                    reach,
                    budget.entries(cached, 12),
                ),
            }
        };
        Self(levels.into_iter().map(grid).collect())
    }

    /// The change and the landforms at nodes of the finest grid. `source` must be the same function
    /// in every call.
    pub fn at_nodes(&self, points: &Points, source: Source<'_>) -> Vec<(f32, Vec4)> {
        self.read(self.0.len() - 1, points, [0, 0], source, |nodes, places, values| {
            let indices = places.iter().map(|place| nodes.index(NodePos(place.map(|it| it.0))));
            values.extend(indices.map(|index| (nodes.changes[index], nodes.landforms[index])));
        })
    }

    /// The change at any points, each pushed by up to a cell along x and z. From afar it is that of
    /// the coarsest grid.
    pub fn changes(&self, points: &Points, pushes: &[Vec<f32>; 2], source: Source<'_>) -> Vec<f32> {
        let grid = if points.is_from_afar() { 0 } else { self.0.len() - 1 };
        self.read(grid, points, [-2, 3], source, |nodes, places, changes| {
            let done = changes.len();
            changes.resize(done + places.len(), 0.0);
            vectorised! {
                nodes.push(places, #[inline(always)] |axis, i| clamp(pushes[axis][done + i], -0.99, 0.99));
                for (change, &place) in changes[done..].iter_mut().zip(&*places) {
                    *change = nodes.change(place);
                }
            }
        })
    }

    /// `extend` adds the values of the next places. It may read the nodes from `reach[0]` to `reach[1]` past each.
    #[inline(always)]
    fn read<T>(
        &self,
        grid: usize,
        points: &Points,
        reach: [i32; 2],
        source: Source<'_>,
        extend: impl Fn(&Nodes, &mut [LatticePoint], &mut Vec<T>),
    ) -> Vec<T> {
        let cell = self.0[grid].level.cell;
        let steps = cell * STEPS_PER_BLOCK;
        // Cells are powers of two, and shifting is many times faster than dividing.
        let (bits, per_step) = (steps.ilog2(), 1.0 / steps as f32);
        let place = |at: i32| (at >> bits, (at & (steps - 1)) as f32 * per_step);
        let places = points.xs().iter().zip(points.zs()).map(|(&x, &z)| [place(x), place(z)]);
        let Some(bounds) = points.bounds() else { return Vec::new() };
        let [first, last] =
            [0, 1].map(|end| bounds[end].map(|at| at.div_euclid(cell) + reach[end]));
        let mut values = Vec::with_capacity(points.len());
        if i64::from(last[0] - first[0]) * i64::from(last[1] - first[1]) <= 32 * points.len() as i64
        {
            let nodes = self.gather(grid, [first, last].map(NodePos), source);
            extend(&nodes, &mut places.collect::<Vec<_>>(), &mut values);
        } else {
            for place in places {
                let ends = reach.map(|to| NodePos(place.map(|it| it.0 + to)));
                extend(&self.gather(grid, ends, source), &mut [place], &mut values);
            }
        }
        values
    }

    /// Cross-fades the windows that reach some nodes. They are added in one order, whatever the rectangle.
    fn gather(
        &self,
        index: usize,
        [NodePos(first), NodePos(last)]: [NodePos; 2],
        source: Source<'_>,
    ) -> Nodes {
        let Grid { level, planner, core, shift, weights, .. } = &self.0[index];
        let cells = planner
            .cells_reaching([first, last].map(|node| node.map(|at| (at + shift) * level.cell)));
        let windows =
            planner.plans(cells.clone(), |cell| Arc::new(self.erode(index, cell, source)));
        let [width, height] = [0, 1].map(|axis| (last[axis] - first[axis] + 1) as usize);
        let (changes, landforms) = (vec![0.0; width * height], vec![Vec4::ZERO; width * height]);
        let mut nodes = Nodes { first: NodePos(first), width, changes, landforms };
        for (CellPos(cell), window) in cells.zip(windows) {
            let start = cell.map(|at| at * core - shift - FADE);
            let span = |axis: usize| {
                first[axis].max(start[axis])
                    ..(last[axis] + 1).min(start[axis] + weights.len() as i32)
            };
            let (west, count) = (span(0).start, span(0).len());
            for z in span(1).filter(|_| count > 0) {
                let [x, row] = [west - start[0], z - start[1]].map(|at| at as usize);
                let (from, to) = (row * weights.len() + x, nodes.index(NodePos([west, z])));
                let sums = nodes.changes[to..][..count].iter_mut().zip(&mut nodes.landforms[to..]);
                let kept = window.changes[from..].iter().zip(&window.landforms[from..]);
                for (((change, landforms), (more, others)), across) in
                    sums.zip(kept).zip(&weights[x..])
                {
                    let weight = weights[row] * across;
                    *change += weight * more;
                    *landforms += weight * (1.0 / 127.0) * Vec4::from(others.map(f32::from));
                }
            }
        }
        nodes
    }

    fn erode(&self, index: usize, CellPos(cell): CellPos, source: Source<'_>) -> ErodedWindow {
        let Grid { level, key, noises, core, shift, weights, .. } = &self.0[index];
        let corner = cell.map(|at| at * core - shift - (SIDE as i32 - core) / 2);
        let kept = weights.len();
        let points = Points::grid(corner.map(|at| at * level.cell), [SIDE; 2], level.cell);
        let Ground { heights: base, fixed } = source(&points, level.cell);
        if base.iter().all(|&height| height <= 0.0) && fixed.iter().all(|it| it.is_nan()) {
            return ErodedWindow {
                changes: vec![0.0; kept * kept],
                landforms: vec![[0; 4]; kept * kept],
            };
        }
        let [changes, inherited @ ..] = self.inherit(index, NodePos(corner), &points, source);
        let (mut heights, mut is_outlet) = (field(0.0), field(false));
        let mut softness = noises[2].sample(&points);
        let (base, fixed) = (&base[..NODES], &fixed[..NODES]);
        vectorised! {
            for node in 0..NODES {
                let is_rim = (node % SIDE).wrapping_sub(1).max((node / SIDE).wrapping_sub(1)) >= SIDE - 2;
                is_outlet[node] = is_rim | (base[node] <= 0.0) | !fixed[node].is_nan();
                let free = select(base[node] <= 0.0, 0.0, base[node] + changes[node]);
                heights[node] = max(select(fixed[node].is_nan(), free, fixed[node]), SHORE);
            }
            softness.iter_mut().for_each(|it| *it = max(1.0 + *it * (0.7 + 0.3 * *it), 0.3));
        }
        let mut solver =
            Solver::run(*level, (*key, NodePos(corner)), heights, &is_outlet, &softness);
        solver.shore_up(fixed);
        ErodedWindow::of(&solver, (level.cell as f32, kept), [base, fixed], &inherited)
    }

    /// What the coarser grid has at a window's nodes: the change, and the landforms.
    fn inherit(
        &self,
        index: usize,
        NodePos(corner): NodePos,
        points: &Points,
        source: Source<'_>,
    ) -> [Field<f32>; 5] {
        let mut fields = [(); 5].map(|()| field(0.0));
        let Some(coarser) = index.checked_sub(1) else { return fields };
        let (first, reach) = (corner.map(|at| at / 2), (WARP / 2.0) as i32 + 3);
        let ends = [-reach, SIDE as i32 / 2 + reach].map(|to| NodePos(first.map(|at| at + to)));
        let nodes = self.gather(coarser, ends, source);
        let pushes = [0, 1].map(|axis| self.0[index].noises[axis].sample(points));
        let [changes, flow, curvature, deposits, north] = &mut fields;
        vectorised! {
            let half = |axis: usize, at: usize| (first[axis] + (at / 2) as i32, (at % 2) as i32 as f32 / 2.0);
            for start in (0..NODES).step_by(SIDE) {
                let mut row: [LatticePoint; SIDE] = std::array::from_fn(#[inline(always)] |x| [half(0, x), half(1, start / SIDE)]);
                nodes.push(&mut row, #[inline(always)] |axis, x| clamp(pushes[axis][start + x], -1.0, 1.0) * (WARP / 2.0));
                for (node, &place) in (start..start + SIDE).zip(&row) {
                    changes[node] = nodes.change(place);
                    [flow[node], curvature[node], deposits[node], north[node]] = nodes.landforms(place).to_array();
                }
            }
        }
        fields
    }
}

impl ErodedWindow {
    fn of(
        solver: &Solver<'_>,
        (cell, kept): (f32, usize),
        [base, fixed]: [&[f32]; 2],
        [flow, curvature, deposits, north]: &[Field<f32>; 4],
    ) -> Self {
        let (mut changes, mut landforms) = (field(0.0), field(0_u32));
        vectorised! {
            let (base, fixed) = (&base[..NODES], &fixed[..NODES]);
            for node in INNER {
                let eroded = select(base[node] <= 0.0, base[node], solver.heights[node]);
                changes[node] = select(fixed[node].is_nan(), eroded, fixed[node]) - base[node];
            }
            for node in INNER {
                let own = measure(solver, cell, node, !fixed[node].is_nan());
                let byte = |value: f32| round(clamp(value, -1.0, 1.0) * 127.0) as u32 & 0xFF;
                // Coarser grids add what is broader.
                let all = byte(max(own[0], 0.85 * flow[node]))
                    | byte(0.6 * (own[1] + curvature[node])) << 8
                    | byte(max(own[2], 0.8 * deposits[node])) << 16
                    | byte(lerp(own[3], north[node], 0.4)) << 24;
                landforms[node] = select(base[node] > 0.0, all, 0);
            }
        }
        let mut window = Self {
            changes: Vec::with_capacity(kept * kept),
            landforms: Vec::with_capacity(kept * kept),
        };
        let skipped = (SIDE - kept) / 2;
        for start in (0..kept).map(|z| (z + skipped) * SIDE + skipped) {
            window.changes.extend_from_slice(&changes[start..][..kept]);
            window.landforms.extend(
                landforms[start..][..kept].iter().map(|it| it.to_le_bytes().map(u8::cast_signed)),
            );
        }
        window
    }
}

/// One grid's own landforms at a node.
#[inline(always)]
fn measure(solver: &Solver<'_>, cell: f32, node: usize, is_water: bool) -> [f32; 4] {
    let (heights, per_cell) = (&solver.heights, 1.0 / cell);
    let (west, east, north, south) =
        (heights[node - 1], heights[node + 1], heights[node - SIDE], heights[node + SIDE]);
    let (across, down) = ((east - west) * per_cell / 2.0, (south - north) * per_cell / 2.0);
    // A float's bits are its logarithm, near enough.
    let bits = (solver.routing.catchments[node][0] * cell * cell / LEAST_FLOW).to_bits();
    let doublings = bits as i32 as f32 / (1 << 23) as f32 - 127.0;
    [
        select(is_water, 1.0, clamp(doublings * (1.0 / FLOW_DOUBLINGS), 0.0, 1.0)),
        (west + east + north + south - 4.0 * heights[node]) * per_cell,
        select(is_water, 1.0, solver.deposits(node, (across * across + down * down).sqrt())),
        down,
    ]
}
