//! Octaves of noise, optionally at warped positions.

use serde::{Deserialize, Serialize};

use super::batch::in_batches;
use super::kinds::{NoiseKind, Octave};
use super::{Points, STEPS_PER_BLOCK};
use crate::math::simd::{ACTIVE, Path, vectorised};
use crate::math::{clamp, max, round};
use crate::seed::Key;

/// Finer octaves would only add static.
const MIN_WAVELENGTH: f64 = 1.0;
/// Rounds off a ridge's crest, which would otherwise be a crease one block wide.
const CREST_ROUNDING: f32 = 0.002;
/// How strongly a high octave lets the next one through, in the multifractals.
const GAIN: f32 = 1.6;
/// An octave of simplex noise reaches 1.3 where all three gradients are longest and point at it.
const SIMPLEX_BOUND: f32 = 1.35;

/// How octaves are added up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fractal {
    /// Around 0 with a standard deviation of 0.4, however many octaves there are.
    Fbm,
    /// The same spread, with round tops and creased hollows.
    Billow,
    /// From 0 in smooth valleys to 1 on sharp crests.
    Ridged,
    /// From 0 in smooth lowlands to about 1 in rough highlands.
    Hybrid,
}

impl Fractal {
    pub const ALL: [Self; 4] = [Self::Fbm, Self::Billow, Self::Ridged, Self::Hybrid];
}

/// Each octave has the wavelength of the last over `lacunarity`, and `persistence` times its strength.
#[derive(Clone, Copy)]
pub struct Octaves {
    pub wavelength: f64,
    pub count: u32,
    pub persistence: f64,
    pub lacunarity: f64,
}

impl Octaves {
    /// Each octave's wavelength and strength.
    pub(super) fn series(self) -> impl Iterator<Item = (f64, f64)> {
        let next = move |&(length, strength): &(f64, f64)| {
            Some((length / self.lacunarity, strength * self.persistence))
                .filter(|next| next.0 >= MIN_WAVELENGTH)
        };
        std::iter::successors(Some((self.wavelength, 1.0)), next).take(self.count as usize)
    }
}

#[derive(Clone, Debug)]
pub struct Noise {
    fractal: Fractal,
    octaves: Vec<(Octave, f32)>,
}

impl Noise {
    pub fn new(key: Key, kind: NoiseKind, fractal: Fractal, octaves: Octaves) -> Self {
        let strengths = octaves.series().map(|(_, strength)| strength);
        let total = match fractal {
            Fractal::Fbm | Fractal::Billow => {
                strengths.map(|strength| strength * strength).sum::<f64>().sqrt()
            }
            Fractal::Ridged | Fractal::Hybrid => strengths.sum(),
        };
        let octaves = (0..).zip(octaves.series()).map(|(index, (length, strength))| {
            (Octave::new(kind, key.nth(index), length), (strength / total) as f32)
        });
        Self { fractal, octaves: octaves.collect() }
    }

    /// Plain simplex noise.
    pub fn fbm(key: Key, wavelength: f64, count: u32) -> Self {
        Self::new(
            key,
            NoiseKind::Simplex,
            Fractal::Fbm,
            Octaves { wavelength, count, persistence: 0.5, lacunarity: 2.0 },
        )
    }

    pub fn sample(&self, points: &Points) -> Vec<f32> {
        self.sample_on(*ACTIVE, points)
    }

    pub fn sample_on(&self, path: Path, points: &Points) -> Vec<f32> {
        in_batches(points, |batch, _, [sums, values, weights, ..]| {
            let count = batch.xs.len();
            sums[..count].fill(0.0);
            if matches!(self.fractal, Fractal::Ridged | Fractal::Hybrid) {
                weights[..count].fill(1.0);
            }
            path.run(
                #[inline(always)]
                || {
                    for (octave, strength) in &self.octaves {
                        octave.fill(batch, values);
                        self.fractal.add(&values[..count], *strength, sums, weights);
                    }
                },
            )
        })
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

impl Fractal {
    /// In the multifractals, `weights` let an octave show only where those before it were high.
    #[inline(always)]
    fn add(self, values: &[f32], strength: f32, sums: &mut [f32], weights: &mut [f32]) {
        let octave = sums.iter_mut().zip(weights).zip(values);
        match self {
            Self::Fbm => {
                for ((sum, _), value) in octave {
                    *sum += value * strength;
                }
            }
            Self::Billow => {
                for ((sum, _), value) in octave {
                    // Folding leaves a mean of 0.33 and a deviation of 0.23.
                    *sum += (value.abs() - 0.33) * (0.4 / 0.23 * strength);
                }
            }
            Self::Ridged => {
                for ((sum, weight), value) in octave {
                    let crest = max(1.0 - (value * value + CREST_ROUNDING).sqrt(), 0.0);
                    let ridge = crest * crest * *weight;
                    *sum += ridge * strength;
                    *weight = clamp(ridge * GAIN, 0.0, 1.0);
                }
            }
            Self::Hybrid => {
                for ((sum, weight), value) in octave {
                    let lifted = (value * 0.6 + 0.5) * *weight;
                    *sum += lifted * strength;
                    *weight = clamp(lifted * GAIN, 0.0, 1.0);
                }
            }
        }
    }
}

/// Pushes positions about, which bends whatever is sampled at them.
#[derive(Clone, Debug)]
pub struct Warp {
    along: [Noise; 2],
    steps: f32,
    /// It moves nothing by more blocks than this along x or z.
    pub reach: i32,
}

impl Warp {
    pub fn new(key: Key, wavelength: f64, octaves: u32, blocks: f64) -> Self {
        let along = ["x", "z"].map(|axis| Noise::fbm(key.child(axis), wavelength, octaves));
        let strengths: f32 = along[0].octaves.iter().map(|octave| octave.1).sum();
        let reach = (blocks.abs() as f32 * strengths * SIMPLEX_BOUND) as i32 + 2;
        Self { along, steps: blocks as f32 * STEPS_PER_BLOCK as f32, reach }
    }

    pub fn apply(&self, points: &Points) -> Points {
        let mut moved = Points { size: None, ..points.clone() };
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
