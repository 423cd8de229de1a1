//! Cost follows the work, and refusals come first. Each run gets a small share of the processor
//! time and the memory that the careless way would take.

use std::process::Output;

use voxgen_tests::{Sandbox, assert_mentions, failed, succeeded};

use crate::light_world;

/// With 1 GiB of address space, files of 64 MiB, and processor time, which a busy machine doesn't stretch.
fn rationed(sandbox: &Sandbox, seconds: u32, line: &str) -> Output {
    let limits = format!("ulimit -v 1048576 -f 65536 -t {seconds}");
    sandbox.shell(&format!("{limits}; RAYON_NUM_THREADS=2 \"$VOXGEN\" {line}")).output().unwrap()
}

fn two_places(far: &str) -> Sandbox {
    let sandbox = light_world::sandbox();
    for center in ["0,0", far] {
        sandbox
            .run(&format!("voxgen generate --recipe light.toml --radius 1 --center {center} -o w"));
    }
    sandbox
}

#[test]
fn the_emptiness_between_far_places_is_skipped_or_refused() {
    let sandbox = two_places("100000,100000");
    let rasters = ["jpg", "r32", "png", "tif"].map(|ending| format!("heightmap -o o.{ending}"));
    let smooth = ["glb", "obj"].map(|format| format!("{format} --smooth -o o.{format}"));
    for format in rasters.iter().chain(&smooth) {
        let refusal = failed(rationed(&sandbox, 2, &format!("export w --format {format}")), 1);
        assert_mentions(&refusal, &["18 chunks are scattered"]);
        let hint = refusal.split('`').nth(1).unwrap();
        succeeded(rationed(&sandbox, 5, &format!("export w --format {format} {hint}")));
    }
    for format in ["vox", "glb", "obj", "json", "geojson", "minecraft"] {
        succeeded(rationed(&sandbox, 5, &format!("export w --format {format} -o all.{format}")));
    }
    assert_eq!(dot_vox::load_bytes(&sandbox.read("all.vox")).unwrap().models.len(), 2);
}

#[test]
fn a_long_thin_area_is_written_unless_its_format_is_too_narrow() {
    let sandbox = two_places("100000,0");
    let refusal = failed(rationed(&sandbox, 2, "export w --format heightmap -o o.jpg"), 1);
    assert_mentions(&refusal, &["100048 x 48", "65535", "--radius"]);
    for format in ["heightmap -o o.r16", "glb --smooth -o o.glb"] {
        let said = failed(rationed(&sandbox, 5, &format!("export w --format {format}")), 0);
        assert_mentions(&said, &["warning: its 18 chunks are scattered"]);
    }
}

#[test]
fn a_file_that_would_pass_its_formats_limit_is_refused_before_it_is_written() {
    let sandbox = light_world::sandbox();
    let deep = "--set world.height=1024 --set world.sea_level=1000 --radius 24";
    sandbox.run(&format!("voxgen generate --recipe light.toml {deep} -o deep"));
    let refusal = failed(rationed(&sandbox, 8, "export deep --format vox -o o.vox"), 1);
    assert_mentions(&refusal, &["2 GiB", "--radius"]);

    let rough = "--set layers.hills.source=white --set layers.hills.wavelength=1 --radius 130";
    sandbox.run(&format!("voxgen generate --recipe light.toml {rough} -o rough"));
    let refusal = failed(rationed(&sandbox, 4, "export rough --format glb -o o.glb"), 1);
    assert_mentions(&refusal, &["4 GiB", "--radius"]);
}

#[test]
fn species_with_too_many_voxels_are_refused_before_they_are_drawn() {
    let sandbox = light_world::sandbox();
    sandbox.write("big.lsys", "90 90 1\nUU[FF][+FF]");
    // Two voxels in opposite corners.
    let parts = [
        &b"SIZE\x0C\0\0\0\0\0\0\0\0\x01\0\0\0\x01\0\0\0\x01\0\0"[..],
        b"XYZI\x0C\0\0\0\0\0\0\0\x02\0\0\0\0\0\0\x01\xFF\xFF\xFF\x01",
    ];
    let parts = parts.concat().repeat(64);
    let length = (parts.len() as u32).to_le_bytes();
    sandbox.write("big.vox", [&b"VOX \x96\0\0\0MAIN\0\0\0\0"[..], &length, &parts].concat());
    for file in ["big.lsys", "big.vox"] {
        let keys = format!("file = '{file}', size = [16, 16], variants = 64, angle_variance = 0");
        sandbox.write("big.toml", format!("extends = 'light.toml'\nspecies.bush = {{ {keys} }}"));
        let refusal =
            failed(rationed(&sandbox, 1, "generate --recipe big.toml --radius 0 -o w"), 1);
        assert_mentions(&refusal, &["species.bush", "fewer variants"]);
    }
}

#[test]
fn far_more_threads_than_cores_cost_nothing() {
    let sandbox = Sandbox::default();
    let cores = std::thread::available_parallelism().unwrap().get() as u64;
    let mut by_environment = sandbox.command("voxgen generate --radius 2 -o b --json");
    let by_environment =
        succeeded(by_environment.env("RAYON_NUM_THREADS", "1024").output().unwrap());
    let by_option = sandbox.json("voxgen generate --radius 2 --threads 1024 -o a --json");
    for result in [by_option, serde_json::from_str(&by_environment).unwrap()] {
        assert_eq!(result["threads"], (4 * cores).clamp(32, 1024));
    }
}
