//! Turns what the system calls the mouse's motion into real motion.
//!
//! Over Remote Desktop and in virtual machines, winit passes on the pointer's position instead,
//! from 0 to about 65,535 across the screen, and has no flag for that. No hand moves a mouse that
//! far in one event, so a large value gives such a device away. The first negative one shows a
//! true mouse again.

/// Half a turn in one event.
const IMPOSSIBLE_STEP: f64 = 1500.0;
/// Makes the screen's width a whole turn, since the pointer stops at its edges.
const STEPS_PER_UNIT: f64 = 3000.0 / 65_536.0;
/// A position that is this far from the last has come in from outside the window.
const JUMP: f64 = 16_384.0;

#[derive(Default)]
pub struct MotionFilter {
    last_position: Option<[f64; 2]>,
}

impl MotionFilter {
    /// Steps to the right and down.
    pub fn motion(&mut self, (x, y): (f64, f64)) -> (f64, f64) {
        let last = self.last_position.take();
        if x.min(y) < 0.0
            || x.max(y) < IMPOSSIBLE_STEP && !last.is_some_and(|last| is_near(last, [x, y]))
        {
            return (x, y);
        }
        self.last_position = Some([x, y]);
        match last.map(|last| (x - last[0], y - last[1])) {
            Some((right, down)) if right.abs().max(down.abs()) < JUMP => {
                (right * STEPS_PER_UNIT, down * STEPS_PER_UNIT)
            }
            _ => (0.0, 0.0),
        }
    }
}

/// In the screen's top left corner a position is as small as a motion, but follows on from the last.
fn is_near(last: [f64; 2], now: [f64; 2]) -> bool {
    let (step, size) = ((now[0] - last[0]).abs().max((now[1] - last[1]).abs()), now[0].max(now[1]));
    step < size
}

#[cfg(test)]
mod tests {
    use super::*;

    fn total(events: impl IntoIterator<Item = (f64, f64)>) -> (f64, f64) {
        let mut filter = MotionFilter::default();
        let motions = events.into_iter().map(|event| filter.motion(event));
        motions.fold((0.0, 0.0), |sum, motion| (sum.0 + motion.0, sum.1 + motion.1))
    }

    #[test]
    fn a_true_mouse_is_left_alone_even_after_a_fling() {
        assert_eq!(total([(3.0, 4.0), (3.0, 4.0), (-2000.0, 1.0), (900.0, 0.0)]), (-1094.0, 9.0));
        assert_eq!(total([(2000.0, 0.0), (5.0, 1.0), (5.0, 1.0)]), (10.0, 2.0));
    }

    #[test]
    fn positions_turn_the_view_by_their_differences_also_in_the_corner() {
        let leftward = (1..=64).rev().map(|step| (f64::from(step) * 512.0 + 88.0, 300.0));
        assert_eq!(total(leftward), (-63.0 * 512.0 * STEPS_PER_UNIT, 0.0));
        assert_eq!(
            total([(30_000.0, 30_000.0), (30_000.0, 30_000.0), (60_000.0, 0.0)]),
            (0.0, 0.0)
        );
    }
}
