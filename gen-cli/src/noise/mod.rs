//! Noise for batches of points.
//!
//! Positions are integers, and they are split into a lattice cell and a fraction before any
//! floating point is used. So noise is as fine at the edge of the world as at its origin, and a
//! point's value doesn't depend on the batch that it is in.

mod fractal;
mod gullies;
mod kinds;
mod lattice;
mod perlin;
mod points;

pub use fractal::{Fractal, Noise, Octaves, Warp};
pub use gullies::Gullies;
pub use kinds::Kind;
pub use perlin::Perlin3;
pub use points::{Points, STEPS_PER_BLOCK};

/// An odd number that mixes a lattice point's coordinates into the top bits.
const GRADIENT_MIX: u32 = 0x27D4_EB2F;

/// Eases from 0 to 1 with no slope or curvature at either end.
#[inline(always)]
fn fade(t: f32) -> f32 {
    t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
}

#[cfg(test)]
mod tests {
    use super::kinds::Octave;
    use super::*;
    use crate::Seed;
    use crate::simd::Path;

    const SMOOTH: [Kind; 5] =
        [Kind::Value, Kind::CubicValue, Kind::Perlin, Kind::Simplex, Kind::OpenSimplex];
    const SIDE: usize = 200;

    /// Noise of wavelength 32 on a grid whose points are `step` blocks apart. `None` is 3D Perlin.
    fn sample(kind: Option<Kind>, path: Path, corner: i32, step: i32) -> Vec<f32> {
        let (key, points) =
            (Seed::default().key(), Points::grid([corner, -corner], [SIDE; 2], step));
        let mut values = vec![0.0; points.len()];
        let ys: Vec<i32> = (0..SIDE as i32).map(|i| i * step * STEPS_PER_BLOCK).collect();
        path.run(
            #[inline(always)]
            || match kind {
                Some(kind) => Octave::new(kind, key, 32.0).fill(&points, &mut values),
                None => {
                    let row = [
                        &points.xs()[..SIDE],
                        &points.zs().iter().step_by(SIDE).map(|z| z / 3).collect::<Vec<_>>(),
                    ];
                    Perlin3::new(key, [32.0; 3]).fill(row, &ys, &mut values)
                }
            },
        );
        values
    }

    fn every_kind() -> impl Iterator<Item = Option<Kind>> {
        SMOOTH.into_iter().chain([Kind::White, Kind::Worley]).map(Some).chain([None])
    }

    #[test]
    fn a_point_of_3d_noise_is_the_same_alone_as_in_a_batch() {
        let (noise, columns) = (
            Perlin3::new(Seed::default().key(), [20.0, 9.0, 20.0]),
            Points::grid([-9, 4], [7, 7], 5),
        );
        let ys = [0, 90, 300, 330, 2000, -700];
        let mut values = vec![0.0; columns.len() * ys.len()];
        noise.fill([columns.xs(), columns.zs()], &ys, &mut values);
        for (i, value) in values.into_iter().enumerate() {
            let (column, mut alone) = (i % columns.len(), [0.0]);
            noise.fill(
                [&[columns.xs()[column]], &[columns.zs()[column]]],
                &[ys[i / columns.len()]],
                &mut alone,
            );
            assert_eq!(alone, [value]);
        }
    }

    #[test]
    fn every_path_gives_the_same_bits() {
        for (kind, path) in every_kind()
            .flat_map(|kind| Path::available().into_iter().map(move |path| (kind, path)))
        {
            let bits = |path| sample(kind, path, -77, 3).into_iter().map(f32::to_bits);
            assert!(bits(path).eq(bits(Path::Scalar)), "{kind:?} on {}", path.name());
        }
    }

    #[test]
    fn noise_has_its_stated_spread_near_and_far() {
        let mut wrong = Vec::new();
        for (kind, corner) in every_kind().flat_map(|kind| [(kind, 0), (kind, 30_000_000)]) {
            let values = sample(kind, Path::Scalar, corner, 23);
            let mean = values.iter().sum::<f32>() / values.len() as f32;
            let deviation = (values.iter().map(|value| value * value).sum::<f32>()
                / values.len() as f32)
                .sqrt();
            if mean.abs() > 0.015 || (deviation - kind.map_or(0.27, |_| 0.4)).abs() > 0.015 {
                wrong.push((kind, corner, mean, deviation));
            }
        }
        assert_eq!(wrong, []);
    }

    #[test]
    fn smooth_noise_has_no_steps_near_or_far_or_where_its_lattice_wraps() {
        for kind in SMOOTH.map(Some).into_iter().chain([None]) {
            for corner in [-100, 30_000_000] {
                let values = sample(kind, Path::Scalar, corner, 1);
                let rows = || values.chunks(SIDE).flat_map(|row| row.array_windows());
                let bend = rows().map(|[a, b, c]| (a - 2.0 * b + c).abs()).fold(0.0, f32::max);
                assert!(bend < 0.06, "{kind:?}: {bend}");
                assert!(rows().filter(|[a, b, _]| a == b).count() < 100, "{kind:?} has gone flat");
            }
            let Some(kind) = kind else { continue };
            let line = Points::grid([0, 0], [3_000_000, 1], 1);
            let mut values = vec![0.0; line.len()];
            Octave::new(kind, Seed::default().key(), 64.0).fill(&line, &mut values);
            assert!(values.array_windows().all(|[a, b]| (a - b).abs() < 0.15), "{kind:?}");
        }
    }
}
