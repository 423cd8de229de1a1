//! Two cores against one, beside the most that this machine allows: two processes that share nothing.

use std::process::Command;
use std::thread;
use std::time::Instant;

use voxgen_tests::timing::median;
use voxgen_tests::{Sandbox, program, succeeded};

use super::ROUNDS;

/// The seconds of a run on some cores.
fn seconds(cores: &[&str], options: &str) -> f64 {
    let (sandbox, mut command) = (Sandbox::default(), Command::new("taskset"));
    let line = format!("generate --seed 42 {options} --threads {} -o world", cores.len());
    command.args(["-c", &cores.join(",")]).arg(program("voxgen")).args(line.split(' '));
    let start = Instant::now();
    succeeded(command.current_dir(sandbox.path("")).output().unwrap());
    start.elapsed().as_secs_f64()
}

/// The ticks that the first two cores have been busy and idle for. Those that a host took are neither.
fn ticks() -> [f64; 2] {
    let table = std::fs::read_to_string("/proc/stat").unwrap();
    table.lines().skip(1).take(2).fold([0.0; 2], |[busy, idle], line| {
        let it: Vec<f64> = line.split_whitespace().skip(1).map(|it| it.parse().unwrap()).collect();
        [busy + it[0] + it[1] + it[2], idle + it[3] + it[4]]
    })
}

pub fn run(options: &str) {
    let rounds = [(); ROUNDS].map(|()| {
        let (one, before) = (seconds(&["0"], options), ticks());
        let (two, after) = (seconds(&["0", "1"], options), ticks());
        let apart = thread::scope(|scope| {
            let runs = ["0", "1"].map(|core| scope.spawn(move || seconds(&[core], options)));
            runs.map(|run| one / run.join().unwrap()).iter().sum::<f64>()
        });
        // While one core idles, the other does work that is serial.
        [one / two, apart, (after[1] - before[1]) / (after[0] - before[0])]
    });
    let [gain, ceiling, serial] = [0, 1, 2].map(|figure| median(rounds.map(|round| round[figure])));
    let amdahl = |cores: f64| 1.0 / (serial + (1.0 - serial) / cores);
    println!(
        "{options}: two cores are {gain:.2} times one, and two processes {ceiling:.2}; {:.1}% is serial, which allows {:.1} on 16 and {:.1} on 64",
        100.0 * serial,
        amdahl(16.0),
        amdahl(64.0),
    );
}
