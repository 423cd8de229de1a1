//! Where plants stand in a world, and that they are whole.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;
use voxgen_format::BlockKind;
use voxgen_tests::{Sandbox, sample};

use crate::land::{Land, heart_of};

/// Level grassland without plants or caves, with room for a species `mine`.
const MEADOW: &str = r#"
extends = "default"
drop = ["layers", "species", "cover", "caves", "rivers", "lakes", "climate.zones"]
layers = [{ name = "level", source = "constant", value = 5 }]
[climate]
table = ["GR GR GR GR GR GR GR GR GR GR", "GR GR GR GR GR GR GR GR GR GR", "GR GR GR GR GR GR GR GR GR GR",
         "GR GR GR GR GR GR GR GR GR GR", "GR GR GR GR GR GR GR GR GR GR", "GR GR GR GR GR GR GR GR GR GR",
         "GR GR GR GR GR GR GR GR GR GR", "GR GR GR GR GR GR GR GR GR GR", "GR GR GR GR GR GR GR GR GR GR",
         "GR GR GR GR GR GR GR GR GR GR"]
pole = 15
[biomes.temperate_grassland]
tree = { spacing = 9, clearings = 0 }
[species.mine]
biomes = { temperate_grassland = 1 }
materials = ["oak_log", "oak_leaves"]
"#;

fn meadow(sandbox: &Sandbox, species: &str, area: &str) -> Land {
    sandbox.write("meadow.toml", format!("{MEADOW}{species}"));
    Land::generate_in(sandbox, &format!("--recipe meadow.toml {area}"))
}

/// The voxels of a species' oldest variant, in blocks from its root.
fn voxels(sandbox: &Sandbox, options: &str) -> Vec<[f64; 3]> {
    sandbox.run(&format!("voxgen plant {options} -o plant.json"));
    let plant: Value = serde_json::from_slice(&sandbox.read("plant.json")).unwrap();
    plant["cubes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|cube| [0, 1, 2].map(|axis| cube["center"][axis].as_f64().unwrap()))
        .collect()
}

/// Asserts that the world's wood and leaves are those of its plants, no more and no fewer.
fn assert_whole(land: &Land, shape: &[[f64; 3]]) {
    let mut expected = BTreeSet::new();
    for (_, root, plant) in land.plants() {
        for voxel in shape {
            let [mut x, y, mut z] = voxel.map(|at| (at + 0.25).floor() as i32);
            (0..plant.turn).for_each(|_| (x, z) = (-z, x));
            expected.insert([root[0] + x, root[1] + y, root[2] + z]);
        }
    }
    // Plants rooted outside the area reach into its rim.
    let reach =
        shape.iter().map(|voxel| voxel[0].abs().max(voxel[2].abs()) as i32 + 1).max().unwrap();
    let is_inner = |&[x, y, z]: &[i32; 3]| {
        y > 101 && [-reach, reach].iter().all(|step| land.column(x + step, z + step).is_some())
    };
    let found: BTreeSet<_> =
        land.places(|block| block.name.starts_with("oak_")).into_iter().filter(is_inner).collect();
    expected.retain(is_inner);
    assert!(expected.len() > 1000, "{} blocks", expected.len());
    assert_eq!(found.symmetric_difference(&expected).next(), None);
}

#[test]
fn trees_are_whole_across_chunk_cell_and_region_borders() {
    let sandbox = Sandbox::default();
    let land = meadow(
        &sandbox,
        "file = 'jungle_giant.lsys'\nderivations = [5, 5]\nvariants = 1",
        "--center 512,0 --radius 14",
    );
    assert_whole(&land, &voxels(&sandbox, "--recipe meadow.toml --species mine"));
}

#[test]
fn every_plant_of_the_default_world_stands_on_ground_that_it_takes() {
    let mut seen = BTreeSet::new();
    let biomes = [
        "taiga",
        "temperate_forest",
        "temperate_rainforest",
        "savanna",
        "tropical_rainforest",
        "subtropical_desert",
        "marsh",
    ];
    for biome in biomes {
        // Many wide cave mouths give plants every chance to float.
        let caves = "--set caves.tunnels.mouths=1 --set caves.tunnels.size=0.12";
        let land =
            Land::generate(&format!("--center {} --radius 16 {caves}", heart_of(biome, "42")));
        let recipe = &land.manifest.recipe;
        let lists = |list: &Value, name: &str| list.as_array().unwrap().contains(&name.into());
        for (species, [x, y, z], _) in land.plants() {
            let (rules, column) = (&recipe["species"][species], land.column(x, z).unwrap());
            let (ground, root) =
                (land.block([x, y - 1, z]).unwrap(), land.block([x, y, z]).unwrap());
            assert!(
                lists(&rules["ground"], &ground.name),
                "{species} on {} at {x},{y},{z}",
                ground.name
            );
            assert!(rules["biomes"].get(land.biome(column)).is_some(), "{species} at {x},{z}");
            assert_eq!((i32::from(column.height) + 1, column.tree), (y, rules["tier"] != "shrub"));
            assert_ne!(root.kind, BlockKind::Fluid, "{species} in water at {x},{z}");
            assert!(
                rules["modelled"] == true || root.kind != BlockKind::Air,
                "{species} at {x},{z}"
            );
            let beside =
                [(1, 0), (-1, 0), (0, 1), (0, -1)].map(|(dx, dz)| land.column(x + dx, z + dz));
            assert!(
                beside.iter().flatten().all(|other| other.height + 2 >= column.height),
                "a cliff at {x},{z}"
            );
            seen.insert(species.to_owned());
        }
        for cover in recipe["cover"].as_array().unwrap() {
            for [x, y, z] in land.places(|block| cover["block"] == block.name) {
                let below = land.block([x, y - 1, z]).unwrap();
                let is_held = if cover["place"] == "water" {
                    below.kind == BlockKind::Fluid
                } else {
                    lists(&cover["ground"], &below.name)
                };
                assert!(is_held, "{} on {} at {x},{y},{z}", cover["block"], below.name);
                seen.insert(cover["name"].as_str().unwrap().to_owned());
            }
        }
    }
    let recipe = Land::generate("--radius 0").manifest.recipe;
    let covers = recipe["cover"]
        .as_array()
        .unwrap()
        .iter()
        .map(|cover| cover["name"].as_str().unwrap().to_owned());
    assert_eq!(
        seen,
        recipe["species"].as_object().unwrap().keys().cloned().chain(covers).collect()
    );
}

#[test]
fn trees_keep_their_spacing_and_follow_no_grid() {
    let land = meadow(
        &Sandbox::default(),
        "file = 'birch.lsys'\nmodelled = true\nresolution = 2",
        "--radius 30",
    );
    let roots: Vec<_> = land.plants().map(|(_, [x, _, z], _)| [x, z]).collect();
    let nearest = |a: &[i32; 2]| {
        roots.iter().filter(|b| *b != a).map(|b| (a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2)).min()
    };
    assert!((82..100).contains(&roots.iter().filter_map(nearest).min().unwrap()));
    for (period, axis) in (2..=64).flat_map(|period| [(period, 0), (period, 1)]) {
        let mut counts = vec![0.0; period];
        roots.iter().for_each(|root| counts[root[axis].rem_euclid(period as i32) as usize] += 1.0);
        let even = roots.len() as f64 / period as f64;
        assert!(
            counts.iter().all(|count| (count - even).abs() < 5.0 * even.sqrt()),
            "period {period}: {counts:?}"
        );
    }
}

#[test]
fn clearings_and_the_tree_line_thin_the_trees() {
    let count = |settings: &str| {
        meadow(&Sandbox::default(), "file = 'birch.lsys'", &format!("--radius 30 {settings}"))
            .plants()
            .count() as f64
    };
    let all = count("");
    let cleared = count("--set biomes.temperate_grassland.tree.clearings=0.5") / all;
    assert!((0.4..0.6).contains(&cleared), "{cleared}");
    let fading = count("--set plants.tree_line=20") / all;
    assert!((0.4..0.6).contains(&fading), "{fading}");
    assert_eq!(count("--set plants.tree_line=4"), 0.0);
}

#[test]
fn ground_cover_has_four_densities() {
    for (density, expected) in [("dense", 0.45), ("normal", 0.16), ("sparse", 0.03), ("none", 0.0)]
    {
        let cover = format!(
            "file = 'birch.lsys'\n[[cover]]\nname = 'a'\nblock = 'fern'\nbiomes.temperate_grassland = '{density}'"
        );
        let land = meadow(&Sandbox::default(), &cover, "--radius 5");
        let share =
            land.places(|block| block.name == "fern").len() as f64 / land.columns().count() as f64;
        assert!((share - expected).abs() <= expected * 0.1, "{density}: {share}");
    }
}

#[test]
fn the_species_have_their_promised_shapes() {
    let sandbox = Sandbox::default();
    let top = |voxels: &[[f64; 3]]| voxels.iter().map(|voxel| voxel[1]).fold(0.0, f64::max);
    assert!(
        top(&voxels(
            &sandbox,
            "--species jungle_giant --set species.jungle_giant.size=[0.85,0.85]"
        )) > 25.0
    );
    let acacia = voxels(&sandbox, "--species acacia");
    let rim: Vec<_> =
        acacia.iter().filter(|voxel| voxel[0].abs().max(voxel[2].abs()) > 3.5).collect();
    assert!(
        rim.len() > 50 && rim.iter().all(|voxel| voxel[1] > top(&acacia) - 3.5),
        "the crown is not flat"
    );

    let species = Land::generate("--radius 0").manifest.species;
    let models: BTreeMap<_, _> =
        species.iter().map(|species| (species.name.as_str(), species.models)).collect();
    assert!(
        ["bush", "sagebrush", "fan_shrub", "cactus", "palm", "acacia", "dead_tree"]
            .iter()
            .all(|name| models[name] > 0)
    );
}

#[test]
fn a_vox_file_stands_in_for_a_grammar_and_travels_with_the_world() {
    let sandbox = Sandbox::default();
    sandbox.write("hook.lsys", "90 90 0.5\nUUUUFFF+1FF");
    sandbox.run("voxgen plant hook.lsys --angle-variance 0 -o Hook.VOX");
    let land = meadow(&sandbox, "file = 'hook.vox'", "--radius 12");
    // Not mirrored, and upright: up, north, then west, with leaves for the green end.
    let hook = voxels(&sandbox, "hook.lsys --angle-variance 0");
    assert_whole(&land, &hook);
    assert_eq!(
        land.places(|block| block.name == "oak_leaves").len() * 7
            / land.places(|block| block.name == "oak_log").len(),
        2
    );

    std::fs::remove_file(sandbox.path("Hook.VOX")).unwrap();
    assert_whole(&Land::generate_in(&sandbox, "--radius 14"), &hook);
}

#[test]
fn the_sample_grammars_work_unchanged_as_species() {
    let Some(folder) = sample("lsystems") else { return };
    for (file, settings) in [
        ("Acacia.txt", "derivations = [3, 5]"),
        ("NormalTree.txt", "derivations = [3, 5]"),
        ("Koch.txt", "derivations = [1, 2]\nangle_variance = 0"),
        (
            "Grass.txt",
            "system = 2\nderivations = [2, 3]\nsize = [0.1, 0.15]\nmodelled = true\nresolution = 8",
        ),
    ] {
        let sandbox = Sandbox::default();
        let land = meadow(
            &sandbox,
            &format!("file = '{}'\n{settings}", folder.join(file).display()),
            "--radius 4",
        );
        assert!(land.plants().count() > 20, "{file}");
        let is_stamped = land.places(|block| block.name == "oak_log").len() > 100;
        assert_eq!(is_stamped, file != "Grass.txt", "{file}");
        assert!(voxels(&sandbox, "--world world --species mine").len() > 10, "{file}");
    }
}
