//! A smooth curve through a few points, which never overshoots them.

use serde::{Deserialize, Serialize};

use super::clamp;
use super::simd::vectorised;

const MAX_POINTS: usize = 64;
const MAX_VALUE: f64 = 1e8;
const MIN_STEP: f64 = 1e-6;

/// Pairs of input and output, with rising inputs. The curve is level beyond its ends.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Vec<[f64; 2]>", into = "Vec<[f64; 2]>")]
pub struct Spline {
    points: Vec<[f64; 2]>,
    segments: Vec<Segment>,
}

/// The rise across one gap, as a cubic in the share of the gap covered.
#[derive(Clone, Copy, Debug)]
struct Segment {
    start: f32,
    per_width: f32,
    coefficients: [f32; 3],
}

impl TryFrom<Vec<[f64; 2]>> for Spline {
    type Error = String;

    fn try_from(points: Vec<[f64; 2]>) -> Result<Self, String> {
        if !(2..=MAX_POINTS).contains(&points.len()) {
            return Err(format!(
                "a spline needs 2 to {MAX_POINTS} points, such as [[-1, 0], [1, 40]]"
            ));
        }
        if points.as_flattened().iter().any(|value| value.abs() > MAX_VALUE) {
            return Err(format!("a spline's numbers must lie within ±{MAX_VALUE}"));
        }
        if let Some([a, b]) = points.array_windows().find(|[a, b]| b[0] - a[0] < MIN_STEP) {
            return Err(format!("a spline's inputs must rise, but {} follows {}", b[0], a[0]));
        }
        let slopes: Vec<f64> =
            points.array_windows().map(|[a, b]| (b[1] - a[1]) / (b[0] - a[0])).collect();
        // The harmonic mean of the slopes on both sides keeps each piece monotonic. The ends are
        // level, to meet the level parts beyond them without a crease.
        let tangent = |i: usize| match (i.checked_sub(1).map(|i| slopes[i]), slopes.get(i)) {
            (Some(before), Some(after)) if before * after > 0.0 => {
                2.0 * before * after / (before + after)
            }
            _ => 0.0,
        };
        let segments = points.array_windows().enumerate().map(|(i, [from, to])| {
            let (width, rise) = (to[0] - from[0], to[1] - from[1]);
            let (leaving, arriving) = (tangent(i) * width, tangent(i + 1) * width);
            let cubic =
                [leaving, 3.0 * rise - 2.0 * leaving - arriving, leaving + arriving - 2.0 * rise];
            Segment {
                start: from[0] as f32,
                per_width: (1.0 / width) as f32,
                coefficients: cubic.map(|c| c as f32),
            }
        });
        Ok(Self { segments: segments.collect(), points })
    }
}

impl From<Spline> for Vec<[f64; 2]> {
    fn from(spline: Spline) -> Self {
        spline.points
    }
}

impl Spline {
    pub fn last_input(&self) -> f64 {
        self.points[self.points.len() - 1][0]
    }

    /// The curve at each input. Adding up the segments' rises needs no search, so it vectorises.
    pub fn apply(&self, inputs: &[f32]) -> Vec<f32> {
        // Nearby places have like inputs, so most segments lie wholly below or above them all.
        let [low, high] = extremes(inputs);
        let (passed, rest) = self
            .segments
            .split_at(self.segments.iter().take_while(|it| it.share(low) == 1.0).count());
        let first = passed.iter().fold(self.points[0][1] as f32, |sum, it| sum + it.rise(low));
        let mut outputs = vec![first; inputs.len()];
        vectorised! {
            for &segment in rest.iter().take_while(|it| it.share(high) > 0.0) {
                for (output, &input) in outputs.iter_mut().zip(inputs) {
                    *output += segment.rise(input);
                }
            }
        }
        outputs
    }
}

impl Segment {
    #[inline(always)]
    fn share(self, input: f32) -> f32 {
        clamp((input - self.start) * self.per_width, 0.0, 1.0)
    }

    #[inline(always)]
    fn rise(self, input: f32) -> f32 {
        let (t, [a, b, c]) = (self.share(input), self.coefficients);
        t * (a + t * (b + t * c))
    }
}

/// The least and the greatest. They are compared as whole numbers, which makes vector code.
fn extremes(values: &[f32]) -> [f32; 2] {
    // Negative floats sort backwards by their bits. This turns them round, and undoes itself.
    let ordered = |bits: i32| bits ^ (bits >> 31 & i32::MAX);
    let (mut low, mut high) = (i32::MAX, i32::MIN);
    vectorised! {
        for value in values {
            let key = ordered(value.to_bits().cast_signed());
            (low, high) = (low.min(key), high.max(key));
        }
    }
    let ends = [low, high].map(|key| f32::from_bits(ordered(key).cast_unsigned()));
    if ends.iter().any(|it| it.is_nan()) { [f32::MIN, f32::MAX] } else { ends }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_has_one_value_whatever_others_come_with_it() {
        let points = (0..40).map(|i| [f64::from(i) / 7.0 - 3.0, f64::from(i * i % 11) - 4.3]);
        let spline = Spline::try_from(points.collect::<Vec<_>>()).unwrap();
        let inputs: Vec<f32> = (-400..400).map(|i| i as f32 / 111.0).collect();
        for length in [1, 9, 100] {
            let apart: Vec<f32> = inputs.chunks(length).flat_map(|it| spline.apply(it)).collect();
            assert_eq!(apart, spline.apply(&inputs), "{length}");
        }
    }

    #[test]
    fn the_curve_meets_its_points_and_never_overshoots() {
        let spline =
            Spline::try_from(vec![[-1.0, -40.0], [0.0, 0.0], [0.1, 30.0], [1.0, 31.0]]).unwrap();
        for (value, expected) in spline
            .apply(&[-9.0, -1.0, 0.0, 0.1, 1.0, 9.0])
            .iter()
            .zip([-40.0, -40.0, 0.0, 30.0, 31.0, 31.0])
        {
            assert!((value - expected).abs() < 1e-4, "{value} is not {expected}");
        }
        let inputs: Vec<f32> = (-100..=100).map(|i| i as f32 / 100.0).collect();
        assert!(spline.apply(&inputs).is_sorted());
    }

    #[test]
    fn falling_inputs_are_refused() {
        assert!(
            Spline::try_from(vec![[1.0, 0.0], [0.5, 1.0]]).unwrap_err().contains("0.5 follows 1")
        );
    }
}
