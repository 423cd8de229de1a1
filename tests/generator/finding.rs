//! `locate` and `seeds`, checked in generated chunks.

use glam::{IVec3, Vec3};
use serde_json::Value;
use voxgen_format::{BlockKind, Usage};
use voxgen_tests::{Sandbox, assert_mentions, succeeded};

use crate::land::Land;

fn number(found: &Value, key: &str) -> i32 {
    found[key].as_i64().unwrap_or_else(|| panic!("no {key} in {found}")) as i32
}

fn confirm(what: &str, found: &Value, land: &Land) {
    let [x, y, z] = ["x", "y", "z"].map(|it| number(found, it));
    let column = land.column(x, z).unwrap();
    let level = |x, z| {
        land.column(x, z).filter(|it| it.water > 0).map(|it| i32::from(it.height + it.water))
    };
    let near = |reach: i32| {
        (-reach..=reach).flat_map(move |dz| (-reach..=reach).map(move |dx| (x + dx, z + dz)))
    };
    let has = |usage| near(8).any(|(x, z)| land.column(x, z).unwrap().usage == usage);
    let sea = i32::from(land.manifest.sea_level);
    let is_there = match what {
        "sea" => level(x, z) == Some(sea),
        "river" => level(x, z) == Some(y) && (2..40).contains(&number(found, "width")),
        "lake" => y > sea && level(x, z) == Some(y) && number(found, "area") > 0,
        "waterfall" => {
            let foot = near(1).filter_map(|(x, z)| level(x, z)).min().unwrap();
            level(x, z) == Some(y)
                && number(found, "height") >= 4
                && y - foot >= number(found, "height")
        }
        "cave" => {
            let is_hollow = |y| !matches!(land.block([x, y, z]).unwrap().kind, BlockKind::Opaque);
            y + 3 <= column.height.into() && (y + 1..=column.height.into()).all(is_hollow)
        }
        "peak" => {
            near(16).all(|(x, z)| i32::from(land.column(x, z).unwrap().height) <= y)
                && number(found, "height") == i32::from(column.height) - sea
        }
        "harbour" => has(Usage::Pier),
        _ => has(Usage::Road) && land.columns().any(|(_, it)| it.usage == Usage::Building),
    };
    assert!(is_there, "{what}: {found}, {column:?}");
}

fn check_camera(what: &str, found: &Value, source: &str) {
    let numbers: Vec<i32> =
        found["camera"].as_str().unwrap().split(',').map(|it| it.parse().unwrap()).collect();
    let (eye, place) =
        (IVec3::from_slice(&numbers), IVec3::from(["x", "y", "z"].map(|it| number(found, it))));
    let land = Land::generate(&format!("{source} --center {},{} --radius 1", eye.x, eye.z));
    for at in (0..27).map(|i| eye + IVec3::new(i % 3, i / 3 % 3, i / 9) - 1) {
        assert_eq!(land.block(at.into()).unwrap().name, "air", "{what}: {found}");
    }
    assert!(eye.y > land.column(eye.x, eye.z).unwrap().height.into());
    let [(east, north), (up, level)] =
        [3, 4].map(|i| libm::sincosf((numbers[i] as f32).to_radians()));
    let ahead =
        Vec3::new(east * level, up, -north * level).dot((place - eye).as_vec3().normalize());
    // A lake's camera looks out over it.
    assert!(ahead > if what == "lake" { 0.8 } else { 0.95 }, "{what}: {found}");
}

#[test]
fn each_located_thing_is_in_the_chunks_and_its_camera_faces_it_from_the_open() {
    let sandbox = Sandbox::default();
    let natural = ["sea", "river", "lake", "cave", "peak"];
    let earth = natural.into_iter().chain(["waterfall", "village", "town", "harbour"]);
    let default = natural.into_iter().chain(["city"]).map(|what| ("--seed 7", what));
    for (source, what) in earth.map(|what| ("--recipe earth --seed 905", what)).chain(default) {
        let all = sandbox.json(&format!("voxgen locate {what} {source} --count 2 --json"));
        let [first, second] = &all.as_array().unwrap()[..] else { panic!("{what}: {all}") };
        assert!(number(first, "distance") <= number(second, "distance") && first != second);
        for found in [first, second] {
            confirm(
                what,
                found,
                &Land::generate(&format!(
                    "{source} --center {},{} --radius 3",
                    found["x"], found["z"]
                )),
            );
            check_camera(what, found, source);
        }
    }
}

#[test]
fn a_mouth_is_not_the_cavern_that_lies_under_it() {
    let source = "--recipe earth --seed 7101";
    let all = Sandbox::default().json(&format!("voxgen locate cave {source} --count 8 --json"));
    for found in (0..8).map(|i| &all[i]) {
        let center = format!("--center {},{}", found["x"], found["z"]);
        confirm("cave", found, &Land::generate(&format!("{source} {center} --radius 0")));
    }
}

#[test]
fn a_round_lake_is_listed_once_with_its_size() {
    let sandbox = Sandbox::default();
    let bowl = "{name='bowl',source='distance',spline=[[0,10],[150,40],[200,60],[5000,60]]}";
    let pond = "[[ponds]]\nname='a'\nat=[0,0]\nlevel=62";
    sandbox.write("bowl.toml", format!("extends='flat'\nlayers=[{bowl}]\n{pond}"));
    let all = sandbox.json("voxgen locate lake --recipe bowl.toml --count 3 --json");
    let land = Land::generate_in(&sandbox, "--recipe bowl.toml --radius 12");
    let wet: Vec<_> = land.columns().filter(|it| it.1.water > 0).map(|it| it.0[0]).collect();
    assert_eq!(all.as_array().unwrap().len(), 1);
    assert!((number(&all[0], "width") - 2 * wet.iter().max().unwrap()).abs() <= 6, "{all}");
    assert!(number(&all[0], "area").abs_diff(wet.len() as i32) < wet.len() as u32 / 20, "{all}");
}

#[test]
fn locate_says_when_a_place_is_not_stored() {
    let sandbox = Sandbox::default();
    sandbox.run("voxgen generate --radius 1 -o world");
    assert_eq!(sandbox.json("voxgen locate river --world world --json")["stored"], true);
    assert_eq!(sandbox.remarks("voxgen locate river --world world"), "");
    let said = sandbox.remarks("voxgen locate city --world world");
    assert_mentions(&said, &["outside the stored chunks"]);
    sandbox.run(said.split('`').nth(1).unwrap());
    assert_eq!(sandbox.json("voxgen locate city --world world --json")["stored"], true);
}

#[test]
fn the_seeds_that_are_found_are_the_first_that_locate_confirms() {
    let sandbox = Sandbox::default();
    for (recipe, wanted) in [
        ("default", [("river", 150), ("city", 1200)]),
        ("earth", [("river", 200), ("village", 900)]),
    ] {
        let near = wanted.map(|(what, blocks)| format!("--near {what}:{blocks}")).join(" ");
        let line = format!("voxgen seeds --recipe {recipe} {near} --count 2 --json");
        let found = sandbox.json(&line);
        let alone = sandbox.command(&line).env("RAYON_NUM_THREADS", "1").output().unwrap();
        assert_eq!(serde_json::from_str::<Value>(&succeeded(alone)).unwrap(), found);

        let mut found = found.as_array().unwrap().iter().peekable();
        assert_eq!(found.len(), 2);
        for seed in 1.. {
            let Some(next) = found.peek() else { break };
            let places = wanted.iter().map_while(|(what, blocks)| {
                let place = sandbox
                    .json(&format!("voxgen locate {what} --recipe {recipe} --seed {seed} --json"));
                (number(&place, "distance") <= *blocks).then_some(place)
            });
            let places: Vec<_> = places.collect();
            assert_eq!(
                next["seed"].as_str() == Some(&seed.to_string()),
                places.len() == 2,
                "{recipe} {seed}"
            );
            for (theirs, place) in found
                .next_if(|_| places.len() == 2)
                .iter()
                .flat_map(|it| it["near"].as_array().unwrap())
                .zip(&places)
            {
                assert!(["x", "y", "z", "distance"].iter().all(|key| theirs[key] == place[key]));
            }
        }
    }
}

#[test]
fn a_search_that_finds_nothing_ends_and_blames_a_condition() {
    let sandbox = Sandbox::default();
    let said = sandbox.refused(
        "voxgen seeds --recipe flat --near peak:9000 --near lake:40 --limit 30 --seed -4",
        1,
    );
    assert_mentions(
        &said,
        &["none of the 30 seeds from -4", "`lake:40` failed most, in 30 of the 30", "--limit"],
    );
    for (options, advice) in
        [("rivre", "`river`"), ("river:far", "river:300"), ("river --seed abc", "whole number")]
    {
        assert_mentions(&sandbox.refused(&format!("voxgen seeds --near {options}"), 2), &[advice]);
    }
    sandbox.run("voxgen seeds --near river --count 2 -o sheet.png");
    let sheet = voxgen_tests::Picture::open(&sandbox.path("sheet.png"));
    assert!(sheet.width > 2 * 384 && sheet.pixels.contains(&[176, 28, 36]));
}
