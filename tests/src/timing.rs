//! Times whole processes and takes medians, for the benchmarks.

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use crate::{Sandbox, succeeded};

/// The run whose `figure` is the median.
pub fn median_by<T>(runs: impl IntoIterator<Item = T>, figure: impl Fn(&T) -> f64) -> T {
    let mut runs: Vec<T> = runs.into_iter().collect();
    runs.sort_by(|a, b| figure(a).total_cmp(&figure(b)));
    runs.swap_remove(runs.len() / 2)
}

/// Of an even count, the upper of the two in the middle.
pub fn median(figures: impl IntoIterator<Item = f64>) -> f64 {
    median_by(figures, |&figure| figure)
}

/// Runs `program` under GNU time, and returns its output and its peak memory in MiB.
pub fn measured(sandbox: &Sandbox, program: &Command) -> (String, f64) {
    let mut timed = Command::new("/usr/bin/time");
    timed
        .args(["--format=%M", "--output=peak"])
        .arg(program.get_program())
        .args(program.get_args());
    let output = timed.current_dir(sandbox.path("")).env("HOME", sandbox.path("")).output();
    let printed = succeeded(output.expect("GNU time is missing; `tests/bench` installs it"));
    let kib: f64 = String::from_utf8_lossy(&sandbox.read("peak")).trim().parse().unwrap();
    (printed, kib / 1024.0)
}

/// Runs `voxgen`, and returns its output, its seconds and its peak memory. The clock covers the
/// whole process: start-up, growing the plants, and syncing the files.
pub fn timed(voxgen: PathBuf, arguments: &str) -> (String, f64, f64) {
    let (sandbox, mut command) = (Sandbox::default(), Command::new(voxgen));
    let start = Instant::now();
    let (printed, peak_mib) = measured(&sandbox, command.args(arguments.split(' ')));
    (printed, start.elapsed().as_secs_f64(), peak_mib)
}
