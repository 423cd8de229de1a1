//! Noise on one core: each vector path beside other crates, on the same points.

use std::hint::black_box;
use std::time::Instant;

use noise::NoiseFn;
use voxgen::kernels::{Path, STEPS_PER_BLOCK, solid};

const WAVELENGTH: f64 = 37.0;
/// Blocks between the points, so that a batch spans several cells.
const STEP: i32 = 4;
const POINTS: usize = 1024;
const BATCHES: usize = 500;
const ROUNDS: usize = 15;

/// Millions of samples a second in the fastest round, which other programs disturbed least.
fn rate<T>(mut batch: impl FnMut() -> T) -> f64 {
    let round = |_| {
        let start = Instant::now();
        (0..BATCHES).for_each(|_| drop(black_box(batch())));
        (POINTS * BATCHES) as f64 / start.elapsed().as_secs_f64() / 1e6
    };
    (0..ROUNDS).map(round).fold(0.0, f64::max)
}

fn compare<T>(title: &str, peer: &str, baseline: f64, mut ours: impl FnMut(Path) -> T) {
    println!("{title}\n  {peer:<12}{baseline:>7.1} M samples/s");
    for path in Path::available() {
        let rate = rate(|| ours(black_box(path)));
        println!("  {:<12}{rate:>7.1} M samples/s {:>6.1} times", path.name(), rate / baseline);
    }
}

fn main() {
    // As caves sample it: 8 x 8 columns at 16 heights.
    let blocks: Vec<[i32; 3]> =
        (0..POINTS as i32).map(|i| [i % 8, i / 64, i / 8 % 8].map(|at| STEP * at)).collect();
    let along = |axis: usize, stride: usize, count: usize| -> Vec<i32> {
        blocks.iter().step_by(stride).take(count).map(|at| at[axis] * STEPS_PER_BLOCK).collect()
    };
    let steps = [along(0, 1, 64), along(1, 64, POINTS / 64), along(2, 1, 64)];
    let in_space = |is_simplex| {
        let (noise, steps, mut values) = (solid(is_simplex, WAVELENGTH), &steps, [0.0; POINTS]);
        move |path| {
            let [xs, ys, zs] = black_box(steps);
            noise(path, [xs, zs], ys, black_box(&mut values));
        }
    };

    let (peer, mut values) = (noise::Perlin::new(42), vec![0.0; POINTS]);
    let scaled: Vec<_> = blocks.iter().map(|at| at.map(|at| f64::from(at) / WAVELENGTH)).collect();
    let baseline = rate(|| {
        values.iter_mut().zip(black_box(&scaled)).for_each(|(value, &at)| *value = peer.get(at));
        black_box(&values);
    });
    compare("3D Perlin", "noise", baseline, in_space(false));

    #[cfg(target_arch = "x86_64")]
    compare_simplex(in_space(true));
}

/// The peer chooses its own widest path, and has none for other processors.
#[cfg(target_arch = "x86_64")]
fn compare_simplex(in_space: impl FnMut(Path)) {
    use simdnoise::NoiseBuilder;
    use voxgen::kernels::flat_simplex;

    let frequency = STEP as f32 / WAVELENGTH as f32;
    let baseline = rate(|| NoiseBuilder::gradient_3d(8, 16, 8).with_freq(frequency).generate());
    compare("3D simplex", "simdnoise", baseline, in_space);
    let baseline = rate(|| NoiseBuilder::gradient_2d(32, 32).with_freq(frequency).generate());
    compare("2D simplex", "simdnoise", baseline, flat_simplex(WAVELENGTH, 32, STEP));
}
