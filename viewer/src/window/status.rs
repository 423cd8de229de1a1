//! The lines of `--status`.

use anyhow::Result;
use serde_json::{Value, json};

use super::screen::Screen;
use crate::console;
use crate::settings::{Settings, describe};
use crate::source::OpenWorld;
use crate::viewer::Viewer;

#[derive(Default)]
pub struct Status {
    /// The last line, without what changes all the time.
    last: Value,
}

impl Status {
    /// Prints a line if there is news. Returns `false` if nobody reads the lines any more.
    pub fn print(&mut self, world: &OpenWorld, viewer: &Viewer, screen: &Screen) -> Result<bool> {
        let (arrived, chunks) = (viewer.arrived, viewer.renderer.resident().chunks);
        let mut line = json!({
            "chunks": chunks,
            "arrived": arrived,
            "dropped": arrived - chunks,
            "complete": viewer.is_loaded(),
            "size": screen.size,
            "fullscreen": screen.is_fullscreen(),
            "debug": describe(viewer.settings.debug).0,
            "settings": Settings { time: 0.0, ..viewer.settings },
        });
        if line == self.last {
            return Ok(true);
        }
        self.last = line.clone();
        line["camera"] = json!(viewer.camera.numbers());
        line["held"] = json!(world.source.held());
        line["settings"]["time"] = json!(viewer.settings.time);
        Ok(console::print(line)?)
    }
}
