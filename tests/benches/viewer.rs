//! The viewer's techniques, its quality, its horizon, its loading and its memory in flight, each from a
//! cold server with seed 42. `tests/bench` runs it; name some of those five words to run only them.

use std::process::{Command, Stdio};

use serde_json::Value;
use voxgen_tests::timing::median;
use voxgen_tests::{Running, Sandbox, program, released, succeeded};

const ROUNDS: usize = 5;
/// The opening view of the first release, which the later ones choose differently.
const VIEW: &str = "--camera -90,265,38,0,-12";
/// Before a view's options, this has the first release draw it.
const RELEASED: &str = "released ";
const RELEASED_EFFECTS: &str = "--without far-shadows,cloud-shadows,mist,bloom,adaptation,grading";
/// Blocks from each frame of the flight to the next.
const STRIDE: usize = 200;

fn viewer(sandbox: &Sandbox, view: &str, output: &str) -> Command {
    let (program, options): (fn(&str) -> _, _) = match view.strip_prefix(RELEASED) {
        Some(options) => (released, options),
        None => (program, view),
    };
    let mut viewer = Command::new(program("voxview"));
    viewer.args(format!("--size 1280x720 {options} {output} --").split_whitespace());
    viewer.arg(program("voxgen")).args(["serve", "--seed", "42"]);
    viewer.current_dir(sandbox.path("")).stderr(Stdio::null());
    viewer
}

/// A figure of a running process, such as `VmRSS`, in MiB.
fn memory(process: &Running, figure: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.0.id())).ok()?;
    let line = status.lines().find(|line| line.starts_with(figure))?;
    Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? / 1024.0)
}

fn pause() {
    std::thread::sleep(std::time::Duration::from_millis(50));
}

/// The figures of a screenshot, with the viewer's peak memory.
fn screenshot(options: &str) -> Value {
    let (sandbox, mut peak) = (Sandbox::default(), 0.0);
    let mut command = viewer(&sandbox, options, &format!("--screenshot view.png --json {VIEW}"));
    let mut running = Running(command.stdout(Stdio::piped()).spawn().unwrap());
    while !running.has_ended() {
        peak = memory(&running, "VmHWM").unwrap_or(peak);
        pause();
    }
    let mut figures: Value = serde_json::from_reader(running.0.stdout.take().unwrap()).unwrap();
    figures["peak_mib"] = peak.into();
    figures
}

/// The median of each figure, over interleaved runs.
fn compare(views: &[&str], keys: &[&str]) {
    let rounds: Vec<Vec<_>> =
        (0..ROUNDS).map(|_| views.iter().map(|view| screenshot(view)).collect()).collect();
    for (i, view) in views.iter().enumerate() {
        let figure = |key: &&str| {
            let all = rounds.iter().map(|runs| runs[i][key].as_f64().unwrap());
            format!("{key} {:.2}", median(all))
        };
        println!("{view}: {}", keys.iter().map(figure).collect::<Vec<_>>().join(", "));
    }
}

fn techniques() {
    let sandbox = Sandbox::default();
    let view = format!("--distance 17 --horizon 0 {RELEASED_EFFECTS}");
    print!("{}", succeeded(viewer(&sandbox, &view, &format!("--bench {VIEW}")).output().unwrap()));
}

fn quality() {
    let views = [RELEASED, "--quality high", "--quality medium", "--quality low"];
    compare(&views, &["frame_ms", "load_seconds", "peak_mib"]);
}

fn horizon() {
    compare(
        &["released --horizon 0", "--horizon 0", "--horizon 512", "--horizon 4096"],
        &[
            "frame_ms",
            "load_seconds",
            "peak_mib",
            "quads_resident",
            "quads_drawn",
            "far_quads_drawn",
        ],
    );
}

fn loading() {
    let view = "--distance 40 --horizon 0";
    compare(&[&format!("{RELEASED}{view}"), view], &["chunks", "load_seconds", "peak_mib"]);
}

/// Due east, with the whole view loaded and drawn at every stride.
fn flight() {
    let sandbox = Sandbox::default();
    let keyframe =
        |i| format!("[[keyframes]]\nseconds = {i}\ncamera = [{}, 300, 0, 90, -15]\n", i * STRIDE);
    // One more, so that it is still running at the end.
    sandbox.write("path.toml", (0..=20_000 / STRIDE + 1).map(keyframe).collect::<String>());
    let mut command = viewer(&sandbox, "--distance 17", "--path path.toml --record film --fps 1");
    let running = Running(command.stdout(Stdio::null()).spawn().unwrap());
    for blocks in (2_000..=20_000).step_by(2_000) {
        let frame = sandbox.path(&format!("film/frame-{:05}.png", blocks / STRIDE));
        while !frame.exists() && memory(&running, "VmRSS").is_some() {
            pause();
        }
        println!("after {blocks:>6} blocks: {:.0} MiB", memory(&running, "VmRSS").unwrap());
    }
}

fn main() {
    let named: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let parts: [(&str, fn()); 5] = [
        ("techniques", techniques),
        ("quality", quality),
        ("horizon", horizon),
        ("loading", loading),
        ("flight", flight),
    ];
    for (name, run) in parts {
        if named.is_empty() || named.iter().any(|word| word == name) {
            run();
        }
    }
}
