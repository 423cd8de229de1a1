//! The sun, the moon and the colours of the sky at an hour of the day. Colours are linear.

use std::f32::consts::TAU;

use glam::{Vec3, vec3};

/// How far south of straight up the sun stands at noon.
const NOON_TILT_DEGREES: f32 = 30.0;

/// The sine of the sun's height, and there the zenith, the horizon and the glow around the sun.
const SKIES: [(f32, [Vec3; 3]); 5] = [
    (-0.25, [vec3(0.003, 0.006, 0.02), vec3(0.012, 0.02, 0.045), Vec3::ZERO]),
    (-0.06, [vec3(0.02, 0.04, 0.12), vec3(0.13, 0.11, 0.19), vec3(0.5, 0.14, 0.04)]),
    (0.04, [vec3(0.06, 0.13, 0.36), vec3(0.55, 0.38, 0.36), vec3(1.3, 0.45, 0.08)]),
    (0.22, [vec3(0.07, 0.22, 0.62), vec3(0.6, 0.64, 0.74), vec3(0.8, 0.45, 0.16)]),
    (0.5, [vec3(0.07, 0.25, 0.8), vec3(0.52, 0.71, 0.98), vec3(0.36, 0.28, 0.14)]),
];

/// The sine of the sun's height, and there the direct light and the light from the sky.
const LIGHTS: [(f32, [Vec3; 2]); 5] = [
    (-0.25, [vec3(0.07, 0.1, 0.18), vec3(0.025, 0.035, 0.07)]),
    // Nothing shines directly just when the shadows pass from the moon to the sun.
    (0.0, [Vec3::ZERO, vec3(0.18, 0.18, 0.27)]),
    (0.05, [vec3(1.3, 0.5, 0.16), vec3(0.22, 0.22, 0.33)]),
    (0.22, [vec3(1.8, 1.22, 0.68), vec3(0.23, 0.28, 0.43)]),
    (0.5, [vec3(1.55, 1.33, 1.02), vec3(0.22, 0.29, 0.46)]),
];

pub struct Daylight {
    pub to_sun: Vec3,
    /// Towards what casts the shadows: the sun by day and the moon by night.
    pub to_light: Vec3,
    pub direct: Vec3,
    pub ambient: Vec3,
    pub zenith: Vec3,
    pub horizon: Vec3,
    pub glow: Vec3,
}

impl Daylight {
    /// The sun rises due east at 6 and sets due west at 18.
    pub fn at(hours: f32) -> Self {
        let (westward, upward) = ((hours - 12.0) / 24.0 * TAU).sin_cos();
        let (south, up) = NOON_TILT_DEGREES.to_radians().sin_cos();
        let to_sun = vec3(-westward, upward * up, upward * south);
        let [zenith, horizon, glow] = blend(&SKIES, to_sun.y);
        let [direct, ambient] = blend(&LIGHTS, to_sun.y);
        let to_light = if to_sun.y < 0.0 { -to_sun } else { to_sun };
        Self { to_sun, to_light, direct, ambient, zenith, horizon, glow }
    }
}

fn blend<const N: usize>(stops: &[(f32, [Vec3; N])], at: f32) -> [Vec3; N] {
    let next = stops.partition_point(|stop| stop.0 < at).clamp(1, stops.len() - 1);
    let ((start, from), (end, to)) = (stops[next - 1], stops[next]);
    std::array::from_fn(|i| from[i].lerp(to[i], ((at - start) / (end - start)).clamp(0.0, 1.0)))
}
