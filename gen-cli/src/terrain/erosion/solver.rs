//! Erodes one window.
//!
//! Each step routes the water, and then solves the stream-power law implicitly from the outlets
//! upstream, which is stable for any strength: the scheme known as FastScape, after Braun and
//! Willett (2013). A stream cuts down only to the slope at which it can just carry its load, and
//! builds up to that where it is flatter: so come fans and plains. Uplift then gives back, smoothly,
//! what was carried off, which keeps the broad shape as it was designed.
//!
//! Streams alone leave the ground between them as it was, with gorges in it. Slope wash wears that
//! down too, until the sides of neighbouring valleys meet in a crest.

use super::routing::{Field, INNER, NODES, Routing, SIDE, field, random_bits};
use crate::math::cell::NodePos;
use crate::math::simd::vectorised;
use crate::math::{clamp, max, min, select, smoothstep};
use crate::seed::{Key, share};

/// Land never sinks below this.
pub const SHORE: f32 = 0.6;
/// In cells. Larger rivers were cut on a coarser grid, and the cap keeps a window's result nearly
/// independent of what lies outside it.
const MAX_CATCHMENT: f32 = 400.0;
/// The gentlest slope that a stream cuts or builds.
const LEAST_SLOPE: f32 = 0.003;
/// Streams build at most this many times the rise from node to node above the land around them.
const HEADROOM: f32 = 3.0;
/// A stream whose catchment has this many columns is graded to its `deposition` times the mean slope there.
const FAN_CATCHMENT: f32 = 1024.0;
/// Cells on each side that uplift and ceilings are smoothed over, twice.
const BLUR_RADIUS: usize = 7;
/// How much the steepest slope differs from node to node.
const HARDNESS_SPREAD: f32 = 0.45;
/// Gentler land than this creeps faster, being loose.
const LOOSE_SLOPE: f32 = 0.25;
const LOOSE_CREEP: f32 = 0.015;

/// The land may fall away from a river at this slope.
const EMBANKMENT: f32 = 0.2;

/// How one grid is eroded.
#[derive(Clone, Copy)]
pub struct Level {
    /// Blocks from node to node.
    pub cell: i32,
    pub steps: u32,
    /// Pits are filled before the first step, before the last too, or never. It takes as long as four steps.
    pub fillings: u32,
    pub erodibility: f32,
    /// The power of slope wash, beside a stream's, which is the side of its catchment less one cell.
    pub wash: f32,
    /// The steepest slope that stands.
    pub talus: f32,
    /// Noise that is added first, as a share of the rise from node to node.
    pub roughness: f32,
    pub creep: f32,
    pub deposition: f32,
}

pub struct Solver<'a> {
    level: Level,
    pub heights: Field<f32>,
    /// The sea, rivers and the window's rim. They keep their heights.
    is_outlet: &'a Field<bool>,
    /// Multiplies the erodibility.
    softness: &'a [f32],
    first: Field<f32>,
    /// No stream builds its bed higher than this.
    ceilings: Field<f32>,
    hardness: Field<u32>,
    pub routing: Routing,
    /// Scratch, and what each node needs in the implicit step.
    spare: Field<f32>,
    laws: Field<[f32; 4]>,
}

impl<'a> Solver<'a> {
    /// No height is negative. `corner` is the first node's place on the world's grid.
    pub fn run(
        level: Level,
        (key, corner): (Key, NodePos),
        heights: Field<f32>,
        is_outlet: &'a Field<bool>,
        softness: &'a [f32],
    ) -> Self {
        let (routing, hardness) =
            (Routing::new(key.nth(0), corner), random_bits(key.nth(1), corner));
        let (first, spare, laws) = (heights.clone(), field(0.0), field([0.0; 4]));
        let ceilings = heights.clone();
        let mut solver = Self {
            level,
            heights,
            is_outlet,
            softness,
            first,
            ceilings,
            hardness,
            routing,
            spare,
            laws,
        };
        solver.raise_ceilings();
        solver.roughen(&random_bits(key.nth(2), corner));
        for step in 1..=level.steps {
            let is_last = step == level.steps;
            solver.spare.copy_from_slice(&*solver.heights);
            if step == 1 && level.fillings > 0 || is_last && level.fillings > 1 {
                solver.routing.fill_depressions(
                    &mut solver.spare,
                    is_outlet,
                    LEAST_SLOPE / 4.0 * level.cell as f32,
                );
            }
            solver.routing.route(&solver.spare, is_outlet);
            solver.incise();
            if !is_last {
                solver.uplift();
            }
            solver.creep();
        }
        solver
    }

    /// Changes each free node by a function of its index, itself, and its rises along x and z and its Laplacian.
    #[inline(always)]
    fn change(&mut self, of: impl Fn(usize, f32, [f32; 3]) -> f32) {
        self.spare.copy_from_slice(&*self.heights);
        let beside = |start: usize| &self.spare[start..][..INNER.len()];
        let [own, west, east, north, south] =
            [SIDE + 1, SIDE, SIDE + 2, 1, 2 * SIDE + 1].map(beside);
        let (heights, is_outlet) = (&mut self.heights[INNER], &self.is_outlet[INNER]);
        for i in 0..INNER.len() {
            let around = [
                (east[i] - west[i]) / 2.0,
                (south[i] - north[i]) / 2.0,
                west[i] + east[i] + north[i] + south[i] - 4.0 * own[i],
            ];
            heights[i] =
                select(is_outlet[i], own[i], max(of(INNER.start + i, own[i], around), SHORE));
        }
    }

    /// Only relief yields sediment. Without this limit, streams would build a level plain up from the
    /// window's rim, into a square plateau.
    fn raise_ceilings(&mut self) {
        let Self { level, heights, is_outlet, ceilings, spare, .. } = self;
        vectorised! {
            for node in INNER {
                let [west, east, north, south] = [node - 1, node + 1, node - SIDE, node + SIDE];
                let square = |other: usize| (heights[other] - heights[node]) * (heights[other] - heights[node]);
                let rise = ((square(west) + square(east) + square(north) + square(south)) / 2.0).sqrt();
                ceilings[node] += select(is_outlet[node], 0.0, HEADROOM * rise);
            }
            // Filling a pit takes the relief of its surroundings.
            if level.fillings > 0 {
                blur(ceilings, spare);
                for node in 0..NODES {
                    ceilings[node] = max(ceilings[node], heights[node]);
                }
            }
        }
    }

    /// Gives streams something to start from.
    fn roughen(&mut self, bits: &Field<u32>) {
        // Even noise with a standard deviation of 1.
        let spread = 12_f32.sqrt() * self.level.roughness;
        vectorised! {
            self.change(#[inline(always)] |node, own, [x, z, _]| own + (share(bits[node]) - 0.5) * spread * (x * x + z * z).sqrt());
        }
        self.first.copy_from_slice(&*self.heights);
    }

    /// The slope at which a node's stream neither cuts nor builds.
    #[inline(always)]
    fn graded_slope(level: Level, [area, drops]: [f32; 2]) -> f32 {
        let cell = level.cell as f32;
        let size = max(min(area, MAX_CATCHMENT) * (cell * cell / FAN_CATCHMENT), 1.0);
        LEAST_SLOPE + level.deposition * drops / (area * cell * size.sqrt().sqrt())
    }

    fn incise(&mut self) {
        let Self { level, heights, ceilings, hardness, routing, laws, softness, .. } = self;
        let (level, softness) = (*level, &softness[..NODES]);
        vectorised! {
            for node in 0..NODES {
                let (catchment, run) = (routing.catchments[node], routing.runs[node]);
                let power = level.erodibility * softness[node] * (min(catchment[0], MAX_CATCHMENT).sqrt() - 1.0 + level.wash) / run;
                let talus = level.talus * (1.0 + HARDNESS_SPREAD * (share(hardness[node]) - 0.5));
                let blocks = run * level.cell as f32;
                laws[node] = [power / (1.0 + power), Self::graded_slope(level, catchment) * blocks, talus * blocks, LEAST_SLOPE * blocks];
            }
        }
        for &node in routing.order.iter().rev() {
            let node = usize::from(node) % NODES;
            let receiver = usize::from(routing.receivers[node]) % NODES;
            let ([share, graded, steepest, gentlest], base) = (laws[node], heights[receiver]);
            let rise = heights[node] - base;
            let rise = max(min(rise + share * (graded - rise), steepest), gentlest);
            let highest = max(ceilings[node], heights[node]);
            heights[node] = select(receiver == node, heights[node], min(base + rise, highest));
        }
    }

    fn uplift(&mut self) {
        let (Self { heights, first, spare, is_outlet, .. }, mut other) = (self, field(0.0));
        vectorised! {
            for node in 0..NODES {
                spare[node] = first[node] - heights[node];
            }
            blur(spare, &mut other);
            for node in 0..NODES {
                heights[node] += select(is_outlet[node], 0.0, spare[node]);
            }
        }
    }

    /// Linear diffusion.
    fn creep(&mut self) {
        let Level { cell, creep, .. } = self.level;
        let per_loose_rise = 1.0 / (LOOSE_SLOPE * cell as f32);
        vectorised! {
            self.change(#[inline(always)] |_, own, [x, z, laplacian]| {
                own + laplacian * (creep + LOOSE_CREEP * max(1.0 - (x * x + z * z).sqrt() * per_loose_rise, 0.0))
            });
        }
    }

    /// Keeps the land beside a river from being worn down towards a lower one, which would leave it on a wall.
    pub fn shore_up(&mut self, rivers: &[f32]) {
        let (floors, fall) = (&mut self.spare, EMBANKMENT * self.level.cell as f32);
        floors
            .iter_mut()
            .zip(rivers)
            .for_each(|(floor, &river)| *floor = select(river.is_nan(), 0.0, river));
        // A chamfer distance transform, down the rows and across by turns.
        for _ in 0..2 {
            let rows = floors.as_chunks_mut::<SIDE>().0;
            for (z, from) in
                (1..SIDE).map(|z| (z, z - 1)).chain((0..SIDE - 1).rev().map(|z| (z, z + 1)))
            {
                let from = rows[from];
                rows[z]
                    .iter_mut()
                    .zip(from)
                    .for_each(|(floor, beside)| *floor = max(*floor, beside - fall));
            }
            transpose(floors);
        }
        for node in 0..NODES {
            self.heights[node] = max(self.heights[node], min(floors[node], self.first[node]));
        }
    }

    /// From 0 on bedrock to 1 where a stream of some size has laid down the ground.
    #[inline(always)]
    pub fn deposits(&self, node: usize, slope: f32) -> f32 {
        let catchment @ [area, drops] = self.routing.catchments[node];
        let feeding = drops / (area * self.level.cell as f32);
        smoothstep(clamp(3.0 - slope / Self::graded_slope(self.level, catchment), 0.0, 1.0))
            * smoothstep(feeding / LOOSE_SLOPE)
    }
}

/// Two box filters along each axis.
#[inline(always)]
fn blur(values: &mut Field<f32>, scratch: &mut Field<f32>) {
    for _ in 0..2 {
        blur_down(values, scratch);
        blur_down(scratch, values);
        transpose(values);
    }
}

/// A box filter along z.
#[inline(always)]
fn blur_down(from: &Field<f32>, to: &mut Field<f32>) {
    let row = |z: usize| &from.as_chunks::<SIDE>().0[z.saturating_sub(BLUR_RADIUS).min(SIDE - 1)];
    let mut sums = [0.0; SIDE];
    for z in 0..=2 * BLUR_RADIUS {
        sums.iter_mut().zip(row(z)).for_each(|(sum, value)| *sum += value);
    }
    for (z, blurred) in to.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
        let (leaving, entering) = (row(z), row(z + 2 * BLUR_RADIUS + 1));
        for x in 0..SIDE {
            blurred[x] = sums[x] * (1.0 / (2 * BLUR_RADIUS + 1) as f32);
            sums[x] += entering[x] - leaving[x];
        }
    }
}

#[inline(always)]
fn transpose(values: &mut Field<f32>) {
    const TILE: usize = 8;
    let from = values.clone();
    for tile in 0..NODES / (TILE * TILE) {
        let (left, top) = (tile % (SIDE / TILE) * TILE, tile / (SIDE / TILE) * TILE);
        for (x, z) in (0..TILE * TILE).map(|i| (left + i % TILE, top + i / TILE)) {
            values[z * SIDE + x] = from[x * SIDE + z];
        }
    }
}
