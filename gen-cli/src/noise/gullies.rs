//! An erosion filter: ridges and gullies that run down the slope, as a pure function of position.
//!
//! Each octave lays stripes along the slope through the three nearest points of a lattice, and
//! blends them. The stripes' own sides add to the slope that the next, finer octave follows, so
//! small gullies branch off large ones.

use super::batch::in_batches;
use super::lanes::BATCH;
use super::lattice::{Corner, Lattice, Tiling};
use super::{Octaves, Points};
use crate::math::{max, min, nearest};
use crate::seed::{Key, share};
use crate::simd::vectorised;

/// Where stripes of different phase cancel, their blend is amplified no more than this.
const MAX_AMPLIFICATION: f32 = 2.2;
/// Steeper ground gets no deeper gullies.
const FULL_SLOPE: f32 = 0.9;

pub struct Gullies {
    /// Each lattice, with its wavelength and the slope of its gullies' sides on a slope of 1.
    octaves: Vec<(Lattice, f32, f32)>,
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
        Self { octaves: levels.collect() }
    }

    /// The change in height, in blocks, of land that rises by `slopes` along x and z.
    pub fn sample(&self, points: &Points, slopes: [Vec<f32>; 2]) -> Vec<f32> {
        in_batches(points, |batch, range, spare| {
            let [changes, rise_x, rise_z, slope, per_slope, ridge, side, weight] = spare;
            let count = batch.xs.len().min(BATCH);
            changes[..count].fill(0.0);
            for (lanes, slopes) in [&mut *rise_x, &mut *rise_z].into_iter().zip(&slopes) {
                lanes[..range.len()].copy_from_slice(&slopes[range.clone()]);
                lanes[range.len()..count].fill(0.0);
            }
            vectorised! {
                let count = count.min(BATCH);
                for &(lattice, wavelength, steepness) in &self.octaves {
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
        })
    }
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
