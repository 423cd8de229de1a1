//! Octaves of noise, optionally at warped positions.

use serde::{Deserialize, Serialize};

use super::simplex::Simplex2;
use super::{Points, STEPS_PER_BLOCK};
use crate::seed::Key;
use crate::simd::{clamp, max, round, vectorised};

/// Finer octaves would only add static.
const MIN_WAVELENGTH: f64 = 1.0;
/// Rounds off a ridge's crest, which would otherwise be a crease one block wide.
const CREST_ROUNDING: f32 = 0.002;

/// How octaves are added up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fractal {
    /// Around 0 with a standard deviation of 0.4, however many octaves there are.
    #[default]
    Fbm,
    /// From 0 in smooth valleys to 1 on rough crests.
    Ridged,
}

#[derive(Clone, Debug)]
pub struct Noise {
    fractal: Fractal,
    octaves: Vec<(Simplex2, f32)>,
}

impl Noise {
    /// Each octave has half the wavelength of the last, and `persistence` times its strength.
    pub(crate) fn new(
        key: Key,
        fractal: Fractal,
        wavelength: f64,
        octaves: u32,
        persistence: f64,
    ) -> Self {
        let halving = |&(length, strength): &(f64, f64)| {
            Some((length / 2.0, strength * persistence)).filter(|next| next.0 >= MIN_WAVELENGTH)
        };
        let series =
            || std::iter::successors(Some((wavelength, 1.0)), halving).take(octaves as usize);
        let total = match fractal {
            Fractal::Fbm => series().map(|(_, strength)| strength * strength).sum::<f64>().sqrt(),
            Fractal::Ridged => series().map(|(_, strength)| strength).sum(),
        };
        let octaves = (0..).zip(series()).map(|(index, (length, strength))| {
            (Simplex2::new(key.nth(index), length), (strength / total) as f32)
        });
        Self { fractal, octaves: octaves.collect() }
    }

    pub(crate) fn fbm(key: Key, wavelength: f64, octaves: u32) -> Self {
        Self::new(key, Fractal::Fbm, wavelength, octaves, 0.5)
    }

    pub fn sample(&self, points: &Points) -> Vec<f32> {
        let mut sums = vec![0.0; points.len()];
        let mut octave = vec![0.0; points.len()];
        match self.fractal {
            Fractal::Fbm => vectorised! {
                for &(simplex, strength) in &self.octaves {
                    simplex.fill(points, &mut octave);
                    for (sum, value) in sums.iter_mut().zip(&octave) {
                        *sum += value * strength;
                    }
                }
            },
            Fractal::Ridged => vectorised! {
                // Each octave shows only where the one before it is high.
                let mut weights = vec![1.0; points.len()];
                for &(simplex, strength) in &self.octaves {
                    simplex.fill(points, &mut octave);
                    for ((sum, weight), value) in sums.iter_mut().zip(&mut weights).zip(&octave) {
                        let crest = max(1.0 - (value * value + CREST_ROUNDING).sqrt(), 0.0);
                        let ridge = crest * crest * *weight;
                        *sum += ridge * strength;
                        *weight = clamp(ridge * 1.6, 0.0, 1.0);
                    }
                }
            },
        }
        sums
    }

    /// The noise as ranks from 0 to 1, spread about evenly, so that a threshold is a share of land.
    pub fn ranks(&self, points: &Points) -> Vec<f32> {
        let mut values = self.sample(points);
        vectorised! {
            for value in &mut values {
                // Close to the normal distribution's cumulative curve, within ±1.
                let bounded = clamp(*value, -1.0, 1.0);
                *value = clamp(0.5 + bounded * (1.0 - 0.5 * bounded.abs()), 0.0, 0.999);
            }
        }
        values
    }
}

/// Pushes positions about, which bends whatever is sampled at them.
#[derive(Clone, Debug)]
pub struct Warp {
    along: [Noise; 2],
    steps: f32,
}

impl Warp {
    pub(crate) fn new(key: Key, wavelength: f64, octaves: u32, blocks: f64) -> Self {
        let along = ["x", "z"].map(|axis| Noise::fbm(key.child(axis), wavelength, octaves));
        Self { along, steps: blocks as f32 * STEPS_PER_BLOCK as f32 }
    }

    pub fn apply(&self, points: &Points) -> Points {
        let mut moved = points.clone();
        for (noise, positions) in self.along.iter().zip([&mut moved.xs, &mut moved.zs]) {
            let pushes = noise.sample(points);
            vectorised! {
                for (position, push) in positions.iter_mut().zip(&pushes) {
                    *position = position.wrapping_add(round(push * self.steps));
                }
            }
        }
        moved
    }
}
