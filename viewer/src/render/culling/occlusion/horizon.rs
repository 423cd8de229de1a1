//! Finds what the ground hides from the eye: occlusion-horizon culling.
//!
//! Seen from above, the space around the eye is four quarters, each cut into thin wedges. A wedge
//! keeps the ranges of slopes along which one can still see. Step by step it marks the sections
//! that those cross, and then takes away the slopes at which its whole width is in rock.

use glam::{DVec2, Mat4, Vec2, Vec2Swizzles, Vec3, Vec3Swizzles, Vec4};
use voxgen_format::mesh::Connectivity;
use voxgen_format::{CHUNK_SIDE, MAX_HEIGHT};

use super::{ConnectivityGraph, section_at};

const WEDGES: usize = 128;
const SIDE: f32 = CHUNK_SIDE as f32;
const PILLAR: f32 = Connectivity::PILLAR_SIDE as f32;
/// A step is this share of the distance, and at least a pillar.
const STRIDE: f32 = 1.0 / 32.0;
/// Quads reach this far out of their section.
const MARGIN: f32 = 0.5;
/// Rock counts as this much smaller, against rounding.
const SLACK: f32 = 0.02;
/// The slope that stands for straight up.
const STEEPEST: f32 = 1e6;
const WORDS: usize = (MAX_HEIGHT as usize).div_ceil(64);

/// The lowest and the highest of some slopes: blocks sideways or upward for each block ahead.
type Slopes = [f32; 2];

/// The level axis that a quarter looks along, and whether up it or down.
#[derive(Clone, Copy)]
struct Quarter {
    axis: usize,
    sign: f32,
}

const QUARTERS: [Quarter; 4] = [
    Quarter { axis: 0, sign: -1.0 },
    Quarter { axis: 0, sign: 1.0 },
    Quarter { axis: 1, sign: -1.0 },
    Quarter { axis: 1, sign: 1.0 },
];

impl Quarter {
    fn offset(self, ahead: f32, aside: f32) -> Vec2 {
        let offset = Vec2::new(self.sign * ahead, aside);
        if self.axis == 0 { offset } else { offset.yx() }
    }
}

/// The lowest slope that each wedge has left where the chunks end.
#[derive(Debug)]
pub struct Skyline {
    /// Blocks ahead at which they have ended.
    start: f32,
    lowest: [[f32; WEDGES]; 4],
}

impl Skyline {
    pub fn hides(&self, [low, high]: [Vec3; 2]) -> bool {
        let nearest = Vec3::ZERO.clamp(low, high).xz().abs().max_element();
        let hides_in = |(Quarter { axis, sign }, lowest): (Quarter, &[f32; WEDGES])| {
            let far = (low.xz()[axis] * sign).max(high.xz()[axis] * sign);
            let slopes = |offset: f32| [offset / nearest, offset / far];
            let ([a, b], [c, d]) = (slopes(low.xz()[1 - axis]), slopes(high.xz()[1 - axis]));
            let [first, last] =
                [a.min(b), c.max(d)].map(|slope| (slope + 1.0) * WEDGES as f32 / 2.0);
            if far < nearest || first >= WEDGES as f32 || last < 0.0 {
                return true;
            }
            let [a, b] = slopes(high.y);
            lowest[first as usize..=(last as usize).min(WEDGES - 1)].iter().all(|&at| a.max(b) < at)
        };
        nearest >= self.start && QUARTERS.into_iter().zip(&self.lowest).all(hides_in)
    }
}

struct HorizonCuller<'a> {
    graph: &'a ConnectivityGraph<'a>,
    /// From the grid's corner.
    eye: Vec3,
    sections: Vec<u64>,
}

/// The sections of each of the graph's chunks that the picture may show, and the skyline.
pub fn spread(graph: &ConnectivityGraph<'_>, clip_from_relative: Mat4) -> (Vec<u64>, Skyline) {
    let corner: DVec2 = graph.grid.first.as_dvec2() * f64::from(SIDE);
    let eye = (graph.camera - corner.extend(0.0).xzy()).as_vec3();
    let mut fan = HorizonCuller { graph, eye, sections: vec![0; graph.chunks.len()] };
    let [x, y, w] = [0, 1, 3].map(|i| clip_from_relative.row(i));
    let sides = [w + x, w - x, w + y, w - y];
    let half_side = (graph.grid.side / 2) as f32 * SIDE;
    let lowest = QUARTERS.map(|quarter| {
        std::array::from_fn(|wedge| {
            let aside = [wedge, wedge + 1].map(|edge| 2.0 * edge as f32 / WEDGES as f32 - 1.0);
            let open = in_picture(&sides, aside.map(|slope| quarter.offset(1.0, slope)));
            fan.follow(quarter, aside, open.into_iter().collect(), half_side + SIDE)
        })
    });
    (fan.sections, Skyline { start: half_side, lowest })
}

/// The upward slopes between two level directions that may be on the inner side of every plane.
fn in_picture(planes: &[Vec4], edges: [Vec2; 2]) -> Option<Slopes> {
    let [mut low, mut high] = [-STEEPEST, STEEPEST];
    for plane in planes {
        let level = plane.truncate().xz();
        let inward = level.dot(edges[0]).max(level.dot(edges[1])) + 0.001;
        if plane.y > 0.0 {
            low = low.max(-inward / plane.y);
        } else if plane.y < 0.0 {
            high = high.min(-inward / plane.y);
        } else if inward < 0.0 {
            return None;
        }
    }
    (low <= high).then_some([low, high])
}

impl HorizonCuller<'_> {
    /// Follows one wedge to `end`, and returns the lowest slope that is still open there.
    fn follow(&mut self, quarter: Quarter, aside: Slopes, mut open: Vec<Slopes>, end: f32) -> f32 {
        let (mut near, mut left) = (0.0, Vec::new());
        while near < end && !open.is_empty() {
            let far = near + (near * STRIDE).max(PILLAR);
            let swept = |[low, high]: Slopes| {
                [(low * near).min(low * far) - MARGIN, (high * near).max(high * far) + MARGIN]
            };
            let sections = open.iter().fold(0, |bits, &slopes| {
                let [low, high] = swept(slopes).map(|up| section_at((self.eye.y + up).into()));
                bits | u64::MAX << low & u64::MAX >> (63 - high)
            });
            let [from, to] = swept(aside);
            self.mark(
                [quarter.offset(near - MARGIN, from), quarter.offset(far + MARGIN, to)],
                sections,
            );

            let [from, to] = [aside[0] * far - SLACK, aside[1] * far + SLACK];
            let rock = self.rock_across([quarter.offset(far, from), quarter.offset(far, to)]);
            for slopes in open.drain(..) {
                cut(slopes, &rock, self.eye.y, far, &mut left);
            }
            (near, open, left) = (far, left, open);
        }
        open.first().map_or(f32::INFINITY, |slopes| slopes[0])
    }

    /// Marks these sections in the chunks under the rectangle between two offsets from the eye.
    fn mark(&mut self, [a, b]: [Vec2; 2], sections: u64) {
        let side = self.graph.grid.side as usize;
        let chunk = |offset: Vec2| ((self.eye.xz() + offset) / SIDE).as_uvec2();
        let (low, high) = (chunk(a.min(b)), chunk(a.max(b)));
        for z in low.y as usize..side.min(high.y as usize + 1) {
            for x in low.x as usize..side.min(high.x as usize + 1) {
                self.sections[z * side + x] |= sections;
            }
        }
    }

    /// A bit for each layer in which the line between two offsets from the eye is all in rock.
    fn rock_across(&self, ends: [Vec2; 2]) -> [u64; WORDS] {
        let side = self.graph.grid.side as usize;
        // A place before the grid counts as being in its rim, which is air.
        let [low, high] = ends.map(|offset| ((self.eye.xz() + offset) / PILLAR).as_uvec2());
        let column = |pillar: u32| pillar as usize * Connectivity::PILLAR_SIDE;
        if column(high.max_element()) >= side * CHUNK_SIDE {
            return [0; WORDS];
        }
        let (mut rock, mut words) = ([u64::MAX; WORDS], WORDS);
        for z in (low.y..high.y + 1).map(column) {
            for x in (low.x..high.x + 1).map(column) {
                let connectivity = self.graph.chunks[z / CHUNK_SIDE * side + x / CHUNK_SIDE];
                let pillar = connectivity.pillar(x % CHUNK_SIDE, z % CHUNK_SIDE);
                words = words.min(pillar.len());
                rock.iter_mut().zip(pillar).for_each(|(rock, word)| *rock &= word);
            }
        }
        rock[words..].fill(0);
        rock
    }
}

/// Adds to `left`, from the lowest up, the slopes that miss a wall of rock so far `ahead`.
fn cut([mut low, high]: Slopes, rock: &[u64; WORDS], eye: f32, ahead: f32, left: &mut Vec<Slopes>) {
    let slope_to = |y: f32| (y - eye) / ahead;
    // There is nothing to see under the world.
    low = low.max(slope_to(-MARGIN));
    let (mut y, top) = ((eye + low * ahead) as usize, eye + high * ahead);
    while let Some(start) = first_layer(rock, y, 0).filter(|&start| start as f32 <= top) {
        y = first_layer(rock, start, u64::MAX).unwrap_or(64 * WORDS);
        let under = slope_to(start as f32 + SLACK).min(high);
        if low <= under && start > 0 {
            left.push([low, under]);
        }
        low = low.max(slope_to(y as f32 - SLACK));
    }
    if low <= high {
        left.push([low, high]);
    }
}

/// The lowest layer from `y` up whose bit differs from those of `other`.
fn first_layer(rock: &[u64; WORDS], y: usize, other: u64) -> Option<usize> {
    let mut wanted = u64::MAX << (y % 64);
    (y / 64..WORDS).find_map(|word| {
        let bits = (rock[word] ^ other) & std::mem::replace(&mut wanted, u64::MAX);
        (bits != 0).then(|| 64 * word + bits.trailing_zeros() as usize)
    })
}
