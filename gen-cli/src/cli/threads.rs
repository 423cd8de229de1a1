//! How many threads do the work.

use anyhow::{Result, anyhow};

use super::output;

/// Idle threads search each other's queues, so their cost grows with the square of their number,
/// and none past the cores adds speed. This many cost nothing that shows.
const THREADS_PER_CORE: usize = 4;
const HARMLESS_THREADS: usize = 32;

/// Without `--threads` or `RAYON_NUM_THREADS` there is one for each core, started when it is needed.
pub fn start(option: Option<u16>) -> Result<()> {
    let from_environment = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
    let Some(wanted) = option.map(usize::from).or_else(from_environment) else { return Ok(()) };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = wanted.min(HARMLESS_THREADS.max(THREADS_PER_CORE * cores));
    if threads < wanted {
        let cores = output::counted(cores as u64, "core");
        output::note(format_args!(
            "Using {threads} threads, because more would slow {cores} down."
        ));
    }
    (rayon::ThreadPoolBuilder::new().num_threads(threads).build_global())
        .map_err(|cause| anyhow!("cannot start its threads ({cause}); use fewer --threads"))
}
