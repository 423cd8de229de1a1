//! Bind group 0, which every pipeline shares. `frame.wgsl` declares it in the same order.

use anyhow::Result;
use wgpu::{BindingResource, BufferBindingType, BufferUsages, TextureUsages, TextureViewDimension};

use voxgen_format::{CHUNK_SIDE, Manifest};

use super::frame::FrameUniform;
use super::gpu::{array_view, buffer_binding, texture_binding, texture_descriptor};
use super::{Gpu, Settings, materials, textures};
use crate::scene::columns::ColumnTexel;
use crate::scene::geometry::ChunkGeometry;

const SIDE: u32 = CHUNK_SIDE as u32;

pub struct Bindings {
    pub layout: wgpu::BindGroupLayout,
    pub group: wgpu::BindGroup,
    frame: wgpu::Buffer,
    /// A texel for each column. It wraps around, so a new chunk takes the place of one left behind.
    column_map: wgpu::Texture,
}

impl Bindings {
    pub fn new(
        gpu: &Gpu,
        settings: &Settings,
        manifest: &Manifest,
        model_quads: &wgpu::Buffer,
    ) -> Result<Self> {
        let frame = gpu.buffer("frame", size_of::<FrameUniform>(), BufferUsages::UNIFORM);
        let materials =
            gpu.buffer_with("materials", &materials::table(manifest), BufferUsages::STORAGE);
        let textures = textures::upload(gpu, manifest)?;
        let side = ((2 * settings.distance + 3) * SIDE).next_power_of_two();
        let column_map = gpu.device.create_texture(&texture_descriptor(
            "column map",
            [side, side, 1],
            wgpu::TextureFormat::Rgba8Unorm,
            TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
        ));
        let repeating = |mag_filter| {
            gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: wgpu::AddressMode::Repeat,
                address_mode_v: wgpu::AddressMode::Repeat,
                mag_filter,
                min_filter: wgpu::FilterMode::Linear,
                mipmap_filter: wgpu::MipmapFilterMode::Linear,
                ..Default::default()
            })
        };

        let storage = buffer_binding(BufferBindingType::Storage { read_only: true });
        let colours = wgpu::TextureSampleType::Float { filterable: true };
        let sampler = wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
        let types = [
            buffer_binding(BufferBindingType::Uniform),
            storage,
            storage,
            texture_binding(colours, TextureViewDimension::D2Array),
            sampler,
            texture_binding(colours, TextureViewDimension::D2),
            sampler,
        ];
        let layout = gpu.group_layout("frame", 0, &types);
        let group = gpu.group(
            &layout,
            0,
            [
                frame.as_entire_binding(),
                materials.as_entire_binding(),
                model_quads.as_entire_binding(),
                BindingResource::TextureView(&array_view(&textures)),
                BindingResource::Sampler(&repeating(wgpu::FilterMode::Nearest)),
                BindingResource::TextureView(&column_map.create_view(&Default::default())),
                BindingResource::Sampler(&repeating(wgpu::FilterMode::Linear)),
            ],
        );
        Ok(Self { layout, group, frame, column_map })
    }

    pub fn write_frame(&self, gpu: &Gpu, uniform: &FrameUniform) {
        gpu.queue.write_buffer(&self.frame, 0, bytemuck::bytes_of(uniform));
    }

    pub fn write_columns(&self, gpu: &Gpu, chunk: &ChunkGeometry) {
        let [x, y] =
            chunk.pos.corner().map(|at| at.rem_euclid(self.column_map.width() as i32) as u32);
        let origin = wgpu::Origin3d { x, y, z: 0 };
        let bytes_per_row = Some(SIDE * size_of::<ColumnTexel>() as u32);
        gpu.queue.write_texture(
            wgpu::TexelCopyTextureInfo { origin, ..self.column_map.as_image_copy() },
            bytemuck::cast_slice(&chunk.columns[..]),
            wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() },
            wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 },
        );
    }
}
