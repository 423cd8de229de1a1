//! What the viewer says when it can't do as it is asked.

use std::fs::{self, File};

use serde_json::Value;
use voxgen_tests::{Sandbox, assert_mentions, failed, succeeded};

use crate::shot::SMALL;
use crate::stage::Stage;

#[test]
fn a_wrong_command_line_is_status_2_and_says_what_is_allowed() {
    let sandbox = Sandbox::default();
    for (arguments, hint) in [
        ("", "--stdin"),
        ("world --stdin", "cannot be used with"),
        ("world --cascades 9", "0..=8"),
        ("world --distance -1", "1..=120"),
        ("world --time 25", "0 to 24"),
        ("world --size 0x10", "1280x720"),
        ("world --camera 1,2,3", "five numbers"),
        ("world --camera 0,NaN,0,0,0", "five numbers"),
        ("world --camera -1e9,0,0,0,0", "within 64000000"),
        ("world --camera 0,0,0,0,91", "-90 to 90"),
        ("world --json", "--screenshot"),
    ] {
        assert_mentions(&sandbox.refused(&format!("voxview {arguments}"), 2), &[hint]);
    }
}

#[test]
fn with_no_world_it_says_how_to_make_one() {
    let sandbox = Stage::new(0).save();
    assert_mentions(&sandbox.refused("voxview nowhere", 1), &["nowhere", "voxgen generate"]);
    sandbox.write("tour.vxs", "");
    assert_mentions(&sandbox.refused("voxview tour.vxs", 1), &["--stdin < tour.vxs"]);
    fs::remove_dir_all(sandbox.path("world/regions")).unwrap();
    assert_mentions(&sandbox.refused("voxview world", 1), &["no chunks", "voxgen generate"]);
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_it_suggests_a_screenshot() {
    let sandbox = Stage::new(0).save();
    let mut viewer = sandbox.command("voxview world");
    viewer.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    assert_mentions(&failed(viewer.output().unwrap(), 1), &["no display", "--screenshot"]);
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_adapter_it_names_a_driver() {
    let sandbox = Stage::new(0).save();
    let mut viewer = sandbox.command(&format!("voxview world {SMALL}"));
    let output = viewer.env("WGPU_BACKEND", "metal").output().unwrap();
    assert_mentions(&failed(output, 1), &["adapter", "mesa-vulkan-drivers"]);
}

#[test]
fn a_screenshot_that_cannot_be_written_is_named() {
    let message = Stage::new(0).save().refused("voxview world --size 8x8 --screenshot no/a.png", 1);
    assert_mentions(&message, &["cannot write no/a.png"]);
}

#[test]
fn a_damaged_chunk_is_reported_once_and_the_rest_is_shown() {
    let sandbox = Stage::new(2).save();
    let mut region = sandbox.read("world/regions/r.-1.-1.vxr");
    *region.last_mut().unwrap() ^= 1;
    sandbox.write("world/regions/r.-1.-1.vxr", region);

    let output =
        sandbox.command(&format!("voxview world {SMALL} --json --cascades 0")).output().unwrap();
    let warnings = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(warnings.matches("warning").count(), 1, "{warnings}");
    assert_mentions(&warnings, &["chunk -1,-1", "r.-1.-1.vxr", "voxgen verify world --repair"]);
    assert_eq!(serde_json::from_str::<Value>(&succeeded(output)).unwrap()["chunks"], 24);
}

#[test]
fn a_bad_stream_is_refused_with_its_cause() {
    let (sandbox, whole) = (Sandbox::default(), Stage::new(2).recording(None));
    let mut flipped = whole.clone();
    flipped[whole.len() - 30] ^= 1;
    let only_a_hello = Stage { chunks: Default::default(), ..Stage::new(2) }.recording(None);
    const DONE_BYTES: usize = 24;
    for (bytes, cause) in [
        (&[][..], "empty"),
        (b"this is some other file", "not a voxgen stream"),
        (&whole[..whole.len() - 30], "cut short"),
        (&flipped, "checksum"),
        (&only_a_hello[..only_a_hello.len() - DONE_BYTES], "ended early"),
    ] {
        sandbox.write("bad.vxs", bytes);
        let mut viewer = sandbox.command(&format!("voxview --stdin {SMALL}"));
        let output = viewer.stdin(File::open(sandbox.path("bad.vxs")).unwrap()).output().unwrap();
        assert_mentions(&failed(output, 1), &["standard input", cause]);
        assert!(!sandbox.path("shot.png").exists());
    }
}

#[test]
#[cfg(unix)]
fn a_server_that_fails_or_cannot_start_is_named() {
    let sandbox = Sandbox::default();
    assert_mentions(&sandbox.refused("voxview -- ./absent", 1), &["cannot start `./absent`"]);
    assert_mentions(&sandbox.refused("voxview -- false", 1), &["`false` failed", "status: 1"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_is_not_taken_for_a_stream() {
    let sandbox = Sandbox::default();
    // Opening this makes a new pseudo-terminal.
    let terminal = File::options().read(true).write(true).open("/dev/ptmx").unwrap();
    let output = sandbox.command("voxview --stdin").stdin(terminal).output().unwrap();
    assert_mentions(&failed(output, 1), &["terminal", "voxgen serve | voxview --stdin"]);
}
