//! What lighting a chunk costs on one thread, beside meshing it. `tests/bench` runs it.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

use voxgen_format::mesh::{LightPropagator, MaskTable, Mesher};
use voxgen_format::{Area, Chunk, ChunkPos, Manifest};
use voxgen_tests::land_around;
use voxgen_tests::timing::median_by;

const RADIUS: u32 = 12;
const ROUNDS: usize = 5;
const PLACES: [&str; 4] = ["temperate_forest", "tropical_rainforest", "peak", "ocean"];

/// The time that some work takes is added to `total`.
fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = black_box(work());
    *total += start.elapsed();
    result
}

fn around<T>(all: &BTreeMap<ChunkPos, T>, pos: ChunkPos) -> [Option<&T>; 9] {
    std::array::from_fn(|i| {
        all.get(&ChunkPos::new(pos.x + i as i32 % 3 - 1, pos.z + i as i32 / 3 - 1))
    })
}

/// Microseconds a chunk for the masks, the flood, the mesh with light and the mesh without, and
/// then the quads a chunk of both meshes.
fn round(manifest: &Manifest, area: Area, chunks: &BTreeMap<ChunkPos, Chunk>) -> [f64; 6] {
    let table = MaskTable::new(manifest);
    let (mut propagator, mut mesher) = (LightPropagator::default(), Mesher::new(manifest));
    let [mut masking, mut flood, mut lit, mut unlit] = [Duration::ZERO; 4];
    let masks = timed(&mut masking, || {
        chunks.iter().map(|(&pos, chunk)| (pos, table.masks(chunk))).collect()
    });
    let mut quads = [0; 2];
    for pos in area.outward() {
        let masks = around(&masks, pos);
        let light = timed(&mut flood, || propagator.light(&masks));
        // Otherwise the first mesh would pay for bringing the blocks into the cache for both.
        black_box(mesher.chunk(&around(chunks, pos)));
        quads[0] += timed(&mut lit, || mesher.lit_chunk(&around(chunks, pos), &masks, light)).len();
        quads[1] += timed(&mut unlit, || mesher.chunk(&around(chunks, pos))).len();
    }
    let count = area.chunk_count() as f64;
    let [flood, lit, unlit] = [flood, lit, unlit].map(|time| time.as_secs_f64() * 1e6 / count);
    let masking = masking.as_secs_f64() * 1e6 / chunks.len() as f64;
    [masking, flood, lit, unlit, quads[0] as f64 / count, quads[1] as f64 / count]
}

fn main() {
    println!("Microseconds a chunk, median of {ROUNDS}. The lit mesh starts from the masks.");
    let headings =
        ["masks", "flood", "lit mesh", "all three", "unlit mesh", "quads", "unlit quads"];
    println!("{:<22}{}", "seed 42", headings.map(|heading| format!("{heading:>12}")).concat());
    for place in PLACES {
        let (ref manifest, area, chunks) = land_around(place, RADIUS);

        let rounds = [(); ROUNDS].map(|()| round(manifest, area, &chunks));
        let [masks, flood, lit, unlit, quads, unlit_quads] =
            median_by(rounds, |round| round[..3].iter().sum());
        let row = [masks, flood, lit, masks + flood + lit, unlit, quads, unlit_quads];
        println!("{place:<22}{}", row.map(|figure| format!("{figure:>12.0}")).concat());
    }
}
