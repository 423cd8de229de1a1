//! The `voxgen` program.

/// A chunk takes hundreds of short-lived buffers, which the system's allocator is slow with.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    voxgen::run_command_line()
}
