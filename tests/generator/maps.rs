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
