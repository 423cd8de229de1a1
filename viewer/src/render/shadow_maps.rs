//! The cascades' depth textures, and bind group 1 for those who draw into them or read them.

use glam::Mat4;
use wgpu::{BindingResource, TextureUsages, TextureViewDimension};

use super::Gpu;
use super::cascades::{Cascade, RESOLUTION};
use super::gpu::{array_view, buffer_binding, texture_binding, texture_descriptor};
use super::targets::{DEPTH_FORMAT, cleared_depth};

/// The casters' matrix is binding 0; the receivers' map and sampler follow it.
const FIRST_RECEIVER_BINDING: u32 = 1;

struct Layer {
    depth: wgpu::TextureView,
    matrix: wgpu::Buffer,
    caster_group: wgpu::BindGroup,
}

pub struct ShadowMaps {
    pub caster_layout: wgpu::BindGroupLayout,
    pub receiver_layout: wgpu::BindGroupLayout,
    pub receiver_group: wgpu::BindGroup,
    layers: Vec<Layer>,
}

impl ShadowMaps {
    pub fn new(gpu: &Gpu, count: u32) -> Self {
        // With shadows off, the shaders still need something to bind.
        let size = if count == 0 { [1; 3] } else { [RESOLUTION, RESOLUTION, count] };
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let maps =
            gpu.device.create_texture(&texture_descriptor("shadows", size, DEPTH_FORMAT, usage));

        let uniform = buffer_binding(wgpu::BufferBindingType::Uniform);
        let caster_layout = gpu.group_layout("shadow caster", 0, &[uniform]);
        let layer = |index| {
            let depth = maps.create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(TextureViewDimension::D2),
                base_array_layer: index,
                array_layer_count: Some(1),
                ..Default::default()
            });
            let matrix = gpu.buffer("cascade", size_of::<Mat4>(), wgpu::BufferUsages::UNIFORM);
            let caster_group = gpu.group(&caster_layout, 0, [matrix.as_entire_binding()]);
            Layer { depth, matrix, caster_group }
        };
        let layers = (0..count).map(layer).collect();

        let comparison = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::GreaterEqual),
            ..Default::default()
        });
        let types = [
            texture_binding(wgpu::TextureSampleType::Depth, TextureViewDimension::D2Array),
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Comparison),
        ];
        let receiver_layout = gpu.group_layout("shadow receiver", FIRST_RECEIVER_BINDING, &types);
        let receiver_group = gpu.group(
            &receiver_layout,
            FIRST_RECEIVER_BINDING,
            [
                BindingResource::TextureView(&array_view(&maps)),
                BindingResource::Sampler(&comparison),
            ],
        );
        Self { caster_layout, receiver_layout, receiver_group, layers }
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

    /// Starts to draw one cascade, with its matrix bound.
    pub fn begin_pass<'e>(
        &self,
        encoder: &'e mut wgpu::CommandEncoder,
        index: usize,
    ) -> wgpu::RenderPass<'e> {
        let layer = &self.layers[index];
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("shadows"),
            depth_stencil_attachment: Some(cleared_depth(&layer.depth, wgpu::StoreOp::Store)),
            ..Default::default()
        });
        pass.set_bind_group(1, &layer.caster_group, &[]);
        pass
    }
}
