//! The chunks' quads in GPU memory.

use std::collections::BTreeMap;

use glam::{DVec3, IVec3, Vec3, ivec3, vec3};
use voxgen_format::mesh::Passages;
use voxgen_format::{Area, CHUNK_SIDE, ChunkPos};

use super::Gpu;
use super::arena::{Arena, Slot};
use super::frustum::Viewpoint;
use super::light_table::LightTable;
use super::occlusion::Maze;
use crate::scene::geometry::{ChunkGeometry, Group, Span, Spans};
use crate::scene::quad::PackedQuad;
use crate::scene::sorting;

/// Blocks from the camera at which sheets have shrunk to nothing.
pub const SHEET_REACH: f32 = 140.0;
const SIDE: f32 = CHUNK_SIDE as f32;

pub struct Mesh {
    pub slot: Slot,
    pub spans: Spans,
    passages: Passages,
    quads: usize,
    /// What it holds of the light table.
    lights: Vec<u32>,
    /// A copy of the translucent quads, and the cell of the eye that they were last sorted for.
    translucent: Vec<PackedQuad>,
    sorted_for: Option<IVec3>,
}

pub struct Terrain {
    pub lights: LightTable,
    /// Whether one call draws a whole list of runs of quads.
    pub is_indirect: bool,
    arena: Arena,
    meshes: BTreeMap<ChunkPos, Mesh>,
    quads: usize,
    copies: Option<Vec<PackedQuad>>,
}

impl Terrain {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            lights: LightTable::new(gpu),
            is_indirect: gpu.has_indirect_draws(),
            arena: Arena::default(),
            meshes: BTreeMap::new(),
            quads: 0,
            copies: None,
        }
    }

    /// Returns whether the GPU had room for it.
    pub fn add(&mut self, gpu: &Gpu, chunk: &ChunkGeometry) -> bool {
        let lights = self.lights.acquire(&chunk.lights);
        let lit = |quad: &PackedQuad| quad.with_light(lights[quad.light() as usize]);
        let quads: Vec<_> = chunk.quads.iter().map(lit).collect();
        let Some(slot) = self.arena.store(gpu, &quads) else {
            self.lights.release(&lights);
            return false;
        };
        if let Some(copies) = &mut self.copies {
            copies.extend(&quads[..chunk.spans.get(Group::Cutout).quads.start as usize]);
        }
        let span = &chunk.spans.get(Group::Translucent).quads;
        let mesh = Mesh {
            slot,
            spans: chunk.spans.clone(),
            passages: chunk.passages.clone(),
            quads: quads.len(),
            lights,
            translucent: quads[span.start as usize..span.end as usize].to_vec(),
            sorted_for: None,
        };
        self.quads += mesh.quads;
        if let Some(replaced) = self.meshes.insert(chunk.pos, mesh) {
            self.free(replaced);
        }
        true
    }

    pub fn keep_only(&mut self, area: Area) {
        let left: Vec<_> = self.meshes.extract_if(.., |&pos, _| !area.contains(pos)).collect();
        left.into_iter().for_each(|(_, mesh)| self.free(mesh));
    }

    fn free(&mut self, mesh: Mesh) {
        self.lights.release(&mesh.lights);
        self.quads -= mesh.quads;
        self.arena.free(mesh.slot);
    }

    /// Brings the light table and the order of the translucent quads up to date for the camera.
    pub fn prepare(&mut self, gpu: &Gpu, camera: &Viewpoint) {
        self.lights.upload_changes(gpu);
        for (&pos, mesh) in self.meshes.iter_mut().filter(|(_, mesh)| mesh.translucent.len() > 1) {
            let (corner, span) = (camera.corner_of(pos), mesh.spans.get(Group::Translucent));
            // Outside the quads' box only the side matters, so most chunks seldom sort again.
            let low = ivec3(0, span.heights.start.into(), 0) - 1;
            let high = ivec3(SIDE as i32, span.heights.end.into(), SIDE as i32);
            let eye = (-corner).floor().as_ivec3().clamp(low, high);
            if mesh.sorted_for != Some(eye) && camera.sees(bounds(corner, span)) {
                mesh.sorted_for = Some(eye);
                sorting::far_first(&mut mesh.translucent, eye);
                self.arena.overwrite(gpu, &mesh.slot, span.quads.start, &mesh.translucent);
            }
        }
    }

    /// How many chunks and quads there are.
    pub fn counts(&self) -> (usize, usize) {
        (self.meshes.len(), self.quads)
    }

    pub fn has(&self, pos: ChunkPos) -> bool {
        self.meshes.contains_key(&pos)
    }

    pub fn meshes(&self) -> impl Iterator<Item = (ChunkPos, &Mesh)> {
        self.meshes.iter().map(|(&pos, mesh)| (pos, mesh))
    }

    pub fn page(&self, index: usize) -> &wgpu::Buffer {
        self.arena.buffer(index)
    }

    pub fn maze(&self, camera: DVec3, distance: u32) -> Maze<'_> {
        Maze::new(camera, distance, self.meshes().map(|(pos, mesh)| (pos, &mesh.passages)))
    }

    /// The opaque quads that were kept, in the order in which their chunks arrived.
    pub fn copies(&self) -> &[PackedQuad] {
        self.copies.as_deref().unwrap_or_default()
    }

    /// Keeps the opaque quads of the chunks that are added from now on.
    pub fn keep_copies(&mut self) {
        self.copies = Some(Vec::new());
    }
}

/// The box around a span's quads. Sheets lean and sink a little way out of their cells.
pub fn bounds(corner: Vec3, span: &Span) -> [Vec3; 2] {
    let low = corner + Vec3::Y * f32::from(span.heights.start);
    [low - 0.4, corner + vec3(SIDE, span.heights.end.into(), SIDE) + 0.4]
}
