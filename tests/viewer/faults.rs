//! Servers that die or stall, and worlds that are damaged.

use std::fs::File;
use std::path::Path;
use std::process::Stdio;

use serde_json::Value;
use voxgen_format::stream::{Frame, FrameReader, FrameWriter, Report};
use voxgen_tests::{
    Running, Sandbox, assert_mentions, failed, needs, paths_in, succeeded, wait_until,
};

use crate::stage::Stage;

const TINY: &str = "--screenshot shot.png --size 8x8 --cascades 0 --horizon 0";

#[test]
fn a_server_that_stalls_is_reported_given_up_and_ended() {
    needs!(adapter);
    let (sandbox, whole) = (Sandbox::default(), Stage::new(2).recording(None));
    for sent in [0, whole.len() - 100] {
        sandbox.write("part.vxs", &whole[..sent]);
        let mut viewer = sandbox.command(&format!("voxview {TINY} --timeout 2 -- sh -c"));
        let output = viewer.arg("echo $$ >pid; cat part.vxs; exec sleep 600 2>&-").output();
        let words = ["nothing has come for 1s; still waiting", "for 2s", "raise --timeout"];
        assert_mentions(&failed(output.unwrap(), 1), &words);
        let pid = String::from_utf8(sandbox.read("pid")).unwrap();
        assert!(
            !Path::new("/proc").join(pid.trim()).exists() && !sandbox.path("shot.png").exists()
        );
    }
}

#[test]
fn a_server_ends_with_its_killed_viewer_and_leaves_no_socket() {
    needs!(adapter);
    let sandbox = Sandbox::default();
    std::fs::create_dir(sandbox.path("tmp")).unwrap();
    let mut serve = sandbox.command("voxgen serve --radius 1000");
    serve.env("TMPDIR", sandbox.path("tmp")).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut server = Running(serve.spawn().unwrap());
    wait_until("it listens", || !paths_in(&sandbox.path("tmp")).is_empty());
    let mut view = sandbox.command(&format!("voxview --stdin {TINY} --distance 120"));
    view.env("TMPDIR", sandbox.path("tmp")).stdin(server.0.stdout.take().unwrap());
    let viewer = Running(view.spawn().unwrap());
    wait_until("the viewer has connected", || paths_in(&sandbox.path("tmp")).is_empty());
    drop((view, viewer));
    assert!(server.end().success());
    assert_eq!(sandbox.path("tmp").read_dir().unwrap().count(), 0);
}

#[test]
fn a_streams_words_cannot_steer_the_terminal() {
    needs!(adapter);
    let (sandbox, recording) = (Sandbox::default(), Stage::new(1).recording(None));
    let mut frames = FrameReader::new(&recording[..]).unwrap();
    let mut forged = FrameWriter::new(File::create(sandbox.path("forged.vxs")).unwrap()).unwrap();
    forged.write(&frames.read().unwrap().unwrap()).unwrap();
    forged.write(&Frame::Report(Report::Note("a\x1b]0;title\x07\u{9b}2Jz".into()))).unwrap();
    std::iter::from_fn(|| frames.read().unwrap()).for_each(|frame| forged.write(&frame).unwrap());
    let mut viewer = sandbox.command(&format!("voxview --stdin {TINY}"));
    let output = viewer.stdin(File::open(sandbox.path("forged.vxs")).unwrap()).output().unwrap();
    assert_eq!(failed(output, 0), "warning: a?]0;title??2Jz\n");
}

#[test]
#[cfg(unix)]
fn no_link_in_a_world_is_followed() {
    needs!(adapter);
    for part in ["world.json", "assets/models.vxm", "regions", "regions/r.0.0.vxr"] {
        let sandbox = Stage::new(1).save();
        let (link, outside) = (sandbox.path("world").join(part), sandbox.path("outside"));
        std::fs::rename(&link, &outside).unwrap();
        std::os::unix::fs::symlink(outside, link).unwrap();
        let output = sandbox.command(&format!("voxview world {TINY}")).output().unwrap();
        assert_mentions(&String::from_utf8_lossy(&output.stderr), &[part, "is a link"]);
    }
}

#[test]
fn the_rest_of_a_damaged_world_is_shown_with_a_warning() {
    needs!(adapter);
    const REGION: &str = "world/regions/r.-1.-1.vxr";
    let sandbox = Sandbox::default();
    for (seed, folder) in [(1, "world"), (2, "other")] {
        sandbox.run(&format!("voxgen generate --recipe flat --seed {seed} --radius 2 -o {folder}"));
    }
    let sound = sandbox.read(REGION);
    std::fs::create_dir(sandbox.path("world/edits")).unwrap();
    for (file, bytes, chunks) in [
        (REGION, sound[..5000].to_vec(), 21),
        (REGION, Vec::new(), 21),
        (REGION, sandbox.read("world/regions/r.0.0.vxr"), 21),
        (REGION, sandbox.read("other/regions/r.-1.-1.vxr"), 21),
        ("world/edits/e.0.0.vxe", b"VXED and nothing".to_vec(), 25),
    ] {
        sandbox.write(REGION, &sound);
        sandbox.write(file, bytes);
        let line = format!("voxview world {TINY} --json --camera 8,60,8,0,0");
        let output = sandbox.command(&line).output().unwrap();
        let words = ["warning", file, "voxgen verify world --repair"];
        assert_mentions(&String::from_utf8_lossy(&output.stderr), &words);
        assert_eq!(serde_json::from_str::<Value>(&succeeded(output)).unwrap()["chunks"], chunks);
    }
}

#[test]
fn the_world_and_the_recording_of_version_1_give_the_same_picture() {
    needs!(adapter);
    let (sandbox, fixtures) = (Sandbox::default(), voxgen_tests::project_file("tests/fixtures/v1"));
    voxgen_tests::Snapshot::of(&fixtures).copy_to(&sandbox.path(""));
    let view = "--size 160x120 --distance 2 --horizon 0 --camera 8,170,8,0,-90 --json --screenshot";
    assert_eq!(sandbox.json(&format!("voxview world {view} stored.png"))["chunks"], 9);
    let mut viewer = sandbox.command(&format!("voxview --stdin {view} played.png"));
    succeeded(viewer.stdin(File::open(sandbox.path("tour.vxs")).unwrap()).output().unwrap());
    assert!(sandbox.read("stored.png") == sandbox.read("played.png"));
}
