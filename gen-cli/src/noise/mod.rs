//! Noise for batches of points.
//!
//! Positions are integers, and they are split into a lattice cell and a fraction before any
//! floating point is used. So noise is as fine at the edge of the world as at its origin, and a
//! point's value doesn't depend on the batch that it is in.

mod fractal;
mod perlin;
mod points;
mod simplex;

pub use fractal::{Fractal, Noise, Warp};
pub use perlin::Perlin3;
pub use points::{Points, STEPS_PER_BLOCK};

/// Mixes a lattice point's spread coordinates into the top bits, which pick its gradient.
const GRADIENT_MIX: u32 = 0x27D4_EB2F;

/// Lattice cells per step of position, with 32 bits after the point.
fn frequency(cells_per_block: f64) -> i32 {
    (cells_per_block / f64::from(STEPS_PER_BLOCK) * (1_u64 << 32) as f64).round() as i32
}

/// Splits a lattice coordinate with 32 bits after the point into its cell and its fraction.
#[inline(always)]
fn split(coordinate: i64) -> (u32, f32) {
    ((coordinate >> 32) as u32, crate::seed::share(coordinate as u32))
}

#[inline(always)]
fn times(position: i32, frequency: i32) -> i64 {
    i64::from(position).wrapping_mul(frequency.into())
}

#[cfg(test)]
mod tests {
    use super::simplex::Simplex2;
    use super::*;
    use crate::Seed;
    use crate::simd::Path;

    /// 200 x 200 samples, `step` blocks apart, of simplex and Perlin noise of wavelength 32.
    fn both(path: Path, corner: i32, step: i32) -> [Vec<f32>; 2] {
        let key = Seed::default().key();
        let points = Points::grid([corner, -corner], [200, 200], step);
        let mut values = [vec![0.0; points.len()], vec![0.0; points.len()]];
        let ys: Vec<i32> = (0..points.len() as i32).map(|i| i / 200 * step * 9).collect();
        let [simplex, perlin] = &mut values;
        path.run(
            #[inline(always)]
            || {
                Simplex2::new(key, 32.0).fill(&points, simplex);
                Perlin3::new(key, [32.0; 3]).fill([points.xs(), &ys, points.zs()], perlin);
            },
        );
        values
    }

    fn deviation(values: impl ExactSizeIterator<Item = f32>) -> f32 {
        let count = values.len() as f32;
        (values.map(|value| value * value).sum::<f32>() / count).sqrt()
    }

    #[test]
    fn every_path_gives_the_same_bits() {
        let bits =
            |path| both(path, -77, 3).map(|v| v.into_iter().map(f32::to_bits).collect::<Vec<_>>());
        for path in Path::available() {
            assert!(bits(path) == bits(Path::Scalar), "{}", path.name());
        }
    }

    #[test]
    fn noise_has_its_stated_spread_near_and_far() {
        for corner in [0, 30_000_000] {
            let [simplex, perlin] =
                both(Path::Scalar, corner, 23).map(|v| deviation(v.into_iter()));
            assert!((0.39..0.41).contains(&simplex), "simplex at {corner}: {simplex}");
            assert!((0.25..0.29).contains(&perlin), "Perlin at {corner}: {perlin}");
        }
    }

    #[test]
    fn noise_has_no_steps_near_or_far() {
        for values in
            [-100, 30_000_000].into_iter().flat_map(|corner| both(Path::Scalar, corner, 1))
        {
            let rows = || values.chunks(200).flat_map(|row| row.array_windows());
            let bend = rows().map(|[a, b, c]| (a - 2.0 * b + c).abs()).fold(0.0, f32::max);
            assert!(bend < 0.06, "{bend}");
            assert!(rows().filter(|[a, b, _]| a == b).count() < 100, "the noise has gone flat");
        }
    }
}
