//! Culling leaves out quads, and changes no pixel.

use voxgen_format::{BlockId, BlockKind, ChunkPos, World};
use voxgen_tests::{Sandbox, needs};

use crate::shot::{Camera, SMALL, Shot};
use crate::stage::{AIR, FLOOR, GREY, RED, Stage};

/// The camera's quads at each level, whose pictures must all be the same.
#[track_caller]
fn quads_drawn<const N: usize>(sandbox: &Sandbox, camera: Camera, levels: [&str; N]) -> [u64; N] {
    let camera = camera.map(|number| number.to_string()).join(",");
    let view = format!(
        "voxview world {SMALL} --json --camera {camera} --distance 4 --horizon 0 --cascades 2 \
         --shadow-resolution 256 --with hand-lamp"
    );
    let mut unculled = None;
    levels.map(|level| {
        let figures = sandbox.json(&format!("{view} --culling {level}"));
        let picture = Shot::read(sandbox);
        let colours: std::collections::BTreeSet<_> = picture.pixels.iter().collect();
        assert!(colours.len() > 100, "the picture from {camera} is blank");
        match &unculled {
            Some(unculled) => {
                assert_eq!(picture.differences(unculled, 0), 0, "{level} from {camera}")
            }
            None => unculled = Some(picture),
        }
        figures["quads_drawn"].as_u64().unwrap()
    })
}

#[test]
fn it_changes_no_pixel_from_above_from_a_cave_or_from_inside_rock() {
    needs!(adapter);
    let sandbox = Sandbox::default();
    sandbox.run("voxgen generate --radius 6 -o world");
    let world = World::open(sandbox.path("world")).unwrap();
    let read =
        |pos: ChunkPos| world.region(pos.region()).unwrap().unwrap().chunk(pos).unwrap().unwrap();
    let chunk = read(ChunkPos::default()).unpack(world.manifest()).unwrap();
    let deep_in = |fills: &dyn Fn(BlockId) -> bool| {
        let mut cells = (0..50 * 256).rev().map(|i| [i % 16, 8 + i / 256, i / 16 % 16]);
        let found = cells.find(|&[x, y, z]| (y - 1..=y + 1).all(|y| fills(chunk.block(x, y, z))));
        found.expect("the chunk has no such place").map(|at| at as f64 + 0.5)
    };

    let above = [8.0, f64::from(chunk.column(8, 8).height) + 30.0, 8.0, 70.0, -30.0];
    let counts = quads_drawn(&sandbox, above, ["off", "frustum", "direction", "occlusion"]);
    assert!(counts.is_sorted_by(|a, b| a > b), "{counts:?}");

    let [x, y, z] = deep_in(&|block| block == AIR);
    let [all, left] = quads_drawn(&sandbox, [x, y, z, 200.0, 10.0], ["off", "occlusion"]);
    assert!(left < all / 4, "{left} of {all}");

    let [x, y, z] = deep_in(&|block| world.manifest().block(block).kind == BlockKind::Opaque);
    let [all, left] = quads_drawn(&sandbox, [x, y, z, 310.0, 0.0], ["off", "occlusion"]);
    assert!(left < all / 2, "{left} of {all}");
}

#[test]
fn a_sealed_cave_is_left_out_from_above_and_the_surface_from_within() {
    needs!(adapter);
    let mut stage = Stage::new(2);
    stage.fill([-32..48, FLOOR..50, -32..48], GREY);
    stage.fill([2..14, 2..7, 2..14], AIR);
    for (x, z) in (0..25).map(|i| (3 + i % 5 * 2, 3 + i / 5 * 2)) {
        stage.fill([x..x + 1, 2..3, z..z + 1], RED);
        stage.fill([x..x + 1, 50..51, z..z + 1], RED);
    }
    let sandbox = stage.save();
    // Each of the red blocks that can't be seen has at least one face towards the camera.
    for camera in [[8.0, 62.0, 8.0, 0.0, -90.0], [8.0, 4.0, 13.0, 0.0, 65.0]] {
        let [facing, reached] = quads_drawn(&sandbox, camera, ["direction", "occlusion"]);
        assert!(reached + 25 <= facing, "{reached} of {facing} from {camera:?}");
    }
}
