//! What the main thread knows of the loaded chunks without their blocks: biomes, fluids and lamps.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::{DVec3, IVec3, Vec3, dvec3};
use voxgen_format::mesh::{BlockMasks, Quad, Shape};
use voxgen_format::{
    Area, BlockId, BlockKind, CHUNK_AREA, CHUNK_SIDE, Chunk, ChunkPos, Colour, Manifest,
};

use crate::camera::chunk_of;

/// How far a fluid's surface lies below the top of its block.
pub const SINKING: f32 = 0.125;
/// Glowing blocks of one kind within a cube of this side count as one lamp.
const CLUSTER_SIDE: u16 = 4;
/// Lamps are looked for within this many chunks of the camera.
const LAMP_RADIUS: u32 = 2;

/// Part of a column that one fluid fills.
struct FluidRun {
    column: u8,
    heights: Range<u16>,
    block: BlockId,
}

/// The facts of one chunk.
pub struct Facts {
    biomes: Box<[u8; CHUNK_AREA]>,
    fluids: Vec<FluidRun>,
    /// Each one's place from the chunk's corner, and its emission.
    lamps: Vec<(Vec3, Colour)>,
}

/// A point in a fluid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Immersion {
    pub block: BlockId,
    /// Blocks below the surface.
    pub depth: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Lamp {
    /// Relative to the camera.
    pub position: Vec3,
    pub emission: Colour,
    /// From 1 down to 0 for a lamp that is about to give way to a nearer one.
    pub strength: f32,
}

impl Facts {
    pub fn new(chunk: &Chunk, masks: &BlockMasks, quads: &[Quad], manifest: &Manifest) -> Self {
        let biomes = Box::new(chunk.columns.map(|column| column.biome));
        Self { biomes, fluids: fluid_runs(chunk, masks, manifest), lamps: lamps(quads, manifest) }
    }
}

fn fluid_runs(chunk: &Chunk, masks: &BlockMasks, manifest: &Manifest) -> Vec<FluidRun> {
    let is_fluid: Vec<_> = manifest.blocks.iter().map(|b| b.kind == BlockKind::Fluid).collect();
    let (mut runs, mut latest) = (Vec::<FluidRun>::new(), [usize::MAX; CHUNK_AREA]);
    for (y, layer) in masks.glassy_layers().map(|y| (y as u16, &chunk.layers()[y])) {
        for (column, &block) in layer.iter().enumerate() {
            if !is_fluid[usize::from(block.0)] {
                continue;
            }
            match runs.get_mut(latest[column]) {
                Some(run) if run.heights.end == y && run.block == block => run.heights.end += 1,
                _ => {
                    latest[column] = runs.len();
                    runs.push(FluidRun { column: column as u8, heights: y..y + 1, block });
                }
            }
        }
    }
    runs
}

/// A lamp sits in the middle of the air in front of its faces, so a buried block is none.
fn lamps(quads: &[Quad], manifest: &Manifest) -> Vec<(Vec3, Colour)> {
    let mut clusters = BTreeMap::<_, (Vec3, f32)>::new();
    let glows: Vec<_> = manifest.blocks.iter().map(|b| b.emission.rgb() != [0; 3]).collect();
    for quad in quads.iter().filter(|quad| glows[usize::from(quad.block.0)]) {
        let mut middle = Vec3::from(quad.cell.map(f32::from)) + 0.5;
        if let Shape::Face(face) = quad.shape {
            middle += IVec3::from(face.normal()).as_vec3();
            for (axis, side) in face.plane().into_iter().zip(quad.size) {
                middle[axis] += f32::from(side - 1) / 2.0;
            }
        }
        let key = (quad.cell.map(|at| at / CLUSTER_SIDE), quad.block);
        let (sum, count) = clusters.entry(key).or_default();
        (*sum, *count) = (*sum + middle, *count + 1.0);
    }
    let lamp = |((_, block), (sum, count))| (sum / count, manifest.block(block).emission);
    clusters.into_iter().map(lamp).collect()
}

#[derive(Default)]
pub struct Surroundings(BTreeMap<ChunkPos, Facts>);

impl Surroundings {
    pub fn add(&mut self, pos: ChunkPos, facts: Facts) {
        self.0.insert(pos, facts);
    }

    pub fn keep_only(&mut self, area: Area) {
        self.0.retain(|&pos, _| area.contains(pos));
    }

    pub fn biome_at(&self, point: DVec3) -> Option<u8> {
        self.column(point).map(|(facts, column)| facts.biomes[column])
    }

    pub fn immersion(&self, point: DVec3) -> Option<Immersion> {
        let (facts, column) = self.column(point)?;
        let mut runs = facts.fluids.iter().filter(|run| usize::from(run.column) == column);
        runs.find_map(|&FluidRun { ref heights, block, .. }| {
            let depth = f32::from(heights.end) - SINKING - point.y as f32;
            (depth > 0.0 && point.y >= heights.start.into()).then_some(Immersion { block, depth })
        })
    }

    /// Up to `count` lamps. They fade before they are left out, so none pops as the eye moves.
    pub fn nearest_lamps(&self, eye: DVec3, count: usize) -> Vec<Lamp> {
        let mut lamps = Vec::new();
        for pos in (Area { center: chunk_of(eye), radius: LAMP_RADIUS }).outward() {
            let [x, z] = pos.corner();
            let corner = (dvec3(x.into(), 0.0, z.into()) - eye).as_vec3();
            let of_chunk = self.0.get(&pos).into_iter().flat_map(|facts| &facts.lamps);
            lamps.extend(of_chunk.map(|&(place, emission)| (corner + place, emission)));
        }
        lamps.sort_by(|a, b| a.0.length_squared().total_cmp(&b.0.length_squared()));
        let searched = (LAMP_RADIUS as usize * CHUNK_SIDE - 1) as f32;
        let limit = lamps.get(count).map_or(searched, |left_out| left_out.0.length().min(searched));
        let lamp = |(position, emission): (Vec3, _)| {
            let strength = ((1.0 - position.length() / limit) * 3.0).min(1.0);
            (strength > 0.0).then_some(Lamp { position, emission, strength })
        };
        lamps.into_iter().take(count).filter_map(lamp).collect()
    }

    fn column(&self, point: DVec3) -> Option<(&Facts, usize)> {
        let [x, z] = [point.x, point.z].map(|at| at.floor().rem_euclid(CHUNK_SIDE as f64) as usize);
        Some((self.0.get(&chunk_of(point))?, z * CHUNK_SIDE + x))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::vec3;

    #[test]
    fn no_lamp_pops_in_or_out_as_the_eye_passes_a_row_of_them() {
        let mut surroundings = Surroundings::default();
        for x in -6..6 {
            let lamps = [2.0, 7.0, 13.0].map(|at| (vec3(at, 5.0, at), Colour::BLACK)).into();
            let facts = Facts { biomes: Box::new([0; CHUNK_AREA]), fluids: Vec::new(), lamps };
            surroundings.add(ChunkPos::new(x, 0), facts);
        }
        let total = |step: i32| -> f32 {
            let lamps = surroundings.nearest_lamps(dvec3(f64::from(step) / 50.0, 5.0, 3.0), 4);
            assert!((3..=4).contains(&lamps.len()) && lamps[0].position.length() < 7.0);
            lamps.iter().map(|lamp| lamp.strength).sum()
        };
        assert!((-1000..1000).all(|step| (total(step) - total(step + 1)).abs() < 0.05));
    }
}
