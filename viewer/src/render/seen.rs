//! Chooses the terrain quads that a viewpoint may see, and draws them.

use std::ops::Range;

use glam::{Vec3, vec3};
use voxgen_format::{CHUNK_SIDE, Face};
use wgpu::util::DrawIndirectArgs;

use super::Gpu;
use super::frustum::Viewpoint;
use super::terrain::{Mesh, SHEET_REACH, Terrain, bounds};
use crate::scene::geometry::Group;
use crate::settings::Culling;

const SIDE: f32 = CHUNK_SIDE as f32;

struct SeenChunk<'a> {
    /// Relative to the camera.
    corner: Vec3,
    mesh: &'a Mesh,
    /// A bit for each section that may show.
    sections: u64,
}

/// Quads that lie together in a page.
struct Run {
    page: usize,
    quads: Range<u32>,
}

pub struct SeenChunks<'a> {
    gpu: &'a Gpu,
    terrain: &'a Terrain,
    viewpoint: &'a Viewpoint,
    culling: Culling,
    chunks: Vec<SeenChunk<'a>>,
}

impl<'a> SeenChunks<'a> {
    /// Nearest first. The order depends on positions alone, never on the order of arrival.
    pub fn new(
        gpu: &'a Gpu,
        terrain: &'a Terrain,
        viewpoint: &'a Viewpoint,
        culling: Culling,
    ) -> Self {
        let sees = |bounds| culling < Culling::Frustum || viewpoint.sees(bounds);
        let seen = |(pos, mesh): (_, &'a Mesh)| {
            let (corner, top) = (viewpoint.corner_of(pos), mesh.spans.top());
            sees([corner - 0.4, corner + vec3(SIDE, top.into(), SIDE) + 0.4]).then(|| {
                let reached = viewpoint.reached.as_ref().map_or(u64::MAX, |r| r.sections(pos));
                let sections = (0..top.div_ceil(CHUNK_SIDE as u16))
                    .filter(|&index| {
                        reached >> index & 1 == 1 && sees(section_bounds(corner, index))
                    })
                    .fold(0, |bits, index| bits | 1 << index);
                SeenChunk { corner, mesh, sections }
            })
        };
        let mut chunks: Vec<_> = terrain.meshes().filter_map(seen).collect();
        let remoteness = |corner: Vec3| (corner + SIDE / 2.0).with_y(0.0).length_squared();
        chunks.sort_by(|a, b| remoteness(a.corner).total_cmp(&remoteness(b.corner)));
        Self { gpu, terrain, viewpoint, culling, chunks }
    }

    /// A chunk can hide only those that are farther along both x and z, so this order is exact.
    pub fn far_first(mut self) -> Self {
        self.chunks.reverse();
        self
    }

    /// Whether [`draw`](Self::draw) would draw any of this group.
    pub fn has(&self, group: Group) -> bool {
        !self.runs(&[group]).is_empty()
    }

    /// Draws these groups of each chunk with the pass's pipeline, and returns how many quads.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, groups: &[Group]) -> usize {
        let runs = self.runs(groups);
        let arguments = |run: &Run| DrawIndirectArgs {
            vertex_count: 4,
            instance_count: run.quads.len() as u32,
            first_vertex: 0,
            first_instance: run.quads.start,
        };
        let list = (self.terrain.is_indirect && !runs.is_empty()).then(|| {
            let list: Vec<_> = runs.iter().map(arguments).collect();
            self.gpu.buffer_with("draws", &list, wgpu::BufferUsages::INDIRECT)
        });
        let mut offset = 0;
        for in_page in runs.chunk_by(|a, b| a.page == b.page) {
            pass.set_vertex_buffer(0, self.terrain.page(in_page[0].page).slice(..));
            match &list {
                Some(list) => pass.multi_draw_indirect(list, offset, in_page.len() as u32),
                None => in_page.iter().for_each(|run| pass.draw(0..4, run.quads.clone())),
            }
            offset += (in_page.len() * size_of::<DrawIndirectArgs>()) as u64;
        }
        runs.iter().map(|run| run.quads.len()).sum()
    }

    fn runs(&self, groups: &[Group]) -> Vec<Run> {
        let mut runs = Vec::<Run>::new();
        for chunk @ SeenChunk { mesh, .. } in &self.chunks {
            let (page, first) = (mesh.slot.page, mesh.slot.first());
            let mut add = |quads: Range<u32>| match runs.last_mut() {
                Some(last) if (last.page, last.quads.end) == (page, first + quads.start) => {
                    last.quads.end = first + quads.end;
                }
                _ => runs.push(Run { page, quads: first + quads.start..first + quads.end }),
            };
            for &group in groups {
                let span = mesh.spans.get(group);
                if let Group::Opaque(face) = group {
                    let mut start = span.quads.start;
                    for &(section, count) in &span.sections {
                        if self.shows_faces(chunk, section, face) {
                            add(start..start + count);
                        }
                        start += count;
                    }
                } else if !span.quads.is_empty() && self.shows(group, bounds(chunk.corner, span)) {
                    add(span.quads.clone());
                }
            }
        }
        runs
    }

    fn shows_faces(&self, chunk: &SeenChunk<'_>, section: u16, face: Face) -> bool {
        chunk.sections >> section & 1 == 1
            && (self.culling < Culling::Direction
                || self.viewpoint.faces(face, section_bounds(chunk.corner, section)))
    }

    fn shows(&self, group: Group, [low, high]: [Vec3; 2]) -> bool {
        (group != Group::Sheets || Vec3::ZERO.clamp(low, high).length() < SHEET_REACH)
            && (self.culling < Culling::Frustum || self.viewpoint.sees([low, high]))
            && self.viewpoint.reaches([low, high])
    }
}

/// With room for the overlap that closes cracks.
fn section_bounds(corner: Vec3, section: u16) -> [Vec3; 2] {
    let low = corner + Vec3::Y * SIDE * f32::from(section);
    [low - 0.2, low + SIDE + 0.2]
}
