//! A tiny world for this crate's tests.

use proptest::test_runner::{Config, RngSeed};
use serde_json::json;
use voxgen_format::{BlockId, Manifest};

pub const STONE: BlockId = BlockId(1);
pub const WATER: BlockId = BlockId(2);
pub const TUFT: BlockId = BlockId(3);

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn manifest() -> Manifest {
    let block = |kind| json!({"name": kind, "kind": kind, "faces": [0, 0, 0, 0, 0, 0], "emission": "#000000"});
    let blocks = ["air", "opaque", "fluid", "cross"].map(block);
    let manifest = json!({
        "format_version": 1, "id": "0", "seed": "0", "height": 32, "sea_level": 0, "blocks": blocks,
        "textures": [{"name": "plain", "pattern": "grain", "colours": ["#808080"], "shine": 0, "tint": "none"}],
        "biomes": [{"name": "field", "colour": "#00c000"}], "species": [{"name": "bush", "models": 1}],
        "inputs": {}, "recipe": null,
    });
    Manifest::from_json(manifest.to_string().as_bytes()).unwrap()
}
