//! `generate`, `info`, `verify` and `export` on stored worlds.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use voxgen_tests::{Sandbox, assert_mentions};

use crate::land::Land;

#[test]
fn info_and_export_agree_with_the_blocks() {
    let sandbox = Sandbox::default();
    let land = Land::generate_in(&sandbox, "--center -50,-480 --radius 2");
    sandbox.run("voxgen export world --format json -o all.json");
    let export: Value = serde_json::from_slice(&sandbox.read("all.json")).unwrap();
    let whole = |value: &Value| value.as_i64().unwrap() as i32;
    let mut counts: [BTreeMap<&str, i32>; 3] = Default::default();
    for column in export["columns"].as_array().unwrap() {
        let (x, z, mut y) = (whole(&column["x"]), whole(&column["z"]), 0);
        let stored = land.column(x, z).unwrap();
        assert_eq!(
            (&column["height"], &column["tree"]),
            (&json!(stored.height), &json!(stored.tree))
        );
        assert_eq!(
            (&column["biome"], &column["temperature"]),
            (&json!(land.biome(stored)), &json!(stored.celsius()))
        );
        assert_eq!(column["humidity"], f64::from(stored.humidity) / 100.0);
        for run in column["runs"].as_array().unwrap() {
            let (name, length) =
                (export["blocks"][whole(&run[0]) as usize].as_str().unwrap(), whole(&run[1]));
            assert!((y..y + length).all(|y| land.block([x, y, z]).unwrap().name == name));
            *counts[0].entry(name).or_default() += length;
            y += length;
        }
        assert_eq!(y, 384);
        *counts[1].entry(land.biome(stored)).or_default() += 1;
    }
    let plants: Vec<_> = land
        .plants()
        .map(|(name, [x, y, z], _)| json!({"species": name, "x": x, "y": y, "z": z}))
        .collect();
    assert!(!plants.is_empty() && export["plants"] == json!(plants));
    land.plants().for_each(|(name, ..)| *counts[2].entry(name).or_default() += 1);

    let info = sandbox.json("voxgen info world --json");
    assert_eq!(json!([info["blocks"], info["biomes"], info["plants"]]), json!(counts));
    assert_eq!((&info["format_version"], &info["chunks"]), (&json!(1), &json!(25)));
    let files = sandbox.path("world/regions").read_dir().unwrap();
    assert_eq!(
        info["bytes"],
        files.map(|file| file.unwrap().metadata().unwrap().len()).sum::<u64>()
    );

    sandbox.run("voxgen export world --format json --center -50,-480 --radius 0 -o one.json");
    assert_eq!(
        serde_json::from_slice::<Value>(&sandbox.read("one.json")).unwrap()["columns"]
            .as_array()
            .unwrap()
            .len(),
        256
    );
    assert_mentions(
        &sandbox.refused("voxgen export world --format json --radius 1 -o none.json", 1),
        &["no chunks"],
    );
}

#[test]
fn another_seed_or_recipe_is_refused_with_the_difference() {
    let sandbox = Sandbox::default();
    sandbox.run("voxgen generate --seed 5 --radius 0 -o world");
    let refused = |options: &str| {
        sandbox.refused(&format!("voxgen generate {options} --radius 1 -o world"), 1)
    };
    assert_mentions(&refused("--seed 6"), &["its seed is 5, not 6"]);
    assert_mentions(&refused("--set world.sea_level=70"), &["world.sea_level is 96, not 70"]);
    sandbox.write("oak.lsys", "1 1 1\nU1U");
    sandbox.write("mine.toml", sandbox.run("voxgen recipe default"));
    assert_mentions(&refused("--recipe mine.toml"), &["oak.lsys differs"]);
    assert_eq!(
        sandbox.json("voxgen generate --seed 5 --recipe default --radius 1 -o world --json")["chunks"],
        8
    );

    let manifest = String::from_utf8(sandbox.read("world/world.json")).unwrap();
    sandbox.write("world/world.json", manifest.replace("\"lapse\": 0.", "\"lapse\": 1."));
    assert_mentions(&refused(""), &["world.json", "was changed"]);
    sandbox.write(
        "world/world.json",
        manifest.replace("\"format_version\": 1", "\"format_version\": 2"),
    );
    assert_mentions(&refused(""), &["world.json", "format version 2", "update"]);
    let before = sandbox.snapshot("world");
    for line in ["info world", "verify world", "verify world --repair"] {
        assert_mentions(
            &sandbox.refused(&format!("voxgen {line}"), 1),
            &["format version 2", "update"],
        );
    }
    before.assert_is(&sandbox.path("world"), "a newer world");
}

#[test]
fn a_place_that_holds_something_else_is_left_alone() {
    let sandbox = Sandbox::default();
    sandbox.write("notes.txt", "mine");
    for place in [".", "notes.txt"] {
        assert_mentions(
            &sandbox.refused(&format!("voxgen generate --radius 0 -o {place}"), 1),
            &["something other than a world"],
        );
        assert_mentions(
            &sandbox.refused(&format!("voxgen info {place}"), 1),
            &["no world", "voxgen generate"],
        );
    }
    sandbox.write("world.json", r#"{"game": "another"}"#);
    let before = sandbox.snapshot("");
    for line in ["generate --radius 0 -o .", "verify . --repair"] {
        assert_mentions(&sandbox.refused(&format!("voxgen {line}"), 1), &["other than a world"]);
    }
    assert_mentions(
        &sandbox.refused("voxgen generate --radius 0 -o notes.txt/w", 1),
        &["notes.txt/w", "is a file"],
    );
    assert_mentions(
        &sandbox.refused("voxgen map --size 8 -o notes.txt/m.png", 1),
        &["notes.txt/m.png", "is a file"],
    );
    before.assert_is(&sandbox.path(""), "refusals");
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn an_output_never_replaces_its_input_or_a_strangers_file_or_lies_about_its_format() {
    let sandbox = Sandbox::default();
    sandbox.run("voxgen generate --radius 0 -o world");
    sandbox.run("voxgen export world --format heightmap -o h.tif");
    sandbox.write("keep.mtl", "mine");
    for (line, status, cause) in [
        ("export world --format json -o world/world.json", 1, "part of the world"),
        ("export world --format luanti -o world/regions/new", 1, "part of the world"),
        ("export world --format luanti -o keep.mtl", 1, "already holds something"),
        ("heightmap h.tif -o ./h.tif", 1, "the file to convert"),
        ("export world --format obj -o keep.obj", 1, "keep.mtl belongs to something else"),
        ("export world --format glb -o wrong.obj", 2, "end its name with .glb"),
        ("map --size 8 -o map.JPG", 2, "end its name with .png"),
    ] {
        assert_mentions(&sandbox.refused(&format!("voxgen {line}"), status), &[cause]);
    }
    sandbox.run("voxgen verify world");
    assert_eq!(sandbox.read("keep.mtl"), b"mine");
}
