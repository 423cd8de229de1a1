//! The cascades' depth textures, and bind group 1 for those who draw into them or read them.

use glam::Mat4;
use wgpu::{BindingResource, TextureUsages, TextureViewDimension};

use super::cascades::Cascade;
use crate::render::Gpu;
use crate::render::gpu::recorder::Recorder;
use crate::render::gpu::{buffer_binding, texture_binding, texture_descriptor, view_as};
use crate::render::targets::{DEPTH_FORMAT, depth};
use crate::settings::Settings;

/// The casters' matrix is binding 0; the receivers' map and sampler follow it.
const FIRST_RECEIVER_BINDING: u32 = 1;

struct CascadeTarget {
    view: wgpu::TextureView,
    matrix: wgpu::Buffer,
    caster_group: wgpu::BindGroup,
}

pub struct ShadowMaps {
    pub receiver_group: wgpu::BindGroup,
    layers: Vec<CascadeTarget>,
}

impl ShadowMaps {
    pub fn caster_layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
        gpu.group_layout("shadow caster", 0, &[buffer_binding(wgpu::BufferBindingType::Uniform)])
    }

    pub fn receiver_layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
        let types = [
            texture_binding(wgpu::TextureSampleType::Depth, TextureViewDimension::D2Array),
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Comparison),
        ];
        gpu.group_layout("shadow receiver", FIRST_RECEIVER_BINDING, &types)
    }

    pub fn new(gpu: &Gpu, settings: &Settings) -> Self {
        let (count, side) = (settings.cascades, settings.shadow_resolution);
        // With shadows off, the shaders still need something to bind.
        let size = if count == 0 { [1; 3] } else { [side, side, count] };
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let maps =
            gpu.device.create_texture(&texture_descriptor("shadows", size, DEPTH_FORMAT, usage));

        let caster_layout = Self::caster_layout(gpu);
        let layer = |index| {
            let view = maps.create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(TextureViewDimension::D2),
                base_array_layer: index,
                array_layer_count: Some(1),
                ..Default::default()
            });
            let matrix = gpu.buffer("cascade", size_of::<Mat4>(), wgpu::BufferUsages::UNIFORM);
            let caster_group = gpu.group(&caster_layout, 0, [matrix.as_entire_binding()]);
            CascadeTarget { view, matrix, caster_group }
        };
        let layers = (0..count).map(layer).collect();

        let comparison = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::GreaterEqual),
            ..Default::default()
        });
        let receiver_group = gpu.group(
            &Self::receiver_layout(gpu),
            FIRST_RECEIVER_BINDING,
            [
                BindingResource::TextureView(&view_as(&maps, TextureViewDimension::D2Array)),
                BindingResource::Sampler(&comparison),
            ],
        );
        Self { receiver_group, layers }
    }

    pub fn write_matrices(&self, gpu: &Gpu, cascades: &[Cascade]) {
        for (layer, cascade) in self.layers.iter().zip(cascades) {
            gpu.queue.write_buffer(
                &layer.matrix,
                0,
                bytemuck::bytes_of(&cascade.clip_from_relative),
            );
        }
    }

    /// Starts to draw one cascade, or goes on with it, with its matrix bound.
    pub fn begin_pass(
        &self,
        recorder: &mut Recorder,
        index: usize,
        is_first: bool,
    ) -> wgpu::RenderPass<'static> {
        let layer = &self.layers[index];
        let mut pass = recorder.pass("shadows", None, Some(depth(&layer.view, is_first)));
        pass.set_bind_group(1, &layer.caster_group, &[]);
        pass
    }
}
