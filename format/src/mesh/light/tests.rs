use std::collections::VecDeque;

use proptest::prelude::*;

use super::flood::DIMMEST_FALL;
use super::*;
use crate::mesh::tests::{Scene, boxes, lit_manifest};
use crate::testing::{LEAVES, STONE, WATER, seeded};
use crate::{BlockId, BlockKind};

const RED_LAMP: BlockId = BlockId(6);
/// Higher than any scene's blocks and their light.
const HEIGHT: i32 = 64;

/// The rules, one cell at a time, over all nine chunks. Cells count from the middle one's corner.
fn plain_flood(scene: &Scene) -> impl Fn([i32; 3]) -> [u8; 4] {
    let manifest = lit_manifest();
    let index = |[x, y, z]: [i32; 3]| ((y * 48 + z + 16) * 48 + x + 16) as usize;
    let block = |cell| manifest.block(scene.block(cell));
    let mut levels = vec![[0; 4]; 48 * 48 * HEIGHT as usize];
    let mut queue = VecDeque::new();
    for (x, z) in (0..48 * 48).map(|i| (i % 48 - 16, i / 48 - 16)) {
        let mut falling = Light::FULL;
        for cell in (0..HEIGHT).rev().map(|y| [x, y, z]) {
            match block(cell).kind {
                BlockKind::Opaque => falling = 0,
                BlockKind::Cutout if falling > DIMMEST_FALL => falling -= 1,
                _ => {}
            }
            let [_, red, green, blue] = Light::emitted(block(cell).emission).levels();
            levels[index(cell)] = [falling, red, green, blue];
            queue.push_back(cell);
        }
    }
    while let Some(cell) = queue.pop_front() {
        let passed = levels[index(cell)].map(|level| level.saturating_sub(1));
        for face in crate::Face::ALL {
            let next @ [x, y, z] = std::array::from_fn(|axis| cell[axis] + face.normal()[axis]);
            let exists = [x, z].iter().all(|at| (-16..32).contains(at)) && (0..HEIGHT).contains(&y);
            if exists && block(next).kind != BlockKind::Opaque {
                let had = levels[index(next)];
                levels[index(next)] = std::array::from_fn(|i| had[i].max(passed[i]));
                queue.extend((levels[index(next)] != had).then_some(next));
            }
        }
    }
    move |cell| levels[index(cell)]
}

#[test]
fn a_lamp_in_the_next_chunk_shines_down_a_tunnel_and_not_through_its_wall() {
    let mut scene = Scene::default();
    scene.fill([-16, 0, -16], [48, 12, 48], STONE);
    scene.fill([-14, 4, 3], [30, 1, 1], BlockId::AIR);
    scene.fill([-14, 4, 5], [30, 1, 1], BlockId::AIR);
    scene.fill([-10, 4, 3], [1, 1, 1], RED_LAMP);
    let mut propagator = LightPropagator::default();
    let field = scene.light(&mut propagator);
    let reds = [-1, 0, 4, 5].map(|x| field.at([x, 4, 3]).levels());
    assert_eq!(reds, [[0, 6, 0, 0], [0, 5, 0, 0], [0, 1, 0, 0], [0; 4]]);
    assert_eq!(field.at([0, 4, 5]), Light::default());
}

#[test]
fn the_sky_falls_through_water_and_is_dimmed_by_leaves_and_stopped_by_stone() {
    let under = |roof, thickness| {
        let mut scene = Scene::default();
        scene.fill([-16, 20, -16], [48, thickness, 48], roof);
        scene.light(&mut LightPropagator::default()).at([8, 0, 8]).levels()[0]
    };
    let levels = [under(WATER, 20), under(LEAVES, 2), under(LEAVES, 20), under(STONE, 1)];
    assert_eq!(levels, [15, 13, DIMMEST_FALL, 0]);
}

#[test]
fn a_mean_takes_only_the_lights_that_count() {
    let lights = [0x0F0F, 0x0F1E, 0xFF1C, 0x0F00].map(Light);
    let mean = |counts: [bool; 4]| {
        LightSum::mean(std::array::from_fn(|i| LightSum::of(lights[i], counts[i])))
    };
    assert_eq!(mean([true; 4]), Light(0x4F1A));
    assert_eq!(mean([true, true, true, false]), Light(0x5F1E));
    assert_eq!(mean([true, false, false, false]), lights[0]);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_light_is_that_of_a_plain_flood_fill(
        scenes in prop::collection::vec((0..30, boxes(-16..21, 150), 7..10_u16), 2),
    ) {
        // One lighter serves both scenes, so that anything left over from the first would show.
        let mut propagator = LightPropagator::default();
        for (ground, mut boxes, only_lamp) in scenes {
            // Lamps that are all alike take a short cut.
            boxes.retain(|(.., block)| only_lamp == 9 || block.0 < RED_LAMP.0 || block.0 == only_lamp);
            let mut scene = Scene::default();
            scene.fill([-16, 0, -16], [48, ground, 48], STONE);
            boxes.into_iter().for_each(|(corner, size, block)| scene.fill(corner, size, block));
            let (field, expected) = (scene.light(&mut propagator), plain_flood(&scene));
            for i in 0..18 * 18 * (scene.height() + 1) {
                let cell = [i % 18 - 1, i / (18 * 18), i / 18 % 18 - 1];
                prop_assert_eq!(field.at(cell).levels(), expected(cell), "at {:?}", cell);
            }
        }
    }
}
