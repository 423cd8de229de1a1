//! Counts the blocks of the world in `world/`, with what players changed.

use voxgen_format::edits::Edits;
use voxgen_format::{BlockId, World};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let world = World::open("world")?;
    let (manifest, edits) = (world.manifest(), Edits::of(&world));
    let mut counts = vec![0_u64; manifest.blocks.len()];
    for place in world.regions()? {
        let Some(region) = world.region(place)? else { continue };
        for pos in region.positions() {
            let Some(packed) = region.chunk(pos)? else { continue };
            let mut chunk = packed.unpack(manifest)?;
            edits.chunk(pos)?.apply(&mut chunk);
            for &BlockId(id) in chunk.layers().as_flattened() {
                counts[usize::from(id)] += 1;
            }
        }
    }
    for (block, count) in manifest.blocks.iter().zip(counts).skip(1) {
        println!("{count} {}", block.name);
    }
    Ok(())
}
