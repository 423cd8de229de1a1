//! Walking, jumping and swimming. A body is a box that is swept along each axis in turn, so it
//! passes through nothing, however far it moves at once.

use glam::{DVec3, IVec3, Vec3, dvec3};

const HALF_WIDTH: f64 = 0.3;
const HEIGHT: f64 = 1.8;
const EYE_HEIGHT: f64 = 1.62;
/// The gap that is kept from every wall, so that rounding never puts the box inside one.
const SKIN: f64 = 1e-4;
/// Time passes in steps no longer than this, so that a jump is the same at any frame rate.
const LONGEST_STEP: f64 = 1.0 / 120.0;

/// These are in blocks and seconds.
const GRAVITY: f64 = 28.0;
const JUMP_SPEED: f64 = 8.6;
const FASTEST_FALL: f64 = 60.0;
const WALKING_SPEED: f64 = 4.5;
const RUNNING_SPEED: f64 = 9.0;
const SWIMMING_SPEED: f64 = 3.0;
const SINKING_SPEED: f64 = 0.6;
/// The share of the way to the wished speed that is made up in a second, were it steady.
const GRIP_ON_LAND: f64 = 16.0;
const GRIP_IN_AIR: f64 = 4.0;
const GRIP_IN_WATER: f64 = 6.0;
/// How fast the eye follows the feet up a step, in the same measure.
const EYE_EASING: f64 = 14.0;

/// The highest ledge that is taken without a jump: on foot, and from the water.
const STEP_HEIGHT: f64 = 1.01;
const BANK_HEIGHT: f64 = 2.0;
/// A body swims in a fluid that reaches this far above its feet.
const WADING_DEPTH: f64 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Matter {
    Empty,
    Fluid,
    Solid,
    /// Its chunk isn't there. It stops a body as a solid does.
    Unknown,
}

/// What the player's keys ask for.
#[derive(Clone, Copy, Default)]
pub struct Wish {
    /// Level and at most 1 long, with 1 in y to jump or rise and -1 to dive.
    pub direction: Vec3,
    pub is_hurried: bool,
}

pub struct Body {
    feet: DVec3,
    velocity: DVec3,
    is_standing: bool,
    /// How far the eye still is below its place after a step up.
    eye_lag: f64,
}

impl Body {
    pub fn under(eye: DVec3) -> Self {
        Self {
            feet: eye - DVec3::Y * EYE_HEIGHT,
            velocity: DVec3::ZERO,
            is_standing: false,
            eye_lag: 0.0,
        }
    }

    pub fn eye(&self) -> DVec3 {
        self.feet + DVec3::Y * (EYE_HEIGHT - self.eye_lag)
    }

    pub fn is_at_rest(&self) -> bool {
        self.is_standing && self.velocity == DVec3::ZERO && self.eye_lag == 0.0
    }

    pub fn fills(&self, cell: IVec3) -> bool {
        cells(self.feet).any(|own| own == cell)
    }

    pub fn advance(&mut self, wish: Wish, seconds: f64, world: &impl Fn(IVec3) -> Matter) {
        if cells(self.feet).any(|cell| world(cell) == Matter::Unknown) {
            return;
        }
        // The land may have risen around it, or it may have landed inside a hill.
        while cells(self.feet).any(|cell| world(cell) == Matter::Solid) {
            self.feet.y = self.feet.y.floor() + 1.0 + SKIN;
        }
        let steps = (seconds / LONGEST_STEP).ceil();
        (0..steps as u32).for_each(|_| self.step(wish, seconds / steps, world));
        // Easing alone would never come to rest.
        if self.is_standing
            && self.velocity.length() < 0.01
            && self.eye_lag.abs() < 0.001
            && wish.direction == Vec3::ZERO
        {
            (self.velocity, self.eye_lag) = (DVec3::ZERO, 0.0);
        }
    }

    fn step(&mut self, wish: Wish, seconds: f64, world: &impl Fn(IVec3) -> Matter) {
        let is_wet =
            |rise: f64| world((self.feet + DVec3::Y * rise).floor().as_ivec3()) == Matter::Fluid;
        let (is_swimming, is_afloat) = (is_wet(WADING_DEPTH), is_wet(0.0) && !self.is_standing);
        let (direction, ease) =
            (wish.direction.as_dvec3(), |rate: f64| 1.0 - (-rate * seconds).exp());
        if is_swimming {
            let wished = direction * SWIMMING_SPEED - DVec3::Y * SINKING_SPEED;
            self.velocity = self.velocity.lerp(wished, ease(GRIP_IN_WATER));
        } else {
            let speed = if wish.is_hurried { RUNNING_SPEED } else { WALKING_SPEED };
            let grip = if self.is_standing { GRIP_ON_LAND } else { GRIP_IN_AIR };
            let rise = match self.is_standing && direction.y > 0.0 {
                true => JUMP_SPEED,
                false => (self.velocity.y - GRAVITY * seconds).max(-FASTEST_FALL),
            };
            self.velocity = self.velocity.lerp(direction * speed, ease(grip)).with_y(rise);
        }

        let way = self.velocity * seconds;
        let ledge = if is_afloat { BANK_HEIGHT } else { STEP_HEIGHT * f64::from(self.is_standing) };
        let level = slide(self.feet, way, world);
        let over = slide(sweep(self.feet, 1, ledge, world), way, world);
        let progress = |to: DVec3| (to - self.feet).with_y(0.0).length();
        if progress(over) > progress(level) + SKIN / 10.0 {
            self.feet = sweep(over, 1, level.y - over.y, world);
            self.eye_lag += self.feet.y - level.y;
        } else {
            self.feet = level;
        }
        let free = self.feet.y + way.y;
        self.feet = sweep(self.feet, 1, way.y, world);
        self.is_standing = self.feet.y > free;
        if self.feet.y != free {
            self.velocity.y = 0.0;
        }
        self.eye_lag *= 1.0 - ease(EYE_EASING);
    }
}

fn corners(feet: DVec3) -> [DVec3; 2] {
    [feet - dvec3(HALF_WIDTH, 0.0, HALF_WIDTH), feet + dvec3(HALF_WIDTH, HEIGHT, HALF_WIDTH)]
}

fn cells(feet: DVec3) -> impl Iterator<Item = IVec3> {
    between(corners(feet).map(|corner| corner.floor().as_ivec3()))
}

fn between([low, high]: [IVec3; 2]) -> impl Iterator<Item = IVec3> {
    (low.y..=high.y).flat_map(move |y| {
        (low.z..=high.z).flat_map(move |z| (low.x..=high.x).map(move |x| IVec3::new(x, y, z)))
    })
}

fn slide(feet: DVec3, way: DVec3, world: &impl Fn(IVec3) -> Matter) -> DVec3 {
    sweep(sweep(feet, 0, way.x, world), 2, way.z, world)
}

/// Moves along one axis, as far as the first layer of cells that has something solid in the way.
fn sweep(mut feet: DVec3, axis: usize, way: f64, world: &impl Fn(IVec3) -> Matter) -> DVec3 {
    let (forward, corners) = (way > 0.0, corners(feet));
    let (front, step) = if forward { (corners[1][axis], 1) } else { (corners[0][axis], -1) };
    let (first, last) = (front.floor() as i32, (front + way).floor() as i32);
    let mut layers = (1..=(last - first).abs()).map(|count| first + step * count);
    let wall = layers.find(|&layer| {
        let mut slab = corners.map(|corner| corner.floor().as_ivec3());
        (slab[0][axis], slab[1][axis]) = (layer, layer);
        between(slab).any(|cell| matches!(world(cell), Matter::Solid | Matter::Unknown))
    });
    feet[axis] += match wall {
        Some(layer) if forward => f64::from(layer) - SKIN - front,
        Some(layer) => f64::from(layer + 1) + SKIN - front,
        None => way,
    };
    feet
}

#[cfg(test)]
mod tests {
    use super::*;

    const EAST: Wish = Wish { direction: Vec3::X, is_hurried: true };

    /// A floor one block thick under y = 10, and east of x = 5 whatever `beyond` has at each y.
    fn floor_and(beyond: impl Fn(i32) -> Matter) -> impl Fn(IVec3) -> Matter {
        move |cell| match cell.x {
            5.. => beyond(cell.y),
            _ if cell.y == 9 => Matter::Solid,
            _ => Matter::Empty,
        }
    }

    fn solid_below(top: i32) -> impl Fn(i32) -> Matter {
        move |y| if y < top { Matter::Solid } else { Matter::Empty }
    }

    /// The feet after some seconds, in frames of the given length.
    fn feet(
        from: DVec3,
        wish: Wish,
        [seconds, frame]: [f64; 2],
        world: impl Fn(IVec3) -> Matter,
    ) -> DVec3 {
        let mut body = Body::under(from + DVec3::Y * EYE_HEIGHT);
        (0..(seconds / frame) as u32).for_each(|_| body.advance(wish, frame, &world));
        (body.feet * 100.0).round() / 100.0
    }

    #[test]
    fn no_frame_is_long_enough_to_pass_through_a_floor_or_a_wall() {
        for frame in [0.001, 0.016, 0.5, 10.0] {
            let landed =
                feet(dvec3(0.5, 300.0, 0.5), EAST, [10.0, frame], floor_and(solid_below(400)));
            assert_eq!(landed, dvec3(4.7, 10.0, 0.5), "{frame}");
        }
    }

    #[test]
    fn one_block_is_stepped_up_and_two_take_more_than_a_jump() {
        let (start, jumping) =
            (dvec3(0.5, 10.0, 0.5), Wish { direction: Vec3::new(1.0, 1.0, 0.0), ..EAST });
        let up = feet(start, EAST, [2.0, 0.1], floor_and(solid_below(11)));
        assert!(up.x > 10.0 && up.y == 11.0, "{up}");
        assert_eq!(feet(start, jumping, [5.0, 0.1], floor_and(solid_below(12))).x, 4.7);
        for frame in [0.01, 0.3] {
            let peak = feet(start, jumping, [0.301, frame], floor_and(solid_below(0))).y;
            assert!((11.25..11.45).contains(&peak), "{peak}");
        }
    }

    #[test]
    fn nobody_falls_or_walks_into_a_chunk_that_has_not_loaded() {
        let world = || floor_and(|_| Matter::Unknown);
        assert_eq!(feet(dvec3(0.5, 10.0, 0.5), EAST, [3.0, 0.1], world()), dvec3(4.7, 10.0, 0.5));
        assert_eq!(feet(dvec3(8.0, 30.0, 0.5), EAST, [3.0, 0.1], world()), dvec3(8.0, 30.0, 0.5));
        let dug_out =
            feet(dvec3(8.0, 3.0, 0.5), Wish::default(), [0.1, 0.1], floor_and(solid_below(20)));
        assert_eq!(dug_out.y, 20.0);
    }

    #[test]
    fn a_swimmer_sinks_slowly_rises_to_the_surface_and_climbs_out() {
        let lake = || floor_and(|y| if y < 10 { Matter::Fluid } else { Matter::Empty });
        let wish = |x, y| Wish { direction: Vec3::new(x, y, 0.0), is_hurried: false };
        let deep = dvec3(9.0, 2.0, 0.5);
        assert!((0.5..1.5).contains(&feet(deep, wish(0.0, 0.0), [2.0, 0.1], lake()).y));
        let afloat = feet(deep, wish(0.0, 1.0), [8.0, 0.1], lake());
        assert!(afloat.y < 9.2 && afloat.y + EYE_HEIGHT > 10.2, "{afloat}");
        let ashore = feet(afloat, wish(-1.0, 1.0), [4.0, 0.1], lake());
        assert!(ashore.x < 4.0 && ashore.y >= 10.0, "{ashore}");
    }
}
