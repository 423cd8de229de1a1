//! Plant models as quads, at each level of detail, and where their copies stand.

use std::collections::BTreeMap;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{IVec3, Vec3, vec3};
use voxgen_format::mesh::{Light, Mesher};
use voxgen_format::{BlockKind, Manifest, Model, ModelId, Models, Plant};

use super::quad::{Orientation, PackedQuad, QuadStyle};

/// Added to voxel coordinates so that a quad can hold them; `model.wgsl` takes it off again.
pub const VOXEL_BIAS: i32 = Model::MAX_SIDE as i32;
/// A level gives way to the next once that one's voxels are this many times their size away.
const DISTANCE_PER_VOXEL: f32 = 240.0;

/// A quad and the style of its look. Its light is that of the plant.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ModelQuad(PackedQuad, u32);

/// One model at one level of detail.
pub struct Level {
    /// Voxels along the edge of a block.
    pub resolution: u8,
    /// Indices into [`ModelMeshes::quads`].
    pub quads: Range<u32>,
}

struct Entry {
    /// Indices into [`ModelMeshes::levels`], from fine to coarse.
    levels: Range<usize>,
    /// The box around every level, in blocks from the middle of the root block's floor.
    bounds: [Vec3; 2],
}

/// Every model of a world, meshed once.
#[derive(Default)]
pub struct ModelMeshes {
    pub quads: Vec<ModelQuad>,
    pub levels: Vec<Level>,
    entries: BTreeMap<ModelId, Entry>,
}

/// A plant's model, standing in its chunk.
pub struct Placement {
    /// The middle of its foot, from the chunk's corner.
    pub foot: Vec3,
    pub scale: f32,
    /// Quarter turns, clockwise from above.
    pub turn: u8,
    /// The lowest and highest corner of its box, from its foot.
    pub bounds: [Vec3; 2],
    pub light: Light,
    levels: Range<usize>,
}

impl ModelMeshes {
    pub fn new(models: &Models, manifest: &Manifest) -> Self {
        // Voxels are finer than the holes in a texture, so all are solid and hide their neighbours.
        let mut solid = manifest.clone();
        for block in solid.blocks.iter_mut().filter(|block| block.kind != BlockKind::Air) {
            block.kind = BlockKind::Opaque;
        }
        let (mut mesher, mut meshes) = (Mesher::new(&solid), Self::default());
        for (&id, model) in models.0.iter().filter(|(_, model)| !model.size().contains(&0)) {
            let first = meshes.levels.len();
            meshes.add_level(model, &mut mesher);
            let mut resolution = model.resolution();
            while resolution > 1 {
                resolution = resolution.div_ceil(2);
                meshes.add_level(&model.coarsened(resolution), &mut mesher);
            }
            let entry = Entry { levels: first..meshes.levels.len(), bounds: bounds(model) };
            meshes.entries.insert(id, entry);
        }
        meshes
    }

    fn add_level(&mut self, model: &Model, mesher: &mut Mesher) {
        let (first, origin) = (self.quads.len() as u32, IVec3::from(model.min()) + VOXEL_BIAS);
        self.quads.extend(mesher.model(model).iter().map(|quad| {
            let look = QuadStyle::new(quad, Orientation::default()).turned_to_light();
            ModelQuad(PackedQuad::new(quad, origin, 0), look.style)
        }));
        let quads = first..self.quads.len() as u32;
        self.levels.push(Level { resolution: model.resolution(), quads });
    }

    /// Where a plant's model stands; `None` if it is empty.
    pub fn place(&self, plant: &Plant, light: Light) -> Option<Placement> {
        let entry = self.entries.get(&plant.model())?;
        let scale = f32::from(plant.scale) / f32::from(Plant::FULL_SCALE);
        let turned = |corner| (0..plant.turn).fold(corner, |v: Vec3, _| vec3(-v.z, v.y, v.x));
        let [a, b] = entry.bounds.map(|corner| turned(corner) * scale);
        let [east, south] = plant.offset.map(|sixteenths| 0.5 + f32::from(sixteenths) / 16.0);
        let foot = vec3(f32::from(plant.x) + east, plant.y.into(), f32::from(plant.z) + south);
        let (bounds, levels) = ([a.min(b), a.max(b)], entry.levels.clone());
        Some(Placement { foot, scale, turn: plant.turn, bounds, light, levels })
    }

    /// The index of the level to draw at this distance.
    pub fn level_at(&self, placement: &Placement, distance: f32) -> usize {
        let is_fine_enough = |&index: &usize| {
            placement.scale / f32::from(self.levels[index].resolution) * DISTANCE_PER_VOXEL
                < distance
        };
        placement.levels.clone().rfind(is_fine_enough).unwrap_or(placement.levels.start)
    }
}

/// The whole blocks that the model touches, which its coarsest level may fill.
pub fn bounds(model: &Model) -> [Vec3; 2] {
    let low = IVec3::from(model.min()).as_vec3();
    let high = low + Vec3::from(model.size().map(|side| side as f32));
    let resolution = f32::from(model.resolution());
    [(low / resolution).floor(), (high / resolution).ceil()].map(|v| v - vec3(0.5, 0.0, 0.5))
}
