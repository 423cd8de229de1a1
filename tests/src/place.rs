//! Real land for benchmarks to work on.

use std::collections::BTreeMap;

use voxgen_format::{Area, Chunk, ChunkPos, Manifest, World};

use crate::Sandbox;

/// A square of the default world, and its chunks with one ring more.
pub fn land_around(place: &str, radius: u32) -> (Manifest, Area, BTreeMap<ChunkPos, Chunk>) {
    let sandbox = Sandbox::default();
    let found = sandbox.json(&format!("voxgen locate {place} --json"));
    let [x, z] = ["x", "z"].map(|key| found[key].as_i64().unwrap() as i32);
    sandbox.run(&format!("voxgen generate --radius {} --center {x},{z} -o world", radius + 1));
    let world = World::open(sandbox.path("world")).unwrap();
    let area = Area { center: ChunkPos::containing(x, z), radius };
    let read = |pos: ChunkPos| {
        let packed = world.region(pos.region()).unwrap().unwrap().chunk(pos).unwrap().unwrap();
        (pos, packed.unpack(world.manifest()).unwrap())
    };
    (world.manifest().clone(), area, area.grown(1).outward().map(read).collect())
}
