//! Shadows fall where the sun's rays say.

use voxgen_format::ChunkPos;

use crate::shot::{Shot, is_red};
use crate::stage::{FLOOR, RED, RED_LEAVES, Stage};

const GROUND: f64 = FLOOR as f64;

/// The sun rises due east at 6, and at noon it stands 30 degrees south of straight up.
fn to_sun(hours: f64) -> [f64; 3] {
    let (west, high) = ((hours - 12.0) * 15.0).to_radians().sin_cos();
    [-west, high * 0.75_f64.sqrt(), high * 0.5]
}

/// Whether the ray from a point of the ground to the sun meets the pillar, grown by `margin`.
fn meets_pillar([x, z]: [f64; 2], hours: f64, margin: f64) -> bool {
    let [east, up, south] = to_sun(hours);
    let is_within = |at: f64| (-margin..3.0 + margin).contains(&at);
    let mut heights = (0..=((10.0 + margin) * 50.0) as u32).map(|step| f64::from(step) / 50.0);
    heights.any(|height| is_within(x + east / up * height) && is_within(z + south / up * height))
}

#[test]
fn a_pillars_shadow_falls_where_geometry_says() {
    for (chunk, hours, cascades) in [(0, 9.0, 3), (0, 14.0, 1), (-1_875_001, 15.0, 8)] {
        let mut stage = Stage::around(ChunkPos::new(chunk, -chunk), 3);
        stage.fill([0..3, FLOOR..FLOOR + 10, 0..3], RED);
        let (sandbox, corner) = (stage.save(), f64::from(chunk * 16));
        let camera = [corner + 1.5, GROUND + 30.0, 1.5 - corner, 20.0, -90.0];
        let [shaded, plain] = [cascades, 0].map(|cascades| {
            Shot::take(
                &sandbox,
                camera,
                &format!("--distance 6 --time {hours} --cascades {cascades}"),
            )
        });

        let mut in_shadow = 0;
        for i in 0..56 * 36 {
            let [x, z] = [f64::from(i % 56) / 2.0 - 12.5, f64::from(i / 56) / 2.0 - 8.0];
            let point = [corner + x, GROUND, z - corner];
            let share = shaded.brightness_against(&plain, point);
            if !meets_pillar([x, z], hours, 0.4) {
                assert!(share > 0.99, "{hours} h: {x},{z} should be lit, not {share}");
            } else if meets_pillar([x, z], hours, -0.4) && !is_red(plain.at(point)) {
                assert!(share < 0.7, "{hours} h: {x},{z} should be dark, not {share}");
                in_shadow += 1;
            }
        }
        assert!(in_shadow > 40, "{hours} h: only {in_shadow} points were in shadow");
    }
}

#[test]
fn a_wall_behind_the_camera_casts_into_the_view() {
    let mut stage = Stage::new(3);
    stage.fill([20..22, FLOOR..FLOOR + 40, -20..40], RED);
    let (sandbox, camera) = (stage.save(), [10.0, GROUND + 4.0, 0.0, 270.0, -30.0]);
    let [shaded, plain] =
        ["--time 9", "--time 9 --cascades 0"].map(|o| Shot::take(&sandbox, camera, o));
    assert_eq!(shaded.count(is_red), 0);
    assert!(shaded.brightness_against(&plain, [4.0, GROUND, 0.0]) < 0.7);
}

#[test]
fn light_falls_through_the_holes_in_leaves() {
    let mean_share = |roof| {
        let mut stage = Stage::new(1);
        stage.fill([-8..8, FLOOR + 5..FLOOR + 6, -8..12], roof);
        let (sandbox, camera) = (stage.save(), [0.0, GROUND + 4.0, 0.0, 0.0, -90.0]);
        let [shaded, plain] = [8, 0].map(|cascades| {
            Shot::take(&sandbox, camera, &format!("--distance 2 --time 12 --cascades {cascades}"))
        });
        let point = |i| [f64::from(i % 40) / 10.0 - 2.0, GROUND, f64::from(i / 40) / 10.0 - 2.0];
        (0..1600).map(|i| shaded.brightness_against(&plain, point(i))).sum::<f64>() / 1600.0
    };
    let (leaves, solid) = (mean_share(RED_LEAVES), mean_share(RED));
    assert!(solid + 0.005 < leaves && leaves < 0.8, "{leaves} under leaves, {solid} under a roof");
}
