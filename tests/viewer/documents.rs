//! From the start screen to an export, and work that outlives either program.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::SystemTime;

use serde_json::Value;
use voxgen_format::edits::Edits;
use voxgen_format::stream::{FrameReader, FrameWriter};
use voxgen_format::{ChunkPos, World};
use voxgen_tests::{Sandbox, assert_mentions, needs, program, signal};

use crate::display::{Display, Running};
use crate::dropping::drop_on_viewer;
use crate::window::open;

const VIEW: &str =
    "--size 800x600 --distance 2 --horizon 0 --quality low --cascades 0 --without clouds";
/// Straight down on the flat preset.
const ABOVE: &str = "--camera 8,117,8,0,-90";
const GROUND: u16 = 36;

fn start_screen(display: &Display, sandbox: &Sandbox) -> Running {
    let viewer = Running::start(&mut display.viewer(sandbox, VIEW));
    viewer.status_where(|status| status["start"] == true);
    display.xdotool("search --name voxview windowfocus --sync");
    viewer
}

#[track_caller]
fn in_editor(viewer: &Running) -> Value {
    viewer.now_or_once(|status| status["editor"]["open"] == true && status["complete"] == true)
}

/// Raises the land in the middle of this row of pixels by some blocks, and leaves the button down.
fn sculpt(display: &Display, viewer: &Running, row: u32) {
    let steps = in_editor(viewer)["editor"]["undo"].as_u64();
    let pointed = |status: &Value| status["editor"]["height"].as_u64();
    let before = pointed(&display.move_to(viewer, [400, row]));
    display.xdotool("mousedown 1");
    viewer.status_where(|status| {
        status["editor"]["undo"].as_u64() > steps && pointed(status) > before.map(|it| it + 2)
    });
}

/// The same command for a copy of the viewer in the sandbox, which finds no generator.
fn alone(sandbox: &Sandbox, usual: &Command) -> Command {
    let mut copy = Command::new(sandbox.path("voxview"));
    copy.args(usual.get_args())
        .envs(usual.get_envs().filter_map(|(name, value)| Some((name, value?))));
    copy.env("PATH", "").env_remove("WAYLAND_DISPLAY");
    copy
}

fn children(viewer: &Running) -> Vec<u32> {
    let threads = std::fs::read_dir(format!("/proc/{}/task", viewer.child.id())).unwrap();
    let lists: String = threads
        .filter_map(|it| std::fs::read_to_string(it.ok()?.path().join("children")).ok())
        .collect();
    lists.split_whitespace().map(|id| id.parse().unwrap()).collect()
}

fn height(sandbox: &Sandbox, recipe: &str) -> u16 {
    let folder = Sandbox::default();
    sandbox.run(&format!(
        "voxgen generate --recipe {recipe} --radius 0 -o {}",
        folder.path("w").display()
    ));
    let (world, pos) = (World::open(folder.path("w")).unwrap(), ChunkPos::default());
    let chunk = world.region(pos.region()).unwrap().unwrap().chunk(pos).unwrap().unwrap();
    chunk.unpack(world.manifest()).unwrap().column(8, 8).height
}

#[test]
fn from_the_start_screen_to_a_luanti_world_with_no_other_command() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    let viewer = start_screen(&display, &sandbox);
    ["flat", "Create"].into_iter().for_each(|name| display.press(&viewer, name));
    sculpt(&display, &viewer, 560);
    display.xdotool("mouseup 1");
    ["File", "Generate or export", "Luanti world", "Export"]
        .into_iter()
        .for_each(|name| display.press(&viewer, name));
    display.answer(&viewer, "island");
    assert_mentions(&viewer.line_with("wrote"), &[&sandbox.path("island").display().to_string()]);
    assert!(sandbox.read("island/map.sqlite").len() > 100_000);
    display.press(&viewer, "Close");

    ["File", "Start screen", "Cancel", "File", "Start screen"]
        .into_iter()
        .for_each(|name| display.press(&viewer, name));
    viewer.status_where(|status| {
        status["asking"] == true && status["controls"]["Discard"].is_array()
    });
    display.press(&viewer, "Save");
    display.answer(&viewer, "mine");
    display.press(&viewer, "mine.toml");
    assert_eq!(in_editor(&viewer)["unsaved"], false);
    assert!(sandbox.path("mine.sculpt.vxl").exists());
}

#[test]
fn strokes_outlive_the_viewer_and_then_the_server() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    sandbox.write("my.toml", "# Mine.\nextends = 'flat'\n");
    let _held = display.hold();
    let viewer = Running::start(&mut display.viewer(&sandbox, &format!("{VIEW} {ABOVE} my.toml")));
    sculpt(&display, &viewer, 300);
    // The first copy may be older than the rise, but not the second.
    for _ in 0..2 {
        let since = SystemTime::now();
        voxgen_tests::wait_until("work is kept aside", || {
            let mut files = voxgen_tests::paths_in(&sandbox.path("data")).into_iter();
            files.any(|it| {
                let written =
                    sandbox.path("data").join(&it).metadata().and_then(|it| it.modified());
                it.ends_with("about.json") && written.is_ok_and(|time| time > since)
            })
        });
    }
    signal(viewer.child.id(), "KILL");
    display.xdotool("mouseup 1");
    drop(viewer);

    let viewer = Running::start(&mut display.viewer(&sandbox, VIEW));
    display.press(&viewer, "Recover");
    assert_eq!(in_editor(&viewer)["unsaved"], true);
    display.press(&viewer, "Save land");
    viewer.status_where(|status| status["unsaved"] == false);
    let recovered = height(&sandbox, "my.toml");
    assert!(recovered > GROUND && sandbox.read("my.toml").starts_with(b"# Mine."));

    sculpt(&display, &viewer, 300);
    signal(children(&viewer)[0], "KILL");
    viewer.line_with("another was started with the same work");
    display.xdotool("mouseup 1");
    viewer.status_where(|status| status["unsaved"] == true && status["editor"]["open"] == true);
    display.press(&viewer, "Save land");
    viewer.status_where(|status| status["unsaved"] == false && status["kept"] == false);
    assert!(height(&sandbox, "my.toml") > recovered);
    voxgen_tests::wait_until("nothing is left aside", || {
        sandbox.path("data/voxview/unsaved").read_dir().unwrap().count() == 0
    });

    sandbox.write("my.toml", "# Changed elsewhere.");
    ["File", "Save"].into_iter().for_each(|name| display.press(&viewer, name));
    viewer.line_with("another program has changed");
    assert_eq!(sandbox.read("my.toml"), b"# Changed elsewhere.");
}

#[test]
fn work_stays_kept_aside_when_no_other_server_can_be_started() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    std::fs::copy(program("voxview"), sandbox.path("voxview")).unwrap();
    let _held = display.hold();
    let line = format!("{VIEW} {ABOVE} -- {} serve --recipe flat", program("voxgen").display());
    let (viewer, _) = open(&display, &mut alone(&sandbox, &display.viewer(&sandbox, &line)));
    display.xdotool("key t");
    sculpt(&display, &viewer, 300);
    display.xdotool("mouseup 1");
    viewer.status_where(|status| status["kept"] == true);
    signal(children(&viewer)[0], "KILL");
    viewer.line_with("the start screen offers them");
    display.xdotool("key ctrl+q");
    viewer.rest();

    let viewer = Running::start(&mut display.viewer(&sandbox, VIEW));
    display.press(&viewer, "Recover");
    assert_eq!(in_editor(&viewer)["unsaved"], true);
}

#[test]
fn a_broken_recipe_is_explained_in_the_window_and_an_elevation_file_opens_from_there() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    sandbox.write("broken.toml", "extends = 'flat'\n[world]\nsea_levle = 3\n");
    sandbox
        .write("hill.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 30\n5 9\n7 20\n");
    let viewer = Running::start(&mut display.viewer(&sandbox, &format!("{VIEW} broken.toml")));
    let status = viewer.status_where(|status| status["start"] == true);
    assert_mentions(status["error"].as_str().unwrap(), &["broken.toml:3", "sea_level"]);
    display.xdotool("search --name voxview windowfocus --sync");
    display.press(&viewer, "From an elevation file");
    display.answer(&viewer, "hill.asc");
    assert!(in_editor(&viewer)["chunks"].as_u64() > Some(0));
}

#[test]
fn dropped_recipes_open_in_the_editor_and_export_for_engines_and_at_full_height() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    let viewer = start_screen(&display, &sandbox);
    // On the start screen, and then on a world.
    for seed in [7, 8] {
        let name = format!("{seed}.toml");
        sandbox.write(&name, format!("extends = 'flat'\nseed = {seed}\n"));
        drop_on_viewer(&display, &sandbox.path(&name)).unwrap();
        display.xdotool(&format!("search --sync --name seed.{seed}"));
        viewer.status_where(|status| status["editor"]["open"] == true);
    }
    for (format, folder) in
        [("Terrain for an engine", "pack"), ("Minecraft save, at full height", "save")]
    {
        ["File", "Generate or export"].into_iter().for_each(|name| display.press(&viewer, name));
        display.point_at(&viewer, format);
        // A click counts where it was made, though the pointer moves on within the frame.
        let next = viewer.now_or_once(|_| true)["controls"]["Export"].clone();
        display.xdotool(&format!("click 1 mousemove {} {}", next[0], next[1]));
        display.press(&viewer, "Export");
        display.answer(&viewer, folder);
        viewer.line_with("wrote");
        display.press(&viewer, "Close");
    }
    assert_eq!(sandbox.read("pack/height.r16").len(), 2 * 513 * 513);
    assert!(sandbox.path("save/datapacks").is_dir());
}

#[test]
fn a_window_answers_while_a_server_keeps_back_its_first_chunks() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    sandbox.run("voxgen serve --recipe flat --radius 1 -o recording");
    let (recording, mut beginning) = (sandbox.read("recording"), Vec::new());
    let hello = FrameReader::new(&recording[..]).unwrap().read().unwrap().unwrap();
    FrameWriter::new(&mut beginning).and_then(|mut it| it.write(&hello).and(it.flush())).unwrap();
    let _held = display.hold();
    for resumes in [false, true] {
        let mut command = display.viewer(&sandbox, &format!("{VIEW} --stdin --timeout 2"));
        let mut viewer = Running::start(command.stdin(Stdio::piped()));
        let mut input = viewer.child.stdin.take().unwrap();
        input.write_all(&beginning).unwrap();
        viewer.line_with("still waiting");
        let is_no_repeat = |line: &str| !line.contains("still waiting");
        if resumes {
            input.write_all(recording.strip_prefix(&beginning[..]).unwrap()).unwrap();
            viewer.wait_for(|line| {
                assert!(is_no_repeat(line));
                serde_json::from_str::<Value>(line).ok().filter(|it| it["complete"] == true)
            });
        }
        display.xdotool("search --sync --name voxview windowfocus --sync");
        // Apart, or the key's release would be sent to a window that has gone.
        display.xdotool("key ctrl+q");
        assert!(viewer.rest().iter().all(|line| is_no_repeat(line)));
        assert!(viewer.child.wait().unwrap().success());
    }
}

#[test]
fn a_cancelled_export_ends_its_generator_and_leaves_nothing() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    let viewer = start_screen(&display, &sandbox);
    ["flat", "Create"].into_iter().for_each(|name| display.press(&viewer, name));
    in_editor(&viewer);
    ["File", "Generate or export", "To x"]
        .into_iter()
        .for_each(|name| display.press(&viewer, name));
    display.answer(&viewer, "9000000");
    display.press(&viewer, "Export");
    display.answer(&viewer, "vast");
    voxgen_tests::wait_until("it is generating", || children(&viewer).len() == 2);
    display.press(&viewer, "Cancel");
    voxgen_tests::wait_until("only the server is left", || children(&viewer).len() == 1);
    voxgen_tests::wait_until("nothing is left", || {
        let paths = voxgen_tests::paths_in(&sandbox.path(""));
        !paths.iter().any(|it| it.ends_with("world.json"))
    });
    assert!(!sandbox.path("vast").exists());
}

#[test]
fn behind_a_pipe_a_preset_is_saved_and_its_blocks_become_a_world() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    sandbox.write("hidden.toml", "overlay = false");
    let mut serve = sandbox
        .command("voxgen serve --recipe flat --seed 9 --set plants.density=0 --set cover=[]");
    let mut server = voxgen_tests::Running(
        serve.env("TMPDIR", sandbox.path("")).stdout(Stdio::piped()).spawn().unwrap(),
    );
    let mut command = display.viewer(
        &sandbox,
        &format!("{VIEW} --stdin --settings hidden.toml --camera 8.5,39,8.5,0,-90"),
    );
    let (viewer, _) = open(&display, command.stdin(server.0.stdout.take().unwrap()));
    display.xdotool("key b key Delete");
    viewer.status_where(|status| status["edits"] == 1 && status["kept"] == true);
    display.xdotool("key ctrl+s");
    display.answer(&viewer, "built");
    display.press(&viewer, "Close");
    viewer.now_or_once(|status| status["unsaved"] == false);
    let world = World::open(sandbox.path("built")).unwrap();
    assert_eq!(
        (
            &*world.manifest().seed,
            Edits::of(&world).chunk(ChunkPos::default()).unwrap().blocks.len()
        ),
        ("9", 1)
    );

    // The editor shows although the overlay is hidden.
    display.xdotool("key t");
    ["File", "Save As"].into_iter().for_each(|name| display.press(&viewer, name));
    display.answer(&viewer, "piped");
    voxgen_tests::wait_until("it is saved", || sandbox.path("piped.toml").exists());
    assert_mentions(
        &String::from_utf8(sandbox.read("piped.toml")).unwrap(),
        &["\"flat\"", "seed = 9"],
    );
}

#[test]
fn the_map_and_go_to_find_the_way_and_text_is_copied() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    let server = format!("{VIEW} --camera 8,300,8,0,-30 -- {} serve", program("voxgen").display());
    let (viewer, _) = open(&display, &mut display.viewer(&sandbox, &server));
    let arrives_at = |[x, z]: [f64; 2], within: f64| {
        let near = |at: &Value, wanted: f64| (at.as_f64().unwrap() - wanted).abs() < within;
        viewer.now_or_once(|status| {
            near(&status["camera"][0], x)
                && near(&status["camera"][2], z)
                && status["complete"] == true
        })
    };
    let go = |place: &str| {
        display.press(&viewer, "Go to");
        display.answer(&viewer, place);
    };
    let city = sandbox.json("voxgen locate city --center 8,8 --json");
    let camera: Vec<f64> =
        city["camera"].as_str().unwrap().split(',').map(|it| it.parse().unwrap()).collect();
    go("city");
    arrives_at([camera[0], camera[2]], 1.0);
    go("home");
    arrives_at([8.0, 8.0], 1.0);

    display.press(&viewer, "Map");
    display.point_at(&viewer, "The land");
    // 510 points show 5,760 blocks.
    display.xdotool("mousemove_relative 102 0 click 1");
    arrives_at([8.0 + 1152.0, 108.0], 25.0);

    display.press(&viewer, "Go to");
    viewer.now_or_once(|status| status["typing"] == true);
    display.xdotool("type 700,");
    display.xdotool("key ctrl+a key ctrl+x");
    display.point_at(&viewer, "Go");
    display.xdotool("key ctrl+v key ctrl+v key Return");
    arrives_at([700.0, 800.0], 1.0);
}

#[test]
fn a_place_outside_the_stored_land_is_not_reopened() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    sandbox.run("voxgen generate --recipe flat --radius 2 -o world");
    let _held = display.hold();
    let start =
        |more: &str| Running::start(&mut display.viewer(&sandbox, &format!("{VIEW} world {more}")));
    let viewer = start("--camera 9000,80,0,0,0");
    voxgen_tests::wait_until("the place is saved", || {
        sandbox.path("world/edits/player.json").exists()
    });
    drop(viewer);
    assert!(
        start("").status_where(|status| status["complete"] == true)["chunks"].as_u64() > Some(0)
    );
}

#[test]
fn without_a_generator_the_start_screen_says_how_to_get_one() {
    needs!(adapter, display);
    let (sandbox, display) = (Sandbox::default(), Display::start());
    std::fs::copy(program("voxview"), sandbox.path("voxview")).unwrap();
    let status = Running::start(&mut alone(&sandbox, &display.viewer(&sandbox, "")))
        .status_where(|status| status["start"] == true);
    assert_mentions(status["error"].as_str().unwrap(), &["voxgen", "cargo install"]);
}
