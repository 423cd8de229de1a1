//! Fits shadow maps around what the camera sees. Pure arithmetic.

use glam::{DVec3, Mat4, Vec3, Vec4};

use super::frustum::{Gaze, Viewpoint};
use crate::camera::Camera;

pub const MAX_CASCADES: usize = 8;
/// Texels along the side of a shadow map.
pub const RESOLUTION: u32 = 2048;

/// The distance from which the cascades' ends grow by equal ratios.
const FIRST_DISTANCE: f32 = 10.0;
/// Texels left free around the edge, for snapping, bias and filtering.
const MARGIN_TEXELS: f32 = 8.0;
/// How far towards the light, past a cascade's own sphere, things still cast into it.
const CASTER_REACH: f32 = 1024.0;

pub struct Cascade {
    /// Depth is reversed, as for the camera: 1 is nearest to the light.
    pub clip_from_relative: Mat4,
    /// It serves what is within this many blocks of the camera.
    pub end: f32,
    /// Blocks across a texel.
    pub texel: f32,
    pub viewpoint: Viewpoint,
}

/// `count` cascades from fine to coarse, the last of which ends at `reach`.
pub fn fit(camera: &Camera, aspect: f32, to_light: Vec3, reach: f32, count: u32) -> Vec<Cascade> {
    let end =
        |index: u32| FIRST_DISTANCE * (reach / FIRST_DISTANCE).powf(index as f32 / count as f32);
    (1..=count).map(|index| fit_one(camera, aspect, to_light, end(index))).collect()
}

fn fit_one(camera: &Camera, aspect: f32, to_light: Vec3, end: f32) -> Cascade {
    // The smallest sphere around the part of the view's cone within `end`. Unlike a box, it keeps
    // its size as the camera turns.
    let (sin, cos) = Camera::corner_angle(aspect).sin_cos();
    let (ahead, radius) = if sin > cos { (cos, sin) } else { (0.5 / cos, 0.5 / cos) };
    let texel = 2.0 * radius * end / (RESOLUTION as f32 - 2.0 * MARGIN_TEXELS);
    let half_side = texel * RESOLUTION as f32 / 2.0;
    let center = camera.forward() * ahead * end;

    // The map moves by whole texels of a grid that is fixed to the world, so that shadow edges
    // don't crawl. Far from the origin that takes double precision.
    let across = |axis: Vec3| {
        let along = |point: DVec3| point.dot(axis.as_dvec3());
        let texels = along(camera.position + center.as_dvec3()) / f64::from(texel);
        let snapped = texels.round() * f64::from(texel) - along(camera.position);
        axis.extend(-snapped as f32) / half_side
    };
    let right = to_light.cross(Vec3::Z).try_normalize().unwrap_or(Vec3::X);
    let depth =
        to_light.extend(half_side - center.dot(to_light)) / (2.0 * half_side + CASTER_REACH);
    let clip_from_relative =
        Mat4::from_cols(across(right), across(to_light.cross(right)), depth, Vec4::W).transpose();
    let viewpoint = Viewpoint::new(camera.position, clip_from_relative, Gaze::From(to_light));
    Cascade { clip_from_relative, end, texel, viewpoint }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::{dvec3, vec3};

    const TO_LIGHT: Vec3 = vec3(0.48, 0.8, 0.36);

    #[test]
    fn each_cascade_holds_its_part_of_the_view_and_casters_beyond_it() {
        let camera: Camera = "5,90,-7,130,-25".parse().unwrap();
        for (aspect, count) in [(0.4, 1), (1.78, 3), (4.0, 8)] {
            let cascades = fit(&camera, aspect, TO_LIGHT, 400.0, count);
            assert!(cascades.is_sorted_by(|a, b| a.end < b.end));
            assert!((cascades[count as usize - 1].end - 400.0).abs() < 0.01);
            let relative_from_clip = camera.clip_from_relative(aspect).inverse();
            for (cascade, i) in cascades.iter().flat_map(|c| (0..9).map(move |i| (c, i))) {
                let on_screen = vec3((i % 3 - 1) as f32, (i / 3 - 1) as f32, 0.5);
                let far = relative_from_clip.project_point3(on_screen).normalize() * cascade.end;
                for point in [Vec3::ZERO, far, far + TO_LIGHT * 500.0] {
                    assert!(cascade.viewpoint.sees([point; 2]), "{aspect}: {point}");
                }
                assert!(!cascade.viewpoint.sees([far + Vec3::X * cascade.end * 5.0; 2]));
            }
        }
    }

    #[test]
    fn a_point_keeps_its_place_in_its_texel_as_the_camera_moves_and_turns() {
        for x in [0.0, 30_000_000.0] {
            let point = dvec3(x + 3.3, 70.0, -9.1);
            let in_texels = |step: f64| {
                let position = dvec3(x + step * 0.37, 80.0 + step * 0.011, step * -0.23);
                let camera = Camera { position, yaw: step as f32 * 17.0, pitch: -20.0 };
                let matrix = fit(&camera, 1.5, TO_LIGHT, 300.0, 3)[0].clip_from_relative;
                matrix.transform_point3((point - position).as_vec3()).truncate() * 1024.0
            };
            for step in 1..20 {
                let moved = in_texels(step.into()) - in_texels(0.0);
                assert!(moved.abs_diff_eq(moved.round(), 0.01), "{x}: {moved}");
            }
        }
    }
}
