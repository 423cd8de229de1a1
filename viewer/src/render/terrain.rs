//! The chunks' quads in GPU memory, and the choice of those that a viewpoint sees.

use std::collections::BTreeMap;

use glam::{IVec3, Vec3, ivec3, vec3};
use voxgen_format::{Area, CHUNK_SIDE, ChunkPos};

use super::Gpu;
use super::arena::{Arena, Slot};
use super::frustum::Viewpoint;
use super::light_table::LightTable;
use crate::scene::geometry::{ChunkGeometry, Group, Span, Spans};
use crate::scene::quad::PackedQuad;
use crate::scene::sorting;

/// Blocks from the camera at which sheets have shrunk to nothing.
pub const SHEET_REACH: f32 = 140.0;
const SIDE: f32 = CHUNK_SIDE as f32;

struct Mesh {
    slot: Slot,
    spans: Spans,
    quads: usize,
    /// What it holds of the light table.
    lights: Vec<u32>,
    /// A copy of the translucent quads, and the cell of the eye that they were last sorted for.
    translucent: Vec<PackedQuad>,
    sorted_for: Option<IVec3>,
}

pub struct Terrain {
    pub lights: LightTable,
    arena: Arena,
    meshes: BTreeMap<ChunkPos, Mesh>,
}

/// The chunks that may show from one viewpoint, each with its corner relative to the camera.
pub struct SeenChunks<'a> {
    arena: &'a Arena,
    viewpoint: &'a Viewpoint,
    chunks: Vec<(Vec3, &'a Mesh)>,
}

impl Terrain {
    pub fn new(gpu: &Gpu) -> Self {
        Self { lights: LightTable::new(gpu), arena: Arena::default(), meshes: BTreeMap::new() }
    }

    pub fn add(&mut self, gpu: &Gpu, chunk: &ChunkGeometry) {
        let lights = self.lights.acquire(&chunk.lights);
        let lit = |quad: &PackedQuad| quad.with_light(lights[quad.light() as usize]);
        let quads: Vec<_> = chunk.quads.iter().map(lit).collect();
        let span = &chunk.spans.get(Group::Translucent).quads;
        let mesh = Mesh {
            slot: self.arena.store(gpu, &quads),
            spans: chunk.spans.clone(),
            quads: quads.len(),
            lights,
            translucent: quads[span.start as usize..span.end as usize].to_vec(),
            sorted_for: None,
        };
        if let Some(replaced) = self.meshes.insert(chunk.pos, mesh) {
            self.free(replaced);
        }
    }

    pub fn keep_only(&mut self, area: Area) {
        let left: Vec<_> = self.meshes.extract_if(.., |&pos, _| !area.contains(pos)).collect();
        left.into_iter().for_each(|(_, mesh)| self.free(mesh));
    }

    fn free(&mut self, mesh: Mesh) {
        self.lights.release(&mesh.lights);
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
        (self.meshes.len(), self.meshes.values().map(|mesh| mesh.quads).sum())
    }

    /// Nearest first. The order depends on positions alone, never on the order of arrival.
    pub fn seen_from<'a>(&'a self, viewpoint: &'a Viewpoint) -> SeenChunks<'a> {
        let mut chunks: Vec<_> = (self.meshes.iter())
            .map(|(&pos, mesh)| (viewpoint.corner_of(pos), mesh))
            .filter(|&(corner, mesh)| {
                viewpoint.sees([corner, corner + vec3(SIDE, mesh.spans.top().into(), SIDE)])
            })
            .collect();
        let remoteness = |corner: Vec3| (corner + SIDE / 2.0).with_y(0.0).length_squared();
        chunks.sort_by(|a, b| remoteness(a.0).total_cmp(&remoteness(b.0)));
        SeenChunks { arena: &self.arena, viewpoint, chunks }
    }
}

impl SeenChunks<'_> {
    /// A chunk can hide only those that are farther along both x and z, so this order is exact.
    pub fn far_first(mut self) -> Self {
        self.chunks.reverse();
        self
    }

    /// Whether [`draw`](Self::draw) would draw any of this group.
    pub fn has(&self, group: Group) -> bool {
        self.chunks.iter().any(|&(corner, mesh)| self.shows(group, corner, mesh.spans.get(group)))
    }

    /// Draws these groups of each chunk with the pass's pipeline, and returns how many quads.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, groups: &[Group]) -> usize {
        let (mut bound_page, mut drawn) = (None, 0);
        for &(corner, Mesh { slot, spans, .. }) in &self.chunks {
            for &group in groups {
                let span = spans.get(group);
                if !self.shows(group, corner, span) {
                    continue;
                }
                if bound_page.replace(slot.page) != Some(slot.page) {
                    pass.set_vertex_buffer(0, self.arena.buffer(slot.page).slice(..));
                }
                pass.draw(0..4, slot.first() + span.quads.start..slot.first() + span.quads.end);
                drawn += span.quads.len();
            }
        }
        drawn
    }

    fn shows(&self, group: Group, corner: Vec3, span: &Span) -> bool {
        if span.quads.is_empty() {
            return false;
        }
        let bounds = bounds(corner, span);
        let is_wanted = match group {
            Group::Opaque(face) => self.viewpoint.faces(face, bounds),
            Group::Sheets => Vec3::ZERO.clamp(bounds[0], bounds[1]).length() < SHEET_REACH,
            Group::Cutout | Group::Translucent => true,
        };
        is_wanted && self.viewpoint.sees(bounds)
    }
}

/// The box around a span's quads. Sheets lean and sink a little way out of their cells.
fn bounds(corner: Vec3, span: &Span) -> [Vec3; 2] {
    let low = corner + Vec3::Y * f32::from(span.heights.start);
    [low - 0.4, corner + vec3(SIDE, span.heights.end.into(), SIDE) + 0.4]
}
