//! The sun, the moon and the colours of the sky at an hour of the day. Colours are linear.

use std::f32::consts::TAU;

use glam::{Vec3, vec3};

/// How far south of straight up the sun stands at noon.
const NOON_TILT_DEGREES: f32 = 30.0;

/// The sine of the sun's height, and there the zenith, the horizon and the glow around the sun.
const SKIES: [(f32, [Vec3; 3]); 5] = [
    (-0.25, [vec3(0.002, 0.004, 0.014), vec3(0.012, 0.022, 0.05), Vec3::ZERO]),
    (-0.07, [vec3(0.012, 0.025, 0.09), vec3(0.11, 0.09, 0.17), vec3(0.55, 0.13, 0.035)]),
    (0.05, [vec3(0.035, 0.11, 0.3), vec3(0.44, 0.33, 0.33), vec3(1.5, 0.42, 0.02)]),
    (0.24, [vec3(0.055, 0.19, 0.58), vec3(0.55, 0.61, 0.74), vec3(0.8, 0.42, 0.12)]),
    (0.5, [vec3(0.05, 0.21, 0.74), vec3(0.48, 0.68, 0.98), vec3(0.3, 0.24, 0.12)]),
];

/// The sine of the sun's height, and there the direct light, the light from the sky, and the direct
/// light on the clouds, which keep the sun for a while after it has set.
const LIGHTS: [(f32, [Vec3; 3]); 6] = [
    (-0.25, [vec3(0.1, 0.15, 0.28), vec3(0.022, 0.034, 0.075), vec3(0.04, 0.055, 0.09)]),
    (-0.1, [vec3(0.04, 0.06, 0.11), vec3(0.06, 0.07, 0.14), vec3(0.12, 0.05, 0.07)]),
    // Nothing shines directly just when the shadows pass from the moon to the sun.
    (0.0, [Vec3::ZERO, vec3(0.19, 0.18, 0.28), vec3(1.3, 0.33, 0.17)]),
    (0.05, [vec3(2.3, 0.8, 0.22), vec3(0.23, 0.22, 0.34), vec3(1.7, 0.66, 0.22)]),
    (0.24, [vec3(2.1, 1.42, 0.76), vec3(0.21, 0.27, 0.43), vec3(1.5, 1.15, 0.8)]),
    (0.5, [vec3(1.5, 1.28, 0.96), vec3(0.2, 0.28, 0.45), vec3(1.3, 1.22, 1.1)]),
];

pub struct Daylight {
    pub to_sun: Vec3,
    /// Along the axis that the sky turns about.
    pub to_pole: Vec3,
    /// Towards what casts the shadows: the sun by day and the moon by night.
    pub to_light: Vec3,
    pub direct: Vec3,
    pub ambient: Vec3,
    pub on_clouds: Vec3,
    /// How the hour dims a skybox.
    pub on_skybox: Vec3,
    pub zenith: Vec3,
    pub horizon: Vec3,
    pub glow: Vec3,
}

impl Daylight {
    /// The sun rises due east at 6 and sets due west at 18. The colours of a skybox's zenith and
    /// horizon replace the sky's own.
    pub fn at(hours: f32, skybox: Option<[Vec3; 2]>) -> Self {
        let (westward, upward) = ((hours - 12.0) / 24.0 * TAU).sin_cos();
        let (south, up) = NOON_TILT_DEGREES.to_radians().sin_cos();
        let (to_sun, to_pole) =
            (vec3(-westward, upward * up, upward * south), vec3(0.0, south, -up));
        let to_light = if to_sun.y < 0.0 { -to_sun } else { to_sun };
        let [direct, ambient, on_clouds] = blend(&LIGHTS, to_sun.y);
        let on_skybox = ambient / blend(&LIGHTS, 1.0)[1];
        let [zenith, horizon, glow] = match skybox {
            Some([zenith, horizon]) => [zenith * on_skybox, horizon * on_skybox, Vec3::ZERO],
            None => blend(&SKIES, to_sun.y),
        };
        Self {
            to_sun,
            to_pole,
            to_light,
            direct,
            ambient,
            on_clouds,
            on_skybox,
            zenith,
            horizon,
            glow,
        }
    }
}

fn blend<const N: usize>(stops: &[(f32, [Vec3; N])], at: f32) -> [Vec3; N] {
    let next = stops.partition_point(|stop| stop.0 < at).clamp(1, stops.len() - 1);
    let ((start, from), (end, to)) = (stops[next - 1], stops[next]);
    std::array::from_fn(|i| from[i].lerp(to[i], ((at - start) / (end - start)).clamp(0.0, 1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_light_never_jumps_in_a_day() {
        let at = |step: u32| {
            let light = Daylight::at(step as f32 / 1000.0, None);
            [light.to_light * light.direct.length(), light.ambient, light.horizon, light.on_clouds]
        };
        for step in 0..24_000 {
            let jumps = at(step).into_iter().zip(at(step + 1)).any(|(a, b)| a.distance(b) > 0.02);
            assert!(!jumps, "at {step} thousandths of an hour");
        }
    }
}
