//! Maps at each scale, and the search for seeds. `tests/bench` runs it.

use voxgen_tests::program;
use voxgen_tests::timing::{median_by, timed};

const ROUNDS: usize = 5;

fn main() {
    let maps = [4, 16, 50, 256, 4096]
        .map(|scale| format!("map --layer relief --size 1024 --scale {scale} -o map.png"));
    let others =
        ["map -o atlas/", "seeds --near city:700 --near river:300 --count 3"].map(String::from);
    println!("median of {ROUNDS}: seconds and peak MiB, for default and earth");
    for line in maps.into_iter().chain(others) {
        print!("{line:<60}");
        for preset in ["default", "earth"] {
            let runs = [(); ROUNDS]
                .map(|()| timed(program("voxgen"), &format!("{line} --recipe {preset}")));
            let (_, seconds, peak_mib) = median_by(runs, |run| run.1);
            print!("{seconds:>8.2}{peak_mib:>6.0}");
        }
        println!();
    }
}
