//! A camera that circles a point of the land.

use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};

use crate::camera::Camera;
use crate::scene::ground::Ground;

const DISTANCES: [f64; 2] = [8.0, 6000.0];
/// From here a square of 2,048 blocks fills the picture.
const WHOLE_AREA: (f64, f32) = (1750.0, -55.0);
/// Where the camera looks at no land, it circles the ground this far ahead.
const FALLBACK_DISTANCE: f64 = 150.0;
/// The eye stays this many blocks above the ground.
const CLEARANCE: f64 = 2.0;

pub struct Orbit {
    pub focus: DVec3,
    pub distance: f64,
}

impl Orbit {
    /// Around what is in the middle of the picture, so that the view doesn't jump.
    pub fn from_view(camera: &Camera, ground: &Ground) -> Self {
        let (eye, forward) = (camera.position, camera.forward().as_dvec3());
        let distance =
            ground.hit(eye, forward).map_or(FALLBACK_DISTANCE, |seen| seen.distance(eye));
        let distance = distance.clamp(DISTANCES[0], DISTANCES[1]);
        Self { focus: eye + forward * distance, distance }
    }

    pub fn show_whole_area(&mut self, camera: &mut Camera) {
        (self.distance, camera.pitch) = WHOLE_AREA;
    }

    /// Where to load the chunks: towards the eye, for the land in front fills more of the picture.
    pub fn middle(&self, eye: DVec3, reach: f32) -> DVec3 {
        self.focus + (eye - self.focus).with_y(0.0).clamp_length_max(f64::from(reach) / 2.0)
    }

    pub fn zoom(&mut self, factor: f64) {
        self.distance = (self.distance * factor).clamp(DISTANCES[0], DISTANCES[1]);
    }

    /// Moves over the land by a share of the distance, and settles onto the ground as it goes.
    pub fn pan(&mut self, way: Vec3, ground: &Ground) {
        let (limit, way) =
            (f64::from(voxgen_format::MAX_COORDINATE) - DISTANCES[1], way.as_dvec3());
        let place = (self.focus.xz() + way.xz() * self.distance)
            .clamp(DVec2::splat(-limit), DVec2::splat(limit));
        let rise = ground.height(place).map_or(0.0, |height| height - self.focus.y);
        self.focus =
            DVec3::new(place.x, self.focus.y + rise * (way.length() * 4.0).min(1.0), place.y);
    }

    /// Puts the camera where it looks at the focus.
    pub fn place(&self, camera: &mut Camera, ground: &Ground) {
        camera.position = self.focus - camera.forward().as_dvec3() * self.distance;
        let lowest =
            ground.height(camera.position.xz()).map_or(f64::MIN, |height| height + CLEARANCE);
        camera.position.y = camera.position.y.max(lowest);
    }
}
