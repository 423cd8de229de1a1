//! `voxview`: flies through a voxgen world, from disk or from a live generator.
//!
//! Data runs one way: a [`source`] gives packed chunks, the [`scene`] lights those near the camera
//! and turns them into quads, and [`render`] draws them for the [`window`] or, [`headless`], into
//! files. In a window the user may [`play`] among the blocks, or use the terrain [`editor`].

#![allow(
    clippy::disallowed_methods,
    reason = "the float bans keep worlds alike on every machine, and the viewer makes no world"
)]

mod bench;
mod camera;
mod console;
mod editor;
mod files;
mod headless;
mod noise;
mod options;
mod path;
mod picture;
mod play;
mod render;
mod scene;
mod settings;
mod source;
#[cfg(test)]
mod testing;
mod toml_file;
mod user_files;
mod viewer;
mod window;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use options::Options;
use voxgen_format::output::{self, OutputError};
use voxgen_format::shell;

/// Chunks are freed on other threads than made them, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let options = match Options::try_parse() {
        Ok(options) => options,
        // It repeats the arguments, which must not steer the terminal.
        Err(usage) if usage.use_stderr() && shell::has_control_characters(std::env::args_os()) => {
            console::report("error", usage.to_string().trim_start_matches("error: ").trim_end());
            return ExitCode::from(2);
        }
        Err(usage) => usage.exit(),
    };
    let Err(error) = run(&options) else { return ExitCode::SUCCESS };
    let cause = error.downcast_ref::<OutputError>().map(|error| &error.cause);
    if cause.is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    let hint = cause.and_then(output::hint_for).map_or(String::new(), |hint| format!("; {hint}"));
    console::report("error", format_args!("{error:#}{hint}"));
    ExitCode::FAILURE
}

fn run(options: &Options) -> anyhow::Result<()> {
    if let Some(folder) = &options.origin.write_shaders {
        return render::Shaders::write_built_in(folder);
    }
    if let Some(shell) = options.origin.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Options::command(), "voxview", &mut script);
        return Ok(console::print(String::from_utf8_lossy(&script)).map(drop)?);
    }
    #[cfg(target_os = "linux")]
    restart_without_mesas_device_layer();
    // Early, because a server behind a pipe waits only briefly for its viewer to connect.
    let world = source::open(options)?;
    match (&options.screenshot, &options.record) {
        (Some(file), _) => headless::screenshot(&world, options, file),
        (_, Some(folder)) => headless::record(&world, options, folder),
        _ if options.bench => render::catch_panic(|| bench::run(&world, options)),
        _ => window::run(&world, options),
    }
}

/// Mesa has a Vulkan layer that asks the desktop which GPU it prefers. With no desktop session it
/// prints "error: XDG_RUNTIME_DIR not set" and carries on. Only a variable turns it off, and the
/// one safe way for a program to set its own is to start again.
#[cfg(target_os = "linux")]
fn restart_without_mesas_device_layer() {
    use std::env;
    use std::os::unix::process::CommandExt;

    const SWITCH: &str = "NODEVICE_SELECT";
    let has_session = env::var_os("XDG_RUNTIME_DIR").is_some_and(|dir| !dir.is_empty());
    let choices = [SWITCH, "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if !has_session
        && choices.iter().all(|name| env::var_os(name).is_none())
        && let Ok(program) = env::current_exe()
    {
        // It returns only if it fails, and then the stray line is the lesser evil.
        let _ = std::process::Command::new(program)
            .args(env::args_os().skip(1))
            .env(SWITCH, "1")
            .exec();
    }
}
