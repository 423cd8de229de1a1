//! Makes one chunk, and prints what its middle column is made of.

use voxgen::format::ChunkPos;
use voxgen::{Generator, Recipe, Seed};

fn main() -> Result<(), voxgen::RecipeError> {
    // A preset's name, or the path of a TOML file.
    let recipe = Recipe::load("default")?;
    // Keep it, and share it between threads: it remembers its plans of rivers and towns.
    let world = Generator::new(&recipe, &Seed::from(42))?;

    let chunk = world.chunk(ChunkPos::containing(100, -40));
    let column = chunk.column(8, 8);
    let biome = &world.manifest().biomes[usize::from(column.biome)];
    println!("{} at {} °C", biome.name, column.celsius());
    for y in (0..=usize::from(column.height)).rev().take(5) {
        println!("{y}: {}", world.manifest().block(chunk.block(8, y, 8)).name);
    }
    Ok(())
}
