//! The viewer's outputs harm no file that they weren't meant for.

use std::fs::{self, File};

use voxgen_tests::{Picture, Sandbox, assert_mentions, failed, needs, program};

use crate::stage::Stage;

const TINY: &str = "--size 8x8 --distance 1 --horizon 0 --cascades 0";

#[test]
fn a_screenshot_replaces_no_input_and_nothing_of_a_world() {
    let sandbox = Sandbox::default();
    fs::create_dir(sandbox.path("pack")).unwrap();
    for (name, width) in [("dem.png", 8), ("sky.png", 16), ("pack/stone.png", 8), ("locked.png", 9)]
    {
        Picture::paint(width, 8, |x, y| [(x * y + name.len()) as u8; 3]).save(&sandbox.path(name));
    }
    let mut read_only = fs::metadata(sandbox.path("locked.png")).unwrap().permissions();
    read_only.set_readonly(true);
    fs::set_permissions(sandbox.path("locked.png"), read_only).unwrap();
    let layer = "{ name = 'dem', source = 'heightmap', heightmap = { file = 'dem.png' } }";
    sandbox.write("r.toml", format!("extends = 'flat'\nlayers = [{layer}]"));
    sandbox.write("my.toml", "cascades = 0");
    sandbox.run("voxgen generate --recipe r.toml --radius 0 -o w");
    sandbox.run("voxgen serve --world w --radius 0 --horizon 0 -o tour.vxs");
    let before = sandbox.snapshot("");

    for (line, cause) in [
        ("w --screenshot w/assets/dem.png", "part of the world"),
        ("w --screenshot pack/../w/world.json", "part of the world"),
        ("w --screenshot locked.png", "read-only"),
        ("w --skybox sky.png --screenshot sky.png", "in use"),
        ("w --textures pack --screenshot pack/stone.png", "in use"),
        ("w --settings my.toml --screenshot my.toml", "--settings"),
        ("tour.vxs --screenshot tour.vxs", "the recording"),
        ("--stdin --screenshot tour.vxs", "the recording"),
        ("--screenshot r.toml -- VOXGEN serve --recipe=r.toml", "an input of the server"),
        ("--screenshot dem.png -- VOXGEN serve --recipe r.toml", "the server's recipe names"),
        ("--write-shaders w/assets", "part of the world"),
    ] {
        let mut viewer = sandbox.command("voxview");
        viewer.args(
            line.split(' ')
                .map(|word| if word == "VOXGEN" { program("voxgen") } else { word.into() }),
        );
        let output = viewer.stdin(File::open(sandbox.path("tour.vxs")).unwrap()).output().unwrap();
        assert_mentions(&failed(output, 1), &[cause]);
        before.assert_is(&sandbox.path(""), line);
    }
}

#[test]
fn a_recording_plays_by_its_name() {
    needs!(adapter);
    let (stage, view) = (Stage::new(1), format!("{TINY} --camera 8,20,8,0,-60 --screenshot"));
    let sandbox = stage.save();
    sandbox.write("tour.vxs", stage.recording(None));
    sandbox.run(&format!("voxview world {view} a.png"));
    sandbox.run(&format!("voxview tour.vxs {view} b.png"));
    assert!(sandbox.read("a.png") == sandbox.read("b.png"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_leaves_the_old_screenshot_and_no_shaders() {
    needs!(adapter);
    let sandbox = Stage::new(1).save();
    let Some(mut disk) = voxgen_tests::Disk::mount(&sandbox, "16k") else { return };
    assert_mentions(&disk.run("voxview --write-shaders disk/mine", 1), &["disk/mine", "make room"]);
    disk.run("echo old >disk/a.png; cat /dev/zero >disk/filler", 1);
    let line = format!("voxview world {TINY} --screenshot disk/a.png");
    assert_mentions(&disk.run(&line, 1), &["disk/a.png", "make room"]);
    assert_eq!(disk.run("ls -A disk; cat disk/a.png", 0), "a.png\nfiller\nold\n");
}

#[test]
#[cfg(unix)]
fn suggested_commands_quote_their_paths_and_no_path_steers_the_terminal() {
    let sandbox = Sandbox::default();
    let run = |line: &str, path: &str| sandbox.command(line).arg(path).output().unwrap();
    assert_mentions(&failed(run("voxview", "my world"), 1), &["-o 'my world'`"]);
    let said = voxgen_tests::succeeded(run("voxview --write-shaders", "a\x1b[2J"));
    assert!(said.ends_with("--shaders $'a\\033[2J'\n"), "{said:?}");
    let mut wrong = sandbox.command("voxview world --size");
    let said = failed(wrong.arg("\x1b]0;x\x07").env("CLICOLOR_FORCE", "1").output().unwrap(), 2);
    assert!(!said.contains('\x1b'), "{said:?}");
}
