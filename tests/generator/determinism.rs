//! The bytes of a world depend on the recipe and the seed alone.

use std::collections::BTreeMap;
use std::fs;

use voxgen_tests::{Sandbox, succeeded};

/// Around a corner of four regions and of many planning cells, with half a city in it.
const AREA: &str =
    "--center 512,-512 --radius 14 --set cities.sites=[{name='a',center=[380,-500],width=660}]";

fn files(sandbox: &Sandbox, world: &str) -> BTreeMap<String, Vec<u8>> {
    let mut files =
        BTreeMap::from([("world.json".into(), sandbox.read(&format!("{world}/world.json")))]);
    for folder in ["assets", "regions"] {
        for entry in fs::read_dir(sandbox.path(world).join(folder)).unwrap().map(Result::unwrap) {
            files.insert(entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap());
        }
    }
    assert!(files.keys().filter(|name| name.ends_with(".vxr")).count() >= 4);
    files
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let sandbox = Sandbox::default();
    for threads in [1, 2, 19] {
        let result = sandbox
            .json(&format!("voxgen generate {AREA} --threads {threads} -o w{threads} --json"));
        assert_eq!(result["threads"], threads);
        assert!(
            files(&sandbox, &format!("w{threads}")) == files(&sandbox, "w1"),
            "{threads} threads"
        );
    }
}

#[test]
fn the_vector_path_changes_nothing() {
    let sandbox = Sandbox::default();
    #[cfg(target_arch = "x86_64")]
    let present = [
        ("avx2", is_x86_feature_detected!("avx2")),
        ("avx512", is_x86_feature_detected!("avx512vl")),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let present = [("neon", cfg!(target_arch = "aarch64"))];
    for (path, is_present) in [("scalar", true)].into_iter().chain(present) {
        if !is_present {
            voxgen_tests::skipped(&format!("this CPU has no {path}"));
            continue;
        }
        let mut command = sandbox.command(&format!("voxgen generate {AREA} -o {path} --json"));
        let result = succeeded(command.env("VOXGEN_SIMD", path).output().unwrap());
        assert!(result.contains(&format!("\"simd\":\"{path}\"")), "{result}");
        assert!(files(&sandbox, path) == files(&sandbox, "scalar"), "{path}");
    }
}

#[test]
fn eroded_land_is_the_same_on_any_threads_and_path_and_in_any_order_far_out_too() {
    for (preset, center) in [
        ("earth", "512,-512"),
        ("earth", "30000128,29999104"),
        ("badlands", "0,0"),
        ("highlands", "-512,512"),
        ("volcano", "0,0"),
    ] {
        let sandbox = Sandbox::default();
        let area = format!("--recipe {preset} --center {center}");
        sandbox.run(&format!("voxgen generate {area} --radius 9 --threads 5 -o once"));
        for radius in [2, 9] {
            let mut command = sandbox
                .command(&format!("voxgen generate {area} --radius {radius} --threads 1 -o steps"));
            succeeded(command.env("VOXGEN_SIMD", "scalar").output().unwrap());
        }
        assert!(files(&sandbox, "steps") == files(&sandbox, "once"), "{area}");
    }
}

#[test]
fn an_area_made_in_steps_equals_one_made_at_once() {
    let sandbox = Sandbox::default();
    sandbox.run(&format!("voxgen generate --seed steps {AREA} -o once"));
    let small = AREA.replace("512,-512 --radius 14", "450,-500 --radius 5");
    sandbox.run(&format!("voxgen generate --seed steps {small} -o steps"));
    // The second step takes its seed, recipe and plant files from the folder.
    let second = sandbox.json("voxgen generate --center 512,-512 --radius 14 -o steps --json");
    assert_eq!((&second["skipped"], &second["chunks"]), (&121.into(), &(29 * 29 - 121).into()));
    assert!(files(&sandbox, "steps") == files(&sandbox, "once"));
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn a_cpu_without_avx_gives_the_same_bytes() {
    voxgen_tests::needs!(qemu);
    let sandbox = Sandbox::default();
    sandbox.run("voxgen generate --radius 2 -o here");
    let voxgen = voxgen_tests::program("voxgen");
    let line = format!("qemu-x86_64 -cpu Nehalem {} generate --radius 2 -o old", voxgen.display());
    assert!(sandbox.tool(&line).contains("with scalar"));
    assert!(files(&sandbox, "old") == files(&sandbox, "here"));
}
