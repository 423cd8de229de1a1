//! Water and glass.

use voxgen_tests::{Picture, Sandbox, needs};

use crate::shot::{Shot, is_blue, is_red, spread, suns_image};
use crate::stage::{FLOOR, GREEN_GLASS, GREY, GROUND, RED, RED_GLASS, Stage, WATER, WINDOW};

const NEAR: &str = "--distance 8 --cascades 0";
const DEPTH: i32 = 12;
const SURFACE: f64 = GROUND + DEPTH as f64 - 0.125;

fn sea() -> Stage {
    let mut stage = Stage::new(3);
    stage.fill([-48..64, FLOOR..FLOOR + DEPTH, -48..64], WATER);
    stage
}

/// Stores the stage with `sky.png`, a skybox that is red all over.
fn under_a_red_sky(stage: &Stage) -> Sandbox {
    let sandbox = stage.save();
    Picture::paint(8, 4, |_, _| [255, 0, 0]).save(&sandbox.path("sky.png"));
    sandbox
}

#[test]
fn deeper_water_hides_more_of_its_bed_and_red_first() {
    needs!(adapter);
    let mut stage = sea();
    for (x, depth) in [(-9, 1), (-3, 3)] {
        stage.fill([x..x + 6, FLOOR..FLOOR + DEPTH - depth, -20..20], GREY);
    }
    let sandbox = stage.save();
    for samples in ["--with antialias", "--no-antialias"] {
        let options = format!("{NEAR} --time 12 --without waves,reflections {samples}");
        let shot = Shot::take(&sandbox, [0.0, SURFACE + 12.0, 0.0, 0.0, -90.0], &options);
        let colours = [-6.0, 0.0, 7.0].map(|x| shot.around([x, SURFACE, -3.0]));
        assert!(
            colours.is_sorted_by(|a, b| a[0] > b[0] + 15.0 && a[2] / a[0] < b[2] / b[0]),
            "{colours:?}"
        );
    }
}

#[test]
fn water_mirrors_more_of_the_sky_the_flatter_one_looks() {
    needs!(adapter);
    let (camera, options) = (
        [0.0, SURFACE + 3.0, 40.0, 0.0, -32.0],
        format!("{NEAR} --skybox sky.png --without waves,fog"),
    );
    let [with, without] =
        Shot::with_and_without(&under_a_red_sky(&sea()), camera, &options, "reflections");
    let gains = [38.0, 33.0, 10.0]
        .map(|z| with.around([0.0, SURFACE, z])[0] - without.around([0.0, SURFACE, z])[0]);
    assert!(gains[0] < 50.0 && gains[2] > 130.0 && gains.is_sorted(), "{gains:?}");
}

#[test]
fn water_mirrors_the_land_where_geometry_says() {
    needs!(adapter);
    let mut stage = sea();
    stage.fill([-2..2, FLOOR..FLOOR + DEPTH + 6, -22..-20], RED);
    let shot = Shot::take(
        &stage.save(),
        [0.0, SURFACE + 2.0, 10.0, 0.0, 0.0],
        &format!("{NEAR} --time 12 --without waves,clouds"),
    );
    let is_mirrored = |x: f64, height: f64| {
        let [red, green, _] = shot.at([x, SURFACE - height, -20.0]);
        red > green.saturating_add(30)
    };
    assert!(is_mirrored(-1.5, 1.0) && is_mirrored(1.5, 5.3));
    assert!(!is_mirrored(-2.6, 3.0) && !is_mirrored(2.6, 3.0) && !is_mirrored(0.0, 7.0));
}

#[test]
fn the_sun_glints_where_a_mirror_would_show_it_and_waves_scatter_the_glint() {
    needs!(adapter);
    let (sandbox, camera) = (sea().save(), [0.0, SURFACE + 6.0, 0.0, 110.0, -25.0]);
    let options = format!("{NEAR} --time 8 --without clouds");
    let [wavy, calm] = Shot::with_and_without(&sandbox, camera, &options, "waves");
    let image = suns_image(camera, SURFACE, 8.0);
    assert!(
        calm.brightness(image) > 230.0
            && calm.brightness([image[0], SURFACE, image[2] + 4.0]) < 150.0
    );
    let pairs = wavy.picture.pixels.iter().zip(&calm.picture.pixels);
    let scattered = pairs.filter(|(wavy, calm)| wavy[0] > 190 && calm[0] < 120).count();
    assert!(scattered > 20, "{scattered}");
    let matt = Shot::take(&sandbox, camera, &format!("{options},waves,highlights"));
    assert!(matt.brightness(image) < 150.0);
}

#[test]
fn under_water_things_fade_into_its_colour_and_the_sky_shows_only_overhead() {
    needs!(adapter);
    let mut stage = sea();
    stage.fill([-2..-1, FLOOR..FLOOR + 9, -3..-2], RED);
    stage.fill([2..12, FLOOR..FLOOR + 9, -45..-44], RED);
    let (sandbox, options) =
        (under_a_red_sky(&stage), format!("{NEAR} --time 12 --skybox sky.png --without waves"));
    let level = Shot::take(&sandbox, [0.0, GROUND + 7.0, 0.0, 0.0, 0.0], &options);
    let [near, far] = [[-1.5, -2.0], [7.0, -44.0]].map(|[x, z]| level.at([x, GROUND + 7.0, z]));
    assert!(near[0] > near[2] && is_blue(far) && far[0] < 40, "{near:?} {far:?}");

    let upward = Shot::take(&sandbox, [9.0, SURFACE - 1.0, 9.0, 0.0, 45.0], &options);
    let [steep, flat] =
        [70.0_f64, 18.0].map(|pitch| upward.towards([0.0, pitch.to_radians().tan(), -1.0]));
    assert!(is_red(steep) && is_blue(flat), "{steep:?} {flat:?}");

    let above = Shot::take(&sandbox, [9.0, SURFACE + 0.06, 9.0, 0.0, 45.0], &options);
    assert_eq!(above.count(is_red), 320 * 240, "the top of the water's block is air");
}

#[test]
fn waves_focus_light_on_the_bed_and_into_shafts() {
    needs!(adapter);
    let (sandbox, options) = (sea().save(), format!("{NEAR} --time 12 --without relief"));
    let bed =
        Shot::with_and_without(&sandbox, [0.0, GROUND + 2.0, 0.0, 0.0, -90.0], &options, "waves");
    let [netted, even] = bed
        .map(|shot| spread((-15..15).map(|x| shot.brightness([f64::from(x) / 10.0, GROUND, 0.0]))));
    assert!(netted > 2.0 * even, "{netted} {even}");

    let open =
        Shot::with_and_without(&sandbox, [0.0, GROUND + 6.0, 0.0, 180.0, 0.0], &options, "waves");
    let [rayed, plain] = open
        .map(|shot| spread((-15..15).map(|x| shot.brightness([f64::from(x), GROUND + 6.0, 30.0]))));
    assert!(rayed > plain + 6.0, "{rayed} {plain}");
}

#[test]
fn the_nearer_pane_is_blended_last_from_every_side_within_and_across_chunks() {
    needs!(adapter);
    // The last place has a chunk's border between the panes.
    for (axis, first) in [(0, 4), (2, 4), (1, 20), (0, 14)] {
        let mut stage = Stage::new(1);
        let middle = [6, 22, 6];
        for (offset, glass) in [(0, RED_GLASS), (3, GREEN_GLASS)] {
            let mut pane = middle.map(|at| at - 3..at + 3);
            pane[axis] = first + offset..first + offset + 1;
            stage.fill(pane, glass);
        }
        let sandbox = stage.save();
        let looks =
            [[[90.0, 0.0], [270.0, 0.0]], [[0.0, 90.0], [0.0, -90.0]], [[180.0, 0.0], [0.0, 0.0]]]
                [axis];
        for (side, [yaw, pitch]) in looks.into_iter().enumerate() {
            let mut camera = [6.0, 22.0, 6.0, yaw, pitch];
            camera[axis] = f64::from(first) + [-3.0, 7.0][side];
            let pixel =
                Shot::take(&sandbox, camera, &format!("{NEAR} --time 12")).picture.at(160, 120);
            let (near, far) = (pixel[side], pixel[1 - side]);
            assert!(near > far && far > pixel[2], "{camera:?}: {pixel:?}");
        }
    }
}

#[test]
fn a_window_mirrors_the_sky_and_lets_the_room_show() {
    needs!(adapter);
    let mut stage = Stage::new(1);
    stage.fill([-8..8, FLOOR..FLOOR + 12, -4..-3], GREY);
    stage.fill([-8..8, FLOOR..FLOOR + 12, -3..-2], WINDOW);
    let (camera, options) =
        ([0.0, GROUND + 2.0, 4.0, 0.0, 20.0], format!("{NEAR} --skybox sky.png"));
    let shots = Shot::with_and_without(&under_a_red_sky(&stage), camera, &options, "reflections");
    let [with, without] = shots.map(|shot| shot.around([0.0, GROUND + 5.0, -2.0]));
    assert!(
        with[0] > without[0] + 20.0 && (without[1] * 0.8..without[1]).contains(&with[1]),
        "{with:?} {without:?}"
    );
}
