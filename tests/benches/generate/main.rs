//! `voxgen generate` beside Luanti's generator and the first release, interleaved on the same machine. `tests/bench` runs it.

mod luanti;
mod scaling;

use std::path::PathBuf;
use std::process::Stdio;
use std::time::Instant;

use voxgen_format::stream::{Frame, FrameReader};
use voxgen_tests::timing::{measured, median_by, timed};
use voxgen_tests::{Running, Sandbox, program, released};

const ROUNDS: usize = 5;
const PAIRS: usize = 15;
const ENTRANTS: [&str; 12] = [
    "--threads 2",
    "--threads 1",
    "lit --threads 2",
    "--threads 2 --recipe islands",
    "--threads 2 --recipe alpine",
    "--threads 2 --recipe canyon",
    "--threads 2 --recipe city",
    "--threads 2 --radius 203",
    "--threads 2 --radius 128",
    "--threads 2 --radius 128 --recipe earth",
    "--threads 2 --radius 406 --recipe earth",
    "--threads 2 --radius 128 --recipe earth --set cities.enabled=false --set structures=[]",
];
const SIDE_BY_SIDE: [&str; 4] = [
    "generate --radius 64",
    "map --layer biome --size 4096",
    "map --layer biome --size 4096x32768",
    "map --layer relief --size 1024 --scale 4",
];

#[derive(Clone, Copy)]
struct Figures {
    chunks_per_second: f64,
    bytes_per_chunk: f64,
    peak_mib: f64,
}

/// What the peer does too: a world in its own format, with light.
fn lit_luanti_world(options: &str) -> Figures {
    let sandbox = Sandbox::default();
    let [world, save] = ["world", "save"].map(|name| sandbox.path(name).display().to_string());
    let run = |line: String| timed(program("voxgen"), &line);
    let (printed, generating, first_peak) =
        run(format!("generate --seed 42 --radius 64 {options} -o {world} --json"));
    let (_, exporting, second_peak) = run(format!("export {world} --format luanti -o {save}"));
    let result: serde_json::Value = serde_json::from_str(&printed).unwrap();
    let chunks = result["chunks"].as_f64().unwrap();
    Figures {
        chunks_per_second: chunks / (generating + exporting),
        bytes_per_chunk: sandbox.path("save/map.sqlite").metadata().unwrap().len() as f64 / chunks,
        peak_mib: first_peak.max(second_peak),
    }
}

fn entrant(options: &str) -> Figures {
    match options.strip_prefix("lit ") {
        Some(options) => lit_luanti_world(options),
        None => generate(program("voxgen"), options),
    }
}

fn generate(voxgen: PathBuf, options: &str) -> Figures {
    let radius = if options.contains("--radius") { "" } else { "--radius 64 " };
    let (printed, seconds, peak_mib) =
        timed(voxgen, &format!("generate --seed 42 {radius}{options} -o world --json"));
    let result: serde_json::Value = serde_json::from_str(&printed).unwrap();
    let [chunks, bytes] = ["chunks", "bytes"].map(|key| result[key].as_f64().unwrap());
    Figures { chunks_per_second: chunks / seconds, bytes_per_chunk: bytes / chunks, peak_mib }
}

/// Milliseconds from starting a server until its first chunk has been read.
fn first_chunk(preset: &str) -> f64 {
    let (sandbox, start) = (Sandbox::default(), Instant::now());
    let mut command = sandbox.command(&format!("voxgen serve --seed 42 --recipe {preset}"));
    let mut server = Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let mut frames = FrameReader::new(server.0.stdout.take().unwrap()).unwrap();
    while !matches!(frames.read().unwrap().unwrap(), Frame::Chunk(_)) {}
    start.elapsed().as_secs_f64() * 1e3
}

/// Each run is set against the one just before it, which cancels most of the machine's drift.
fn beside_release(radius: u32, preset: &str) {
    let options = format!("--threads 2 --radius {radius}");
    let mut ratios = [(); PAIRS].map(|()| {
        let released = generate(released("voxgen"), &options).chunks_per_second;
        entrant(&format!("{options} --recipe {preset}")).chunks_per_second / released
    });
    ratios.sort_by(f64::total_cmp);
    let [low, median, high] = [1, 2, 3].map(|quarter| ratios[quarter * PAIRS / 4]);
    println!(
        "{preset} at radius {radius}: {median:.2} times the release's default, with quartiles of {low:.2} and {high:.2}"
    );
}

fn main() {
    beside_release(64, "default");
    beside_release(128, "earth");

    for preset in ["default", "earth"] {
        let mut starts = [(); 15].map(|()| first_chunk(preset));
        starts.sort_by(f64::total_cmp);
        println!(
            "serve's first chunk of {preset}: {:.0} ms, from {:.0} to {:.0}",
            starts[7], starts[0], starts[14]
        );
    }

    scaling::run("--radius 128");
    scaling::run("--radius 128 --recipe earth");

    let mut runs = vec![Vec::new(); 1 + ENTRANTS.len()];
    for _ in 0..ROUNDS {
        runs[0].push(luanti::run(2));
        runs[1..].iter_mut().zip(ENTRANTS).for_each(|(runs, options)| runs.push(entrant(options)));
    }
    let medians: Vec<Figures> =
        runs.into_iter().map(|runs| median_by(runs, |run| run.chunks_per_second)).collect();
    let peer = medians[0].chunks_per_second;
    println!(
        "{:<90}{:>10}{:>8}{:>13}{:>10}",
        format!("median of {ROUNDS}"),
        "chunks/s",
        "times",
        "bytes/chunk",
        "peak MiB"
    );
    for (name, figures) in ["Luanti, 2 threads"].iter().chain(&ENTRANTS).zip(medians) {
        let Figures { chunks_per_second, bytes_per_chunk, peak_mib } = figures;
        let times = chunks_per_second / peer;
        println!(
            "{name:<90}{chunks_per_second:>10.0}{times:>8.1}{bytes_per_chunk:>13.0}{peak_mib:>10.0}"
        );
    }

    for line in SIDE_BY_SIDE {
        let runs = [(); ROUNDS].map(|()| timed(program("voxgen"), &format!("{line} -o out")));
        let (_, seconds, peak_mib) = median_by(runs, |run| run.1);
        println!("{line:<50}{seconds:>6.2} s{peak_mib:>6.0} MiB");
    }
}
