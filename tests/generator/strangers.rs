//! A world from a stranger stays inside its folder, and its names stay text.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::symlink;

use serde_json::{Value, json};
use voxgen_tests::{Sandbox, assert_mentions};

use crate::light_world;

const READERS: [&str; 5] = [
    "info world",
    "verify world",
    "generate --radius 1 -o world",
    "map --world world --size 8 -o map.png",
    "export world --format geojson -o towns.geojson",
];

fn small_world() -> Sandbox {
    let sandbox = light_world::sandbox();
    sandbox.run("voxgen generate --recipe light.toml --radius 0 -o sound");
    sandbox
}

fn fresh_copy(sandbox: &Sandbox) {
    sandbox.tool("rm -rf world outside");
    sandbox.tool("cp -r sound world");
}

#[test]
fn no_link_in_a_world_is_followed() {
    let sandbox = small_world();
    for (part, reader) in [
        ("world.json", "info world"),
        ("assets", "info world"),
        ("regions", "info world"),
        ("partial", "info world"),
        ("edits", "info world"),
        ("assets/models.vxm", "info world"),
        ("assets/bush.lsys", "generate --radius 1 -o world"),
        ("assets/manifest.vxb", "verify world"),
        ("regions/r.0.0.vxr", "info world"),
        ("partial/r.0.0.vxp", "verify world"),
        (".voxgen-lock", "generate --radius 1 -o world"),
    ] {
        // The link leads to a sound copy, to something else, or to nothing yet.
        for target in ["copy", "other", "absent"] {
            fresh_copy(&sandbox);
            fs::create_dir_all(sandbox.path("outside/other.d")).unwrap();
            fs::create_dir_all(sandbox.path("world/edits")).unwrap();
            sandbox.write("outside/other", "mine");
            let link = sandbox.path("world").join(part);
            fs::rename(&link, sandbox.path("outside/copy")).unwrap();
            symlink(sandbox.path("outside").join(target), link).unwrap();
            let before = sandbox.snapshot("outside");
            assert_mentions(&sandbox.refused(&format!("voxgen {reader}"), 1), &[part, "is a link"]);
            for writer in ["generate --radius 1 -o world", "verify world --repair"] {
                let status = sandbox.start(&format!("voxgen {writer}")).end();
                assert!(matches!(status.code(), Some(0 | 1)), "{part}: {writer}: {status}");
            }
            before.assert_is(&sandbox.path("outside"), part);
        }
    }
    // The user's own link to the whole world is another matter.
    symlink("sound", sandbox.path("linked")).unwrap();
    sandbox.run("voxgen generate --radius 1 -o linked");
}

#[test]
fn a_pipe_in_the_place_of_a_file_hangs_nothing() {
    let sandbox = small_world();
    for part in ["world.json", "assets/models.vxm", "regions/r.0.0.vxr", ".voxgen-lock"] {
        fresh_copy(&sandbox);
        sandbox.tool(&format!("rm world/{part}"));
        sandbox.tool(&format!("mkfifo world/{part} world/regions/.voxgen-tmp-0"));
        let statuses =
            READERS.map(|reader| sandbox.start(&format!("voxgen {reader}")).end().code());
        assert!(
            statuses.contains(&Some(1)) && statuses.iter().all(|code| matches!(code, Some(0 | 1)))
        );
    }
}

/// Changes the manifest as a forger would, who leaves no backup and has the id right.
fn forge(sandbox: &Sandbox, change: impl FnOnce(&mut Value)) {
    fresh_copy(sandbox);
    let mut manifest: Value = serde_json::from_slice(&sandbox.read("world/world.json")).unwrap();
    change(&mut manifest);
    let hashed = json!([manifest["seed"], manifest["recipe"], manifest["inputs"]]).to_string();
    manifest["id"] = format!("{:016x}", xxhash_rust::xxh3::xxh3_64(hashed.as_bytes())).into();
    sandbox.write("world/world.json", manifest.to_string());
    sandbox.tool("rm -r world/assets/manifest.vxb world/regions world/partial");
}

#[test]
fn a_manifest_cannot_name_a_file_outside_its_world() {
    let sandbox = small_world();
    forge(&sandbox, |manifest| manifest["seed"] = "forged".into());
    sandbox.run("voxgen generate --radius 0 -o world");

    sandbox.tool("cp sound/assets/bush.lsys secret.lsys");
    let absolute = sandbox.path("secret.lsys").display().to_string();
    for path in
        ["secret.lsys", "../secret.lsys", "../../secret.lsys", "..\\..\\secret.lsys", &absolute]
    {
        forge(&sandbox, |manifest| manifest["recipe"]["species"]["bush"]["file"] = path.into());
        assert_mentions(
            &sandbox.refused("voxgen generate --radius 0 -o world", 1),
            &["no input file"],
        );
        forge(&sandbox, |manifest| {
            manifest["inputs"][path] = manifest["inputs"]["bush.lsys"].clone()
        });
        let cause =
            if path == "secret.lsys" { "assets/secret.lsys" } else { "not a plain file name" };
        assert_mentions(&sandbox.refused("voxgen verify world --repair", 1), &[cause]);
    }
    forge(&sandbox, |manifest| manifest["recipe"]["extends"] = "light.toml".into());
    assert_mentions(
        &sandbox.refused("voxgen generate --radius 0 -o world", 1),
        &["no key `extends`"],
    );
}

#[test]
fn no_text_of_a_manifest_steers_the_terminal_or_breaks_out_of_an_export() {
    const STEERING: &str = "\x1b]0;title\x07\u{9b}2J\r";
    let sandbox = small_world();
    let names = ["/blocks/1/name", "/textures/0/name", "/biomes/0/name", "/species/0/name"];
    let others = [
        "/seed",
        "/blocks/1/kind",
        "/biomes/0/colour",
        "/recipe/world/rock",
        "/recipe/layers/0/source",
    ];
    let breaking = ["a\nmtllib x", "a\"}", "../a", "a\"); os.exit(\""];
    let cases = (names.iter().chain(&others).map(|place| (place, STEERING)))
        .chain(names.iter().zip(breaking));
    for (place, text) in cases {
        forge(&sandbox, |manifest| *manifest.pointer_mut(place).unwrap() = text.into());
        let mut refusals = 0;
        for reader in READERS {
            let output = sandbox.command(&format!("voxgen {reader}")).output().unwrap();
            refusals += usize::from(output.status.code() == Some(1));
            let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            assert!(
                !printed.contains(|c: char| c.is_control() && c != '\n'),
                "{place}: {printed:?}"
            );
            // Only a plain name is let in at all, so none can reach an export.
            assert!(!names.contains(place) || printed.contains("is not a name"), "{printed}");
        }
        assert!(refusals > 0, "{place}");
    }
}
