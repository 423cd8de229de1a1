//! What the default world is made of.

use std::collections::BTreeSet;

use voxgen_format::BlockKind;
use voxgen_tests::{Picture, Sandbox};

use crate::land::{Land, heart_of, locate};

const CLIMATE_BIOMES: [&str; 13] = [
    "ice",
    "tundra",
    "taiga",
    "temperate_forest",
    "temperate_rainforest",
    "temperate_grassland",
    "cold_desert",
    "shrubland",
    "woodland",
    "subtropical_desert",
    "savanna",
    "tropical_seasonal_forest",
    "tropical_rainforest",
];

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    assert!(count > 0, "nothing to average");
    sum / f64::from(count)
}

/// The step in height from each column to its eastern neighbour, with both columns' biomes.
fn steps(land: &Land) -> impl Iterator<Item = (f64, [&str; 2])> {
    land.columns().filter_map(|([x, z], here)| {
        let east = land.column(x + 1, z)?;
        Some((here.height.abs_diff(east.height).into(), [land.biome(here), land.biome(east)]))
    })
}

#[test]
fn every_biome_occurs_within_16384_blocks() {
    let sandbox = Sandbox::default();
    let biomes = Land::generate_in(&sandbox, "--radius 0").manifest.biomes;
    for source in ["--seed 42", "--seed -7", "--seed text", "--seed 1 --center 30000000,-30000000"]
    {
        sandbox.run(&format!("voxgen map {source} --layer biome --size 512 --scale 32 -o map.png"));
        let colours: BTreeSet<_> =
            Picture::open(&sandbox.path("map.png")).pixels.into_iter().collect();
        let found: Vec<_> =
            biomes.iter().filter(|biome| colours.contains(&biome.colour.rgb())).collect();
        for name in CLIMATE_BIOMES.iter().chain(&["ocean", "beach"]) {
            assert!(found.iter().any(|biome| biome.name == *name), "{source} has no {name}");
        }
    }
}

#[test]
fn every_seed_has_land_at_the_origin() {
    for seed in 0..12 {
        let land = Land::generate(&format!("--seed {seed} --radius 6"));
        let dry = mean(
            land.columns().map(|(_, column)| f64::from(column.height >= land.manifest.sea_level)),
        );
        assert!(dry > 0.3, "seed {seed}: {dry}");
    }
}

#[test]
fn mountains_are_high_snowy_and_colder_than_their_valleys() {
    let [x, _, z] = locate("ice");
    let land = Land::generate(&format!("--center {x},{z} --radius 40"));
    let sea = land.manifest.sea_level;
    let high: Vec<_> = land.columns().filter(|(_, column)| column.height >= sea + 150).collect();
    assert!(high.len() > 1000, "{} high columns", high.len());
    let is_snow = |[x, z]: [i32; 2], y: u16| land.block([x, y.into(), z]).unwrap().name == "snow";
    assert!(mean(high.iter().map(|&(at, column)| f64::from(is_snow(at, column.height)))) > 0.2);

    let low = land.columns().filter(|(_, column)| column.height < sea + 25);
    let drop = mean(low.map(|(_, c)| c.celsius().into()))
        - mean(high.iter().map(|(_, c)| c.celsius().into()));
    assert!(drop > 15.0, "{drop} degrees");
}

#[test]
fn temperature_repeats_from_north_to_south() {
    let at = |z: i32| {
        let still = "--set climate.bend.blocks=0 --set climate.lapse=0 --set climate.period=8000 --set climate.equator_z=0 \
                     --set climate.equator=33 --set climate.pole=-14";
        Land::generate(&format!("{still} --center 0,{z} --radius 0"))
            .column(0, z)
            .unwrap()
            .celsius()
    };
    assert_eq!([0, 2000, 4000, -4000, 8000, 24_000].map(at), [33.0, 9.5, -14.0, -14.0, 33.0, 33.0]);
}

#[test]
fn height_does_not_jump_at_biome_borders() {
    let land = Land::generate("--radius 24");
    let on_land = || {
        steps(&land).filter(|(_, biomes)| biomes.iter().all(|name| CLIMATE_BIOMES.contains(name)))
    };
    let at_borders = mean(on_land().filter(|(_, [a, b])| a != b).map(|step| step.0));
    // Borders favour slopes, where the temperature changes fastest, but a jump would be many blocks.
    assert!(at_borders < 1.0, "{at_borders}");

    let table = format!(
        "--set climate.table=[{}]",
        ["\"ice\\tice\\tice\\tice\\tice\\tice\\tice\\tice\\tice\\tice\""; 10].join(",")
    );
    let frozen = Land::generate(&format!("--radius 4 {table}"));
    assert!(
        frozen.columns().all(|([x, z], column)| land.column(x, z).unwrap().height == column.height)
    );
}

#[test]
fn there_are_caves_ores_soil_and_grass() {
    let sandbox = Sandbox::default();
    let land = Land::generate_in(
        &sandbox,
        &format!("--center {} --radius 10", heart_of("temperate_forest", "42")),
    );
    let counts = &sandbox.json("voxgen info world --json")["blocks"];
    for block in [
        "coal_ore",
        "iron_ore",
        "gold_ore",
        "diamond_ore",
        "dirt",
        "grass",
        "grass_tuft",
        "oak_log",
        "oak_leaves",
    ] {
        assert!(counts[block].as_u64() > Some(100), "{block}: {}", counts[block]);
    }
    let is_buried = |&[x, y, z]: &[i32; 3]| y < land.column(x, z).unwrap().height.into();
    let hollow =
        land.places(|block| block.kind == BlockKind::Air).into_iter().filter(is_buried).count();
    let share =
        hollow as f64 / land.columns().map(|(_, column)| f64::from(column.height)).sum::<f64>();
    assert!((0.01..0.1).contains(&share), "{share} of the ground is cave");
}

#[test]
fn land_30_million_blocks_out_is_as_fine_as_at_the_origin() {
    // Lifted out of the sea, so that there is land wherever the samples fall.
    let inland = "--radius 10 --set layers.continentalness.spline=[[0,0.3],[1,0.3]] --set layers.ranges.enabled=false \
                  --set layers.erosion.spline=[[0,0.5],[1,0.5]] --set climate.pole=12 --set climate.equator=12";
    let roughness = |land: &Land| mean(steps(land).map(|step| step.0));
    let near = roughness(&Land::generate(inland));
    for center in ["30000000,30000000", "-30000000,29999000", "63999000,-63999000"] {
        let far = Land::generate(&format!("{inland} --center {center}"));
        assert!(
            (0.5..2.0).contains(&(roughness(&far) / near)),
            "{center}: {} against {near}",
            roughness(&far)
        );
        assert!(far.plants().count() > 50, "{center}");
        let distinct: BTreeSet<_> = far.chunks.values().map(|chunk| chunk.layers()[30]).collect();
        assert!(distinct.len() > 200, "{center}: caves and veins have gone flat");
    }
}
