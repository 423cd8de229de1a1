//! Makes a camera path from the user's keyframes, and flies it.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::app::viewer::Viewer;
use crate::files;

#[derive(Default)]
pub struct Director {
    /// Always a new file, so that a path which the user has edited is never written over.
    file: Option<PathBuf>,
    /// The moment of the path that is being flown.
    playing: Option<f64>,
}

impl Director {
    /// This and the next return what to tell the user.
    pub fn drop_keyframe(&mut self, viewer: &mut Viewer) -> Result<String> {
        viewer.path.push(viewer.camera, viewer.settings.time);
        self.save(viewer)
    }

    pub fn take_back_keyframe(&mut self, viewer: &mut Viewer) -> Result<String> {
        ensure!(viewer.path.pop(), "there is no keyframe to take back");
        self.save(viewer)
    }

    pub fn toggle_playing(&mut self, viewer: &Viewer) -> Result<()> {
        ensure!(viewer.path.count() > 0, "there is no path to fly; drop keyframes with K");
        self.playing = self.playing.xor(Some(0.0));
        Ok(())
    }

    /// Moves along the path, if it is being flown. Returns whether it has just ended.
    pub fn advance(&mut self, viewer: &mut Viewer, seconds: f64) -> bool {
        let Some(moment) = self.playing else { return false };
        viewer.follow_path(moment);
        self.playing = (moment < viewer.path.seconds()).then_some(moment + seconds);
        self.playing.is_none()
    }

    fn save(&mut self, viewer: &Viewer) -> Result<String> {
        let file = self.file.get_or_insert_with(|| files::unused_name("path", "toml"));
        viewer.path.write(file)?;
        Ok(match viewer.path.count() {
            1 => format!("saved 1 keyframe in {}", file.display()),
            count => format!("saved {count} keyframes in {}", file.display()),
        })
    }
}
