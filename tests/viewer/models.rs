//! Plants that are drawn as models.

use voxgen_format::{Model, Plant};
use voxgen_tests::needs;

use crate::shadows::shaded_and_plain;
use crate::shot::{Shot, figures, is_red};
use crate::stage::{FLOOR, GREY, GROUND, RED, Stage};

const FROM_ABOVE: [f64; 5] = [0.5, GROUND + 14.0, 0.5, 0.0, -90.0];

/// A stage whose model has four voxels to a block, filled where `is_filled` says.
fn stage_with(radius: u32, is_filled: impl Fn([i32; 3]) -> bool) -> Stage {
    let mut stage = Stage::new(radius);
    stage.model = Model::new(4, [-12, 0, -12], [28; 3]).unwrap();
    let voxels = (0..28 * 28 * 28).map(|i| [i % 28 - 12, i / 784, i / 28 % 28 - 12]);
    voxels.filter(|&voxel| is_filled(voxel)).for_each(|voxel| stage.model.set(voxel, RED));
    stage
}

#[test]
fn a_model_is_turned_scaled_and_shifted_about_its_root() {
    needs!(adapter);
    // An arm half a block wide, from the middle of the root block to three blocks east of it.
    let arm = |[x, y, z]: [i32; 3]| (2..14).contains(&x) && y == 0 && (1..3).contains(&z);
    for (turn, scale, offset, [east, south]) in [
        (0, 64, [0, 0], [1.0, 0.0]),
        (1, 128, [0, 0], [0.0, 1.0]),
        (2, 64, [0, 16], [-1.0, 0.0]),
        (3, 96, [-8, 4], [0.0, -1.0]),
    ] {
        let mut stage = stage_with(1, arm);
        stage.plant(0, 0, Plant { turn, scale, offset, ..Plant::default() });
        let shot = Shot::take(&stage.save(), FROM_ABOVE, "--distance 3 --cascades 0");
        let ([x, z], scale) = (offset.map(|o| 0.5 + f64::from(o) / 16.0), f64::from(scale) / 64.0);
        let shows_arm = |along: f64, aside: f64| {
            let (dx, dz) = (east * along - south * aside, south * along + east * aside);
            is_red(shot.at([x + dx * scale, GROUND + 0.25 * scale, z + dz * scale]))
        };
        assert!(shows_arm(0.15, 0.12) && shows_arm(2.85, -0.12), "turn {turn}");
        let outside = [(-0.2, 0.0), (3.2, 0.0), (1.5, 0.4), (1.5, -0.4)];
        assert!(!outside.iter().any(|&(along, aside)| shows_arm(along, aside)), "turn {turn}");
    }
}

#[test]
fn models_are_culled_and_coarser_far_away() {
    needs!(adapter);
    let mut stage = stage_with(1, |[x, y, z]| x * x + (y - 12) * (y - 12) + z * z < 130);
    stage.plant(0, 0, Plant::default());
    let sandbox = stage.save();
    let seen = |distance, yaw| {
        let figures = figures(&sandbox, [0.0, GROUND + 3.0, distance, yaw, 0.0], "--distance 24");
        assert_eq!(figures["models_resident"], 1);
        assert_eq!(
            Shot::read(&sandbox).pixels.into_iter().any(is_red),
            figures["models_drawn"] == 1
        );
        figures["model_quads_drawn"].as_u64().unwrap()
    };
    let [near, middle, far] = [20.0, 150.0, 270.0].map(|distance| seen(distance, 0.0));
    assert!(near > 2 * middle && middle > 2 * far && far > 0, "{near}, {middle}, {far}");
    assert_eq!(seen(20.0, 180.0), 0);
}

#[test]
fn models_cast_and_take_shadows() {
    needs!(adapter);
    // A table top, four blocks up and seven wide.
    let mut stage = stage_with(2, |[_, y, _]| y == 15);
    stage.plant(0, 0, Plant::default());
    // At noon, shadows fall 0.58 blocks north for each block of height.
    stage.fill([1..6, FLOOR + 20..FLOOR + 21, 6..14], GREY);
    let sandbox = stage.save();
    let [shaded, plain] = shaded_and_plain(&sandbox, FROM_ABOVE, 3, "--distance 4 --time 12");
    let share = |point| shaded.brightness_against(&plain, point);

    let (beyond_its_edge, past_its_shadow) = ([-1.0, GROUND, -4.9], [-1.0, GROUND, -5.8]);
    assert!(!is_red(plain.at(beyond_its_edge)) && share(beyond_its_edge) < 0.7);
    assert!(share(past_its_shadow) > 0.99);

    let (under_the_roof, in_the_open) = ([2.5, GROUND + 4.0, 0.5], [-1.0, GROUND + 4.0, 0.5]);
    assert!(is_red(plain.at(under_the_roof)) && share(under_the_roof) < 0.7);
    assert!(share(in_the_open) > 0.99);
}

#[test]
fn a_model_has_the_light_of_its_place() {
    needs!(adapter);
    let mut stage = stage_with(2, |[_, y, _]| y == 0);
    stage.plant(0, 0, Plant::default());
    stage.fill([-20..20, FLOOR + 16..FLOOR + 17, -20..20], GREY);
    let shots = Shot::with_and_without(
        &stage.save(),
        FROM_ABOVE,
        "--distance 4 --cascades 0",
        "flood-light",
    );
    let [indoors, unaware] = shots.map(|shot| shot.at([0.5, GROUND + 0.25, 0.5])[0]);
    assert!(indoors < 40 && unaware > 150, "{indoors} {unaware}");
}
