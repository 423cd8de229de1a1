//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, value_parser};

use crate::camera::Camera;
use crate::render::MAX_CASCADES;
use crate::scene::MAX_DISTANCE;

const MAX_PICTURE_SIDE: u32 = 16_384;

const AFTER_HELP: &str = "\
Examples:
  voxview world/
  voxgen serve | voxview --stdin
  voxview -- voxgen serve --seed 7
  voxview world/ --screenshot view.png --camera 0,160,0,90,-15

Click to look around with the mouse, and press Esc to let go of it.
W, A, S and D fly, Space rises, C sinks and Shift is faster.";

/// Flies through a voxgen world, from disk or from a live generator.
#[derive(Debug, Parser)]
#[command(
    version,
    after_help = AFTER_HELP,
    override_usage = "voxview [OPTIONS] DIR\n       \
                      voxview [OPTIONS] --stdin\n       \
                      voxview [OPTIONS] -- COMMAND..."
)]
pub struct Options {
    #[command(flatten)]
    pub origin: Origin,

    /// Chunks to show on each side of the camera
    #[arg(long, value_name = "R", default_value_t = 24, allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(MAX_DISTANCE)))]
    pub distance: u32,

    /// Shadow cascades, up to 8; 0 turns shadows off
    #[arg(long, value_name = "N", default_value_t = 3, allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u32).range(0..=MAX_CASCADES as i64))]
    pub cascades: u32,

    /// Where to start, in blocks and degrees; yaw 0 looks north and 90 east, and positive pitch
    /// looks up [default: a view from above dry land]
    #[arg(long, value_name = "X,Y,Z,YAW,PITCH", allow_hyphen_values = true)]
    pub camera: Option<Camera>,

    /// The time of day; 12 is noon
    #[arg(long, value_name = "HOURS", default_value_t = 9.0, allow_negative_numbers = true)]
    #[arg(value_parser = parse_hours)]
    pub time: f32,

    /// Take one sample a pixel instead of four, which is faster
    #[arg(long)]
    pub no_antialias: bool,

    /// Open no window: wait until the view has loaded, draw it to this file and exit
    #[arg(long, value_name = "PNG")]
    pub screenshot: Option<PathBuf>,

    /// Pixels of the screenshot or the window
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size)]
    pub size: [u32; 2],

    /// Print the screenshot's figures as JSON
    #[arg(long, requires = "screenshot")]
    pub json: bool,

    /// Print a line of JSON whenever the window's loaded chunks change
    #[arg(long, conflicts_with = "screenshot")]
    pub status: bool,
}

/// Where the world comes from. Exactly one is given.
#[derive(Debug, Args)]
#[group(required = true, multiple = false)]
pub struct Origin {
    /// A world folder, made by `voxgen generate`
    pub dir: Option<PathBuf>,

    /// Read a stream from `voxgen serve`, or a recording of one, on standard input
    #[arg(long)]
    pub stdin: bool,

    /// A server to start and talk to, such as `voxgen serve` or `ssh HOST voxgen serve`
    #[arg(last = true)]
    pub command: Vec<OsString>,
}

fn parse_hours(text: &str) -> Result<f32, &'static str> {
    let hours = text.parse().ok().filter(|hours| (0.0..=24.0).contains(hours));
    hours.ok_or("give hours from 0 to 24, such as 17.5")
}

fn parse_size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_PICTURE_SIDE).contains(side));
    let size = text.split_once(['x', 'X']).and_then(|(w, h)| Some([side(w)?, side(h)?]));
    size.ok_or(format!("give a width and a height from 1 to {MAX_PICTURE_SIDE}, such as 1280x720"))
}
