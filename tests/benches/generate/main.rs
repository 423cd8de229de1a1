//! `voxgen generate` beside Luanti's generator, in turns on the same machine. `tests/bench` runs it.

mod luanti;

use std::process::Command;
use std::time::Instant;

use voxgen_tests::{Sandbox, program, succeeded};

const ROUNDS: usize = 3;

#[derive(Clone, Copy)]
struct Figures {
    chunks_per_second: f64,
    bytes_per_chunk: f64,
    peak_mib: f64,
}

/// Runs `program` under GNU time, and returns its output and its peak memory in MiB.
fn measured(sandbox: &Sandbox, program: &Command) -> (String, f64) {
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

/// The clock covers the whole process: start-up, growing the plants, and syncing the files.
fn voxgen(threads: u32) -> Figures {
    let sandbox = Sandbox::default();
    let mut command = Command::new(program("voxgen"));
    command.args(
        format!("generate --seed 42 --radius 64 --threads {threads} -o world --json").split(' '),
    );
    let start = Instant::now();
    let (printed, peak_mib) = measured(&sandbox, &command);
    let seconds = start.elapsed().as_secs_f64();
    let result: serde_json::Value = serde_json::from_str(&printed).unwrap();
    let [chunks, bytes] = ["chunks", "bytes"].map(|key| result[key].as_f64().unwrap());
    Figures { chunks_per_second: chunks / seconds, bytes_per_chunk: bytes / chunks, peak_mib }
}

fn main() {
    let names = ["Luanti, 2 threads", "voxgen, 2 threads", "voxgen, 1 thread"];
    let rounds = [(); ROUNDS].map(|()| [luanti::run(2), voxgen(2), voxgen(1)]);
    let medians = [0, 1, 2].map(|entrant| {
        let mut runs = rounds.map(|round| round[entrant]);
        runs.sort_by(|a, b| a.chunks_per_second.total_cmp(&b.chunks_per_second));
        runs[ROUNDS / 2]
    });
    println!(
        "{:<20}{:>10}{:>8}{:>13}{:>10}",
        "median of 3", "chunks/s", "times", "bytes/chunk", "peak MiB"
    );
    for (name, Figures { chunks_per_second, bytes_per_chunk, peak_mib }) in
        names.iter().zip(medians)
    {
        let times = chunks_per_second / medians[0].chunks_per_second;
        println!(
            "{name:<20}{chunks_per_second:>10.0}{times:>8.1}{bytes_per_chunk:>13.0}{peak_mib:>10.0}"
        );
    }
}
