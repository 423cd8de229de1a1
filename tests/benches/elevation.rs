//! Reading a tile of 3,601 squared, beside `gdal_translate` to ENVI. `tests/bench` runs it.

use std::time::Instant;

use voxgen_tests::timing::median;
use voxgen_tests::{Sandbox, seeded_shares};

const SIDE: usize = 3601;
const ROUNDS: usize = 7;
const FILES: [(&str, &str); 7] = [
    ("N46E007.hgt", ""),
    ("plain.tif", "-ot Int16"),
    ("lzw.tif", "-co COMPRESS=LZW -co TILED=YES"),
    ("deflate.tif", "-co COMPRESS=DEFLATE -co PREDICTOR=2"),
    ("cloud.tif", "-ot Float32 -of COG -co COMPRESS=DEFLATE -co PREDICTOR=YES"),
    ("zstd.tif", "-ot Float32 -co COMPRESS=ZSTD -co PREDICTOR=3 -co TILED=YES"),
    ("grey.png", "-ot UInt16 --config GDAL_PAM_ENABLED NO"),
];

/// Hills with a few metres of noise, which compress about as well as real land.
fn tile() -> Vec<u8> {
    let height = |(i, noise): (usize, f64)| {
        let [x, z] = [i % SIDE, i / SIDE].map(|at| at as f64);
        (1500.0
            + 900.0 * libm::sin(x / 310.0) * libm::cos(z / 270.0)
            + 150.0 * libm::sin((x + z) / 37.0)
            + 6.0 * noise) as i16
    };
    seeded_shares(1).take(SIDE * SIDE).enumerate().map(height).flat_map(i16::to_be_bytes).collect()
}

fn main() {
    let sandbox = Sandbox::default();
    sandbox.write(FILES[0].0, tile());
    println!("Milliseconds, median of {ROUNDS} in turns.");
    println!(
        "{:<14}{:>16}{:>12}{:>8}{:>18}{:>8}",
        "", "gdal_translate", "described", "ratio", "written as .r32", "ratio"
    );
    for (file, options) in FILES {
        if !options.is_empty() {
            sandbox.tool(&format!("gdal_translate -q {options} {} {file}", FILES[0].0));
        }
        let runs: [&dyn Fn() -> String; 3] = [
            &|| sandbox.tool(&format!("gdal_translate -q -of ENVI {file} out.bil")),
            &|| sandbox.run(&format!("voxgen heightmap {file} --json")),
            &|| sandbox.run(&format!("voxgen heightmap {file} -o out.r32")),
        ];
        let milliseconds = |run: &dyn Fn() -> String| {
            let start = Instant::now();
            run();
            start.elapsed().as_secs_f64() * 1e3
        };
        let rounds = [(); ROUNDS].map(|()| runs.map(milliseconds));
        let [peer, read, written] = [0, 1, 2].map(|index| median(rounds.map(|round| round[index])));
        println!(
            "{file:<14}{peer:>16.0}{read:>12.0}{:>8.2}{written:>18.0}{:>8.2}",
            read / peer,
            written / peer
        );
    }
}
