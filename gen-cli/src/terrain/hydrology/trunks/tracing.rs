//! Turns the planned curves of the trunks into reaches of river, the floors of their valleys, and lakes.

use std::collections::BTreeMap;

use voxgen_format::ColumnPos;

use super::{BENDS, Curve, LEAST_LAKE_LEVEL, SCALE, Trunks, Uplift};
use crate::math::bounds::{self, Bounds};
use crate::math::cell::CellGrid;
use crate::math::lerp;
use crate::noise::Points;
use crate::terrain::hydrology::features::{MAX_VALLEY, Pool, RiverReach};
use crate::terrain::hydrology::window::PITCH;

/// Reaches in the curve around one node.
const REACHES: usize = 16;
const MAX_RADIUS: f32 = 260.0;
/// The flood plain on each side, in the river's half widths, where it is level. It is gone at this slope.
const FLOOD_PLAIN: f32 = 6.0;
const GORGE_SLOPE: f32 = 0.04;
/// Half a small river's trough, with all the ice that there can be.
const TROUGH: f32 = 50.0;
/// How far the rim of that trough stands above its floor. The shore lies inside it, where it is smooth.
const TROUGH_WALL: f32 = 34.0;
/// Half the width of a small river's lake with its shores, and how far their rim stands above the water.
const BOWL: f32 = 70.0;
const BOWL_RIM: f32 = 7.0;
/// Blocks between the pools that cover a lake, and the least water on each.
const POOL_PITCH: i32 = 32;
const SHALLOWS: f32 = 2.0;

/// A bowl that erosion must leave as it is.
pub struct Floor {
    pub center: ColumnPos,
    pub radius: f32,
    pub height: f32,
    /// How much higher it is at its radius.
    pub rise: f32,
    /// It lifts no land above this.
    pub brim: f32,
    /// The radius within which it makes land of the sea.
    pub levee: f32,
    /// The level of the lake in it.
    lake: Option<f32>,
}

#[derive(Default)]
pub struct Near {
    pub reaches: Vec<RiverReach>,
    pub pools: Vec<Pool>,
    /// What each reach does to the land around it.
    pub floors: Vec<Floor>,
    /// Where they end in the sea.
    pub mouths: Vec<ColumnPos>,
}

impl Trunks {
    /// At least all that lies within a valley's width of a box. `uplift` must be the same in every call.
    pub fn within(&self, columns: Bounds, uplift: Uplift<'_>) -> Near {
        let near = self.without_pools(columns, uplift);
        let lakes = near.floors.iter().filter_map(|floor| Some((floor, floor.lake?)));
        let pools: BTreeMap<_, _> = lakes
            .flat_map(|(floor, level)| {
                self.under(floor, level - SHALLOWS).map(move |at| (at, level))
            })
            .collect();
        Near {
            pools: pools.into_iter().map(|(column, level)| Pool { column, level }).collect(),
            ..near
        }
    }

    /// Quadratic Bézier curves, all bent by the same noise so that confluences stay joined.
    pub(super) fn trace(&self, curves: &[&Curve]) -> Near {
        let shares = || (0..=REACHES).map(|i| i as f32 / REACHES as f32);
        let vertices = curves.iter().flat_map(|curve| shares().map(|t| curve.place(t)));
        let points: Points = vertices.collect();
        let pushes =
            self.bends.each_ref().map(|pair| pair.each_ref().map(|noise| noise.sample(&points)));
        let (swells, mut near) = (self.unevenness.sample(&points), Near::default());
        for (number, curve) in curves.iter().enumerate() {
            let vertex = |i: usize| {
                let (index, t) = (number * (REACHES + 1) + i, i as f32 / REACHES as f32);
                // A mouth stays on its node, which is known to be under water.
                let freedom = if curve.places[1] == curve.places[2] { 1.0 - t } else { 1.0 };
                let push = |axis: usize| {
                    (0..BENDS.len())
                        .map(|bend| pushes[bend][axis][index].clamp(-1.0, 1.0) * BENDS[bend].1)
                        .sum::<f32>()
                };
                let place = [0, 1]
                    .map(|axis| points.column(index)[axis] + (push(axis) * freedom).round() as i32);
                (place, along(curve.levels, t), along(curve.half_widths, t))
            };
            let slope = (curve.levels[0] - curve.levels[2]) / (2 * PITCH[0] * SCALE) as f32;
            let ends_at_sea = curve.places[1] == curve.places[2] && curve.levels[2] <= 0.0;
            near.mouths.extend(ends_at_sea.then_some(curve.places[2]));
            let openness = (1.0 - slope / GORGE_SLOPE).max(0.0);
            for i in 0..REACHES {
                let ((from, upper, half_width), (to, lower, _)) = (vertex(i), vertex(i + 1));
                // It widens downstream, and swells and narrows on the way.
                let breadth =
                    half_width.sqrt() * (1.0 + swells[number * (REACHES + 1) + i]).clamp(0.4, 1.6);
                let flood_plain =
                    (FLOOD_PLAIN * half_width * openness * openness).min(MAX_VALLEY / 2.0);
                let valley = (flood_plain + 8.0 + 2.0 * half_width).min(MAX_VALLEY);
                let levels = [upper, lower.min(upper)].map(|level| level.max(0.0));
                let [depth, levee, fullness] = [curve.depths, curve.levees, curve.fullness]
                    .map(|it| along(it, i as f32 / REACHES as f32));
                near.reaches.push(RiverReach {
                    ends: [from, to],
                    levels,
                    half_width: (half_width * fullness).max(1.0),
                    valley,
                    flood_plain,
                    is_under_fall: false,
                });
                let flooding = (depth / LEAST_LAKE_LEVEL / 2.0).min(1.0);
                let radius = half_width
                    + flood_plain.max(breadth * (self.glaciers * TROUGH).max(flooding * BOWL));
                let rise = (self.glaciers * TROUGH_WALL).max(depth + flooding * BOWL_RIM);
                // Past its outlet the river falls below the lake, which must not follow it.
                let lake = curve.depths.iter().position(|&it| it > 0.0 && depth > 0.0);
                near.floors.push(Floor {
                    center: from,
                    radius: radius.min(MAX_RADIUS),
                    height: upper - depth,
                    brim: upper + 2.0 * flooding,
                    rise,
                    levee,
                    lake: lake.map(|node| curve.levels[node]),
                });
            }
        }
        near
    }

    /// Columns that cover the part of a bowl below a height.
    fn under(&self, floor: &Floor, height: f32) -> impl Iterator<Item = ColumnPos> {
        let (center, grid) = (floor.center, CellGrid::square(POOL_PITCH));
        let squared = floor.radius * floor.radius * (height - floor.height) / floor.rise.max(1.0);
        let cells = grid.cells_in(bounds::around([center; 2], squared.max(0.0).sqrt() as i32));
        let columns: Vec<_> = cells.map(|cell| grid.corner(cell)).chain([center]).collect();
        let headlands = self.headlands(&columns.iter().copied().collect());
        columns.into_iter().zip(headlands).filter_map(move |([x, z], headland)| {
            let distance = ((x - center[0]).pow(2) + (z - center[1]).pow(2)) as f32;
            (distance * headland < squared).then_some([x, z])
        })
    }
}

impl Curve {
    fn place(&self, t: f32) -> ColumnPos {
        [0, 1].map(|axis| {
            let [from, _, to] =
                self.places.map(|at| (at[axis] - self.places[1][axis]) as f32 / 2.0);
            self.places[1][axis] + (from * (1.0 - t) * (1.0 - t) + to * t * t).round() as i32
        })
    }
}

/// A value along a curve. All curves around a node agree from their middles on, where they run together.
fn along([from, node, to]: [f32; 3], t: f32) -> f32 {
    if t < 0.5 {
        lerp((from + node) / 2.0, node, 2.0 * t)
    } else {
        lerp(node, (node + to) / 2.0, 2.0 * t - 1.0)
    }
}
