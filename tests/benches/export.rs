//! `voxgen export` beside the first release, in turns on the same worlds. `tests/bench` runs it.

use voxgen_tests::timing::{median_by, timed};
use voxgen_tests::{Sandbox, program, released};

const ROUNDS: usize = 5;
/// Each with its world, and whether the first release has it. The last ones have four times the area.
const EXPORTS: [(&str, &str, bool); 10] = [
    ("default", "minecraft --radius 32", true),
    ("default", "luanti --radius 32", true),
    ("default", "glb --radius 32", true),
    ("default", "glb --radius 32 --textured --split", false),
    ("default", "schem --radius 32", false),
    ("earth", "terrain --size 2049 --area -1024,-1024,1024,1024", false),
    ("earth", "terrain --size 1025 --radius 32", false),
    ("earth", "terrain --size 1025", false),
    ("default", "minecraft", false),
    ("default", "luanti", false),
];

fn main() {
    let worlds = Sandbox::default();
    for preset in ["default", "earth"] {
        worlds.run(&format!("voxgen generate --recipe {preset} --seed 42 --radius 64 -o {preset}"));
    }
    println!("median of {ROUNDS}: seconds and peak MiB, today and in the first release");
    for (world, format, is_released) in EXPORTS {
        let line = format!("export {} --format {format} -o out", worlds.path(world).display());
        let programs = [program("voxgen"), released("voxgen")];
        let mut runs = vec![Vec::new(); 1 + usize::from(is_released)];
        for _ in 0..ROUNDS {
            runs.iter_mut()
                .zip(&programs)
                .for_each(|(runs, it)| runs.push(timed(it.clone(), &line)));
        }
        print!("{world:<8}{format:<52}");
        for runs in runs {
            let (_, seconds, peak_mib) = median_by(runs, |run| run.1);
            print!("{seconds:>8.2}{peak_mib:>6.0}");
        }
        println!();
    }
}
