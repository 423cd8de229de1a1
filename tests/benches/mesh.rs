//! Our mesher, with ambient occlusion, beside `mesh` of binary-greedy-meshing, which has none, on
//! the same blocks and one thread. `tests/bench` runs it.

use std::collections::{BTreeMap, BTreeSet};
use std::hint::black_box;
use std::time::Instant;

use voxgen_format::mesh::Mesher;
use voxgen_format::{BlockKind, Chunk, ChunkPos};
use voxgen_tests::land_around;
use voxgen_tests::timing::median;

/// The peer's cubes have this side, and a rim of one block.
const CUBE: usize = 62;
const PADDED: usize = CUBE + 2;
/// Four of its cubes side by side are about as wide as the 15 chunks of this radius.
const CUBES_ACROSS: usize = 4;
const RADIUS: u32 = 7;
const ROUNDS: usize = 7;
const PLACES: [&str; 3] = ["temperate_forest", "peak", "ocean"];

type Chunks = BTreeMap<ChunkPos, Chunk>;

/// The peer's input, from the ground up to the first cube of air.
fn cubes(chunks: &Chunks, [west, north]: [i32; 2]) -> Vec<Vec<u16>> {
    let cube = |column: usize, storey: usize| -> Vec<u16> {
        let block = |i: usize| {
            let x = west + (column % CUBES_ACROSS * CUBE + i / PADDED % PADDED) as i32 - 1;
            let z = north + (column / CUBES_ACROSS * CUBE + i % PADDED) as i32 - 1;
            let y = (storey * CUBE + i / (PADDED * PADDED)).saturating_sub(1);
            let [x_within, z_within] = [x, z].map(|at| at.rem_euclid(16) as usize);
            chunks[&ChunkPos::containing(x, z)].block(x_within, y, z_within).0
        };
        (0..PADDED.pow(3)).map(block).collect()
    };
    let stack = |column| {
        (0..)
            .map(move |storey| cube(column, storey))
            .take_while(|cube| cube.iter().any(|&id| id != 0))
    };
    (0..CUBES_ACROSS * CUBES_ACROSS).flat_map(stack).collect()
}

fn nanoseconds(mut work: impl FnMut()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e9
}

fn main() {
    println!("Nanoseconds a block, median of {ROUNDS}. Neither meshes the sky above the land.");
    println!("{:<20}{:>10}{:>10}{:>10}", "seed 42", "ours", "peer", "ratio");
    for place in PLACES {
        let (ref manifest, area, chunks) = land_around(place, RADIUS);
        let cubes = cubes(&chunks, area.center.corner().map(|at| at - 16 * RADIUS as i32));
        let is_clear =
            |&id: &u16| id != 0 && manifest.blocks[usize::from(id)].kind != BlockKind::Opaque;
        let clear: BTreeSet<_> = (0..manifest.blocks.len() as u16).filter(is_clear).collect();

        let (mut ours, mut peer) =
            (Mesher::new(manifest), binary_greedy_meshing::Mesher::<CUBE>::new());
        let rounds = [(); ROUNDS].map(|()| {
            let our_time = nanoseconds(|| {
                for ChunkPos { x, z } in area.outward() {
                    let beside =
                        |i: usize| ChunkPos::new(x + i as i32 % 3 - 1, z + i as i32 / 3 - 1);
                    black_box(ours.chunk(&std::array::from_fn(|i| chunks.get(&beside(i)))));
                }
            });
            let peer_time = nanoseconds(|| {
                for cube in &cubes {
                    peer.clear();
                    peer.mesh(cube, &clear);
                    black_box(&peer.quads);
                }
            });
            [our_time, peer_time]
        });
        let our_blocks: usize = area.outward().map(|pos| chunks[&pos].layers().len() * 256).sum();
        let [ours, peer] = [(0, our_blocks), (1, cubes.len() * CUBE.pow(3))]
            .map(|(who, blocks)| median(rounds.map(|round| round[who])) / blocks as f64);
        println!("{place:<20}{ours:>10.2}{peer:>10.2}{:>10.2}", ours / peer);
    }
}
