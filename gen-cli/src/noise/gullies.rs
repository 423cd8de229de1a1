//! An erosion filter: ridges and gullies that run down the slope, as a pure function of position.
//!
//! Each octave lays stripes along the slope through the three nearest points of a lattice, and
//! blends them. The stripes' own sides add to the slope that the next, finer octave follows, so
//! small gullies branch off large ones.

use super::lattice::{Corner, Lattice, Tiling};
use super::{Octaves, Points};
use crate::seed::{Key, share};
use crate::simd::{max, min, round, vectorised};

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
    pub fn sample(&self, points: &Points, [mut along_x, mut along_z]: [Vec<f32>; 2]) -> Vec<f32> {
        let mut changes = vec![0.0; points.len()];
        vectorised! {
            for &(lattice, wavelength, steepness) in &self.octaves {
                let (sin, cos) = lattice.turn;
                let (places, slopes) = (points.xs.iter().zip(&points.zs), along_x.iter_mut().zip(&mut along_z));
                for ((change, (&x, &z)), (rise_x, rise_z)) in changes.iter_mut().zip(places).zip(slopes) {
                    let slope = (*rise_x * *rise_x + *rise_z * *rise_z + 1e-8).sqrt();
                    let (across_x, across_z) = (-*rise_z / slope, *rise_x / slope);
                    let across = (across_x * cos - across_z * sin, across_x * sin + across_z * cos);

                    let [a, b, c] = lattice.locate(x, z).triangle();
                    let (a, b, c) = (stripe(a, across), stripe(b, across), stripe(c, across));
                    let (ridge, side, weight) = (a[0] + b[0] + c[0], a[1] + b[1] + c[1], a[2] + b[2] + c[2]);
                    let length = max((ridge * ridge + side * side).sqrt(), weight / MAX_AMPLIFICATION);
                    let (ridge, side) = (ridge / length, side / length);

                    let depth = steepness * min(slope, FULL_SLOPE);
                    // The cube sharpens the wave's crests and troughs towards a zigzag.
                    *change += ridge * (0.7 + 0.3 * ridge * ridge) * depth * (wavelength / std::f32::consts::TAU);
                    *rise_x -= side * depth * across_x;
                    *rise_z -= side * depth * across_z;
                }
            }
        }
        changes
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
    let within = turns - round(turns) as f32;
    within * (8.0 - 16.0 * within.abs())
}
