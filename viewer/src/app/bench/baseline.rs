//! The plainer ways of drawing blocks that `--bench` measures the usual one against. None of them
//! is culled.

use std::cmp::Reverse;
use std::ops::Range;

use anyhow::{Result, ensure};
use bytemuck::{Pod, Zeroable};
use glam::IVec3;
use rustc_hash::FxHashMap;
use voxgen_format::Face;
use wgpu::{BufferUsages, RenderPass};

use crate::render::{BlockDrawer, BlockLayer, Gpu, Instancing, quad_indices};
use crate::scene::quad::{PackedQuad, WRAP};

/// Marks a face of a cube that is not in the open.
const HIDDEN: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Technique {
    /// An instanced cube for each block that has a face in the open.
    Cubes,
    /// An instanced quad for each such face.
    Faces,
    /// An instance for each greedy quad.
    Quads,
}

/// The loaded quads of every block but the sheets, each with the side that it is on.
#[derive(Default)]
pub struct Copies {
    /// By layer.
    pub quads: [Vec<(PackedQuad, Face)>; 3],
}

impl Copies {
    pub fn count(&self) -> usize {
        self.quads.iter().map(Vec::len).sum()
    }

    /// Puts the translucent quads in an order for blending, as seen from a cell.
    pub fn sort_for(&mut self, eye: IVec3) {
        let offset = |quad: PackedQuad| ((quad.cell() - eye + WRAP / 2) & (WRAP - 1)) - WRAP / 2;
        self.quads[BlockLayer::Translucent as usize]
            .sort_by_key(|&(quad, _)| Reverse(offset(quad).length_squared()));
    }
}

/// `Cube` in `baseline.wgsl`. It is as large as the matrix that a renderer of cubes usually has.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct CubeInstance {
    place: PackedQuad,
    /// The look of each face. A hidden one borrows another's.
    looks: [u32; 6],
    unused: [u32; 8],
}

const CUBES: Instancing = Instancing {
    stride: size_of::<CubeInstance>(),
    attributes: &wgpu::vertex_attr_array![0 => Uint32x2, 1 => Uint32x3, 2 => Uint32x3],
    topology: wgpu::PrimitiveTopology::TriangleList,
    item: "cube",
    translucent_entry_point: "place_glassy_cube",
};

const QUADS: Instancing = Instancing {
    stride: size_of::<PackedQuad>(),
    attributes: &wgpu::vertex_attr_array![0 => Uint32x2],
    topology: wgpu::PrimitiveTopology::TriangleStrip,
    item: "instance",
    translucent_entry_point: "place_cutout_instance",
};

pub struct Baseline {
    technique: Technique,
    items: wgpu::Buffer,
    /// Each layer's items.
    layers: [Range<u32>; 3],
    cube_indices: wgpu::Buffer,
}

impl Baseline {
    pub fn new(gpu: &Gpu, technique: Technique, copies: &Copies) -> Result<Self> {
        let (mut words, size) = (Vec::<u32>::new(), technique.item_bytes());
        let layers = copies.quads.each_ref().map(|quads| {
            let first = size_of_val(&words[..]) / size;
            let faces =
                quads.iter().flat_map(|&(quad, face)| quad.faces(face).map(move |q| (q, face)));
            let words_of = |(quad, _)| bytemuck::cast::<PackedQuad, [u32; 2]>(quad);
            match technique {
                Technique::Cubes => words.extend_from_slice(bytemuck::cast_slice(&cubes(faces))),
                Technique::Faces => words.extend(faces.flat_map(words_of)),
                Technique::Quads => words.extend(quads.iter().copied().flat_map(words_of)),
            }
            first as u32..(size_of_val(&words[..]) / size) as u32
        });
        let (bytes, limit) = (size_of_val(&words[..]), gpu.device.limits().max_buffer_size);
        ensure!(
            bytes as u64 <= limit,
            "the benchmark needs a buffer of {bytes} bytes and this graphics adapter takes {limit}; \
             give a smaller --distance"
        );
        let items = gpu.buffer_with("baseline", &words, BufferUsages::VERTEX);
        let cube_indices = gpu.buffer_with("cube", &quad_indices(6), BufferUsages::INDEX);
        Ok(Self { technique, items, layers, cube_indices })
    }

    pub fn bytes(&self) -> usize {
        self.layers[2].end as usize * self.technique.item_bytes()
    }
}

impl BlockDrawer for Baseline {
    fn instancing(&self) -> &'static Instancing {
        if self.technique == Technique::Cubes { &CUBES } else { &QUADS }
    }

    fn draw(&self, pass: &mut RenderPass<'_>, layer: BlockLayer) -> usize {
        let items = self.layers[layer as usize].clone();
        if items.is_empty() {
            return 0;
        }
        pass.set_vertex_buffer(0, self.items.slice(..));
        if self.technique == Technique::Cubes {
            pass.set_index_buffer(self.cube_indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..36, 0, items.clone());
            6 * items.len()
        } else {
            pass.draw(0..4, items.clone());
            items.len()
        }
    }
}

impl Technique {
    fn item_bytes(self) -> usize {
        if self == Self::Cubes { size_of::<CubeInstance>() } else { size_of::<PackedQuad>() }
    }
}

fn cubes(faces: impl Iterator<Item = (PackedQuad, Face)>) -> Vec<CubeInstance> {
    let (mut cubes, mut indices) = (Vec::new(), FxHashMap::default());
    for (quad, face) in faces {
        let index = *indices.entry(quad.cell()).or_insert_with(|| {
            let looks = [quad.look() | HIDDEN; 6];
            cubes.push(CubeInstance { place: quad.with_look(0), looks, unused: [0; 8] });
            cubes.len() - 1
        });
        cubes[index].looks[face as usize] = quad.look();
    }
    cubes
}
