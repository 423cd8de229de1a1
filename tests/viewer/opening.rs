//! The view that the viewer chooses when it is given no camera.

use serde_json::Value;
use voxgen_format::{BlockKind, ChunkPos, World};
use voxgen_tests::{Sandbox, needs};

use crate::shot::SMALL;
use crate::stage::{FLOOR, GREY, RED_LEAVES, Stage, WATER};

fn opening_camera(sandbox: &Sandbox, distance: u32) -> [f64; 5] {
    let line =
        format!("voxview world {SMALL} --json --cascades 0 --horizon 0 --distance {distance}");
    let figures: Value = sandbox.json(&line);
    serde_json::from_value(figures["camera"].clone()).unwrap()
}

#[test]
fn it_finds_the_only_island_and_clears_its_trees() {
    needs!(adapter);
    let mut stage = Stage::around(ChunkPos::new(-700, 90), 4);
    stage.fill([-64..80, FLOOR..FLOOR + 3, -64..80], WATER);
    stage.fill([52..60, FLOOR..FLOOR + 4, -44..-36], GREY);
    stage.fill([48..64, 30..40, -48..-32], RED_LEAVES);
    let [x, y, z, ..] = opening_camera(&stage.save(), 2);
    let [x, z] = [x + 700.0 * 16.0, z - 90.0 * 16.0];
    assert!((52.0..60.0).contains(&x) && (-44.0..-36.0).contains(&z) && y > 42.0, "{x}, {y}, {z}");
}

#[test]
fn it_is_above_dry_land_in_generated_worlds_whatever_the_distance() {
    needs!(adapter);
    for seed in ["42", "-7", "islands"] {
        let sandbox = Sandbox::default();
        sandbox.run(&format!("voxgen generate --seed {seed} --radius 16 -o world"));
        let camera = opening_camera(&sandbox, 1);
        assert_eq!(opening_camera(&sandbox, 2), camera, "seed {seed}");

        let world = World::open(sandbox.path("world")).unwrap();
        let [x, y, z] = [0, 1, 2].map(|axis| camera[axis].floor() as i32);
        let pos = ChunkPos::containing(x, z);
        let packed = world.region(pos.region()).unwrap().unwrap().chunk(pos).unwrap().unwrap();
        let chunk = packed.unpack(world.manifest()).unwrap();
        let [x, z] = [x, z].map(|at| at.rem_euclid(16) as usize);
        let kind = |y| world.manifest().block(chunk.block(x, y, z)).kind;
        let top = (0..chunk.layers().len()).rfind(|&y| kind(y) != BlockKind::Air).unwrap();
        assert_ne!(kind(top), BlockKind::Fluid, "seed {seed}");
        assert!((5..100).contains(&(y - top as i32)), "seed {seed}: {y} over {top}");
    }
}
