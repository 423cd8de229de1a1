//! The viewer's half of the terrain editor. It shows what the server describes and passes on what
//! the user does; it knows nothing of recipes.

mod brush;
mod link;
mod orbit;

use glam::DVec3;
use voxgen_format::stream::Command;

pub use brush::{Brush, Implement};
pub use link::Link;
pub use orbit::Orbit;

use super::viewer::Viewer;

pub struct Editor {
    pub link: Link,
    pub brush: Brush,
    pub is_open: bool,
    /// Without one, the camera flies freely.
    pub orbit: Option<Orbit>,
    /// The land under the pointer.
    pub pointed: Option<DVec3>,
}

impl Editor {
    pub fn new(link: Link) -> Self {
        Self { link, brush: Brush::default(), is_open: false, orbit: None, pointed: None }
    }

    pub fn set_open(&mut self, is_open: bool, viewer: &Viewer) {
        self.is_open = is_open;
        self.orbit = is_open.then(|| Orbit::from_view(&viewer.camera, &viewer.ground));
    }

    pub fn toggle_orbit(&mut self, viewer: &Viewer) {
        self.orbit = self.orbit.take().xor(Some(Orbit::from_view(&viewer.camera, &viewer.ground)));
    }

    pub fn show_whole_area(&mut self, viewer: &mut Viewer) {
        let orbit =
            self.orbit.get_or_insert_with(|| Orbit::from_view(&viewer.camera, &viewer.ground));
        orbit.show_whole_area(&mut viewer.camera);
    }

    /// Uses the tool on the land under the pointer, once a frame while the button is down.
    pub fn press(&mut self, is_first: bool, seconds: f32) {
        let Some(point) = self.pointed else { return self.brush.lift() };
        let at = [point.x, point.z].map(|at| at.floor() as i32);
        if is_first {
            self.link.begin_gesture();
            self.brush.lift();
        }
        if self.brush.implement == Implement::Pour {
            if is_first {
                self.link.go_on(Command::Pour { at, depth: self.brush.pouring_depth() });
            }
        // A brush waits for a slow server, or the land would go on moving after it has stopped.
        } else if is_first || !self.link.is_behind() {
            self.brush
                .drag(at, seconds)
                .into_iter()
                .for_each(|dab| self.link.go_on(Command::Dab(dab)));
        }
    }
}
