//! What each terrain method costs: sampling on one core, making a grid on all of them, and
//! planning a city on one.
//!
//! `cargo bench -p voxgen --features bench --bench terrain`

use std::hint::black_box;
use std::time::Instant;

use voxgen::kernels::{city, heights};

/// A name and its layers on each line. The docs' pictures are made from the same list.
const METHODS: &str = include_str!("methods.txt");
const GRIDS: [&str; 3] = [
    "source='midpoint', grid={size=[4097,4097]}",
    "source='diamond_square', grid={size=[4097,4097]}",
    "source='faults', faults=3600, grid={size=[1025,1025]}",
];
const CHUNKS: i32 = 1024;

/// Seconds in the fastest of a few rounds, which other programs disturbed least.
fn fastest(mut work: impl FnMut()) -> f64 {
    let round = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..7).map(round).fold(f64::MAX, f64::min)
}

fn main() {
    for (name, layers) in METHODS.lines().filter_map(|line| line.split_once(' ')) {
        let chunk_at = heights(layers);
        let seconds = fastest(|| {
            for i in 0..CHUNKS {
                black_box(chunk_at([i % 32 * 16 - 256, i / 32 * 16 - 256]));
            }
        });
        println!("{name:<16}{:>7.1} ns a column", seconds * 1e9 / f64::from(CHUNKS * 256));
    }
    for grid in GRIDS {
        let seconds = fastest(|| drop(black_box(heights(&format!("{{name='a', {grid}}}")))));
        println!("{:>5.0} ms  {grid}", seconds * 1e3);
    }
    for seed in [42, 1, 2, 3, 4] {
        let (plan, start) = (city(seed), Instant::now());
        let (buildings, seconds) = (plan(), start.elapsed().as_secs_f64());
        println!(
            "{:>5.0} ms  planning the city of seed {seed}, with {buildings} buildings",
            seconds * 1e3
        );
    }
}
