//! An erosion filter: ridges and gullies that run down the slope, as a pure function of position.
//!
//! Each octave lays stripes along the slope through the three nearest points of a lattice, and
//! blends them. The stripes' own sides add to the slope that the next, finer octave follows, so
//! small gullies branch off large ones.

use super::batch::in_batches;
use super::lanes::BATCH;
use super::lattice::{Corner, Lattice, Tiling};
use super::{Octaves, Points};
use crate::math::simd::vectorised;
use crate::math::{max, min, nearest};
use crate::seed::{Key, share};

/// Where stripes of different phase cancel, their blend is amplified no more than this.
const MAX_AMPLIFICATION: f32 = 2.2;
/// Steeper ground gets no deeper gullies.
const FULL_SLOPE: f32 = 0.9;

/// Octaves of this wavelength or more are smooth enough to be interpolated.
const BROAD: f32 = 56.0;

/// The rise along x and along z, and the change in height so far.
pub type Eroded = [Vec<f32>; 3];

pub struct Gullies {
    /// Each lattice, with its wavelength and the slope of its gullies' sides on a slope of 1.
    octaves: Vec<(Lattice, f32, f32)>,
    broad_count: usize,
}

impl Gullies {
    pub fn new(key: Key, octaves: Octaves, strength: f64) -> Self {
        let levels = (0..).zip(octaves.series()).map(|(index, (length, share))| {
            let steepness = strength * share * octaves.wavelength / length;
            (
                Lattice::new(key.nth(index), length, Tiling::Triangles),
                length as f32,
                steepness.min(strength) as f32,
            )
        });
        let octaves: Vec<_> = levels.collect();
        Self { broad_count: octaves.partition_point(|octave| octave.1 >= BROAD), octaves }
    }

    /// Cuts the broad octaves into land that rises by these slopes.
    pub fn begin(&self, points: &Points, [along_x, along_z]: [Vec<f32>; 2]) -> Eroded {
        let (before, mut after) = ([along_x, along_z, vec![0.0; points.len()]], Eroded::default());
        let [rises_x, rises_z, changes] = &mut after;
        *changes =
            cut(&self.octaves[..self.broad_count], points, &before, &mut |along_x, along_z| {
                rises_x.extend_from_slice(along_x);
                rises_z.extend_from_slice(along_z);
            });
        after
    }

    /// Cuts the other octaves. Returns the whole change in height, in blocks.
    pub fn finish(&self, points: &Points, begun: &Eroded) -> Vec<f32> {
        cut(&self.octaves[self.broad_count..], points, begun, &mut |_, _| {})
    }
}

/// Returns the changes in height. `take_rises` gets the new slopes, a batch at a time.
fn cut(
    octaves: &[(Lattice, f32, f32)],
    points: &Points,
    before: &Eroded,
    take_rises: &mut dyn FnMut(&[f32], &[f32]),
) -> Vec<f32> {
    in_batches(points, |batch, range, spare| {
        let [changes, rise_x, rise_z, slope, per_slope, ridge, side, weight] = spare;
        let count = batch.xs.len().min(BATCH);
        for (lanes, values) in [&mut *rise_x, &mut *rise_z, &mut *changes].into_iter().zip(before) {
            lanes[..range.len()].copy_from_slice(&values[range.clone()]);
            lanes[range.len()..count].fill(0.0);
        }
        vectorised! {
            let count = count.min(BATCH);
            for &(lattice, wavelength, steepness) in octaves {
                let (sin, cos) = lattice.turn;
                batch.triangles.find(lattice, batch.xs, batch.zs);
                for i in 0..count {
                    slope[i] = (rise_x[i] * rise_x[i] + rise_z[i] * rise_z[i] + 1e-8).sqrt();
                    per_slope[i] = 1.0 / slope[i];
                }
                let found = &*batch.triangles;
                for i in 0..count {
                    let (x, z) = (-rise_z[i] * per_slope[i], rise_x[i] * per_slope[i]);
                    let across = (x * cos - z * sin, x * sin + z * cos);
                    let (a, b) = (stripe(found.corner(0, i), across), stripe(found.corner(1, i), across));
                    let c = stripe(found.corner(2, i), across);
                    (ridge[i], side[i], weight[i]) = (a[0] + b[0] + c[0], a[1] + b[1] + c[1], a[2] + b[2] + c[2]);
                }
                for i in 0..count {
                    let length = (ridge[i] * ridge[i] + side[i] * side[i]).sqrt();
                    let per_length = 1.0 / max(length, weight[i] * (1.0 / MAX_AMPLIFICATION));
                    (ridge[i], side[i]) = (ridge[i] * per_length, side[i] * per_length);
                }
                for i in 0..count {
                    let depth = steepness * min(slope[i], FULL_SLOPE);
                    // The cube sharpens the wave's crests and troughs towards a zigzag.
                    changes[i] += ridge[i] * (0.7 + 0.3 * ridge[i] * ridge[i]) * depth * (wavelength / std::f32::consts::TAU);
                    let bend = side[i] * depth * per_slope[i];
                    (rise_x[i], rise_z[i]) = (rise_x[i] + bend * rise_z[i], rise_z[i] - bend * rise_x[i]);
                }
            }
        }
        take_rises(&rise_x[..range.len()], &rise_z[..range.len()]);
    })
}

/// The weighted cosine and sine of one corner's stripes, and the weight.
#[inline(always)]
fn stripe(corner: Corner, across: (f32, f32)) -> [f32; 3] {
    let (turns, weight) =
        (corner.dx * across.0 + corner.dz * across.1 + share(corner.hash), corner.weight());
    [wave(turns + 0.25) * weight, wave(turns) * weight, weight]
}

/// Two parabolas that are close to the sine of `turns` whole turns.
#[inline(always)]
fn wave(turns: f32) -> f32 {
    let within = turns - nearest(turns);
    within * (8.0 - 16.0 * within.abs())
}
