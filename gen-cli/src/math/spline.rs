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
        let mut outputs = vec![self.points[0][1] as f32; inputs.len()];
        vectorised! {
            for &Segment { start, per_width, coefficients: [a, b, c] } in &self.segments {
                for (output, input) in outputs.iter_mut().zip(inputs) {
                    let t = clamp((input - start) * per_width, 0.0, 1.0);
                    *output += t * (a + t * (b + t * c));
                }
            }
        }
        outputs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
