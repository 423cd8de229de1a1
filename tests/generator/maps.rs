use std::collections::BTreeMap;

use voxgen_format::Column;
use voxgen_tests::{Picture, Sandbox};

use crate::land::{Land, heart_of};

fn map(sandbox: &Sandbox, options: &str) -> Picture {
    sandbox.run(&format!("voxgen map {options} -o map.png"));
    Picture::open(&sandbox.path("map.png"))
}

#[test]
fn each_layer_agrees_with_the_world_column_for_column() {
    let sandbox = Sandbox::default();
    let center = heart_of("woodland", "7");
    let land = Land::generate_in(&sandbox, &format!("--seed 7 --center {center} --radius 14"));
    let (x, z) = center
        .split_once(',')
        .map(|(x, z)| (x.parse::<i32>().unwrap(), z.parse::<i32>().unwrap()))
        .unwrap();
    type Shown = fn(Column) -> i32;
    let layers: [(&str, Shown); 5] = [
        ("biome", |column| column.biome.into()),
        ("height", |column| column.height.into()),
        ("temperature", |column| column.temperature.into()),
        ("humidity", |column| column.humidity.into()),
        ("trees", |column| if column.tree { 2 } else { (column.height < 96).into() }),
    ];
    for (layer, shown) in layers {
        let picture = map(
            &sandbox,
            &format!("--world world --layer {layer} --center {center} --size 200x140 --scale 2"),
        );
        assert_eq!((picture.width, picture.height), (200, 140));
        let mut colours = BTreeMap::new();
        for (i, &pixel) in (0..).zip(&picture.pixels) {
            let column = land.column(x + (i % 200 - 100) * 2, z + (i / 200 - 70) * 2).unwrap();
            assert_eq!(
                *colours.entry(shown(column)).or_insert(pixel),
                pixel,
                "{layer} at pixel {i}"
            );
        }
        let distinct: std::collections::BTreeSet<_> = colours.values().collect();
        assert!(distinct.len() >= 2 && distinct.len() * 2 > colours.len(), "{layer}: {colours:?}");
    }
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
