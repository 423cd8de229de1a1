//! Two layers with a texel for each loaded column. The map wraps around, so a new chunk takes the
//! place of one that was left behind.

use voxgen_format::CHUNK_SIDE;
use wgpu::{Origin3d, TexelCopyTextureInfo, TextureUsages};

use crate::render::Gpu;
use crate::render::gpu::texture_descriptor;
use crate::scene::geometry::ChunkGeometry;

const SIDE: u32 = CHUNK_SIDE as u32;
const LAYERS: u32 = 2;

pub struct ColumnMap(wgpu::Texture);

impl ColumnMap {
    pub fn new(gpu: &Gpu, distance: u32) -> Self {
        let (side, format) = (side_for(distance), wgpu::TextureFormat::Rgba8Unorm);
        let usage =
            TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | TextureUsages::COPY_SRC;
        Self(gpu.device.create_texture(&texture_descriptor(
            "columns",
            [side, side, LAYERS],
            format,
            usage,
        )))
    }

    /// Makes room for a longer view, and keeps what it holds.
    pub fn grow_to(&mut self, gpu: &Gpu, distance: u32) {
        let old_side = self.0.width();
        if side_for(distance) <= old_side {
            return;
        }
        let old = std::mem::replace(self, Self::new(gpu, distance));
        // A column's new place is in one of these copies of the old map.
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let starts = || (0..self.0.width()).step_by(old_side as usize);
        for (x, y) in starts().flat_map(|y| starts().map(move |x| (x, y))) {
            encoder.copy_texture_to_texture(old.0.as_image_copy(), self.at(x, y), old.0.size());
        }
        gpu.queue.submit([encoder.finish()]);
    }

    pub fn view(&self) -> wgpu::TextureView {
        self.0.create_view(&Default::default())
    }

    pub fn write(&self, gpu: &Gpu, chunk: &ChunkGeometry) {
        let [x, y] = chunk.pos.corner().map(|at| at.rem_euclid(self.0.width() as i32) as u32);
        let bytes_per_row = Some(SIDE * size_of::<[u8; 4]>() as u32);
        gpu.queue.write_texture(
            self.at(x, y),
            bytemuck::cast_slice(&chunk.columns[..]),
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: Some(SIDE) },
            wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: LAYERS },
        );
    }

    fn at(&self, x: u32, y: u32) -> TexelCopyTextureInfo<'_> {
        TexelCopyTextureInfo { origin: Origin3d { x, y, z: 0 }, ..self.0.as_image_copy() }
    }
}

fn side_for(distance: u32) -> u32 {
    ((2 * distance + 3) * SIDE).next_power_of_two()
}
