use std::collections::{BTreeMap, BTreeSet};

use voxgen_format::Column;
use voxgen_tests::{Picture, Sandbox, assert_mentions};

use crate::land::{Land, locate};

fn map(sandbox: &Sandbox, options: &str) -> Picture {
    sandbox.run(&format!("voxgen map {options} -o map.png"));
    Picture::open(&sandbox.path("map.png"))
}

#[test]
fn each_layer_agrees_with_the_world_column_for_column() {
    let sandbox = Sandbox::default();
    let [x, _, z] = locate("--seed 42 lake");
    let land = Land::generate_in(&sandbox, &format!("--center {x},{z} --radius 15"));
    let hollow = |[x, z]: [i32; 2], column: Column| {
        (0..=column.height).filter(|&y| land.block([x, y.into(), z]).unwrap().name == "air").count()
    };
    let top = |[x, z]: [i32; 2], column: Column| {
        let block = land.block([x, (column.height + column.water).into(), z]).unwrap();
        if column.water > 0 { block.faces[0] } else { land.manifest.block(column.surface).faces[0] }
    };
    type Shown<'a> = &'a dyn Fn([i32; 2], Column) -> i32;
    let layers: [(&str, Shown<'_>); 8] = [
        ("biome", &|_, column| column.biome.into()),
        ("height", &|_, column| column.height.into()),
        ("temperature", &|_, column| column.temperature.into()),
        ("humidity", &|_, column| column.humidity.into()),
        ("trees", &|_, column| if column.tree { 2 } else { (column.water > 0).into() }),
        ("water", &|_, column| column.water.into()),
        ("caves", &|at, column| hollow(at, column) as i32),
        ("color", &|at, column| top(at, column).into()),
    ];
    let extent = format!("--center {x},{z} --size 200x140 --scale 2");
    for (layer, shown) in layers {
        let picture = map(&sandbox, &format!("--layer {layer} {extent}"));
        assert_eq!((picture.width, picture.height), (200, 140));
        let mut colours = BTreeMap::new();
        for (i, &pixel) in (0..).zip(&picture.pixels) {
            let at = [x + (i % 200 - 100) * 2, z + (i / 200 - 70) * 2];
            let value = shown(at, land.column(at[0], at[1]).unwrap());
            assert_eq!(*colours.entry(value).or_insert(pixel), pixel, "{layer} at {at:?}");
        }
        let distinct: BTreeSet<_> = colours.values().collect();
        assert!(distinct.len() >= 2 && distinct.len() * 2 > colours.len(), "{layer}: {colours:?}");
    }
    let others = ["relief", "slope", "normal", "specular"];
    for layer in layers.map(|layer| layer.0).into_iter().chain(others) {
        let [planned, stored] = ["--seed 42", "--world world"]
            .map(|source| map(&sandbox, &format!("{source} --layer {layer} {extent}")));
        assert!(planned == stored, "{layer}");
        assert!(planned.pixels.iter().any(|&pixel| pixel != planned.pixels[0]), "{layer}");
    }
}

#[test]
fn maps_of_eroded_land_are_the_same_from_the_recipe_as_from_its_chunks() {
    for preset in ["earth", "highlands", "badlands", "volcano"] {
        let (sandbox, recipe) = (Sandbox::default(), format!("--recipe {preset} --seed 77"));
        sandbox.run(&format!("voxgen generate {recipe} --radius 17 -o world"));
        for (layer, scale) in
            [("color", 1), ("relief", 2), ("biome", 8), ("height", 16), ("water", 16)]
        {
            let extent = format!("--layer {layer} --size {} --scale {scale}", 480 / scale);
            let [planned, stored] = [&recipe, "--world world"]
                .map(|source| map(&sandbox, &format!("{source} {extent}")));
            assert!(planned == stored, "{preset}: {extent}");
        }
    }
}

#[test]
fn a_map_of_a_stored_world_leaves_blank_what_is_not_there() {
    let sandbox = Sandbox::default();
    sandbox.run("voxgen generate --radius 0 -o world");
    let said = sandbox.remarks("voxgen map --world world --size 64 -o map.png");
    assert_mentions(&said, &["3840 pixels", "blank"]);
    let picture = Picture::open(&sandbox.path("map.png"));
    assert!(picture.at(31, 32) == picture.at(0, 0) && picture.at(32, 32) != picture.at(0, 0));
}

#[test]
fn slopes_and_normals_are_those_of_a_cone() {
    let sandbox = Sandbox::default();
    let cone = "--recipe flat --set layers.plain.source=distance --size 200";
    // It rises away from the origin at 45 degrees, so its east side faces west.
    let normals = map(&sandbox, &format!("{cone} --layer normal"));
    assert_eq!([normals.at(190, 100), normals.at(100, 190)], [[37, 128, 218], [128, 218, 218]]);
    assert_eq!(map(&sandbox, &format!("{cone} --layer slope")).at(190, 100), [214, 74, 48]);
}

#[test]
fn a_legend_is_added_beside_the_untouched_map() {
    let sandbox = Sandbox::default();
    let biomes = Land::generate_in(&sandbox, "--radius 0").manifest.biomes;
    let (plain, with_legend) = (
        map(&sandbox, "--layer biome --size 64"),
        map(&sandbox, "--layer biome --size 64 --legend"),
    );
    assert!((0..64 * 64).all(|i| plain.at(i % 64, i / 64) == with_legend.at(i % 64, i / 64)));
    assert!(biomes.iter().all(|biome| with_legend.pixels.contains(&biome.colour.rgb())));
}

#[test]
fn the_default_map_is_1024_pixels_of_seed_42() {
    let sandbox = Sandbox::default();
    let default = map(&sandbox, "--layer biome");
    assert_eq!((default.width, default.height), (1024, 1024));
    assert!(default == map(&sandbox, "--layer biome --seed 42 --scale 1 --center 0,0"));
    assert!(default != map(&sandbox, "--layer biome --seed 43"));
}

const CONE: &str =
    "--recipe flat --set layers=[{name='a',source='distance',spline=[[0,104],[1000,4]]}]";

#[test]
fn contours_ring_a_cone_at_their_heights() {
    let sandbox = Sandbox::default();
    let [plain, lined] = ["", " --contours"]
        .map(|more| map(&sandbox, &format!("{CONE} --layer height --size 500x8 --scale 4{more}")));
    let land = Land::generate_in(&sandbox, &format!("{CONE} --area 0,0,999,0"));
    let above_sea =
        |x: usize| land.column(4 * (x as i32 - 250), 0).unwrap().height - land.manifest.sea_level;
    let heights: BTreeSet<_> =
        (250..499).filter(|&x| plain.at(x, 4) != lined.at(x, 4)).map(above_sea).collect();
    assert!(heights.iter().all(|height| (height + 1) % 10 <= 1), "{heights:?}");
    assert!(
        (1..=10).all(|line| heights.range(10 * line - 1..=10 * line).count() > 0),
        "{heights:?}"
    );
}

#[test]
fn labels_mark_a_peak_and_draw_the_grid_through_round_coordinates() {
    let sandbox = Sandbox::default();
    let options = format!("{CONE} --layer height --size 400 --scale 4 --center 120,120");
    let (plain, labelled) =
        (map(&sandbox, &options), map(&sandbox, &format!("{options} --labels")));
    let is_line = |x: usize| (30..150).all(|y| plain.at(x, y) != labelled.at(x, y));
    assert_eq!((0..400).filter(|&x| is_line(x)).collect::<Vec<_>>(), [45, 170, 295]);
    assert!((158..184).any(|y| (158..184).any(|x| labelled.at(x, y) == [84, 46, 18])));
}

#[test]
fn a_wide_map_has_lines_and_dots_where_rivers_and_towns_are() {
    let (sandbox, source) = (Sandbox::default(), "--recipe earth --seed 905");
    let [x, _, z] = locate(&format!("{source} town"));
    let wide =
        map(&sandbox, &format!("{source} --layer relief --size 200 --scale 50 --center {x},{z}"));
    assert_eq!(wide.at(100, 100), [255, 250, 236]);
    let count = |wanted: [u8; 3]| {
        wide.pixels
            .iter()
            .filter(|it| (0..3).all(|part| it[part].abs_diff(wanted[part]) < 30))
            .count()
    };
    assert!(count([186, 62, 44]) > 50, "highways");
    let [x, _, z] = locate(&format!("{source} --center {x},{z} river"));
    let near =
        map(&sandbox, &format!("{source} --layer relief --size 3 --scale 9 --center {x},{z}"));
    assert!(
        near.pixels.iter().filter(|[red, _, blue]| blue > red).count() >= 3,
        "{:?}",
        near.pixels
    );
}

#[test]
fn the_widest_maps_keep_the_rain_shadows() {
    let sandbox = Sandbox::default();
    let humidity = |scale: usize, more: &str| {
        let size = 64 * 768 / scale;
        map(
            &sandbox,
            &format!("--recipe earth --layer humidity --size {size} --scale {scale}{more}"),
        )
    };
    let fine = humidity(384, "");
    let [windy, still] = ["", " --set climate.wind.shadow=0"].map(|more| {
        humidity(768, more).differences(&Picture::paint(64, 64, |x, y| fine.at(2 * x, 2 * y)), 8)
    });
    assert!(still > 100 && windy * 5 < still, "{windy} {still}");
}

#[test]
fn the_widest_maps_keep_the_coasts() {
    let sandbox = Sandbox::default();
    let seas = |scale: usize| {
        // The widest maps leave lakes out.
        let source = "--recipe earth --set lakes.enabled=false";
        let picture = map(
            &sandbox,
            &format!("{source} --layer water --size {} --scale {scale}", 25_600 / scale),
        );
        let every = 800 / scale;
        (0..32 * 32)
            .map(|i| picture.at(i % 32 * every, i / 32 * every) != [232, 228, 204])
            .collect::<Vec<_>>()
    };
    let [fine, coarse, continental] = [100, 400, 800].map(seas);
    assert!((100..900).contains(&fine.iter().filter(|&&it| it).count()));
    for wider in [coarse, continental] {
        assert!(fine.iter().zip(wider).filter(|(a, b)| *a != b).count() < 40);
    }
}

#[test]
fn woods_have_the_colour_of_their_leaves_at_any_scale() {
    let sandbox = Sandbox::default();
    let leaves = ["oak", "birch", "maple"]
        .map(|it| format!("{it}_leaves = {{ colours = ['#f070c0', '#f070c0'], tint = 'none' }}"));
    sandbox.write("pink.toml", format!("extends = 'default'\n[textures]\n{}", leaves.join("\n")));
    let center = crate::land::heart_of("temperate_forest", "42");
    for scale in [1, 12] {
        let pinkness = |recipe: &str| {
            let picture = map(
                &sandbox,
                &format!(
                    "--recipe {recipe} --layer relief --size 48 --scale {scale} --center {center}"
                ),
            );
            picture.pixels.iter().filter(|[red, green, blue]| red > green && blue > &90).count()
        };
        assert!(pinkness("pink.toml") > 200 + 4 * pinkness("default"), "at {scale}");
    }
}

#[test]
fn a_sheet_holds_the_map_of_each_value() {
    let sandbox = Sandbox::default();
    let options = "--layer height --size 40 --scale 16";
    for (key, values) in [
        ("seed", ["1", "abc"]),
        ("cities.width", ["[130,200]", "[200,300]"]),
        ("world.sea_level", ["60", "120"]),
    ] {
        let sheet = map(&sandbox, &format!("{options} --sheet {key}={}", values.join(",")));
        for (left, value) in [10, 60].into_iter().zip(values) {
            let option = if key == "seed" {
                format!("--seed {value}")
            } else {
                format!("--set {key}={value}")
            };
            assert!(
                map(&sandbox, &format!("{options} {option}"))
                    == Picture::paint(40, 40, |x, y| sheet.at(left + x, 10 + y))
            );
        }
    }
    let said = sandbox.refused("voxgen map --sheet world.sea_levle=1,2 -o a.png", 1);
    assert_mentions(&said, &["--sheet world.sea_levle=1", "sea_level"]);
    assert_mentions(&sandbox.refused("voxgen map --sheet seed -o a.png", 2), &["seed=1,2,3"]);
}
