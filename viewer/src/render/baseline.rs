//! The plainer ways of drawing opaque blocks that `--bench` measures the usual one against. None of
//! them is culled.

use anyhow::{Result, ensure};
use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;
use wgpu::{BufferUsages, RenderPass};

use super::Gpu;
use super::gpu::{STORAGE_BINDING, quad_indices};
use super::pipelines::{Pair, Pipelines, Variant};
use crate::scene::quad::PackedQuad;

/// The binding of the pulled quads in `baseline.wgsl`.
const BINDING: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Technique {
    /// An instanced cube for each block that has a face in the open.
    Cubes,
    /// An instanced quad for each such face.
    Faces,
    /// Greedy quads, which the vertex shader reads from a storage buffer.
    PulledQuads,
}

/// `Cube` in `baseline.wgsl`. It is as large as the matrix that a renderer of cubes usually has.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct CubeInstance {
    /// The first two words of a quad on its west side.
    block: [u32; 2],
    /// For each face, the last word of its quad, and above that its traits.
    faces: [u32; 6],
    unused: [u32; 8],
}

impl CubeInstance {
    pub const ATTRIBUTES: &[wgpu::VertexAttribute] =
        &wgpu::vertex_attr_array![0 => Uint32x2, 1 => Uint32x3, 2 => Uint32x3];
}

pub struct Baseline {
    technique: Technique,
    pipelines: Pair,
    items: wgpu::Buffer,
    count: u32,
    indices: wgpu::Buffer,
    group: Option<wgpu::BindGroup>,
}

impl Baseline {
    pub fn layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
        gpu.group_layout("pulled quads", BINDING, &[STORAGE_BINDING])
    }

    pub fn new(
        gpu: &Gpu,
        pipelines: &Pipelines,
        variant: Variant,
        technique: Technique,
        quads: &[PackedQuad],
    ) -> Result<Self> {
        let (faces, limits) = (quads.iter().flat_map(|quad| quad.faces()), gpu.device.limits());
        let (words, size, quads_indexed): (Vec<u32>, _, _) = match technique {
            Technique::Cubes => (words_of(&cubes(faces)), size_of::<CubeInstance>(), 6),
            Technique::Faces => (words_of(&faces.collect::<Vec<_>>()), size_of::<PackedQuad>(), 0),
            Technique::PulledQuads => {
                (words_of(quads), size_of::<PackedQuad>(), quads.len() as u32)
            }
        };
        let (bytes, is_pulled) = (size_of_val(&words[..]), technique == Technique::PulledQuads);
        let limit =
            if is_pulled { limits.max_storage_buffer_binding_size } else { limits.max_buffer_size };
        ensure!(
            bytes as u64 <= limit,
            "the benchmark needs a buffer of {bytes} bytes and this graphics adapter takes {limit}; \
             give a smaller --distance"
        );
        let usage = if is_pulled { BufferUsages::STORAGE } else { BufferUsages::VERTEX };
        // Even a view with no blocks needs one whole item to bind.
        let words = if words.is_empty() { vec![0; size / size_of::<u32>()] } else { words };
        let items = gpu.buffer_with("baseline", &words, usage);
        Ok(Self {
            technique,
            pipelines: pipelines.for_baseline(gpu, variant, technique),
            count: (bytes / size) as u32,
            indices: gpu.buffer_with("baseline", &quad_indices(quads_indexed), BufferUsages::INDEX),
            group: is_pulled
                .then(|| gpu.group(&Self::layout(gpu), BINDING, [items.as_entire_binding()])),
            items,
        })
    }

    pub fn bytes(&self) -> usize {
        self.items.size() as usize
    }

    /// Draws into a shadow map, and returns how many quads.
    pub fn cast(&self, pass: &mut RenderPass<'_>) -> usize {
        self.draw(pass, &self.pipelines.caster, 2)
    }

    /// Draws into the picture, and returns how many quads.
    pub fn shade(&self, pass: &mut RenderPass<'_>) -> usize {
        self.draw(pass, &self.pipelines.shaded, 3)
    }

    fn draw(
        &self,
        pass: &mut RenderPass<'_>,
        pipeline: &wgpu::RenderPipeline,
        free_group: u32,
    ) -> usize {
        pass.set_pipeline(pipeline);
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        match &self.group {
            Some(group) => pass.set_bind_group(free_group, group, &[]),
            None => pass.set_vertex_buffer(0, self.items.slice(..)),
        }
        match self.technique {
            Technique::Cubes => pass.draw_indexed(0..36, 0, 0..self.count),
            Technique::Faces => pass.draw(0..4, 0..self.count),
            Technique::PulledQuads => pass.draw_indexed(0..6 * self.count, 0, 0..1),
        }
        self.count as usize * if self.technique == Technique::Cubes { 6 } else { 1 }
    }
}

fn words_of<T: Pod>(items: &[T]) -> Vec<u32> {
    bytemuck::cast_slice(items).to_vec()
}

fn cubes(faces: impl Iterator<Item = PackedQuad>) -> Vec<CubeInstance> {
    let (mut cubes, mut indices) = (Vec::new(), FxHashMap::default());
    for quad in faces {
        let [place, look, light]: [u32; 3] = bytemuck::cast(quad);
        let block = [place, look & ((1 << 22) - 1)];
        let index = *indices.entry(block).or_insert_with(|| {
            cubes.push(CubeInstance { block, ..Zeroable::zeroed() });
            cubes.len() - 1
        });
        if let Some(face) = quad.face() {
            cubes[index].faces[face as usize] = light | look >> 26 << 28;
        }
    }
    cubes
}
