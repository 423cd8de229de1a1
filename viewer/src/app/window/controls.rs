//! Steering with the keyboard and the mouse.

use std::collections::BTreeSet;

use glam::Vec3;
use winit::keyboard::KeyCode;
use winit::window::{CursorGrabMode, Window};

use super::mouse::MotionFilter;
use crate::camera::Camera;
use crate::console;
use crate::play::Wish;

const BLOCKS_PER_SECOND: f32 = 20.0;
const SHIFT_FACTOR: f32 = 6.0;
const DEGREES_PER_MOUSE_STEP: f32 = 0.12;
const ARROW_DEGREES_PER_SECOND: f32 = 90.0;

/// What the user holds down. Keys count by their place, so WASD is the same on every layout.
#[derive(Default)]
pub struct Controls {
    held: BTreeSet<KeyCode>,
    /// Keys pressed since the last frame, so that a tap counts however slow the frames are.
    tapped: BTreeSet<KeyCode>,
    has_mouse: bool,
    mouse: MotionFilter,
}

impl Controls {
    pub fn set_key(&mut self, key: KeyCode, is_down: bool) {
        if is_down {
            self.held.insert(key);
            self.tapped.insert(key);
        } else {
            self.held.remove(&key);
        }
    }

    pub fn has_mouse(&self) -> bool {
        self.has_mouse
    }

    pub fn grab_mouse(&mut self, window: &Window) {
        // X11 can't lock the cursor, and macOS can't confine it.
        let grab = window
            .set_cursor_grab(CursorGrabMode::Locked)
            .or_else(|_| window.set_cursor_grab(CursorGrabMode::Confined));
        if let Err(error) = &grab {
            console::warn(format_args!(
                "cannot hold the mouse ({error}); turn with the arrow keys"
            ));
        }
        self.has_mouse = grab.is_ok();
        window.set_cursor_visible(!self.has_mouse);
    }

    /// Lets go of the mouse and of every key.
    pub fn release(&mut self, window: &Window) {
        if std::mem::take(self).has_mouse && window.set_cursor_grab(CursorGrabMode::None).is_ok() {
            window.set_cursor_visible(true);
        }
    }

    pub fn move_mouse(&mut self, camera: &mut Camera, reported: (f64, f64)) {
        if self.has_mouse {
            let (right, down) = self.mouse.motion(reported);
            camera
                .turn(right as f32 * DEGREES_PER_MOUSE_STEP, -down as f32 * DEGREES_PER_MOUSE_STEP);
        }
    }

    /// Turns the camera for one frame, and returns where the keys would move it.
    pub fn steer(&mut self, camera: &mut Camera, seconds: f32) -> Wish {
        use KeyCode::*;
        let tapped = std::mem::take(&mut self.tapped);
        let is_down = |key| self.held.contains(&key) || tapped.contains(&key);
        let axis = |plus, minus| f32::from(is_down(plus)) - f32::from(is_down(minus));

        let degrees = ARROW_DEGREES_PER_SECOND * seconds;
        camera.turn(axis(ArrowRight, ArrowLeft) * degrees, axis(ArrowUp, ArrowDown) * degrees);
        let level = camera.heading() * axis(KeyW, KeyS) + camera.right() * axis(KeyD, KeyA);
        let direction = level.normalize_or_zero() + Vec3::Y * axis(Space, KeyC);
        Wish { direction, is_hurried: is_down(ShiftLeft) || is_down(ShiftRight) }
    }
}

pub fn fly(camera: &mut Camera, wish: Wish, seconds: f32) {
    let factor = if wish.is_hurried { SHIFT_FACTOR } else { 1.0 };
    camera.shift(wish.direction.normalize_or_zero() * BLOCKS_PER_SECOND * factor * seconds);
}

#[cfg(test)]
mod tests {
    use super::*;
    use KeyCode::*;

    #[test]
    fn each_key_flies_its_way_when_looking_east_and_down() {
        let flights: [(&[KeyCode], _); 7] = [
            (&[KeyW], Vec3::X),
            (&[KeyS], Vec3::NEG_X),
            (&[KeyD], Vec3::Z),
            (&[KeyA], Vec3::NEG_Z),
            (&[Space], Vec3::Y),
            (&[KeyC], Vec3::NEG_Y),
            (&[KeyW, ShiftLeft], Vec3::X * SHIFT_FACTOR),
        ];
        for (keys, way) in flights {
            let (mut controls, mut camera) = (Controls::default(), "0,0,0,90,-40".parse().unwrap());
            keys.iter().for_each(|&key| controls.set_key(key, true));
            let wish = controls.steer(&mut camera, 0.0);
            fly(&mut camera, wish, 1.0 / BLOCKS_PER_SECOND);
            assert!(camera.position.as_vec3().abs_diff_eq(way, 1e-4), "{keys:?}");
        }
    }
}
