//! The day, the night, clouds, fog and skyboxes.

use voxgen_tests::{Picture, assert_mentions, needs};

use crate::shot::{SMALL, Shot, is_blue, to_sun};
use crate::stage::{FLOOR, GROUND, RED, Stage};

const CLEAR: &str = "--distance 2 --cascades 0 --without clouds";

fn looking(yaw: f64, pitch: f64) -> [f64; 5] {
    [8.0, GROUND + 2.0, 8.0, yaw, pitch]
}

#[test]
fn the_sun_and_the_moon_stand_where_the_hour_says() {
    needs!(adapter);
    let sandbox = Stage::new(0).save();
    for (hours, suns_hours, yaw) in [(8.0, 8.0, 100.0), (16.5, 16.5, 270.0), (3.0, 15.0, 240.0)] {
        let shot = Shot::take(&sandbox, looking(yaw, 25.0), &format!("{CLEAR} --time {hours}"));
        let [disc, beside] = [0.0, 0.7].map(|later| shot.towards(to_sun(suns_hours + later))[0]);
        assert!(disc > 170 && disc - 40 > beside, "{hours} h: {disc} {beside}");
    }
}

#[test]
fn the_sky_is_blue_by_day_and_red_at_sunset_and_has_stars_that_turn_by_night() {
    needs!(adapter);
    let sandbox = Stage::new(0).save();
    let [noon, sunset] = [12.0, 17.9].map(|hours| {
        Shot::take(&sandbox, looking(270.0, 10.0), &format!("{CLEAR} --time {hours}"))
            .towards([-1.0, 0.05, 0.25])
    });
    assert!(is_blue(noon) && sunset[0] > sunset[2] + 60, "{noon:?} {sunset:?}");

    let [midnight, later, day] = [0.0, 0.3, 12.0].map(|hours| {
        let Shot { picture, .. } =
            Shot::take(&sandbox, looking(0.0, 45.0), &format!("{CLEAR} --time {hours}"));
        let stands_out =
            |&i: &usize| picture.pixels[i][1] > picture.pixels[i - 3][1].saturating_add(20);
        (3..picture.pixels.len()).filter(stands_out).collect::<Vec<_>>()
    });
    let unmoved = midnight.iter().filter(|star| later.contains(star)).count();
    assert!(
        midnight.len() > 50 && unmoved < midnight.len() / 4 && day.is_empty(),
        "{unmoved} of {}",
        midnight.len()
    );
}

#[test]
fn clouds_whiten_part_of_the_sky() {
    needs!(adapter);
    let shots = Shot::with_and_without(
        &Stage::new(0).save(),
        looking(0.0, 35.0),
        "--time 12 --cascades 0",
        "clouds",
    );
    let [cloudy, clear] =
        shots.map(|shot| shot.count(|[red, _, blue]| red > 170 && blue.abs_diff(red) < 30));
    assert!((3000..50_000).contains(&cloudy) && clear == 0, "{cloudy} {clear}");
}

#[test]
fn land_at_the_edge_of_the_view_leaves_no_outline_in_clouds_or_stars() {
    needs!(adapter);
    let mut stage = Stage::new(3);
    let open = stage.save();
    // The view ends 48 blocks from the camera, and this wall starts at 47.5.
    stage.fill([-30..40, FLOOR..60, -41..-40], RED);
    let (walled, camera) = (stage.save(), [8.0, GROUND + 2.0, 7.5, 0.0, 20.0]);
    for hours in [12, 0] {
        let options = format!("--distance 3 --cascades 0 --time {hours}");
        let [fogged, bare] = Shot::with_and_without(&walled, camera, &options, "fog");
        let sky = Shot::take(&open, camera, &options).picture;
        assert_eq!(fogged.picture.differences(&sky, 6), 0, "{hours} h");
        assert!(bare.picture.differences(&sky, 6) > 10_000, "{hours} h");
    }
}

#[test]
fn haze_grows_with_distance_and_has_the_skys_colour() {
    needs!(adapter);
    let mut stage = Stage::new(1);
    stage.fill([-16..32, FLOOR..60, 0..1], RED);
    let sandbox = stage.save();
    let [near, far] = [10.0, 250.0].map(|z| {
        Shot::take(&sandbox, [8.0, 30.0, z, 0.0, 0.0], "--cascades 0 --time 12")
            .around([8.0, 30.0, 1.0])
    });
    assert!(far[2] > near[2] + 20.0 && far[2] > far[1] && far[0] > 150.0, "{near:?} {far:?}");
}

#[test]
fn a_skybox_may_be_a_panorama_a_cross_or_six_files() {
    needs!(adapter);
    const NAMES: [&str; 6] =
        ["North.png", "right.png", "nz.png", "WEST.PNG", "top.png", "down.png"];
    const COLOURS: [[u8; 3]; 6] =
        [[150, 0, 0], [0, 150, 0], [0, 0, 150], [150, 150, 0], [0, 150, 150], [150, 0, 150]];
    let sandbox = Stage::new(0).save();
    for (name, colour) in NAMES.iter().zip(COLOURS) {
        Picture::paint(4, 4, |_, _| colour).save(&sandbox.path(&format!("six/{name}")));
    }
    let in_cross = |x: usize, y: usize| COLOURS[[4, (x / 8 + 3) % 4, 5][y / 8]];
    Picture::paint(32, 24, in_cross).save(&sandbox.path("cross.png"));
    let in_panorama =
        |x: usize, y: usize| COLOURS[[4, (x + 40) / 16 % 4, (x + 40) / 16 % 4, 5][y / 8]];
    Picture::paint(64, 32, in_panorama).save(&sandbox.path("panorama.png"));

    for skybox in ["six", "cross.png", "panorama.png"] {
        for (yaw, sign, first) in [(45.0, 1.0, 0), (225.0, -1.0, 2)] {
            let shot = Shot::take(
                &sandbox,
                looking(yaw, 35.0),
                &format!("--time 12 --cascades 0 --skybox {skybox}"),
            );
            for ([x, y, z], face) in
                [([0.5, 0.4, -1.0], first), ([1.0, 0.4, -0.5], first + 1), ([0.4, 1.0, -0.4], 4)]
            {
                let pixel = shot.towards([x * sign, y, z * sign]);
                assert!(
                    (0..3).all(|i| pixel[i].abs_diff(COLOURS[face][i]) < 8),
                    "{skybox}, {}: {pixel:?}",
                    NAMES[face]
                );
            }
        }
    }
    let night = Shot::take(&sandbox, looking(0.0, 10.0), "--time 0 --cascades 0 --skybox six")
        .towards([0.0, 0.3, -1.0]);
    assert!((20..70).contains(&night[0]), "the night dims it: {night:?}");

    std::fs::remove_file(sandbox.path("six/top.png")).unwrap();
    for (skybox, parts) in
        [("six", ["lacks a face", "up.png"]), ("six/nz.png", ["nz.png is 4x4", "panorama"])]
    {
        assert_mentions(
            &sandbox.refused(&format!("voxview world {SMALL} --skybox {skybox}"), 1),
            &parts,
        );
    }
}
