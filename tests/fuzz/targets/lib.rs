//! What the targets share.

/// A fuzz target with sound inputs to start from, and a function that panics on finding a fault.
#[macro_export]
macro_rules! target {
    ($seeds:expr, $read:expr) => {
        libfuzzer_sys::fuzz_target!(init: $crate::plant($seeds), |input: &[u8]| {
            ($read)(input);
        });
    };
}

/// Writes the seeds into the corpus that `tests/fuzz/run` names, before libFuzzer reads it.
pub fn plant(seeds: Vec<Vec<u8>>) {
    let Some(corpus) = std::env::var_os("FUZZ_CORPUS") else { return };
    for (number, seed) in seeds.into_iter().enumerate() {
        std::fs::write(std::path::Path::new(&corpus).join(format!("seed-{number}")), seed).unwrap();
    }
}
