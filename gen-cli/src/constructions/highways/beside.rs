//! Measures columns against the roads near them.

use glam::{IVec2, Vec2};
use voxgen_format::ColumnPos;

use super::roads::REACH;
use super::{Bed, Roads, SHOULDER, Vertex};
use crate::math::simd::vectorised;
use crate::math::{clamp, lerp, max, min, select};
use crate::noise::Points;

/// A bank's slope at the road, and how much steeper it gets with each block.
const BANK: [f32; 2] = [0.7, 0.075];
/// Columns within a box this wide have most of their roads in common, and are measured together.
const BATCH_WIDTH: f32 = 32.0;

/// The roads around one column.
pub struct Beside {
    /// How far outside the nearest it lies; and that road's level, its vertex, and its distance from the settlement.
    pub outside: f32,
    pub(super) level: f32,
    pub(super) vertex: Vertex,
    pub(super) distance: f32,
    /// The lowest and the highest ground that their banks allow.
    pub(super) limits: [f32; 2],
}

/// What the stretches so far mean for a column.
#[derive(Clone, Copy)]
struct Nearest {
    outside: f32,
    id: u32,
    share: f32,
    limits: [f32; 2],
}

const NO_ROAD: Nearest =
    Nearest { outside: f32::MAX, id: 0, share: 0.0, limits: [f32::MIN, f32::MAX] };

/// A vertex and its parent.
struct Stretch {
    id: u32,
    from: Vec2,
    run: Vec2,
    per_length_squared: f32,
    levels: [f32; 2],
    half_width: f32,
    /// Whether it fills the land, and whether it cuts it.
    has_banks: [bool; 2],
}

impl Stretch {
    fn new(roads: &Roads, id: usize) -> Self {
        let (vertex, parent) = (&roads.vertices[id], &roads.vertices[roads.vertices[id].parent]);
        let run = parent.at - vertex.at;
        Self {
            id: id as u32,
            from: vertex.at,
            run,
            per_length_squared: 1.0 / run.length_squared().max(1e-6),
            levels: [vertex.level, parent.level],
            half_width: vertex.half_width(),
            has_banks: [vertex.bed == Bed::Ground, vertex.bed != Bed::Tunnel],
        }
    }

    fn may_reach(&self, [low, high]: [Vec2; 2]) -> bool {
        let ends = [self.from, self.from + self.run];
        let gap = (ends[0].min(ends[1]) - high).max(low - ends[0].max(ends[1])).max(Vec2::ZERO);
        // A little more, for rounding.
        gap.length_squared() < (REACH + 0.1) * (REACH + 0.1)
    }

    /// Unlike `geometry::nearest_share` it has no branch and no division, so that a batch of columns becomes vector code.
    #[inline(always)]
    fn added_to(&self, so_far: Nearest, at: Vec2) -> Nearest {
        let share = clamp((at - self.from).dot(self.run) * self.per_length_squared, 0.0, 1.0);
        let distance = (at - self.from - self.run * share).length();
        let (outside, is_near) = (distance - self.half_width, distance < REACH);
        let (level, out) =
            (lerp(self.levels[0], self.levels[1], share), max(outside - SHOULDER, 0.0));
        let (leeway, wins) =
            (out * (BANK[0] + BANK[1] * out), is_near & (outside < so_far.outside));
        Nearest {
            outside: select(wins, outside, so_far.outside),
            id: select(wins, self.id, so_far.id),
            share: select(wins, share, so_far.share),
            limits: [
                max(
                    so_far.limits[0],
                    select(is_near & self.has_banks[0], level - leeway, f32::MIN),
                ),
                min(
                    so_far.limits[1],
                    select(is_near & self.has_banks[1], level + leeway, f32::MAX),
                ),
            ],
        }
    }
}

impl Roads {
    /// A column as counted from the district's middle.
    pub fn local(&self, column: ColumnPos) -> Vec2 {
        (IVec2::from(column) - self.middle).as_vec2()
    }

    /// `None` if no road is near. `at` counts from the district's middle.
    pub fn beside(&self, at: Vec2) -> Option<Beside> {
        let stretches = self.index.at(at).map(|id| Stretch::new(self, id));
        let near = stretches.filter(|it| it.may_reach([at; 2]));
        self.describe(near.fold(NO_ROAD, |so_far, it| it.added_to(so_far, at)))
    }

    /// The same for each of the points that has a road near it, with its index.
    pub fn beside_each(&self, points: &Points) -> Vec<(usize, Beside)> {
        let local = |column| self.local(column);
        let Some(bounds) =
            points.bounds().map(|it| it.map(local)).filter(|&it| self.index.has_any(it))
        else {
            return Vec::new();
        };
        let places = points.columns().map(local);
        if (bounds[1] - bounds[0]).max_element() > BATCH_WIDTH || points.len() < 8 {
            return places.enumerate().filter_map(|(i, at)| Some((i, self.beside(at)?))).collect();
        }
        let ((xs, zs), count): ((Vec<_>, Vec<_>), _) =
            (places.map(|at| (at.x, at.y)).unzip(), points.len());
        let [mut outsides, mut shares, mut lows, mut highs] =
            [NO_ROAD.outside, NO_ROAD.share, f32::MIN, f32::MAX].map(|it| vec![it; count]);
        let mut ids = vec![NO_ROAD.id; count];
        let stretches = self.index.within(bounds).into_iter().map(|id| Stretch::new(self, id));
        for stretch in stretches.filter(|it| it.may_reach(bounds)) {
            vectorised! {
                let (xs, zs, ids, outsides) = (&xs[..count], &zs[..count], &mut ids[..count], &mut outsides[..count]);
                let (shares, lows, highs) = (&mut shares[..count], &mut lows[..count], &mut highs[..count]);
                for i in 0..count {
                    let so_far = Nearest { outside: outsides[i], id: ids[i], share: shares[i], limits: [lows[i], highs[i]] };
                    let it = stretch.added_to(so_far, Vec2::new(xs[i], zs[i]));
                    (outsides[i], ids[i], shares[i], [lows[i], highs[i]]) = (it.outside, it.id, it.share, it.limits);
                }
            }
        }
        let nearest = |i: usize| Nearest {
            outside: outsides[i],
            id: ids[i],
            share: shares[i],
            limits: [lows[i], highs[i]],
        };
        (0..count).filter_map(|i| Some((i, self.describe(nearest(i))?))).collect()
    }

    fn describe(&self, Nearest { outside, id, share, limits }: Nearest) -> Option<Beside> {
        (outside < NO_ROAD.outside).then(|| {
            let vertex = self.vertices[id as usize];
            let parent = &self.vertices[vertex.parent];
            let (level, distance) = (
                lerp(vertex.level, parent.level, share),
                lerp(vertex.distance, parent.distance, share),
            );
            Beside { outside, level, vertex, distance, limits }
        })
    }
}
