//! Every source of a world gives the same picture.

use std::fs::File;
use std::process::{Command, Stdio};

use voxgen_format::stream::{Token, socket::Address};
use voxgen_tests::{Picture, Sandbox, needs, program, succeeded};

use crate::shot::{SMALL, Shot};
use crate::stage::Stage;

fn picture(sandbox: &Sandbox, viewer: &mut Command) -> Picture {
    let output = viewer.output().unwrap();
    assert!(!String::from_utf8_lossy(&output.stderr).contains("warning"), "{output:?}");
    succeeded(output);
    Shot::read(sandbox)
}

fn from_disk(sandbox: &Sandbox, view: &str) -> Picture {
    let picture = picture(sandbox, &mut sandbox.command(&format!("voxview world {view}")));
    let colours: std::collections::BTreeSet<_> = picture.pixels.iter().collect();
    assert!(colours.len() > 1000, "the picture has only {} colours", colours.len());
    picture
}

fn from_pipe(sandbox: &Sandbox, serve: &str, view: &str) -> Picture {
    let mut server =
        sandbox.command(&format!("voxgen {serve}")).stdout(Stdio::piped()).spawn().unwrap();
    let mut viewer = sandbox.command(&format!("voxview --stdin {view}"));
    let picture = picture(sandbox, viewer.stdin(server.stdout.take().unwrap()));
    drop(viewer);
    assert!(server.wait().unwrap().success());
    picture
}

fn from_command(sandbox: &Sandbox, serve: &str, view: &str) -> Picture {
    let mut viewer = sandbox.command(&format!("voxview {view} --"));
    picture(sandbox, viewer.arg(program("voxgen")).args(serve.split(' ')))
}

#[test]
fn the_opening_view_is_the_same_from_disk_pipe_command_and_recording() {
    needs!(adapter);
    let (sandbox, area) = (Sandbox::default(), "--radius 8 --center -300,200");
    let (serve, view) =
        (format!("serve {area} --horizon 0"), format!("{SMALL} --distance 3 --horizon 0"));
    sandbox.run(&format!("voxgen generate {area} -o world"));
    let expected = from_disk(&sandbox, &view);
    assert!(from_pipe(&sandbox, &serve, &view) == expected, "the pipe differs");
    assert!(from_command(&sandbox, &serve, &view) == expected, "the command differs");

    let tour = File::create(sandbox.path("tour.vxs")).unwrap();
    succeeded(sandbox.command(&format!("voxgen {serve}")).stdout(tour).output().unwrap());
    let mut viewer = sandbox.command(&format!("voxview --stdin {view}"));
    let played = picture(&sandbox, viewer.stdin(File::open(sandbox.path("tour.vxs")).unwrap()));
    assert!(played == expected, "the recording differs");
}

#[test]
fn a_server_follows_the_camera_far_past_its_radius() {
    needs!(adapter);
    let sandbox = Sandbox::default();
    sandbox.run("voxgen generate --radius 7 --center -5000,3000 -o world");
    let view = format!("{SMALL} --distance 6 --horizon 0 --camera -5000,260,3000,40,-80");
    let expected = from_disk(&sandbox, &view);
    assert!(from_pipe(&sandbox, "serve --radius 1", &view) == expected, "the pipe differs");
    assert!(from_command(&sandbox, "serve --radius 1", &view) == expected, "the command differs");
}

#[test]
fn far_terrain_is_the_same_from_disk_and_from_a_server() {
    needs!(adapter);
    let sandbox = Sandbox::default();
    sandbox.run("voxgen generate --radius 2 -o world");
    let view = format!("{SMALL} --distance 1 --horizon 24 --camera 8,220,8,130,-25");
    assert!(from_pipe(&sandbox, "serve --radius 1", &view) == from_disk(&sandbox, &view));
}

#[test]
fn without_its_socket_the_viewer_says_so_once_and_shows_what_arrives() {
    needs!(adapter);
    let (stage, view) = (Stage::new(2), format!("{SMALL} --distance 5"));
    let sandbox = stage.save();
    let expected = picture(&sandbox, &mut sandbox.command(&format!("voxview world {view}")));

    sandbox
        .write("tour.vxs", stage.recording(Some(Address { name: [7; 16], token: Token([8; 16]) })));
    let mut viewer = sandbox.command(&format!("voxview --stdin {view}"));
    // The socket is looked for in the temporary folder, which here is the sandbox.
    viewer.env("TMPDIR", sandbox.path("")).stdin(File::open(sandbox.path("tour.vxs")).unwrap());
    let output = viewer.output().unwrap();
    assert_eq!(
        String::from_utf8_lossy(&output.stderr).matches("socket can't be reached").count(),
        1
    );
    assert!(output.status.success() && Shot::read(&sandbox) == expected);
}

#[test]
#[cfg(target_os = "linux")]
fn a_server_that_will_not_end_is_not_left_behind() {
    needs!(adapter);
    let sandbox = Sandbox::default();
    sandbox.write("tour.vxs", Stage::new(1).recording(None));
    let mut viewer = sandbox.command(&format!("voxview {SMALL} -- sh -c"));
    picture(&sandbox, viewer.arg("echo $$ > pid; cat tour.vxs; exec sleep 60 >&- 2>&-"));
    let pid = String::from_utf8(sandbox.read("pid")).unwrap();
    assert!(!std::path::Path::new("/proc").join(pid.trim()).exists());
}
