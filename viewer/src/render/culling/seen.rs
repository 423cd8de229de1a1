//! Chooses the terrain quads that a viewpoint may see, and draws them.

use std::ops::Range;

use glam::Vec3;
use voxgen_format::CHUNK_SIDE;
use wgpu::util::DrawIndexedIndirectArgs;

use super::frustum::Viewpoint;
use crate::render::Gpu;
use crate::render::terrain::arena::PAGE_GROUP;
use crate::render::terrain::{LONGEST_RUN, Mesh, SHEET_REACH, Terrain};
use crate::scene::geometry::Group;
use crate::settings::Culling;

const SIDE: f32 = CHUNK_SIDE as f32;

#[derive(Clone)]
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
            let reached = viewpoint.reached.as_ref().map_or(u64::MAX, |r| r.sections(pos));
            let (corner, sections) = (viewpoint.corner_of(pos), mesh.sections & reached);
            let top = sections.checked_ilog2()? as u16;
            if !sees([corner - 0.4, section_bounds(corner, top)[1]]) {
                return None;
            }
            let sections = (indices_in(sections).filter(|&i| sees(section_bounds(corner, i))))
                .fold(0, |bits, index| bits | 1 << index);
            (sections != 0).then_some(SeenChunk { corner, mesh, sections })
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

    /// The same chunks in the same order, so many at a time.
    pub fn parts(&self, count: usize) -> impl Iterator<Item = Self> {
        self.chunks.chunks(count).map(|chunks| Self { chunks: chunks.to_vec(), ..*self })
    }

    /// The boxes of the sections that may show.
    pub fn boxes(&self) -> impl Iterator<Item = [Vec3; 2]> {
        self.chunks.iter().flat_map(|chunk| {
            indices_in(chunk.sections).map(|section| section_bounds(chunk.corner, section))
        })
    }

    /// Whether [`draw`](Self::draw) would draw any of this group.
    pub fn has(&self, group: Group) -> bool {
        !self.runs(&[group]).is_empty()
    }

    /// Draws these groups of each chunk with the pass's pipeline, and returns how many quads.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, groups: &[Group]) -> usize {
        let runs = self.runs(groups);
        let arguments = |run: &Run| DrawIndexedIndirectArgs {
            index_count: 6 * run.quads.len() as u32,
            instance_count: 1,
            first_index: 0,
            base_vertex: 4 * run.quads.start as i32,
            first_instance: 0,
        };
        let list = (self.terrain.is_indirect && !runs.is_empty()).then(|| {
            let list: Vec<_> = runs.iter().map(arguments).collect();
            self.gpu.buffer_with("draws", &list, wgpu::BufferUsages::INDIRECT)
        });
        pass.set_index_buffer(self.terrain.indices.slice(..), wgpu::IndexFormat::Uint32);
        let mut offset = 0;
        for in_page in runs.chunk_by(|a, b| a.page == b.page) {
            pass.set_bind_group(PAGE_GROUP, self.terrain.page(in_page[0].page), &[]);
            match &list {
                Some(list) => pass.multi_draw_indexed_indirect(list, offset, in_page.len() as u32),
                None => (in_page.iter().map(arguments)).for_each(|draw| {
                    pass.draw_indexed(0..draw.index_count, draw.base_vertex, 0..1)
                }),
            }
            offset += (in_page.len() * size_of::<DrawIndexedIndirectArgs>()) as u64;
        }
        runs.iter().map(|run| run.quads.len()).sum()
    }

    fn runs(&self, groups: &[Group]) -> Vec<Run> {
        let mut runs = Vec::<Run>::new();
        for chunk @ SeenChunk { mesh, .. } in &self.chunks {
            let (page, first) = (mesh.slot.page, mesh.slot.first());
            let mut add = |quads: Range<u32>| {
                let (mut start, end) = (first + quads.start, first + quads.end);
                if let Some(last) = runs.pop_if(|last| (last.page, last.quads.end) == (page, start))
                {
                    start = last.quads.start;
                }
                let run = |start: u32| Run { page, quads: start..end.min(start + LONGEST_RUN) };
                runs.extend((start..end).step_by(LONGEST_RUN as usize).map(run));
            };
            for &group in groups {
                let span = mesh.spans.get(group);
                let mut shown = span.sections.iter().map(|&(at, _)| self.shows(chunk, at, group));
                if group == Group::Translucent {
                    // They are sorted by distance, so they can't be picked by section.
                    if shown.any(|shows| shows) {
                        add(span.quads.clone());
                    }
                    continue;
                }
                let mut start = span.quads.start;
                for (&(_, count), shows) in span.sections.iter().zip(shown) {
                    if shows {
                        add(start..start + count);
                    }
                    start += count;
                }
            }
        }
        runs
    }

    fn shows(&self, chunk: &SeenChunk<'_>, section: u16, group: Group) -> bool {
        let [low, high] = section_bounds(chunk.corner, section);
        chunk.sections >> section & 1 == 1
            && match group {
                Group::Opaque(face) => {
                    self.culling < Culling::Direction || self.viewpoint.faces(face, [low, high])
                }
                Group::Sheets => Vec3::ZERO.clamp(low, high).length() < SHEET_REACH,
                Group::Cutout | Group::Translucent => true,
            }
    }
}

fn indices_in(mut bits: u64) -> impl Iterator<Item = u16> {
    std::iter::from_fn(move || {
        let index = (bits != 0).then(|| bits.trailing_zeros() as u16);
        bits &= bits.wrapping_sub(1);
        index
    })
}

/// With room for the overlap that closes cracks, and for sheets that lean out of their cells.
fn section_bounds(corner: Vec3, section: u16) -> [Vec3; 2] {
    let low = corner + Vec3::Y * SIDE * f32::from(section);
    [low - 0.4, low + SIDE + 0.4]
}
