//! The textures that the colour pass draws into, which follow the picture's size.

use wgpu::{LoadOp, Operations, StoreOp};

use super::gpu::texture_descriptor;
use super::{Gpu, Settings};

pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

pub struct Targets {
    depth: wgpu::TextureView,
    /// Without anti-aliasing, the pass draws straight into the picture.
    multisampled: Option<wgpu::TextureView>,
}

impl Targets {
    pub fn new(gpu: &Gpu, settings: &Settings, width: u32, height: u32) -> Self {
        let target = |label, format| {
            let usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
            let mut descriptor = texture_descriptor(label, [width, height, 1], format, usage);
            descriptor.sample_count = settings.samples();
            gpu.device.create_texture(&descriptor).create_view(&Default::default())
        };
        let multisampled = settings.antialias.then(|| target("samples", settings.format));
        Self { depth: target("depth", DEPTH_FORMAT), multisampled }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.depth.texture().width(), self.depth.texture().height()]
    }

    pub fn begin_pass<'e>(
        &self,
        encoder: &'e mut wgpu::CommandEncoder,
        picture: &wgpu::TextureView,
    ) -> wgpu::RenderPass<'e> {
        let (view, resolve_target, store) = match &self.multisampled {
            Some(samples) => (samples, Some(picture), StoreOp::Discard),
            None => (picture, None, StoreOp::Store),
        };
        let ops = Operations { load: LoadOp::Clear(wgpu::Color::BLACK), store };
        let colour =
            wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("colour"),
            color_attachments: &[Some(colour)],
            depth_stencil_attachment: Some(cleared_depth(&self.depth, StoreOp::Discard)),
            ..Default::default()
        })
    }
}

/// A depth attachment that starts infinitely far away.
pub fn cleared_depth(
    view: &wgpu::TextureView,
    store: StoreOp,
) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    let depth_ops = Some(Operations { load: LoadOp::Clear(0.0), store });
    wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None }
}
