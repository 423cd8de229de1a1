//! 3D Perlin noise on one core: each vector path beside the `noise` crate, on the same points.
//!
//! `cargo bench -p voxgen --features bench --bench noise`

use std::hint::black_box;
use std::time::Instant;

use noise::NoiseFn;
use voxgen::kernels::{Path, STEPS_PER_BLOCK, perlin};

const WAVELENGTH: f64 = 37.0;
const POINTS: usize = 1024;
const BATCHES: usize = 500;
const ROUNDS: usize = 15;

/// Millions of samples a second in the fastest round, which other programs disturbed least.
fn rate(mut batch: impl FnMut()) -> f64 {
    let round = |_| {
        let start = Instant::now();
        (0..BATCHES).for_each(|_| batch());
        (POINTS * BATCHES) as f64 / start.elapsed().as_secs_f64() / 1e6
    };
    (0..ROUNDS).map(round).fold(0.0, f64::max)
}

fn main() {
    // As caves sample it: columns, at heights that lie 4 blocks apart.
    let blocks: Vec<[i32; 3]> =
        (0..POINTS as i32).map(|i| [i % 8, i / 64, i / 8 % 8].map(|at| 4 * at)).collect();

    let peer = noise::Perlin::new(42);
    let scaled: Vec<_> = blocks.iter().map(|at| at.map(|at| f64::from(at) / WAVELENGTH)).collect();
    let mut values = vec![0.0; POINTS];
    let baseline = rate(|| {
        values.iter_mut().zip(black_box(&scaled)).for_each(|(value, &at)| *value = peer.get(at));
        black_box(&values);
    });
    println!("{:<14}{baseline:>7.1} M samples/s", "noise crate");

    let ours = perlin(WAVELENGTH);
    let along = |axis: usize, stride: usize, count: usize| -> Vec<i32> {
        blocks.iter().step_by(stride).take(count).map(|at| at[axis] * STEPS_PER_BLOCK).collect()
    };
    let steps = [along(0, 1, 64), along(1, 64, POINTS / 64), along(2, 1, 64)];
    let mut values = vec![0.0; POINTS];
    for path in Path::available() {
        let rate = rate(|| {
            let [xs, ys, zs] = black_box(&steps);
            path.run(
                #[inline(always)]
                || ours.fill([xs, zs], ys, &mut values),
            );
            black_box(&values);
        });
        println!("{:<14}{rate:>7.1} M samples/s {:>6.1} times", path.name(), rate / baseline);
    }
}
