//! A real window on a virtual display, behind the pipe, flown with key presses.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;
use voxgen_tests::{Sandbox, succeeded};

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(90);

/// A process that is ended when the test is, whose standard output and error come line by line.
struct Running {
    child: Child,
    lines: Receiver<String>,
}

impl Running {
    fn start(command: &mut Command) -> Self {
        let spawned = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = spawned.unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let (sender, lines) = mpsc::channel();
        let outputs: [Box<dyn Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        for output in outputs {
            let (sender, lines) = (sender.clone(), BufReader::new(output).lines());
            thread::spawn(move || lines.map_while(Result::ok).try_for_each(|l| sender.send(l)));
        }
        Self { child, lines }
    }

    #[track_caller]
    fn wait_for<T>(&self, find: impl Fn(&str) -> Option<T>) -> T {
        let (start, mut passed) = (Instant::now(), Vec::new());
        while let Ok(line) = self.lines.recv_timeout(PATIENCE.saturating_sub(start.elapsed())) {
            match find(&line) {
                Some(found) => return found,
                None => passed.push(line),
            }
        }
        panic!("the awaited line is not among {passed:#?}");
    }

    /// Waits for the process to end, and returns the lines not yet read.
    fn rest(&self) -> Vec<String> {
        let start = Instant::now();
        let next = || self.lines.recv_timeout(PATIENCE.saturating_sub(start.elapsed())).ok();
        let lines = std::iter::from_fn(next).collect();
        assert!(start.elapsed() < PATIENCE, "it is still running after {lines:#?}");
        lines
    }

    #[track_caller]
    fn status_where(&self, holds: impl Fn(&Value) -> bool) -> Value {
        self.wait_for(|line| serde_json::from_str(line).ok().filter(&holds))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

struct Display {
    name: String,
    _server: Running,
}

impl Display {
    fn start() -> Self {
        let arguments = "-displayfd 1 -nolisten tcp -terminate -screen 0 640x480x24";
        let server = Running::start(Command::new("Xvfb").args(arguments.split(' ')));
        let number: u32 = server.wait_for(|line| line.parse().ok());
        Self { name: format!(":{number}"), _server: server }
    }

    fn xdotool(&self, arguments: &str) -> String {
        let mut xdotool = Command::new("xdotool");
        let output = xdotool.args(arguments.split(' ')).env("DISPLAY", &self.name).output();
        succeeded(output.expect("xdotool is installed"))
    }
}

#[test]
fn flying_past_the_first_radius_brings_new_chunks_and_drops_old_ones() {
    let (sandbox, display) = (Sandbox::default(), Display::start());
    let mut serve = sandbox.command("voxgen serve --radius 3");
    // The server is killed below, so its socket goes where the sandbox will remove it.
    let mut server = serve.env("TMPDIR", sandbox.path("")).stdout(Stdio::piped()).spawn().unwrap();
    let view = "--status --size 160x120 --distance 2 --cascades 1 --camera 8,200,8,90,-60";
    let mut viewer = Running::start(
        (sandbox.command(&format!("voxview --stdin {view}")))
            .env("DISPLAY", &display.name)
            .env("TMPDIR", sandbox.path(""))
            .env_remove("WAYLAND_DISPLAY")
            .stdin(server.stdout.take().unwrap()),
    );
    let number = |value: &Value| value.as_f64().unwrap();
    let is_complete = |status: &Value| status["complete"] == true;
    let first = viewer.status_where(is_complete);
    assert!(first["chunks"] == 25 && first["dropped"] == 0, "{first}");

    display.xdotool("search --name voxview windowfocus --sync windowsize 240 100");
    display.xdotool("keydown w");
    let far =
        viewer.status_where(|status| number(&status["camera"][0]) > 112.0 && is_complete(status));
    assert!(far["chunks"] == 25 && number(&far["dropped"]) >= 25.0, "{far}");
    assert!(far["held"] == 49 && (number(&far["camera"][2]) - 8.0).abs() < 0.01, "{far}");

    display.xdotool("mousemove 50 50 click 1 sleep 0.5 mousemove_relative 100 0");
    viewer.status_where(|status| number(&status["camera"][3]) > 95.0);

    server.kill().unwrap();
    server.wait().unwrap();
    viewer.wait_for(|line| line.contains("start the server again").then_some(()));
    viewer.status_where(|status| status["chunks"] == 0);

    display.xdotool("keyup w search --name voxview windowclose");
    let last_words = viewer.rest().join("\n");
    assert!(viewer.child.wait().unwrap().success(), "{last_words}");
}
