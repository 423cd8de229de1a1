//! What reaches and pools do to the columns near them.
//!
//! Each effect is a minimum or a maximum of values that depend only on the column and the feature,
//! so neither the order of the features nor the batch changes a result.

use std::borrow::Borrow;
use std::collections::BTreeSet;

use voxgen_format::ColumnPos;

use super::window::PITCH;
use crate::math::bounds::{Bounds, cell_holding, overlap};
use crate::math::cell::CellPos;
use crate::math::distinct::Distinct;
use crate::math::simd::vectorised;
use crate::math::{clamp, lerp, max, min, nearest, overwrite, select};
use crate::noise::{Noise, Points};
use crate::planning::spatial_grid::{BUCKETS, SpatialGrid};

/// The widest side of a valley.
pub const MAX_VALLEY: f32 = 120.0;
/// How far a valley's floor lies above its water.
pub const BANK_HEIGHT: f32 = 0.4;

/// Half the width of a bank's or dam's level top. More than a block, so no water gets past.
const CREST: f32 = 1.5;
/// How far a bank's outer side may reach, and its slope.
const BANK_REACH: f32 = 14.0;
const BANK_SLOPE: f32 = 0.6;
/// A lake may spread this far from its nodes: to the next nodes, which are above its level.
pub const POOL_RADIUS: f32 = PITCH[0] as f32;
/// How far a dam's outer side may reach. By then it has fallen more than 50 blocks.
const DAM_REACH: f32 = 44.0;
/// Ground this near to water, and this little above it, is shore.
const SHORE_WIDTH: f32 = 3.0;
const SHORE_HEIGHT: f32 = 1.1;

/// Sheer dams end this far inside a lake's limit, which is nearer than any place between its nodes.
const DAM_FOOT: f32 = 9.0;
/// The thickness of a fall's water, and the depth of the pool under it.
const CURTAIN: f32 = 1.5;
const PLUNGE: f32 = 3.0;

/// A short, straight piece of river.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RiverReach {
    /// Upstream, then downstream.
    pub ends: [ColumnPos; 2],
    pub levels: [f32; 2],
    pub half_width: f32,
    /// The width of each side of its valley.
    pub valley: f32,
    /// How much of that is level.
    pub flood_plain: f32,
    /// Whether the reach before it ends higher, and falls into it.
    pub is_under_fall: bool,
}

impl RiverReach {
    /// Its ends and its width.
    pub fn line(&self) -> ([ColumnPos; 2], f32) {
        (self.ends, 2.0 * self.half_width)
    }
}

/// A node under a lake.
#[derive(Clone, Copy, Debug)]
pub struct Pool {
    pub column: ColumnPos,
    pub level: f32,
}

pub struct Features {
    pub reaches: SpatialGrid<RiverReach>,
    pub pools: SpatialGrid<Pool>,
}

fn around(corners: [ColumnPos; 2], reach: f32) -> Bounds {
    crate::math::bounds::around(corners, reach as i32 + 1)
}

impl Features {
    pub fn new(reaches: Vec<RiverReach>, pools: Vec<Pool>) -> Self {
        Self {
            reaches: SpatialGrid::new(reaches, RiverReach::bounds),
            pools: SpatialGrid::new(pools, Pool::bounds),
        }
    }
}

/// Features that have lost their water, by their places. Their valleys stay.
#[derive(Clone, Default)]
pub struct Dried {
    pub reaches: BTreeSet<[ColumnPos; 2]>,
    pub pools: BTreeSet<ColumnPos>,
}

impl Dried {
    pub fn is_empty(&self) -> bool {
        self.reaches.is_empty() && self.pools.is_empty()
    }
}

/// What the features ask of a batch of columns.
pub struct Shaped<'a> {
    natural: &'a [f32],
    /// Narrows valleys here and there, which leaves spurs on their sides.
    spurs: &'a Noise,
    /// The ground with valleys cut.
    pub valley: Vec<f32>,
    /// If any feature is near: the river's level, its bed, its bank, the dam, the lake's level, and
    /// the height below which dry ground is shore.
    pub touched: Option<[Vec<f32>; 6]>,
    /// Blocks from the nearest river's edge, within the reach of its banks. Empty unless it is asked for.
    pub from_river: Vec<f32>,
    /// Without it, as on land that is not eroded, the nodes show in a bed that is over 30 blocks deep.
    pub has_sheer_dams: bool,
    pub dried: Option<&'a Dried>,
}

const UNTOUCHED: [f32; 6] = [f32::MAX, f32::MAX, f32::MIN, f32::MIN, f32::MIN, f32::MIN];

impl<'a> Shaped<'a> {
    pub fn untouched(natural: &'a [f32], spurs: &'a Noise) -> Self {
        Self {
            natural,
            spurs,
            valley: natural.to_vec(),
            touched: None,
            from_river: Vec::new(),
            has_sheer_dams: false,
            dried: None,
        }
    }

    /// 1 under a lake, and falling to 0 a little above it. Empty if no water is near.
    pub fn lake_beds(&self) -> Vec<f32> {
        const SHORE: f32 = 3.0;
        let levels = self.touched.iter().flat_map(|[.., lakes, _]| lakes);
        let share = |(level, height)| clamp(1.0 + (level - height) / SHORE, 0.0, 1.0);
        levels.copied().zip(self.valley.iter().copied()).map(share).collect()
    }

    /// Applies the features that `plans` gives for each bucket.
    pub fn shape<P: IntoIterator<Item: Borrow<Features>>>(
        &mut self,
        points: &Points,
        plans: impl Fn(CellPos) -> P,
    ) {
        let Some(bounds) = points.bounds() else { return };
        let near = |bucket: CellPos, bounds: Bounds| {
            let (mut reaches, mut pools) = (Vec::new(), Vec::new());
            for plan in plans(bucket) {
                let plan = plan.borrow();
                let matters =
                    |reach: &&RiverReach| reach.comes_near(bounds, reach.valley.max(BANK_REACH));
                reaches.extend(plan.reaches.near(bucket).filter(matters));
                pools.extend(plan.pools.near(bucket).filter(|pool| overlap(pool.bounds(), bounds)));
            }
            (!reaches.is_empty() || !pools.is_empty()).then_some((reaches, pools))
        };
        if let Some(bucket) = cell_holding(BUCKETS, bounds) {
            near(bucket, bounds).into_iter().for_each(|near| self.apply(points, bounds, near));
            return;
        }
        // Scattered points are taken a bucket at a time.
        let (mut buckets, mut groups) = (Distinct::default(), Vec::<Vec<usize>>::new());
        for (i, column) in points.columns().enumerate() {
            let number = buckets.number(BUCKETS.cell_of(column).0) as usize;
            groups.resize_with(buckets.places.len(), Vec::new);
            groups[number].push(i);
        }
        for (bucket, group) in buckets.places.into_iter().zip(groups) {
            let some: Points = group.iter().map(|&i| points.column(i)).collect();
            let bounds = some.bounds().unwrap_or(bounds);
            let Some(near) = near(CellPos(bucket), bounds) else { continue };
            let natural: Vec<f32> = group.iter().map(|&i| self.natural[i]).collect();
            let mut part = Shaped {
                has_sheer_dams: self.has_sheer_dams,
                dried: self.dried,
                ..Shaped::untouched(&natural, self.spurs)
            };
            part.from_river.resize(self.from_river.len().min(group.len()), f32::MAX);
            part.apply(&some, bounds, near);
            let copy = |all: &mut [f32], part: &[f32]| {
                group.iter().zip(part).for_each(|(&i, &value)| all[i] = value);
            };
            copy(&mut self.valley, &part.valley);
            copy(&mut self.from_river, &part.from_river);
            if let Some(touched) = &part.touched {
                self.touch().iter_mut().zip(touched).for_each(|(all, part)| copy(all, part));
            }
        }
    }

    /// Cuts further rivers into the land as it is now.
    pub fn add(&mut self, points: &Points, features: &[&Features]) {
        let ground = std::mem::take(&mut self.valley);
        let mut more = Shaped::untouched(&ground, self.spurs);
        more.shape(points, |_| features.iter().copied());
        for (index, theirs) in more.touched.iter().flatten().enumerate() {
            let merge = if UNTOUCHED[index] > 0.0 { min } else { max };
            self.touch()[index]
                .iter_mut()
                .zip(theirs)
                .for_each(|(own, &other)| *own = merge(*own, other));
        }
        self.valley = more.valley;
    }

    pub fn touch(&mut self) -> &mut [Vec<f32>; 6] {
        self.touched.get_or_insert_with(|| UNTOUCHED.map(|value| vec![value; self.natural.len()]))
    }

    fn apply(
        &mut self,
        points: &Points,
        bounds: Bounds,
        (reaches, mut pools): (Vec<RiverReach>, Vec<Pool>),
    ) {
        if !reaches.is_empty() {
            let mut narrowing = self.spurs.ranks(points);
            narrowing.iter_mut().for_each(|spur| *spur = 1.0 + *spur * *spur);
            // Positive numbers sort like their bits, whose minimum becomes vector code.
            let least =
                narrowing.iter().fold(2.0_f32.to_bits(), |least, it| least.min(it.to_bits()));
            let mut places = [(); 2].map(|()| vec![0.0; points.len()]);
            for reach in reaches {
                let has_valley = reach.comes_near(bounds, reach.valley / f32::from_bits(least));
                let has_banks = reach.comes_near(bounds, BANK_REACH)
                    && self.dried.is_none_or(|it| !it.reaches.contains(&reach.ends));
                if has_valley || has_banks {
                    reach.measure(points, &mut places);
                }
                if has_valley {
                    reach.cut_valley(&places, self.natural, &narrowing, &mut self.valley);
                }
                if has_banks {
                    reach.raise_banks(&places, self.touch());
                    self.from_river
                        .iter_mut()
                        .zip(&places[1])
                        .for_each(|(least, &it)| *least = least.min(it));
                }
                if has_banks && reach.comes_near(bounds, SHORE_WIDTH) {
                    reach.cut_channel(&places, self.touch());
                }
            }
        }
        self.dried.iter().for_each(|dried| pools.retain(|it| !dried.pools.contains(&it.column)));
        pools.sort_by(|a, b| a.level.total_cmp(&b.level));
        for lake in pools.chunk_by(|a, b| a.level == b.level) {
            fill_lake(
                lake,
                points,
                if self.has_sheer_dams { -DAM_FOOT } else { f32::MIN },
                self.touch(),
            );
        }
    }
}

/// Each column's share of the way along a reach, unclamped, and its distance from the water's edge.
type Places = [Vec<f32>; 2];

impl RiverReach {
    pub fn bounds(&self) -> Bounds {
        around(self.ends, self.half_width + self.valley.max(BANK_REACH))
    }

    /// Whether a column of the box may be within `margin` of its water.
    fn comes_near(&self, [low, high]: Bounds, margin: f32) -> bool {
        let [west, north] = [0, 1].map(|i| self.ends[0][i].min(self.ends[1][i]));
        let [east, south] = [0, 1].map(|i| self.ends[0][i].max(self.ends[1][i]));
        let gaps = [(west - high[0]).max(low[0] - east), (north - high[1]).max(low[1] - south)];
        let ([dx, dz], reach) = (gaps.map(|gap| gap.max(0) as f32), self.half_width + margin + 1.0);
        dx * dx + dz * dz < reach * reach
    }

    /// The way downstream, and its squared length.
    fn run(&self) -> ([f32; 2], f32) {
        let [x, z] = [0, 1].map(|axis| (self.ends[1][axis] - self.ends[0][axis]) as f32);
        ([x, z], max(x * x + z * z, 1.0))
    }

    fn measure(&self, points: &Points, [alongs, outsides]: &mut Places) {
        let (([run_x, run_z], squared), start) = (self.run(), self.ends[0]);
        let (per_squared, half_width) = (1.0 / squared, self.half_width);
        vectorised! {
            for ((along, outside), [x, z]) in alongs.iter_mut().zip(outsides).zip(points.columns()) {
                let (x, z) = (x.wrapping_sub(start[0]) as f32, z.wrapping_sub(start[1]) as f32);
                let share = (x * run_x + z * run_z) * per_squared;
                let (dx, dz) = (x - run_x * clamp(share, 0.0, 1.0), z - run_z * clamp(share, 0.0, 1.0));
                (*along, *outside) = (share, (dx * dx + dz * dz).sqrt() - half_width);
            }
        }
    }

    #[inline(always)]
    fn level(self, along: f32) -> f32 {
        nearest(lerp(self.levels[0], self.levels[1], clamp(along, 0.0, 1.0)))
    }

    fn cut_valley(
        self,
        [alongs, outsides]: &Places,
        natural: &[f32],
        narrowing: &[f32],
        valleys: &mut [f32],
    ) {
        let ([upper, lower], per_width) = (self.levels, 1.0 / (self.valley - self.flood_plain));
        let level_share = self.flood_plain * per_width;
        vectorised! {
            let columns = natural.iter().zip(narrowing).zip(alongs.iter().zip(outsides));
            for (valley, ((&natural, &narrowing), (&along, &outside))) in valleys.iter_mut().zip(columns) {
                // The floor keeps rising upstream, so that it doesn't undercut the reaches there.
                let floor = lerp(upper, lower, min(along, 1.0)) + BANK_HEIGHT;
                let open = clamp(outside * per_width * narrowing - level_share, 0.0, 1.0);
                // Between a V and a trough: the mean of a parabola and a smooth step.
                let cut = lerp(floor, natural, open * (1.0 + open * (1.0 - open)));
                overwrite(valley, min(*valley, select((open < 1.0) & (floor < natural), cut, f32::MAX)));
            }
        }
    }

    fn raise_banks(self, [alongs, outsides]: &Places, [_, _, banks, ..]: &mut [Vec<f32>; 6]) {
        let upstream = CREST / self.run().1.sqrt();
        vectorised! {
            for (bank, (&along, &outside)) in banks.iter_mut().zip(alongs.iter().zip(outsides)) {
                let beyond = max(outside - CREST, 0.0);
                // As high as the water is a little upstream, where a neighbouring column may be.
                let side = self.level(along - upstream) - beyond * (BANK_SLOPE + beyond * (1.0 / BANK_REACH));
                overwrite(bank, max(*bank, select(outside < BANK_REACH, side, f32::MIN)));
            }
        }
    }

    fn cut_channel(
        self,
        [alongs, outsides]: &Places,
        [rivers, beds, .., shores]: &mut [Vec<f32>; 6],
    ) {
        // How much deeper than one block the middle is.
        let deepening = self.half_width * 0.45;
        let (per_half_width, shore_width) =
            (1.0 / self.half_width, min(self.half_width, SHORE_WIDTH));
        vectorised! {
            let effects = rivers.iter_mut().zip(beds.iter_mut()).zip(shores);
            for (((river, bed), shore), (&along, &outside)) in effects.zip(alongs.iter().zip(outsides)) {
                let (level, inward) = (self.level(along), -outside * per_half_width);
                let bottom = level - 1.0 - deepening * inward * (2.0 - inward);
                overwrite(river, min(*river, select(outside < 0.0, level, f32::MAX)));
                overwrite(bed, min(*bed, select(outside < 0.0, bottom, f32::MAX)));
                overwrite(shore, max(*shore, select(outside < shore_width, level + SHORE_HEIGHT, f32::MIN)));
            }
        }
        // The lip loses its bed and keeps its level, so its water stands down to the pool.
        if self.is_under_fall {
            for (bed, (&along, &outside)) in beds.iter_mut().zip(alongs.iter().zip(outsides)) {
                *bed = min(
                    *bed,
                    select((along < 0.4) & (outside < CURTAIN), self.levels[0] - PLUNGE, f32::MAX),
                );
            }
        }
    }
}

impl Pool {
    fn bounds(&self) -> Bounds {
        around([self.column; 2], POOL_RADIUS + DAM_REACH)
    }
}

/// `pools` all have one level. The lake is what lies below it within their discs.
fn fill_lake(
    pools: &[Pool],
    points: &Points,
    foot: f32,
    [_, _, _, dams, lakes, shores]: &mut [Vec<f32>; 6],
) {
    let (level, mut nearest) = (pools[0].level, vec![f32::MAX; points.len()]);
    vectorised! {
        for &Pool { column: [pool_x, pool_z], .. } in pools {
            for (nearest, [x, z]) in nearest.iter_mut().zip(points.columns()) {
                let (dx, dz) = (x.wrapping_sub(pool_x) as f32, z.wrapping_sub(pool_z) as f32);
                overwrite(nearest, min(*nearest, dx * dx + dz * dz));
            }
        }
        for (((dam, lake), shore), nearest) in dams.iter_mut().zip(lakes.iter_mut()).zip(shores.iter_mut()).zip(&nearest) {
            let outside = nearest.sqrt() - POOL_RADIUS;
            let beyond = max(outside.abs() - CREST, 0.0);
            // The inner side drops fast, so that the lake's bed doesn't show the nodes.
            let side = level - beyond * (0.25 + beyond * select(outside < 0.0, 0.15, 0.025));
            let water = select(outside < 0.0, level, f32::MIN);
            overwrite(dam, max(*dam, select((foot < outside) & (outside < DAM_REACH), side, f32::MIN)));
            overwrite(lake, max(*lake, water));
            overwrite(shore, max(*shore, water + SHORE_HEIGHT));
        }
    }
}
