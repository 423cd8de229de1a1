//! No output harms a file that it wasn't meant for.

use std::fs;

use voxgen_format::stream::Command;
use voxgen_format::{Area, ChunkPos};
use voxgen_tests::client::{Client, set};
use voxgen_tests::{Picture, Sandbox, assert_mentions};

use crate::light_world;

const OVER_A_FILE: &str = r#"
extends = "light.toml"
layers = [{ name = "dem", source = "heightmap", heightmap = { file = "dem.png" } }]
species.bush.file = "bush.json"
"#;

/// A world `w`, and a recipe `r.toml` that extends another and names two files.
fn workshop() -> Sandbox {
    let sandbox = light_world::sandbox();
    Picture::paint(8, 8, |x, y| [(x * y) as u8; 3]).save(&sandbox.path("dem.png"));
    sandbox.write("bush.json", "45 45 0.5\nUU");
    sandbox.write("r.toml", OVER_A_FILE);
    sandbox.run("voxgen generate --recipe r.toml --radius 0 -o w");
    sandbox
}

#[track_caller]
fn assert_harmless(sandbox: &Sandbox, refusals: &[(&str, &str)]) {
    let before = sandbox.snapshot("");
    for (line, cause) in refusals {
        assert_mentions(&sandbox.refused(&format!("voxgen {line}"), 1), &[cause]);
        before.assert_is(&sandbox.path(""), line);
    }
}

fn make_read_only(sandbox: &Sandbox, name: &str) {
    let mut permissions = fs::metadata(sandbox.path(name)).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(sandbox.path(name), permissions).unwrap();
}

#[test]
fn an_input_or_a_file_that_the_recipe_names_is_refused_however_it_is_spelt() {
    let (sandbox, named) = (workshop(), "the recipe, or a file that it names");
    fs::hard_link(sandbox.path("dem.png"), sandbox.path("twin.png")).unwrap();
    assert_harmless(
        &sandbox,
        &[
            ("map --heightmap dem.png -o dem.png", "the file of --heightmap"),
            ("map --heightmap DEM.PNG -o w/../dem.png", "give the output another name"),
            ("map --heightmap dem.png -o new/../dem.png", "the file of --heightmap"),
            ("map --heightmap dem.png -o twin.png", "the file of --heightmap"),
            ("map --recipe r.toml -o r.toml", named),
            ("map --recipe r.toml -o light.toml", named),
            ("map --recipe r.toml -o dem.png", named),
            ("map --recipe r.toml --set layers=[] -o dem.png", named),
            ("plant --species oak --set species.oak.file=bush.json -o ./bush.json", named),
            ("serve --recipe r.toml --radius 0 -o r.toml", named),
            ("plant --recipe r.toml --species bush -o dem.png", named),
            ("plant bush.json -o bush.json", "the plant file"),
            ("heightmap dem.png -o twin.png", "the file to convert"),
        ],
    );
}

#[test]
fn no_command_writes_among_a_worlds_own_files_even_if_it_is_damaged() {
    let (sandbox, owned) = (workshop(), "part of the world in w");
    sandbox.run("voxgen generate --recipe light.toml --radius 0 -o other");
    fs::remove_file(sandbox.path("other/world.json")).unwrap();
    assert_harmless(
        &sandbox,
        &[
            ("plant oak.lsys -o w/world.json", owned),
            ("plant oak.lsys -o other/world.json", "part of the world in other"),
            ("map -o w/assets/dem.png", owned),
            ("map --world w -o w/edits/../regions/r.0.0.vxr", owned),
            ("heightmap dem.png -o w/assets/dem.png", owned),
            ("serve --radius 0 -o w/partial/r.0.0.vxp", owned),
            ("export w --format json -o other/world.json", "part of the world in other"),
            ("export w --format minecraft -o w/edits", owned),
            ("generate --radius 0 -o w/edits", owned),
        ],
    );
    // Beside them is fine, and a file of that name alone makes no world.
    for line in ["map --size 8 -o w/map.png", "export w --format json -o world.json"].repeat(2) {
        sandbox.run(&format!("voxgen {line}"));
    }
}

#[test]
fn a_mesh_replaces_only_the_companions_of_an_earlier_export() {
    let (sandbox, export) = (workshop(), "export w --format obj --smooth -o land.obj");
    sandbox.write("land.obj", "another program's");
    for name in ["land.mtl", "land_colour.png", "land_normal.png", "land_specular.png"] {
        sandbox.write(name, "mine");
        assert_harmless(&sandbox, &[(export, &format!("{name} belongs to something else"))]);
        fs::remove_file(sandbox.path(name)).unwrap();
    }
    for line in [export, export, "export w --format obj -o land.obj", export] {
        sandbox.run(&format!("voxgen {line}"));
    }
    let mut namesake = sandbox.command("voxgen export w --format obj -o");
    sandbox.run("voxgen export w --format obj --smooth -o a_b.obj");
    assert_mentions(
        &voxgen_tests::failed(namesake.arg("a b.obj").output().unwrap(), 1),
        &["a_b.mtl"],
    );

    sandbox.write("land_normal.png", "painted over");
    assert_harmless(&sandbox, &[(export, "land_normal.png belongs to something else")]);
    // The first release's materials name their maps, and have no checksums.
    let materials = String::from_utf8(sandbox.read("land.mtl")).unwrap();
    let plain = materials.split_inclusive('\n').filter(|line| !line.contains("CRC-32"));
    sandbox.write("land.mtl", plain.collect::<String>());
    sandbox.run(&format!("voxgen {export}"));
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let sandbox = workshop();
    sandbox.run("voxgen export w --format obj -o land.obj");
    sandbox.write("old.png", "mine");
    for name in ["old.png", "land.mtl", "r.toml", "w/regions/r.0.0.vxr"] {
        make_read_only(&sandbox, name);
    }
    let lines = [
        "map --size 8 -o old.png",
        "plant oak.lsys -o old.png",
        "export w --format heightmap -o old.png",
        "export w --format obj -o land.obj",
        "generate --center 256,256 --radius 1 -o w",
    ];
    assert_harmless(&sandbox, &lines.map(|line| (line, "read-only")));

    let mut editor =
        Client::start(&sandbox, "--recipe r.toml", Area { center: ChunkPos::default(), radius: 0 });
    editor.command(set("world.sea_level", 9));
    assert_mentions(&editor.command(Command::Save), &["r.toml", "read-only"]);
    assert!(editor.held.panel.unsaved && sandbox.read("r.toml") == OVER_A_FILE.as_bytes());
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use voxgen_tests::{failed, succeeded};

    use super::*;

    #[test]
    fn links_are_seen_through_and_stay() {
        let sandbox = workshop();
        fs::create_dir(sandbox.path("deep")).unwrap();
        let links = [
            ("../w/assets", "deep/in"),
            ("dem.png", "a.png"),
            ("w/partial/new", "b.png"),
            ("c.png", "c.png"),
            ("../deep", "w/edits"),
        ];
        links.iter().for_each(|(target, link)| symlink(target, sandbox.path(link)).unwrap());
        for (line, cause) in [
            ("--heightmap dem.png -o a.png", "the file of --heightmap"),
            ("--heightmap a.png -o dem.png", "the file of --heightmap"),
            ("-o deep/in/dem.png", "part of the world"),
            ("-o deep/in/../.voxgen-lock", "part of the world"),
            ("-o b.png", "part of the world"),
            ("-o w/edits/e.0.0.vxe", "part of the world"),
            ("-o c.png", "circle"),
        ] {
            assert_mentions(&sandbox.refused(&format!("voxgen map {line}"), 1), &[cause]);
        }
        let before = sandbox.read("dem.png");
        sandbox.run("voxgen map --size 8 -o a.png");
        assert!(sandbox.path("a.png").is_symlink() && sandbox.read("dem.png") != before);
    }

    #[test]
    fn a_replaced_file_or_folder_keeps_its_mode() {
        let sandbox = workshop();
        sandbox.run("voxgen export w --format obj -o land.obj");
        fs::create_dir(sandbox.path("save")).unwrap();
        let modes = [
            ("land.obj", 0o600),
            ("land.mtl", 0o755),
            ("save", 0o700),
            ("w/regions/r.0.0.vxr", 0o660),
        ];
        for (name, mode) in modes {
            fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(mode)).unwrap();
        }
        sandbox.run("voxgen generate --radius 1 -o w");
        sandbox.run("voxgen export w --format obj -o land.obj");
        sandbox.run("voxgen export w --format minecraft -o save");
        for (name, mode) in modes {
            let found = fs::metadata(sandbox.path(name)).unwrap().permissions().mode();
            assert_eq!(found & 0o777, mode, "{name}");
        }
        assert_eq!(sandbox.snapshot("save").0.len(), 5);
    }

    #[test]
    fn standard_output_is_appended_to_by_any_of_its_names() {
        let sandbox = workshop();
        symlink("/dev/stdout", sandbox.path("out.tif")).unwrap();
        for (line, plain, stream) in [
            ("map --size 8", "a.png", "/dev/stdout"),
            ("export w --format vox", "a.vox", "/dev/fd/1"),
            ("export w --format glb", "a.glb", "/dev/fd/3"),
            ("export w --format heightmap", "a.tif", "out.tif"),
        ] {
            sandbox.run(&format!("voxgen {line} -o {plain}"));
            let run = format!("\"$VOXGEN\" {line} -o {stream} 3>&1");
            let script =
                format!("{{ echo a; {run}; echo b; }} >log; {run} >>log; {run} | cat >>log");
            succeeded(sandbox.shell(&script.replace("3>&1 >>log", ">>log 3>&1")).output().unwrap());
            let bytes = &sandbox.read(plain)[..];
            assert!(
                sandbox.read("log") == [b"a\n", bytes, b"b\n", bytes, bytes].concat(),
                "{line}"
            );
        }
        let script = "\"$VOXGEN\" map --heightmap dem.png -o /dev/stdout >>dem.png";
        assert_mentions(&failed(sandbox.shell(script).output().unwrap(), 1), &["--heightmap"]);
        let mesh = sandbox.run("voxgen export w --format obj -o /dev/stdout");
        assert!(mesh.starts_with("o land\n"), "a stream has no folder for materials");
    }

    #[test]
    fn a_reader_that_leaves_early_ends_any_writer_quietly() {
        let sandbox = workshop();
        for name in ["p.png", "p.tif", "p.jpg"] {
            symlink("/dev/stdout", sandbox.path(name)).unwrap();
        }
        let exports =
            ["json", "glb", "obj", "vox", "geojson"].map(|it| format!("{it} -o /dev/stdout"));
        let rasters = ["png", "tif", "jpg"].map(|ending| format!("heightmap -o p.{ending}"));
        let exports =
            exports.into_iter().chain(rasters).map(|it| format!("export w --format {it}"));
        for line in
            exports.chain(["map -o /dev/stdout", "plant oak.lsys -o p.png"].map(String::from))
        {
            let (_, writer) = std::io::pipe().unwrap();
            let output = sandbox.command(&format!("voxgen {line}")).stdout(writer).output();
            assert_eq!(failed(output.unwrap(), 0), "", "{line}");
        }
    }

    #[test]
    fn only_a_stream_spools_to_the_temporary_folder_and_its_error_names_that() {
        let sandbox = workshop();
        let run = |line: &str| {
            let mut export = sandbox.command(&format!("voxgen export w --format {line}"));
            export.env("TMPDIR", "no-such-folder").output().unwrap()
        };
        for line in
            ["glb -o new/a.glb", "glb --smooth -o a.glb", "vox -o a.vox", "heightmap -o a.tif"]
        {
            succeeded(run(line));
        }
        assert_mentions(&failed(run("glb -o /dev/stdout"), 1), &["cannot write no-such-folder"]);
    }
}
