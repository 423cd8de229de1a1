//! The render pipelines. They live as long as the renderer.

use super::bindings::Bindings;
use super::models::Instance;
use super::shadow_maps::ShadowMaps;
use super::targets::DEPTH_FORMAT;
use super::{Gpu, Settings, shaders};
use crate::scene::quad::PackedQuad;

pub struct Pipelines {
    pub opaque_caster: wgpu::RenderPipeline,
    pub cutout_caster: wgpu::RenderPipeline,
    pub model_caster: wgpu::RenderPipeline,
    pub opaque: wgpu::RenderPipeline,
    pub cutout: wgpu::RenderPipeline,
    pub model: wgpu::RenderPipeline,
    pub sky: wgpu::RenderPipeline,
    pub translucent: wgpu::RenderPipeline,
}

/// What a pipeline's instances are.
#[derive(Clone, Copy, PartialEq)]
enum Input {
    Quads,
    Plants,
    Nothing,
}

/// How a pipeline's surfaces cover what is behind them.
#[derive(Clone, Copy, PartialEq)]
enum Cover {
    /// Wholly, and seen only from the front.
    Solid,
    /// Wholly except in their holes, and seen from both sides.
    Holed,
    /// Partly, with premultiplied alpha; they leave the depth alone.
    Blended,
    /// Not at all: they fill only what is still empty.
    Backdrop,
}

/// What the pipelines of one kind of render pass have in common.
struct Family<'a> {
    gpu: &'a Gpu,
    module: wgpu::ShaderModule,
    layout: wgpu::PipelineLayout,
    /// `None` for a pass that draws only depth.
    colour: Option<&'a Settings>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, settings: &Settings, bindings: &Bindings, shadows: &ShadowMaps) -> Self {
        use {Cover::*, Input::*};
        let family = |files, second_group, colour| Family {
            gpu,
            module: gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(shaders::joined(files).into()),
            }),
            layout: gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts: &[Some(&bindings.layout), Some(second_group)],
                ..Default::default()
            }),
            colour,
        };
        let shadow = family(shaders::SHADOW, &shadows.caster_layout, None);
        let colour = family(shaders::COLOUR, &shadows.receiver_layout, Some(settings));
        Self {
            opaque_caster: shadow.build(Quads, Solid, "cast_opaque", None),
            cutout_caster: shadow.build(Quads, Holed, "cast_cutout", Some("test_cutout")),
            model_caster: shadow.build(Plants, Solid, "cast_model", None),
            opaque: colour.build(Quads, Solid, "place_opaque", Some("shade_opaque")),
            cutout: colour.build(Quads, Holed, "place_cutout", Some("shade_cutout")),
            model: colour.build(Plants, Solid, "place_model", Some("shade_opaque")),
            sky: colour.build(Nothing, Backdrop, "place_sky", Some("shade_sky")),
            translucent: colour.build(
                Quads,
                Blended,
                "place_translucent",
                Some("shade_translucent"),
            ),
        }
    }
}

impl Family<'_> {
    fn build(
        &self,
        input: Input,
        cover: Cover,
        vertex: &str,
        fragment: Option<&str>,
    ) -> wgpu::RenderPipeline {
        let instances = |stride: usize, attributes| {
            let step_mode = wgpu::VertexStepMode::Instance;
            vec![Some(wgpu::VertexBufferLayout {
                array_stride: stride as u64,
                step_mode,
                attributes,
            })]
        };
        let buffers = match input {
            Input::Quads => {
                instances(size_of::<PackedQuad>(), &wgpu::vertex_attr_array![0 => Uint32x3])
            }
            Input::Plants => instances(size_of::<Instance>(), Instance::ATTRIBUTES),
            Input::Nothing => Vec::new(),
        };
        let target = self.colour.map(|settings| wgpu::ColorTargetState {
            blend: (cover == Cover::Blended)
                .then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            ..settings.format.into()
        });
        let targets: Vec<_> = target.into_iter().map(Some).collect();
        self.gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(vertex),
            layout: Some(&self.layout),
            vertex: wgpu::VertexState {
                module: &self.module,
                entry_point: Some(vertex),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState {
                topology: match input {
                    Input::Quads => wgpu::PrimitiveTopology::TriangleStrip,
                    Input::Plants | Input::Nothing => wgpu::PrimitiveTopology::TriangleList,
                },
                cull_mode: (cover == Cover::Solid).then_some(wgpu::Face::Back),
                ..Default::default()
            },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(matches!(cover, Cover::Solid | Cover::Holed)),
                depth_compare: Some(match cover {
                    Cover::Backdrop => wgpu::CompareFunction::GreaterEqual,
                    _ => wgpu::CompareFunction::Greater,
                }),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState {
                count: self.colour.map_or(1, Settings::samples),
                ..Default::default()
            },
            fragment: fragment.map(|entry_point| wgpu::FragmentState {
                module: &self.module,
                entry_point: Some(entry_point),
                compilation_options: Default::default(),
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
