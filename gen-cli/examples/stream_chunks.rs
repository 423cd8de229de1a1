//! Keeps the chunks around a moving point meshed, on threads of its own, as a game would.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, mpsc};

use voxgen::format::geometry::{ChunkMesher, Mesh};
use voxgen::format::{ChunkPos, textures};
use voxgen::{Generator, Recipe, Seed};

const RADIUS: i32 = 3;

fn main() -> Result<(), voxgen::RecipeError> {
    let world = Generator::with_cache_budget(&Recipe::load("default")?, &Seed::from(42), 32 << 20)?;
    let layers: Vec<Vec<u8>> = world.manifest().textures.iter().map(textures::paint).collect();
    println!("{} textures to upload", layers.len());

    let ((orders, ordered), (results, finished)) = (mpsc::channel::<ChunkPos>(), mpsc::channel());
    let ordered = Mutex::new(ordered);
    let next_order = || ordered.lock().ok()?.recv().ok();
    std::thread::scope(|scope| {
        for results in [results.clone(), results] {
            let (world, mut mesher) = (&world, ChunkMesher::new(world.manifest()));
            scope.spawn(move || {
                // A mesh needs the eight chunks around its own, so keep those that are still near.
                let mut chunks = BTreeMap::new();
                while let Some(pos) = next_order() {
                    chunks.retain(|&other, _| distance(pos, other) <= 2 * RADIUS + 1);
                    for near in pos.around() {
                        chunks.entry(near).or_insert_with(|| world.try_chunk(near).ok());
                    }
                    let mesh = mesher.chunk(pos.around().map(|near| chunks[&near].as_ref()));
                    results.send((pos, mesh)).ok();
                }
            });
        }
        let (mut asked, mut shown) = (BTreeSet::new(), BTreeMap::<ChunkPos, Mesh>::new());
        for x in (0..200).step_by(20) {
            let here = ChunkPos::containing(x, 0);
            asked.retain(|&pos| distance(here, pos) <= RADIUS);
            shown.retain(|pos, _| asked.contains(pos));
            for dz in -RADIUS..=RADIUS {
                let row = (-RADIUS..=RADIUS).map(|dx| ChunkPos::new(here.x + dx, here.z + dz));
                row.filter(|&pos| asked.insert(pos)).for_each(|pos| _ = orders.send(pos));
            }
            // A game would take only what is ready, with `try_iter`, and draw its frame.
            shown.extend(finished.iter().take(asked.len() - shown.len()));
            let triangles: usize = shown.values().map(|mesh| mesh.opaque.indices.len() / 3).sum();
            println!("x = {x}: {} chunks, {triangles} opaque triangles", shown.len());
        }
        drop(orders);
    });
    Ok(())
}

fn distance(a: ChunkPos, b: ChunkPos) -> i32 {
    (a.x - b.x).abs().max((a.z - b.z).abs())
}
