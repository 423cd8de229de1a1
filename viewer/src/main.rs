//! `voxview`: flies through a voxgen world, from disk or from a live generator.
//!
//! Data runs one way: a [`source`] gives packed chunks, the [`scene`] turns those near the camera
//! into quads, and [`render`] draws them for the [`window`] or for a [`screenshot`].

#![allow(
    clippy::disallowed_methods,
    reason = "the float bans keep worlds alike on every machine, and the viewer makes no world"
)]

mod camera;
mod console;
mod noise;
mod options;
mod render;
mod scene;
mod screenshot;
mod source;
mod viewer;
mod window;

use std::process::ExitCode;

use clap::Parser;
use options::Options;

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::report("error", format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> anyhow::Result<()> {
    // First, because a server behind a pipe waits only briefly for its viewer to connect.
    let world = source::open(&options.origin)?;
    match &options.screenshot {
        Some(path) => screenshot::take(&world, options, path),
        None => window::run(&world, options),
    }
}
