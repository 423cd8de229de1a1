//! `voxgen plant`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};
use voxgen_tests::{Picture, Running, Sandbox, assert_mentions, encodings, project_file, sample};

const TREE: &str = "# Bäume\n30 25 0.75\nuT\nT > u[+^B][-&B]T\nT > uT\nB > xff1Sf\n";

fn grow(sandbox: &Sandbox, options: &str) -> Value {
    sandbox.run(&format!("voxgen plant {options} -o plant.json"));
    serde_json::from_slice(&sandbox.read("plant.json")).unwrap()
}

fn along(plant: &Value, axis: usize) -> Vec<f64> {
    let centres = plant["cubes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|cube| cube["center"][axis].as_f64().unwrap());
    centres.map(|at| (at * 1000.0).round() / 1000.0).collect()
}

#[test]
fn json_has_the_cubes_in_the_order_drawn() {
    let sandbox = Sandbox::default();
    sandbox.write("two.lsys", "45 45 0.5\nUxUXU\n45 45 0.5\nU[1^FF]U");
    let first = grow(&sandbox, "two.lsys --derivations 0 --angle-variance 0");
    assert_eq!((&first["systems"], &first["cubes"][1]["size"]), (&json!(2), &json!(0.5)));
    assert_eq!(along(&first, 1), [0.5, 1.25, 1.75, 2.5]);
    let second = grow(&sandbox, "two.lsys --system 1 --derivations 0 --angle-variance 0");
    assert_eq!(
        (along(&second, 1), along(&second, 2)),
        (vec![0.5, 1.5, 2.207, 1.5], vec![0.0, 0.0, -0.707, 0.0])
    );
    assert_eq!(second["cubes"][2]["material"], 1);
    assert_mentions(
        &sandbox.refused("voxgen plant two.lsys --system 2 -o p.json", 1),
        &["two.lsys", "0 to 1"],
    );
}

#[test]
fn the_samples_grow() {
    let Some(folder) = sample("lsystems") else { return };
    let sandbox = Sandbox::default();
    for (file, systems) in
        [("Acacia.txt", 1), ("Grass.txt", 3), ("NormalTree.txt", 1), ("Koch.txt", 1)]
    {
        std::fs::copy(folder.join(file), sandbox.path(file)).unwrap();
        for system in 0..systems {
            let plant = grow(&sandbox, &format!("{file} --system {system} --derivations 3"));
            assert!(plant["systems"] == systems && along(&plant, 0).len() > 10, "{file}");
        }
    }
    let koch = |derivations| {
        grow(&sandbox, &format!("Koch.txt --derivations {derivations} --angle-variance 0"))
    };
    assert_eq!(
        [0, 1, 2, 3].map(|derivations| along(&koch(derivations), 0).len()),
        [4, 32, 256, 2048]
    );
    let span = |axis| {
        along(&koch(3), axis)
            .into_iter()
            .fold((0.0, 0.0), |(low, high), at| (at.min(low), at.max(high)))
    };
    assert_eq!([span(0), span(2)], [(-42.0, 170.0), (-170.0, 42.0)]);
}

#[test]
fn every_built_in_grammar_grows_by_its_name() {
    let sandbox = Sandbox::default();
    for entry in project_file("gen-cli/plants").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(along(&grow(&sandbox, &format!("{name} --derivations 3")), 0).len() > 10, "{name}");
    }
}

#[test]
fn files_as_people_save_them_grow_the_same_plant() {
    let sandbox = Sandbox::default();
    sandbox.write("clean.lsys", TREE);
    let clean = grow(&sandbox, "clean.lsys --salt -3");
    assert_ne!(clean, grow(&sandbox, "clean.lsys --salt 3"));
    for (name, bytes) in encodings(TREE) {
        sandbox.write("saved.lsys", bytes);
        assert_eq!(grow(&sandbox, "saved.lsys --salt -3"), clean, "{name}");
    }
}

#[test]
fn a_fault_is_shown_in_its_line_and_nothing_is_overwritten() {
    let sandbox = Sandbox::default();
    sandbox.write("bad.lsys", "30 25 0.75\r\nuT\r\nT > u[+T\r\n");
    sandbox.write("plant.json", "old");
    let message = sandbox.refused("voxgen plant bad.lsys -o plant.json", 1);
    assert_mentions(&message, &["bad.lsys:3:6: unbalanced brackets", "\n  T > u[+T\n       ^"]);
    sandbox.write("bomb.lsys", "30 25 0.75\nU\nU > UUUUUUUU");
    assert_mentions(
        &sandbox.refused("voxgen plant bomb.lsys --derivations 99 -o plant.json", 1),
        &["bomb.lsys", "4000000 symbols"],
    );
    assert_eq!(sandbox.read("plant.json"), b"old");
}

#[test]
fn a_glb_is_upright_and_coloured() {
    let sandbox = Sandbox::default();
    sandbox.write("post.lsys", "90 90 0.5\nUUU1F");
    sandbox.run("voxgen plant post.lsys -o post.glb");
    let file = sandbox.read("post.glb");
    let word = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((&file[..4], word(4), word(8)), (&b"glTF"[..], 2, file.len()));
    let scene: Value = serde_json::from_slice(&file[20..20 + word(12)]).unwrap();
    assert_eq!(scene["buffers"][0]["byteLength"], word(20 + word(12)));
    let mut tops = Vec::new();
    for primitive in scene["meshes"][0]["primitives"].as_array().unwrap() {
        let index = |value: &Value| value.as_u64().unwrap() as usize;
        let colour = &scene["materials"][index(&primitive["material"])]["pbrMetallicRoughness"]["baseColorFactor"];
        let is_green = colour[1].as_f64() > colour[0].as_f64();
        tops.push((
            is_green,
            scene["accessors"][index(&primitive["attributes"]["POSITION"])]["max"].clone(),
        ));
    }
    assert_eq!(tops, [(true, json!([0.5, 4.0, 0.5])), (false, json!([0.5, 3.0, 0.5]))]);
}

#[test]
fn a_picture_is_shaded_and_a_sheet_has_a_cell_for_each_salt_and_stage() {
    let sandbox = Sandbox::default();
    sandbox.write("cube.lsys", "90 90 0.5\n1U");
    sandbox.run("voxgen plant cube.lsys -o cube.png");
    let cube = Picture::open(&sandbox.path("cube.png"));
    let [top, left, right] = [(384, 130), (130, 400), (500, 450)].map(|(x, y)| cube.at(x, y));
    assert!(top[1] > top[0] && top[1] > left[1] && left != right, "{top:?} {left:?} {right:?}");

    sandbox.write("tree.lsys", TREE);
    sandbox.run("voxgen plant tree.lsys --sheet --derivations 2..6 -o sheet.png");
    let sheet = Picture::open(&sandbox.path("sheet.png"));
    assert_eq!((sheet.width, sheet.height), (5 * 256, 3 * 284));
    let ink = |column: usize, row: usize| {
        (0..256 * 256)
            .filter(|i| sheet.at(column * 256 + i % 256, row * 284 + i / 256)[2] < 150)
            .count()
    };
    assert!((0..3).all(|row| ink(4, row) > ink(0, row) && ink(0, row) > 0));
    assert_ne!(ink(4, 0), ink(4, 1));
}

#[test]
fn watching_redraws_on_save_and_outlives_a_fault() {
    let sandbox = Sandbox::default();
    sandbox.write("live.lsys", "1 1 1\nU");
    let mut watcher = Running(
        sandbox
            .command("voxgen plant live.lsys --watch -o live.json")
            .stderr(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let mut lines = BufReader::new(watcher.0.stderr.take().unwrap()).lines();
    let cubes = || along(&serde_json::from_slice(&sandbox.read("live.json")).unwrap(), 0).len();
    for (text, said, expected) in
        [("1 1 1\nU", "Wrote", 1), ("1 1 1\nU]", "live.lsys:2:2", 1), ("1 1 1\nUUU", "Wrote", 3)]
    {
        // Saved as editors do, so that the watcher never sees half a file.
        sandbox.write("next", text);
        std::fs::rename(sandbox.path("next"), sandbox.path("live.lsys")).unwrap();
        assert!(lines.any(|line| line.unwrap().contains(said)));
        assert_eq!(cubes(), expected);
    }
}
