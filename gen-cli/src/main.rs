//! The `voxgen` program.

fn main() -> std::process::ExitCode {
    voxgen::run_command_line()
}
