//! The render pipelines.

mod family;
mod trials;
mod workshop;

use super::bindings::Bindings;
use super::far::FarTerrain;
use super::shadow_maps::ShadowMaps;
use super::targets::{CLOUD_FORMAT, Targets};
use super::{Gpu, Shaders};
use crate::settings::{DebugView, Settings};
use family::{Cover::*, Family, Input::*};
pub use trials::Pair;
pub use workshop::Workshop;

/// All that pipelines depend on, apart from their shaders.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variant {
    pub format: wgpu::TextureFormat,
    pub samples: u32,
    pub debug: DebugView,
    pub has_skybox: bool,
    /// Without it, the shaders take several samples themselves.
    pub hardware_anisotropy: bool,
}

impl Variant {
    pub fn new(
        gpu: &Gpu,
        settings: &Settings,
        format: wgpu::TextureFormat,
        has_skybox: bool,
    ) -> Self {
        let (samples, debug) = (settings.samples(), settings.debug);
        Self { format, samples, debug, has_skybox, hardware_anisotropy: gpu.has_fast_anisotropy() }
    }

    pub fn with(self, settings: &Settings) -> Self {
        Self { samples: settings.samples(), debug: settings.debug, ..self }
    }
}

pub struct Pipelines {
    module: wgpu::ShaderModule,
    pub opaque_caster: wgpu::RenderPipeline,
    pub cutout_caster: wgpu::RenderPipeline,
    pub model_caster: wgpu::RenderPipeline,
    pub clouds: wgpu::RenderPipeline,
    pub dome: wgpu::RenderPipeline,
    pub opaque: wgpu::RenderPipeline,
    pub cutout: wgpu::RenderPipeline,
    pub model: wgpu::RenderPipeline,
    pub far_land: wgpu::RenderPipeline,
    pub far_boxes: wgpu::RenderPipeline,
    pub far_skirts: wgpu::RenderPipeline,
    pub sky: wgpu::RenderPipeline,
    pub copy_behind: wgpu::RenderPipeline,
    pub translucent: wgpu::RenderPipeline,
    pub shafts: wgpu::RenderPipeline,
}

impl Pipelines {
    /// An error says what is wrong with the shaders, and where.
    fn new(gpu: &Gpu, variant: Variant, shaders: &Shaders) -> Result<Self, String> {
        let source = shaders.source(variant)?;
        let scopes = [wgpu::ErrorFilter::Internal, wgpu::ErrorFilter::Validation]
            .map(|filter| gpu.device.push_error_scope(filter));
        let module = gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(source.text.as_str().into()),
        });
        let pipelines = Self::build(gpu, variant, &module);
        let errors = scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop()));
        match errors.collect::<Vec<_>>().first() {
            Some(error) => Err(source.explain(error)),
            None => Ok(pipelines),
        }
    }

    fn build(gpu: &Gpu, variant: Variant, module: &wgpu::ShaderModule) -> Self {
        let (frame, shadows) = (&Bindings::layout(gpu), &ShadowMaps::receiver_layout(gpu));
        let (clouds, behind) = (&Targets::cloud_layout(gpu), &Targets::behind_layout(gpu, variant));
        let family = |groups: &[&wgpu::BindGroupLayout]| Family::new(gpu, module, groups);
        let in_picture = |groups: &[&wgpu::BindGroupLayout]| {
            family(groups).with_colour(variant.format, variant.samples).with_depth()
        };

        let caster = family(&[frame, &ShadowMaps::caster_layout(gpu)]).with_depth();
        let cloud = family(&[frame]).with_colour(CLOUD_FORMAT, 1);
        let solid = in_picture(&[frame, shadows, clouds]);
        let far = in_picture(&[frame, shadows, clouds, &FarTerrain::layout(gpu)]);
        let last = in_picture(&[frame, shadows, clouds, behind]);
        Self {
            module: module.clone(),
            opaque_caster: caster.build(Quads, Solid, "cast_opaque", None),
            cutout_caster: caster.build(Quads, Holed, "cast_cutout", Some("test_cutout")),
            model_caster: caster.build(Plants, Solid, "cast_model", None),
            clouds: cloud.build(Nothing, Everything, "place_screen", Some("shade_clouds")),
            dome: cloud.build(Nothing, Everything, "place_screen", Some("shade_dome")),
            opaque: solid.build(Quads, Solid, "place_opaque", Some("shade_opaque")),
            cutout: solid.build(Quads, Holed, "place_see_through", Some("shade_cutout")),
            model: solid.build(Plants, Solid, "place_model", Some("shade_model")),
            far_land: far.build(Patches, Solid, "place_far_land", Some("shade_far")),
            far_boxes: far.build(Patches, Solid, "place_far_box", Some("shade_far")),
            far_skirts: far.build(Patches, Solid, "place_far_skirt", Some("shade_far")),
            sky: solid.build(Nothing, Backdrop, "place_sky", Some("shade_sky")),
            copy_behind: last.build(Nothing, Everything, "place_screen", Some("copy_behind")),
            translucent: last.build(Quads, Blended, "place_see_through", Some("shade_translucent")),
            shafts: last.build(Nothing, Glow, "place_screen", Some("shade_shafts")),
        }
    }
}
