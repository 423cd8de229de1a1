//! What holds for a whole frame: where it is seen from, and how it is lit.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, IVec4, Mat4, Vec4};

use super::Settings;
use super::cascades::{self, Cascade, MAX_CASCADES};
use super::daylight::Daylight;
use super::frustum::{Gaze, Viewpoint};
use crate::camera::Camera;
use crate::scene::quad::WRAP;

/// The clouds repeat after this many blocks; `sky.wgsl` relies on it.
const CLOUD_PERIOD: f64 = 65_536.0;

/// `Frame` in `frame.wgsl`, which describes the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct FrameUniform {
    pub clip_from_relative: Mat4,
    pub relative_from_clip: Mat4,
    pub shadow_from_relative: [Mat4; MAX_CASCADES],
    pub cascade_sizes: [Vec4; MAX_CASCADES],
    pub camera_block: IVec4,
    pub camera_fraction: Vec4,
    pub to_sun: Vec4,
    pub to_light: Vec4,
    pub direct: Vec4,
    pub ambient: Vec4,
    pub zenith: Vec4,
    pub horizon: Vec4,
    pub glow: Vec4,
    pub reach: f32,
    pub seconds: f32,
    pub cascades: u32,
    pub padding: u32,
}

pub struct Frame {
    pub viewpoint: Viewpoint,
    pub cascades: Vec<Cascade>,
    pub uniform: FrameUniform,
}

impl Frame {
    pub fn new(camera: &Camera, settings: &Settings, aspect: f32, seconds: f32) -> Self {
        const { assert!(CLOUD_PERIOD as i32 % WRAP == 0) };
        let (light, reach) = (Daylight::at(settings.hours), settings.reach());
        let cascades = cascades::fit(camera, aspect, light.to_light, reach, settings.cascades);
        let clip_from_relative = camera.clip_from_relative(aspect);
        let block = camera.position.floor();
        let wrapped = block.rem_euclid(DVec3::splat(CLOUD_PERIOD)).with_y(block.y);
        let mut uniform = FrameUniform {
            clip_from_relative,
            relative_from_clip: clip_from_relative.inverse(),
            camera_block: wrapped.as_ivec3().extend(0),
            camera_fraction: (camera.position - block).as_vec3().extend(0.0),
            to_sun: light.to_sun.extend(0.0),
            to_light: light.to_light.extend(0.0),
            direct: light.direct.extend(0.0),
            ambient: light.ambient.extend(0.0),
            zenith: light.zenith.extend(0.0),
            horizon: light.horizon.extend(0.0),
            glow: light.glow.extend(0.0),
            reach,
            seconds,
            cascades: settings.cascades,
            ..Zeroable::zeroed()
        };
        for (index, cascade) in cascades.iter().enumerate() {
            uniform.shadow_from_relative[index] = cascade.clip_from_relative;
            uniform.cascade_sizes[index] = Vec4::new(cascade.end, cascade.texel, 0.0, 0.0);
        }
        let viewpoint =
            Viewpoint::new(camera.position, clip_from_relative, Gaze::Outward { reach });
        Self { viewpoint, cascades, uniform }
    }
}
