//! The chunks' quads in GPU memory, and the choice of those that a viewpoint sees.

use std::collections::BTreeMap;

use glam::{Vec3, vec3};
use voxgen_format::{Area, CHUNK_SIDE, ChunkPos};

use super::Gpu;
use super::arena::{Arena, Slot};
use super::frustum::Viewpoint;
use crate::scene::geometry::{ChunkGeometry, Group, Spans};

/// Blocks from the camera at which sheets have shrunk to nothing; `quad.wgsl` has the same number.
const SHEET_REACH: f32 = 140.0;
const SIDE: f32 = CHUNK_SIDE as f32;

struct Mesh {
    slot: Slot,
    spans: Spans,
    quads: usize,
}

#[derive(Default)]
pub struct Terrain {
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
    pub fn add(&mut self, gpu: &Gpu, chunk: &ChunkGeometry) {
        let slot = self.arena.store(gpu, &chunk.quads);
        let mesh = Mesh { slot, spans: chunk.spans.clone(), quads: chunk.quads.len() };
        if let Some(replaced) = self.meshes.insert(chunk.pos, mesh) {
            self.arena.free(replaced.slot);
        }
    }

    pub fn keep_only(&mut self, area: Area) {
        for (_, mesh) in self.meshes.extract_if(.., |&pos, _| !area.contains(pos)) {
            self.arena.free(mesh.slot);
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
    pub fn far_first(mut self) -> Self {
        self.chunks.reverse();
        self
    }

    /// Draws these groups of each chunk with the pass's pipeline, and returns how many quads.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, groups: &[Group]) -> usize {
        let (mut bound_page, mut drawn) = (None, 0);
        for &(corner, Mesh { slot, spans, .. }) in &self.chunks {
            for &group in groups {
                let span = spans.get(group);
                let low = corner + Vec3::Y * f32::from(span.heights.start);
                let high = corner + vec3(SIDE, span.heights.end.into(), SIDE);
                if span.quads.is_empty() || !self.shows(group, [low, high]) {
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

    fn shows(&self, group: Group, bounds: [Vec3; 2]) -> bool {
        let is_wanted = match group {
            Group::Opaque(face) => self.viewpoint.faces(face, bounds),
            Group::Sheets => Vec3::ZERO.clamp(bounds[0], bounds[1]).length() < SHEET_REACH,
            Group::Cutout | Group::Translucent => true,
        };
        // Sheets lean and sink a little way out of their cells.
        is_wanted && self.viewpoint.sees([bounds[0] - 0.25, bounds[1] + 0.25])
    }
}
