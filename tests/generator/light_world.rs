//! A world that is quick to make, for tests that are about its files.

use voxgen_tests::Sandbox;

/// Real hills, but none of the plans that take time: most of a run then goes to writing.
const RECIPE: &str = r#"
extends = "default"
drop = ["layers", "rivers", "lakes", "caves", "cities", "veins", "cover", "species"]
layers = [{ name = "hills", source = "perlin", wavelength = 90, spline = [[-1, -6], [1, 8]] }]
world = { height = 32, sea_level = 12 }
species.bush = { file = "bush.lsys", materials = ["oak_log", "bush_leaves", "berries"], derivations = [1, 1], size = [0.2, 0.2], variants = 1, modelled = true, biomes = {} }
"#;

/// A full region, and eight partial ones around it.
pub const AREA: &str = "--center 256,256 --radius 17";

/// A folder with `light.toml`.
pub fn sandbox() -> Sandbox {
    let sandbox = Sandbox::default();
    sandbox.write("light.toml", RECIPE);
    sandbox
}

/// The line that makes [`AREA`] in a folder.
pub fn generate(folder: &str) -> String {
    format!("voxgen generate --recipe light.toml {AREA} -o {folder}")
}
