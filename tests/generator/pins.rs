//! Released land never moves, so no digest or id here or in `digests.txt` may change, nor any file
//! in `fixtures/pinned`. Release e1929a4 made all but those of the eroded presets.

use voxgen_format::World;
use voxgen_tests::{Sandbox, Snapshot, project_file};

fn pinned_files() -> Sandbox {
    let sandbox = Sandbox::default();
    Snapshot::of(&project_file("tests/fixtures/pinned")).copy_to(&sandbox.path(""));
    sandbox
}

fn pinned_lines() -> String {
    std::fs::read_to_string(project_file("tests/digests.txt")).unwrap()
}

fn digest(sandbox: &Sandbox, world: &str) -> String {
    sandbox.json(&format!("voxgen info {world} --json"))["digest"].as_str().unwrap().into()
}

fn id(sandbox: &Sandbox, world: &str) -> String {
    format!("{:016x}", World::open(sandbox.path(world)).unwrap().manifest().id)
}

#[test]
fn digests_and_ids_are_pinned() {
    let sandbox = pinned_files();
    for line in pinned_lines().lines() {
        let words: Vec<&str> = line.splitn(5, ' ').collect();
        let (seed, center, options) = (words[0], words[1], words.get(4).unwrap_or(&""));
        sandbox.run(&format!(
            "voxgen generate --seed {seed} --center {center} --radius 8 {options} -o world"
        ));
        assert_eq!(digest(&sandbox, "world"), words[2], "{line}");
        assert!(words.get(3).is_none_or(|&pinned| id(&sandbox, "world") == pinned), "{line}");
        std::fs::remove_dir_all(sandbox.path("world")).unwrap();
    }
}

#[test]
fn every_preset_is_pinned() {
    let lines = pinned_lines();
    for line in Sandbox::default().run("voxgen recipe").lines() {
        let preset = line.split(' ').next().unwrap();
        assert!(lines.contains(&format!("--recipe {preset}\n")), "{preset}");
    }
}

/// The elevation file has voids, a step, and a scale and offset that were not applied, and the
/// world grows past its edge. The `.vox` file has a scene, whose models were taken one by one.
#[test]
fn worlds_from_an_elevation_file_and_a_vox_species_grow_as_they_were_read() {
    let sandbox = pinned_files();
    for (world, pinned_id, grown) in [
        ("elevation", "2442177d3caf6b25", "4206e3dff6cd44493577e62dfff51357"),
        ("vox-species", "dd078498395a1ef5", "00edf62ea318a4b5a68b01eef97beab6"),
    ] {
        sandbox.run(&format!("voxgen verify {world} --center 24,24 --radius 0"));
        // In place, and anew from the stored recipe, which also makes the stored chunk and the models.
        sandbox.run(&format!("voxgen generate --radius 8 -o {world}"));
        sandbox.run(&format!("voxgen generate --world {world} --radius 8 -o {world}-anew"));
        for folder in [world, &format!("{world}-anew")] {
            assert_eq!([id(&sandbox, folder), digest(&sandbox, folder)], [pinned_id, grown]);
        }
    }
}
