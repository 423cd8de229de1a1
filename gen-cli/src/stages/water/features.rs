//! What reaches and pools do to the columns near them.
//!
//! Each effect is a minimum or a maximum of values that depend only on the column and the feature,
//! so neither the order of the features nor the batch changes a result.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use super::window::PITCH;
use crate::bounds::{Bounds, overlap};
use crate::noise::{Noise, Points};
use crate::simd::{clamp, lerp, max, min, round, smoothstep, vectorised};

/// Blocks along the side of the squares that features are filed by.
pub const BUCKET: i32 = 64;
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
const POOL_RADIUS: f32 = PITCH[0] as f32;
const DAM_REACH: f32 = 44.0;
/// Ground this near to water, and this little above it, is shore.
const SHORE_WIDTH: f32 = 3.0;
const SHORE_HEIGHT: f32 = 1.1;

/// A short, straight piece of river.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// Upstream, then downstream.
    pub ends: [[i32; 2]; 2],
    pub levels: [f32; 2],
    pub half_width: f32,
    /// The width of each side of its valley.
    pub valley: f32,
}

/// A node under a lake.
#[derive(Clone, Copy, Debug)]
pub struct Pool {
    pub column: [i32; 2],
    pub level: f32,
}

pub struct Features {
    pub reaches: Vec<Reach>,
    /// Sorted by level.
    pools: Vec<Pool>,
    /// The reaches and the pools that may touch each bucket.
    buckets: BTreeMap<[i32; 2], [Vec<u32>; 2]>,
}

fn around(corners: [[i32; 2]; 2], reach: f32) -> Bounds {
    crate::bounds::around(corners, reach as i32 + 1)
}

impl Features {
    pub fn new(reaches: Vec<Reach>, mut pools: Vec<Pool>) -> Self {
        pools.sort_by(|a, b| a.level.total_cmp(&b.level));
        let mut buckets = BTreeMap::<_, [Vec<u32>; 2]>::new();
        let bounds: [Vec<_>; 2] =
            [reaches.iter().map(Reach::bounds).collect(), pools.iter().map(Pool::bounds).collect()];
        for (list, bounds) in bounds.iter().enumerate() {
            for (index, bounds) in (0..).zip(bounds) {
                let [low, high] = bounds.map(|corner| corner.map(|at| at.div_euclid(BUCKET)));
                for bucket in
                    (low[1]..=high[1]).flat_map(|z| (low[0]..=high[0]).map(move |x| [x, z]))
                {
                    buckets.entry(bucket).or_default()[list].push(index);
                }
            }
        }
        Self { reaches, pools, buckets }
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
}

const UNTOUCHED: [f32; 6] = [f32::MAX, f32::MAX, f32::MIN, f32::MIN, f32::MIN, f32::MIN];

impl<'a> Shaped<'a> {
    pub fn untouched(natural: &'a [f32], spurs: &'a Noise) -> Self {
        Self { natural, spurs, valley: natural.to_vec(), touched: None }
    }

    /// Applies the features that `plans` gives for each bucket.
    pub fn shape<P: IntoIterator<Item: Borrow<Features>>>(
        &mut self,
        points: &Points,
        plans: impl Fn([i32; 2]) -> P,
    ) {
        let Some(bounds) = points.bounds() else { return };
        let bucket = |column: [i32; 2]| column.map(|at| at.div_euclid(BUCKET));
        let ([west, north], [east, south]) = (bucket(bounds[0]), bucket(bounds[1]));
        if east - west <= 1 && south - north <= 1 {
            let buckets = (north..=south).flat_map(|z| (west..=east).map(move |x| [x, z]));
            return self.shape_together(points, bounds, buckets, &plans);
        }
        // Scattered points are taken a bucket at a time.
        let mut order: Vec<_> = points.columns().map(bucket).zip(0_usize..).collect();
        order.sort_unstable();
        for group in order.chunk_by(|a, b| a.0 == b.0) {
            let some: Points = group.iter().map(|&(_, i)| points.column(i)).collect();
            let natural: Vec<f32> = group.iter().map(|&(_, i)| self.natural[i]).collect();
            let mut part = Shaped::untouched(&natural, self.spurs);
            part.shape_together(
                &some,
                some.bounds().unwrap_or(bounds),
                [group[0].0].into_iter(),
                &plans,
            );
            let Some(touched) = &part.touched else { continue };
            let all = self
                .touched
                .get_or_insert_with(|| UNTOUCHED.map(|value| vec![value; points.len()]));
            for (all, part) in all.iter_mut().zip(touched).chain([(&mut self.valley, &part.valley)])
            {
                group.iter().zip(part).for_each(|(&(_, i), &value)| all[i] = value);
            }
        }
    }

    fn shape_together<P: IntoIterator<Item: Borrow<Features>>>(
        &mut self,
        points: &Points,
        bounds: Bounds,
        buckets: impl Iterator<Item = [i32; 2]>,
        plans: impl Fn([i32; 2]) -> P,
    ) {
        let (mut reaches, mut pools) = (Vec::new(), Vec::new());
        for bucket in buckets {
            for plan in plans(bucket) {
                let plan = plan.borrow();
                let Some([near_reaches, near_pools]) = plan.buckets.get(&bucket) else { continue };
                // A feature that spans buckets is taken from the first one that it shares with the batch.
                let counts = |other: Bounds| {
                    overlap(bounds, other)
                        && [0, 1].map(|axis| bounds[0][axis].max(other[0][axis]).div_euclid(BUCKET))
                            == bucket
                };
                reaches.extend(
                    near_reaches
                        .iter()
                        .map(|&i| plan.reaches[i as usize])
                        .filter(|reach| counts(reach.bounds()) && reach.comes_near(bounds)),
                );
                pools.extend(
                    near_pools
                        .iter()
                        .map(|&i| plan.pools[i as usize])
                        .filter(|pool| counts(pool.bounds())),
                );
            }
        }
        if reaches.is_empty() && pools.is_empty() {
            return;
        }
        let touched =
            self.touched.get_or_insert_with(|| UNTOUCHED.map(|value| vec![value; points.len()]));
        let spurs = if reaches.is_empty() { Vec::new() } else { self.spurs.ranks(points) };
        for reach in reaches {
            reach.cut_valley(points, self.natural, &spurs, &mut self.valley);
            if overlap(bounds, around(reach.ends, reach.half_width + BANK_REACH)) {
                reach.cut_channel(points, touched);
            }
        }
        pools.sort_by(|a, b| a.level.total_cmp(&b.level));
        pools.chunk_by(|a, b| a.level == b.level).for_each(|lake| fill_lake(lake, points, touched));
    }
}

impl Reach {
    fn bounds(&self) -> Bounds {
        around(self.ends, self.half_width + self.valley.max(BANK_REACH))
    }

    /// Closer than the bounds, whose corners no valley reaches.
    fn comes_near(&self, [low, high]: Bounds) -> bool {
        let [west, north] = [0, 1].map(|i| self.ends[0][i].min(self.ends[1][i]));
        let [east, south] = [0, 1].map(|i| self.ends[0][i].max(self.ends[1][i]));
        let gaps = [(west - high[0]).max(low[0] - east), (north - high[1]).max(low[1] - south)];
        let ([dx, dz], reach) = (
            gaps.map(|gap| gap.max(0) as f32),
            self.half_width + self.valley.max(BANK_REACH) + 1.0,
        );
        dx * dx + dz * dz < reach * reach
    }

    /// The length, and a function from a column to its share of the way along (unclamped) and its
    /// distance from the water's edge.
    #[inline(always)]
    fn measure(&self) -> (f32, impl Fn([i32; 2]) -> (f32, f32)) {
        let ([start, end], half_width) = (self.ends, self.half_width);
        let (run_x, run_z) = ((end[0] - start[0]) as f32, (end[1] - start[1]) as f32);
        let squared = max(run_x * run_x + run_z * run_z, 1.0);
        let per_squared = 1.0 / squared;
        (
            squared.sqrt(),
            #[inline(always)]
            move |[x, z]: [i32; 2]| {
                let (x, z) = (x.wrapping_sub(start[0]) as f32, z.wrapping_sub(start[1]) as f32);
                let along = (x * run_x + z * run_z) * per_squared;
                let (dx, dz) =
                    (x - run_x * clamp(along, 0.0, 1.0), z - run_z * clamp(along, 0.0, 1.0));
                (along, (dx * dx + dz * dz).sqrt() - half_width)
            },
        )
    }

    fn cut_valley(&self, points: &Points, natural: &[f32], spurs: &[f32], valleys: &mut [f32]) {
        let ([upper, lower], per_width) = (self.levels, 1.0 / self.valley);
        vectorised! {
            let (_, measure) = self.measure();
            for ((valley, (&natural, &spur)), column) in valleys.iter_mut().zip(natural.iter().zip(spurs)).zip(points.columns()) {
                let (along, outside) = measure(column);
                // The floor keeps rising upstream, so that it doesn't undercut the reaches there.
                let floor = lerp(upper, lower, min(along, 1.0)) + BANK_HEIGHT;
                let open = clamp(outside * per_width * (1.0 + spur * spur), 0.0, 1.0);
                // Between a V and a trough.
                let cut = lerp(floor, natural, 0.5 * (smoothstep(open) + open * (2.0 - open)));
                *valley = if (open < 1.0) & (floor < natural) { min(*valley, cut) } else { *valley };
            }
        }
    }

    fn cut_channel(
        &self,
        points: &Points,
        [rivers, beds, banks, _, _, shores]: &mut [Vec<f32>; 6],
    ) {
        let ([upper, lower], half_width) = (self.levels, self.half_width);
        // How much deeper than one block the middle is.
        let deepening = half_width * 0.45;
        vectorised! {
            let (length, measure) = self.measure();
            let effects = rivers.iter_mut().zip(beds.iter_mut()).zip(banks.iter_mut().zip(shores.iter_mut()));
            for (((river, bed), (bank, shore)), column) in effects.zip(points.columns()) {
                let (along, outside) = measure(column);
                let level = round(lerp(upper, lower, clamp(along, 0.0, 1.0))) as f32;
                let inward = -outside / half_width;
                *river = if outside < 0.0 { min(*river, level) } else { *river };
                *bed = if outside < 0.0 { min(*bed, level - 1.0 - deepening * inward * (2.0 - inward)) } else { *bed };
                // As high as the water is a little upstream, where a neighbouring column may be.
                let crest = round(lerp(upper, lower, clamp(along - CREST / length, 0.0, 1.0))) as f32;
                let beyond = max(outside - CREST, 0.0);
                let side = crest - beyond * (BANK_SLOPE + beyond / BANK_REACH);
                *bank = if outside < BANK_REACH { max(*bank, side) } else { *bank };
                *shore = if outside < min(half_width, SHORE_WIDTH) { max(*shore, level + SHORE_HEIGHT) } else { *shore };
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
fn fill_lake(pools: &[Pool], points: &Points, [_, _, _, dams, lakes, shores]: &mut [Vec<f32>; 6]) {
    let (level, mut nearest) = (pools[0].level, vec![f32::MAX; points.len()]);
    vectorised! {
        for &Pool { column: [pool_x, pool_z], .. } in pools {
            for (nearest, [x, z]) in nearest.iter_mut().zip(points.columns()) {
                let (dx, dz) = (x.wrapping_sub(pool_x) as f32, z.wrapping_sub(pool_z) as f32);
                *nearest = min(*nearest, dx * dx + dz * dz);
            }
        }
        for (((dam, lake), shore), nearest) in dams.iter_mut().zip(lakes.iter_mut()).zip(shores.iter_mut()).zip(&nearest) {
            let outside = nearest.sqrt() - POOL_RADIUS;
            let beyond = max(outside.abs() - CREST, 0.0);
            // The inner side drops fast, so that the lake's bed doesn't show the nodes.
            let side = level - beyond * (0.25 + beyond * if outside < 0.0 { 0.15 } else { 0.025 });
            *dam = if outside < DAM_REACH { max(*dam, side) } else { *dam };
            *lake = if outside < 0.0 { max(*lake, level) } else { *lake };
            *shore = if outside < 0.0 { max(*shore, level + SHORE_HEIGHT) } else { *shore };
        }
    }
}
