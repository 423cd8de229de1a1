//! How each kind of block is drawn.

use voxgen_format::ChunkPos;
use voxgen_tests::needs;

use crate::shot::{Shot, figures, is_blue, is_red};
use crate::stage::{FLOOR, GREY, GROUND, LAWN, RED, RED_LAMP, RED_POLE, RED_TUFT, Stage, WATER};

const NEAR: &str = "--distance 3 --cascades 0";

#[test]
fn a_cube_shows_from_all_six_sides() {
    needs!(adapter);
    let mut stage = Stage::new(1);
    stage.fill([-1..1, 20..22, -1..1], RED);
    let sandbox = stage.save();
    for camera in [
        [0.0, 21.0, 6.0, 0.0, 0.0],
        [-6.0, 21.0, 0.0, 90.0, 0.0],
        [0.0, 21.0, -6.0, 180.0, 0.0],
        [6.0, 21.0, 0.0, 270.0, 0.0],
        [0.0, 27.0, 0.0, 0.0, -90.0],
        [0.0, 15.0, 0.0, 0.0, 90.0],
    ] {
        // Two blocks at a distance of five are 75.3 pixels across.
        let pixels = Shot::take(&sandbox, camera, NEAR).count(is_red);
        assert!((74 * 74..=77 * 77).contains(&pixels), "{camera:?}: {pixels}");
    }
}

#[test]
fn cross_plants_show_from_every_side_and_have_holes() {
    needs!(adapter);
    let mut stage = Stage::new(1);
    stage.fill([0..1, FLOOR..FLOOR + 1, 0..1], RED_TUFT);
    let sandbox = stage.save();
    for (x, z, yaw) in [(0.5, 2.5, 0.0), (-1.5, 0.5, 90.0), (0.5, -1.5, 180.0), (2.5, 0.5, 270.0)] {
        // A whole block would cover about 9,000 pixels.
        let pixels = Shot::take(&sandbox, [x, GROUND + 0.5, z, yaw, 0.0], NEAR).count(is_red);
        assert!((800..5000).contains(&pixels), "yaw {yaw}: {pixels}");
    }
}

#[test]
fn a_pole_stands_straight_in_the_middle_of_its_cells() {
    needs!(adapter);
    let mut stage = Stage::new(1);
    stage.fill([0..1, FLOOR..FLOOR + 3, 0..1], RED_POLE);
    let shot = Shot::take(&stage.save(), [0.5, GROUND + 1.5, 4.0, 0.0, 0.0], NEAR);
    for y in (1..30).map(|tenths| GROUND + f64::from(tenths) / 10.0) {
        assert_eq!([0.38, 0.5, 0.62].map(|x| is_red(shot.at([x, y, 0.5]))), [false, true, false]);
    }
}

#[test]
fn water_tints_its_bed_and_lies_below_the_top_of_its_block() {
    needs!(adapter);
    let mut stage = Stage::new(1);
    stage.fill([-8..8, FLOOR..FLOOR + 1, -8..8], WATER);
    stage.fill([-4..0, FLOOR - 1..FLOOR, -4..4], RED);
    stage.fill([-8..8, FLOOR..FLOOR + 1, -9..-8], RED);
    let sandbox = stage.save();

    let above = Shot::take(&sandbox, [0.0, GROUND + 10.0, 0.0, 0.0, -90.0], NEAR);
    let [over_red, over_grey] = [-2.0, 2.0].map(|x| above.at([x, GROUND, 0.0]));
    assert!(is_blue(over_grey) && over_red[0] > over_grey[0] + 30, "{over_red:?} {over_grey:?}");

    let bank = Shot::take(&sandbox, [0.0, GROUND + 1.3, -7.0, 0.0, -20.0], NEAR);
    let [dry, wet] = [0.9, 0.85].map(|height| bank.at([0.0, GROUND + height, -8.0]));
    assert!(wet[0] + 10 < dry[0] && wet[2] > dry[2] + 6, "{dry:?} {wet:?}");
}

#[test]
fn the_climate_tints_greens_only() {
    needs!(adapter);
    let colours_at = |humidity| {
        let mut stage = Stage::new(1);
        stage.fill([0..8, FLOOR - 1..FLOOR, -8..8], LAWN);
        for column in stage.chunks.values_mut().flat_map(|chunk| chunk.columns.iter_mut()) {
            (column.temperature, column.humidity) = (40, humidity);
        }
        let shot = Shot::take(&stage.save(), [0.0, GROUND + 10.0, 0.0, 0.0, -90.0], NEAR);
        [3.0, -3.0].map(|x| shot.at([x, GROUND, 0.0]))
    };
    let ([straw, dry_stone], [green, wet_stone]) = (colours_at(0), colours_at(80));
    assert!(straw[0] > straw[1] && green[0] < green[1] - 30, "{straw:?} {green:?}");
    assert_eq!(dry_stone, wet_stone);
}

#[test]
fn lamps_glow_at_night_and_other_blocks_do_not() {
    needs!(adapter);
    let mut stage = Stage::new(1);
    stage.fill([-10..-6, FLOOR - 1..FLOOR, -2..2], RED_LAMP);
    stage.fill([6..10, FLOOR - 1..FLOOR, -2..2], RED);
    let shot = Shot::take(&stage.save(), [0.0, GROUND + 14.0, 0.0, 0.0, -90.0], "--time 0");
    let [lamp, block] = [-8.0, 8.0].map(|x| shot.at([x, GROUND, 0.0])[0]);
    assert!(lamp > 200 && block < 90, "{lamp} {block}");
}

#[test]
fn faces_between_chunks_are_hidden_and_chunks_out_of_view_are_culled() {
    needs!(adapter);
    let sandbox = Stage::new(6).save();
    let ahead = figures(&sandbox, [8.0, GROUND + 2.0, 8.0, 0.0, 0.0], "--distance 5");
    assert_eq!(ahead["chunks"], 121);
    assert_eq!(ahead["quads_resident"], 121, "a flat chunk among others is one quad");
    assert_eq!(ahead["geometry_bytes"], 121 * 8);
    assert!((15..45).contains(&ahead["quads_drawn"].as_u64().unwrap()), "{ahead}");

    let whole = figures(&sandbox, [8.0, GROUND + 2.0, 8.0, 0.0, 90.0], "--distance 9");
    assert_eq!(whole["quads_resident"], 169 + 4 * 13, "the world's edge has walls");
    assert!(whole["quads_drawn"].as_u64().unwrap() <= 1, "{whole}");
}

#[test]
fn thirty_million_blocks_out_looks_like_the_origin_and_has_no_cracks() {
    needs!(adapter);
    // Clouds and patches of colour repeat every 65,536 blocks.
    let [near, far] = [0, 458 * 65_536].map(|corner| {
        let mut stage = Stage::around(ChunkPos::containing(corner, -corner), 3);
        // Quads of many sizes meet at many a T, with nothing but sky behind them.
        for i in 0..1500_i32 {
            let (x, z) = (i * 37 % 101 - 45, i * i % 97 - 45);
            let block = [RED, GREY][i as usize % 2];
            stage.fill([x..x + 1 + i % 3, FLOOR - 1..FLOOR, z..z + 1 + i % 2], block);
        }
        let (x, z) = (f64::from(corner) + 0.25, -f64::from(corner) + 0.75);
        let options = "--distance 20 --cascades 0 --no-antialias";
        Shot::take(&stage.save(), [x, GROUND + 9.0, z, 33.0, -52.0], options)
    });
    assert_eq!(far.count(is_blue), 0);
    assert!(far.count(is_red) > 1000 && near.picture == far.picture);
}
