use std::io::{self, IsTerminal};

use anyhow::{Result, bail};
use clap::Args;

use super::source::Source;
use super::stall::Watched;
use super::{options, output};
use crate::server::{self, Editing, Keeper, WayBack};

/// Stream a world to standard output, for voxview or for a recording
#[derive(Args)]
#[command(after_help = "Examples:
  voxgen serve | voxview --stdin
  voxgen serve --seed 7 --radius 24 > tour.vxs")]
pub struct Serve {
    /// Chunks from the centre to the edge of what is sent, until a viewer asks for others
    #[arg(long, default_value_t = 32, value_parser = options::radius, allow_negative_numbers = true)]
    radius: u32,
    /// The same for far terrain; 0 for none
    #[arg(long, default_value_t = 512, value_parser = clap::value_parser!(u32).range(0..=4096))]
    horizon: u32,
    /// Where to start, in blocks
    #[arg(long, value_name = "X,Z", default_value = "0,0", value_parser = options::center, allow_hyphen_values = true)]
    center: [i32; 2],
    #[command(flatten)]
    source: Source,
}

impl Serve {
    pub fn run(self) -> Result<()> {
        if io::stdout().is_terminal() {
            bail!(
                "the stream is binary; pipe it into `voxview --stdin`, or record it with `> tour.vxs`"
            );
        }
        let generator = self.source.generator()?;
        output::note(format_args!("Serving seed {}.", generator.manifest().seed));
        let mut way_back = WayBack::default();
        if reader_can_answer() {
            if !io::stdin().is_terminal() {
                way_back.watch_input(io::stdin());
            }
            if let Err(cause) = way_back.listen() {
                output::note(format_args!(
                    "warning: a viewer behind a pipe cannot steer, because there is no local socket: {cause}"
                ));
            }
        }
        let area = options::area(self.center, self.radius);
        let open_editor = || self.source.editor();
        let editing = match self.source.world()? {
            Some(world) => Editing::Blocks(Keeper::new(&world)),
            None => Editing::Recipe(&open_editor),
        };
        let output = io::BufWriter::with_capacity(1 << 16, Watched::new(io::stdout().lock()));
        let warn = |warning: &str| output::note(format_args!("warning: {warning}"));
        server::serve(generator, (area, self.horizon), editing, output, way_back, warn)
    }
}

/// A file has no viewer behind it, and a recording should be the same every time.
fn reader_can_answer() -> bool {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    // Only files and devices such as /dev/null can seek.
    handle.is_ok_and(|handle| {
        cfg!(windows) || io::Seek::stream_position(&mut std::fs::File::from(handle)).is_err()
    })
}
