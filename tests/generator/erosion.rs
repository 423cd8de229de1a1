//! Eroded land, beds of rock, wind and placed shapes, as recipes use them.

use voxgen_tests::{Picture, Sandbox, assert_mentions};

use crate::land::Land;
use crate::water::check_water_rules;

const LEVEL: &str = "extends = 'flat'\ndrop = ['layers', 'species']\n[[layers]]\nname = 'plain'\nsource = 'constant'\nvalue = 10\n";
const EROSION: &str = "[[layers]]\nname = 'erosion'\nsource = 'stream_power'";
/// Trunk rivers cut shallow valleys even into a plain.
const FEW_TRUNKS: &str = "\nwear = { trunks = 20000 }";

fn made(more: &str, options: &str) -> Land {
    let sandbox = Sandbox::default();
    sandbox.write("mine.toml", format!("{LEVEL}{more}"));
    Land::generate_in(&sandbox, &format!("--recipe mine.toml {options}"))
}

fn shape(source: &str, keys: &str) -> String {
    format!("[[layers]]\nname = 'shape'\nsource = '{source}'\nshape = {{ {keys} }}\n")
}

fn above_sea(land: &Land, [x, z]: [i32; 2]) -> i32 {
    i32::from(land.column(x, z).unwrap().height) - i32::from(land.manifest.sea_level)
}

#[test]
fn a_shape_has_its_height_inside_half_of_it_halfway_out_and_none_beyond() {
    let corner = "points = [[-40, -40], [40, -40], [40, 40]]";
    for (source, keys, inside, halfway, beyond) in [
        ("circle", "center = [5, 0], radius = 10", [5, 10], [25, 0], [5, -30]),
        ("path", corner, [40, 7], [30, 0], [0, 0]),
        ("polygon", corner, [20, -10], [50, 0], [-20, 20]),
    ] {
        let land =
            made(&shape(source, &format!("{keys}, falloff = 20, height = 40")), "--radius 4");
        assert_eq!(
            [inside, halfway, beyond].map(|at| above_sea(&land, at)),
            [50, 30, 10],
            "{source}"
        );
    }
    let sandbox = Sandbox::default();
    sandbox.write("mine.toml", format!("{LEVEL}{}", shape("polygon", "points = [[0, 0]]")));
    assert_mentions(
        &sandbox.refused("voxgen map --recipe mine.toml -o m.png", 1),
        &["mine.toml", "layers.shape", "at least 3"],
    );
}

#[test]
fn a_hill_of_ones_own_gains_valleys() {
    let hill =
        shape("circle", "center = [0, 0], falloff = 700, height = 90") + "[world]\nheight = 256\n";
    let spread = |more: &str| {
        let land = made(&format!("{hill}{more}"), "--radius 20");
        let ring = land.columns().filter(|([x, z], _)| (90_000..90_600).contains(&(x * x + z * z)));
        let heights: Vec<u16> = ring.map(|(_, column)| column.height).collect();
        heights.iter().max().unwrap() - heights.iter().min().unwrap()
    };
    assert!(spread("") <= 1 && spread(EROSION) > 25);
}

#[test]
fn a_young_upland_stays_between_its_gorges_and_a_mature_one_is_worn_down() {
    let upland = shape("circle", "center = [0, 0], radius = 500, falloff = 300, height = 90");
    let [young, mature] = [0, 1].map(|maturity| {
        let wear = format!("\nwear = {{ maturity = {maturity} }}\n[world]\nheight = 256");
        let land = made(&format!("{upland}{EROSION}{wear}"), "--radius 20");
        let kept = land.columns().filter(|(at, _)| above_sea(&land, *at) >= 95).count();
        100 * kept / land.columns().count()
    });
    assert!(young > 50 && mature < 10, "{young}% and {mature}%");
}

#[test]
fn a_plain_keeps_its_level_away_from_the_trunk_rivers() {
    let hill = shape("circle", "center = [0, 0], falloff = 700, height = 40");
    for center in ["3400,2500", "3700,300", "2800,3700"] {
        let land =
            made(&format!("{hill}{EROSION}{FEW_TRUNKS}"), &format!("--center {center} --radius 2"));
        assert!(land.columns().all(|(at, _)| above_sea(&land, at) == 10), "{center}");
    }
}

#[test]
fn a_plain_among_hills_keeps_its_level() {
    let hills = "[[layers]]\nname = 'hills'\nsource = 'simplex'\nwavelength = 14000\noctaves = 4\n\
                 spline = [[-1, 0], [0.15, 0], [1, 150]]\n[world]\nheight = 256\n";
    for center in ["-6000,0", "-4000,-2000", "-6500,-5000"] {
        let land = made(
            &format!("{hills}{EROSION}{FEW_TRUNKS}"),
            &format!("--seed 2 --center={center} --radius 2"),
        );
        assert!(land.columns().all(|(at, _)| above_sea(&land, at) == 10), "{center}");
    }
}

#[test]
fn the_far_end_of_a_very_long_basin_drains_to_a_lake_of_its_own() {
    let land = Land::generate("--recipe earth --seed 8417 --center -1344,5688 --radius 16");
    assert!(land.column(-1344, 5688).is_some_and(|it| it.water > 0 && it.height + it.water == 77));
    check_water_rules(&land, "left over");
}

#[test]
fn hard_beds_are_the_steep_ones_and_maps_show_the_bed_that_the_chunks_have() {
    let rock = "[world]\nheight = 256\n[[surface]]\nname = 'bare'\nsurface = []\n[rock]\nledges = 1\ndip = { wavelength = 100, blocks = 0 }\n\
                beds = [{ block = 'sandstone', thickness = [10, 10] }, { block = 'basalt', thickness = [10, 10], hard = true }]";
    let sandbox = Sandbox::default();
    sandbox.write(
        "mine.toml",
        format!("{LEVEL}{}{rock}", shape("circle", "center = [0, 0], falloff = 200, height = 120")),
    );
    let land =
        Land::generate_in(&sandbox, "--recipe mine.toml --set caves=[] --set veins=[] --radius 8");
    let top = |[x, z]: [i32; 2]| {
        &*land.block([x, land.column(x, z).unwrap().height.into(), z]).unwrap().name
    };
    let count = |name: &str| land.columns().filter(|(at, _)| top(*at) == name).count();
    assert!(
        count("sandstone") > 4 * count("basalt") && count("basalt") > 1000,
        "{}",
        count("basalt")
    );
    assert!(land.columns().all(|(at, column)| land.manifest.block(column.surface).name == top(at)));
    for source in ["--recipe mine.toml", "--world world"] {
        sandbox.run(&format!("voxgen map {source} --layer rock --size 128 -o m.png"));
        let dark = Picture::open(&sandbox.path("m.png"))
            .pixels
            .iter()
            .filter(|pixel| pixel[0] < 128)
            .count();
        let is_shown = |at: &[i32; 2]| at.iter().all(|at| (-64..64).contains(at));
        assert_eq!(
            dark,
            land.columns().filter(|(at, _)| is_shown(at) && top(*at) == "basalt").count(),
            "{source}"
        );
    }
}

#[test]
fn a_range_casts_its_rain_shadow_downwind() {
    let range = shape("path", "points = [[0, -9000], [0, 9000]], falloff = 700, height = 120");
    let humidity = |wind: &str, x: i32| {
        made(&format!("{range}{wind}"), &format!("--center {x},0 --radius 0"))
            .column(x, 0)
            .unwrap()
            .humidity
    };
    let west = "[climate]\nwind = { from = 270 }";
    assert_eq!(humidity(west, -1100), humidity("", -1100));
    assert!(
        humidity(west, 1100) <= humidity("", 1100).saturating_sub(30) && humidity("", 1100) > 0
    );
}

#[test]
fn surface_rules_read_the_landforms() {
    let rules = "surface=[{name='gully',curvature={min=0.3},surface=[{block='bricks'}]},{name='shade',north={min=0.5},surface=[{block='steel'}]}]";
    let land = Land::generate(&format!(
        "--recipe earth --set {rules} --set cities.enabled=false --radius 12"
    ));
    let mean = |name: &str, of: &dyn Fn(i32, i32) -> i32| {
        let chosen = land.columns().filter(|(at, it)| {
            at.iter().all(|at| at.abs() < 180) && land.manifest.block(it.surface).name == name
        });
        let values: Vec<i32> = chosen.map(|([x, z], _)| of(x, z)).collect();
        assert!(values.len() > 200, "{name}");
        values.iter().sum::<i32>() / values.len() as i32
    };
    let at = |x, z| above_sea(&land, [x, z]);
    assert!(
        mean("bricks", &|x, z| at(x - 8, z) + at(x + 8, z) + at(x, z - 8) + at(x, z + 8)
            - 4 * at(x, z))
            >= 2
    );
    assert!(mean("steel", &|x, z| at(x, z + 5) - at(x, z - 5)) >= 5);
}

#[test]
fn caves_hold_sealed_pools_and_growths_that_touch_the_rock_and_the_map_knows_of_them() {
    let sandbox = Sandbox::default();
    let land = Land::generate_in(&sandbox, "--recipe earth --seed 4 --radius 12");
    let is = |at: [i32; 3], names: &[&str]| {
        land.block(at).is_some_and(|block| names.contains(&&*block.name))
    };
    let pools = land.places(|block| ["water", "lava"].contains(&&*block.name));
    let pools: Vec<_> = pools.into_iter().filter(|at| at[1] < 40).collect();
    for &[x, y, z] in &pools {
        let around = [[x, y - 1, z], [x - 1, y, z], [x + 1, y, z], [x, y, z - 1], [x, y, z + 1]];
        assert!(!around.iter().any(|&at| is(at, &["air", "glowcap"])), "{x},{y},{z}");
    }
    assert!(
        ["water", "lava"]
            .iter()
            .all(|name| pools.iter().filter(|&&at| is(at, &[name])).count() > 300)
    );
    let caps = land.places(|block| block.name == "glowcap");
    assert!(
        caps.len() > 20
            && caps.iter().all(|&[x, y, z]| !is([x, y - 1, z], &["air", "water", "lava"]))
    );
    assert!(land.places(|block| block.name == "dripstone").len() > 200);
    let [made, stored] = ["--recipe earth --seed 4", "--world world"].map(|source| {
        sandbox.run(&format!("voxgen map {source} --layer caves --size 200 -o m.png"));
        Picture::open(&sandbox.path("m.png")).pixels
    });
    assert!(made == stored);
}

const VALLEY: &str = "[world]\nheight = 256\n[rivers]\ncatchment = 120\nsource_height = 5\nwidth = 2\nmax_width = 8\nmeander = 5\n";

/// The drops of at least 6 blocks from a river's column to the next, each with its lip's depth of water.
fn falls(land: &Land) -> Vec<(u16, u16)> {
    let wet = land.columns().filter(|(_, column)| column.water > 0);
    let drops = wet.filter_map(|([x, z], lip)| {
        let pool = land.column(x + 1, z).filter(|it| it.water > 0)?;
        Some(((lip.height + lip.water).checked_sub(pool.height + pool.water)?, lip.water))
    });
    drops.filter(|it| it.0 >= 6).collect()
}

#[test]
fn rivers_fall_over_hard_beds_in_a_sheet_of_water() {
    let ridge =
        shape("path", "points = [[-500, -3000], [-500, 3000]], falloff = 900, height = 170");
    let over = |is_hard: bool| {
        let rock = format!(
            "[rock]\nledges = 0\ndip = {{ wavelength = 100, blocks = 0 }}\n\
             beds = [{{ block = 'sandstone', thickness = [20, 20] }}, {{ block = 'basalt', thickness = [10, 10], hard = {is_hard} }}]\n"
        );
        let sea = "[[layers]]\nname = 'sea'\nsource = 'constant'\nvalue = -20\n";
        falls(&made(&format!("{ridge}{sea}{rock}{VALLEY}"), "--radius 20"))
    };
    let (soft, hard) = (over(false), over(true));
    assert!(soft.is_empty() && hard.len() > 10, "{soft:?} {hard:?}");
    assert!(hard.iter().all(|(drop, water)| water > drop), "{hard:?}");
}

#[test]
fn a_rift_in_the_uplift_holds_a_long_lake() {
    let island = shape("circle", "center = [0, 0], radius = 2500, falloff = 1500, height = 90");
    let lake_columns = |depth: i32| {
        let rift = format!(
            "[[layers]]\nname = 'rift'\nsource = 'path'\nshape = {{ points = [[0, -1500], [0, 1500]], radius = 100, falloff = 400, height = -{depth} }}\n\
             [[layers]]\nname = 'sea'\nsource = 'constant'\nvalue = -25\n[[layers]]\nname = 'erosion'\nsource = 'stream_power'\n\
             [lakes]\nshare = 1\nwidth = 300\n"
        );
        let land = made(&format!("{island}{rift}{VALLEY}"), "--radius 24");
        land.columns().filter(|&(at, it)| it.water >= 4 && above_sea(&land, at) > 0).count()
    };
    assert!(
        lake_columns(55) > 20_000 + 2 * lake_columns(0),
        "{} {}",
        lake_columns(55),
        lake_columns(0)
    );
}
