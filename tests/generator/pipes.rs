//! What `voxgen serve` does when its reader stalls or talks nonsense, and after a kill.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, Stdio};

use voxgen_format::stream::{Frame, FrameWriter, View};
use voxgen_format::{Area, ChunkPos};
use voxgen_tests::{Running, Sandbox, assert_mentions, paths_in, wait_until};

fn server(sandbox: &Sandbox) -> Command {
    fs::create_dir_all(sandbox.path("tmp")).unwrap();
    let mut command = sandbox.command("voxgen serve --radius 100000");
    command.env("TMPDIR", sandbox.path("tmp")).stdout(Stdio::piped());
    command.stderr(File::create(sandbox.path("said")).unwrap());
    command
}

fn said(sandbox: &Sandbox) -> String {
    String::from_utf8(sandbox.read("said")).unwrap()
}

fn sockets(sandbox: &Sandbox) -> Vec<std::path::PathBuf> {
    paths_in(&sandbox.path("tmp"))
}

#[test]
fn a_reader_that_stalls_is_reported_and_the_server_does_not_grow() {
    let sandbox = Sandbox::default();
    let mut server = Running(server(&sandbox).spawn().unwrap());
    wait_until("it says so", || said(&sandbox).contains("has not been read for 10 s"));
    let status = fs::read_to_string(format!("/proc/{}/status", server.0.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    assert!(peak.trim_end_matches("kB").trim().parse::<u32>().unwrap() < 80 << 10, "{peak}");
    drop(server.0.stdout.take());
    assert!(server.end().success() && sockets(&sandbox).is_empty());
}

#[test]
fn a_back_channel_that_is_damaged_or_cut_ends_the_server_with_its_cause() {
    let (sandbox, mut sound) = (Sandbox::default(), Vec::new());
    let area = Area { center: ChunkPos::default(), radius: 1 };
    let view = Frame::View(View { serial: 1, heading: None, area });
    FrameWriter::new(&mut sound).unwrap().write(&view).unwrap();
    let flipped = [&sound[..30], &[!sound[30]], &sound[31..]].concat();
    let garbage = [&sound[..8], &[0xFF; 64]].concat();
    for (bytes, cause) in
        [(&flipped[..], "checksum"), (&sound[..30], "cut short"), (&garbage, "size")]
    {
        let mut server = Running(server(&sandbox).stdin(Stdio::piped()).spawn().unwrap());
        server.0.stdin.take().unwrap().write_all(bytes).unwrap();
        std::io::copy(server.0.stdout.as_mut().unwrap(), &mut std::io::sink()).unwrap();
        assert_eq!(server.end().code(), Some(1), "{cause}");
        assert_mentions(&said(&sandbox), &["the viewer's requests", cause]);
        assert!(sockets(&sandbox).is_empty());
    }
}

#[test]
fn an_interrupted_server_removes_its_socket_and_the_next_server_a_killed_ones() {
    let sandbox = Sandbox::default();
    let mut killed = Running(server(&sandbox).spawn().unwrap());
    wait_until("it listens", || sockets(&sandbox).len() == 1);
    killed.0.kill().unwrap();
    killed.end();
    let left = sockets(&sandbox);
    let mut next = Running(server(&sandbox).spawn().unwrap());
    wait_until("only its own is there", || {
        sockets(&sandbox).len() == 1 && sockets(&sandbox) != left
    });
    next.signal("INT");
    next.end();
    assert_eq!(sandbox.path("tmp").read_dir().unwrap().count(), 0);
}
