use std::collections::HashMap;
use std::ops::Range;

use proptest::prelude::*;

use super::*;
use crate::testing::{LEAVES, STONE, TUFT, manifest, seeded};
use crate::{Block, ChunkPos, Colour};

type Faces = HashMap<([i32; 3], Face), MergeKey>;

/// The test world with three more blocks: a red lamp, a dim violet one and a glowing pane.
pub fn lit_manifest() -> Manifest {
    let mut manifest = manifest();
    for (like, emission) in
        [(1, [255, 0, 0, 255]), (1, [60, 5, 120, 255]), (5, [90, 255, 200, 255])]
    {
        manifest.blocks.push(Block { emission: Colour(emission), ..manifest.blocks[like].clone() });
    }
    manifest
}

/// Nine chunks. Cells count from the corner of the middle one.
pub struct Scene(Vec<Chunk>);

impl Default for Scene {
    fn default() -> Self {
        Self(vec![Chunk::new(ChunkPos::default()); 9])
    }
}

impl Scene {
    pub fn fill(&mut self, corner: [i32; 3], [width, height, depth]: [i32; 3], block: BlockId) {
        for i in 0..width * height * depth {
            let offset = [16 + i % width, i / width % height, 16 + i / (width * height)];
            let [x, y, z] = std::array::from_fn(|axis| (corner[axis] + offset[axis]) as usize);
            self.0[z / 16 * 3 + x / 16].set_block(x % 16, y, z % 16, block);
        }
    }

    pub fn block(&self, [x, y, z]: [i32; 3]) -> BlockId {
        let (x, z) = ((x + 16) as usize, (z + 16) as usize);
        self.0[z / 16 * 3 + x / 16].block(x % 16, y.max(0) as usize, z % 16)
    }

    pub fn height(&self) -> i32 {
        self.0[4].layers().len() as i32
    }

    fn masks(&self) -> [BlockMasks; 9] {
        let table = MaskTable::new(&lit_manifest());
        std::array::from_fn(|i| table.masks(&self.0[i]))
    }

    pub fn light<'l>(&self, propagator: &'l mut LightPropagator) -> &'l LightField {
        propagator.light(&self.masks().each_ref().map(Some))
    }
}

/// Up to `most` boxes: the corner, the size and the block of each. A third are air.
pub fn boxes(
    level: Range<i32>,
    most: usize,
) -> impl Strategy<Value = Vec<([i32; 3], [i32; 3], BlockId)>> {
    let block = (0..13_u16).prop_map(|id| BlockId(id.saturating_sub(4)));
    prop::collection::vec(([level.clone(), 0..24, level], [1..12, 1..12, 1..12], block), 1..most)
}

/// Splits quads into single faces again.
fn faces_of(quads: &[Quad]) -> Faces {
    let mut faces = Faces::new();
    for quad in quads {
        let Shape::Face(face) = quad.shape else { continue };
        for i in 0..i32::from(quad.size[0]) * i32::from(quad.size[1]) {
            let mut cell = quad.cell.map(i32::from);
            cell[face.plane()[0]] += i % i32::from(quad.size[0]);
            cell[face.plane()[1]] += i / i32::from(quad.size[0]);
            let Quad { block, occlusion, submerged, light, .. } = *quad;
            let look = MergeKey { block, occlusion, submerged, light };
            assert_eq!(faces.insert((cell, face), look), None, "overlap");
        }
    }
    faces
}

/// The rules, one face at a time.
fn plain_faces(
    size: [i32; 3],
    block_at: impl Fn([i32; 3]) -> BlockId,
    light_at: impl Fn([i32; 3]) -> Light,
) -> Faces {
    use BlockKind::*;
    const CORNERS: [(i32, i32); 4] = [(-1, -1), (1, -1), (-1, 1), (1, 1)];
    let manifest = lit_manifest();
    let kind = |cell| manifest.block(block_at(cell)).kind;
    let mut faces = Faces::new();
    for i in 0..size.iter().product() {
        let cell = [i % size[0], i / size[0] % size[1], i / (size[0] * size[1])];
        for face in Face::ALL {
            let front = std::array::from_fn(|axis| cell[axis] + face.normal()[axis]);
            if matches!(kind(cell), Air | Cross | Flat)
                || kind(front) == Opaque
                || block_at(front) == block_at(cell)
            {
                continue;
            }
            let ahead = |u: i32, v: i32| {
                let mut at = front;
                at[face.plane()[0]] += u;
                at[face.plane()[1]] += v;
                at
            };
            let shades = |u, v| u8::from(matches!(kind(ahead(u, v)), Opaque | Cutout));
            let light = CORNERS.map(|(u, v)| {
                let mut cells = vec![front, ahead(u, 0), ahead(0, v)];
                cells.retain(|&cell| kind(cell) != Opaque);
                cells.extend(Some(ahead(u, v)).filter(|&at| cells.len() > 1 && kind(at) != Opaque));
                let sum = |i: usize| {
                    cells.iter().map(|&at| f32::from(light_at(at).levels()[i])).sum::<f32>()
                };
                Light(
                    (0..4).map(|i| ((sum(i) / cells.len() as f32).round() as u16) << (4 * i)).sum(),
                )
            });
            let corners = CORNERS.map(|(u, v)| {
                let sides = shades(u, 0) + shades(0, v);
                if sides == 2 { 3 } else { sides + shades(u, v) }
            });
            let occlusion = corners.iter().rev().fold(0, |packed, corner| packed << 2 | corner);
            let (block, submerged) = (block_at(cell), kind(front) == Fluid);
            faces.insert((cell, face), MergeKey { block, occlusion, submerged, light });
        }
    }
    faces
}

#[test]
fn a_plain_among_its_neighbours_is_one_quad() {
    let mut plain = Chunk::new(ChunkPos::default());
    plain.layers_mut(20)[..20].fill([STONE; 256]);
    let mut mesher = Mesher::new(&manifest());
    let look = MergeKey { block: STONE, light: [Light::OUTDOORS; 4], ..MergeKey::default() };
    let expected = look.quad([0, 19, 0], [16, 16], Shape::Face(Face::Top));
    assert_eq!(mesher.chunk(&[Some(&plain); 9]), [expected]);

    plain.set_block(3, 20, 5, TUFT);
    let quads = mesher.chunk(&[Some(&plain); 9]);
    let sheets: Vec<_> = quads[1..].iter().map(|quad| (quad.cell, quad.shape)).collect();
    assert_eq!(sheets, [([3, 20, 5], Shape::Diagonal), ([3, 20, 5], Shape::AntiDiagonal)]);
}

#[test]
fn a_model_has_the_faces_of_its_voxels() {
    let min = [-9, 0, -2];
    let mut model = Model::new(4, min, [20, 35, 5]).unwrap();
    for i in 0..1500 {
        model.set([i * 7 % 20 - 9, i % 35, i % 3 - 2], if i % 4 == 0 { STONE } else { LEAVES });
    }
    let expected = plain_faces(
        [20, 35, 5],
        |[x, y, z]| model.get([x + min[0], y, z + min[2]]),
        |_| Light::OUTDOORS,
    );
    assert_eq!(faces_of(&Mesher::new(&manifest()).model(&model)), expected);
}

#[test]
fn without_shade_the_floor_around_a_block_merges_further() {
    let mut scene = Scene::default();
    scene.fill([-16, 0, -16], [48, 1, 48], STONE);
    scene.fill([8, 1, 8], [1, 1, 1], STONE);
    let (chunks, mut mesher) = (std::array::from_fn(|i| scene.0.get(i)), Mesher::new(&manifest()));
    let (shaded, unshaded) = (mesher.chunk(&chunks), mesher.unshaded_chunk(&chunks));
    assert!(unshaded.len() == 9 && shaded.len() > 16, "{}, {}", unshaded.len(), shaded.len());
    assert_eq!(faces_of(&shaded).len(), faces_of(&unshaded).len());
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_pillar_is_solid_where_all_its_blocks_are_opaque(boxes in boxes(-8..20, 60), lift in 0..60) {
        let (mut scene, manifest) = (Scene::default(), lit_manifest());
        boxes.into_iter().for_each(|([x, y, z], size, b)| scene.fill([x, y + lift, z], size, b));
        let connectivity = Connectivity::new(&scene.masks()[4]);
        let is_opaque = |cell| manifest.block(scene.block(cell)).kind == BlockKind::Opaque;
        for [x, y, z] in (0..64 * 128).map(|i| [i % 8 * 2, i / 64, i / 8 % 8 * 2]) {
            let word = connectivity.pillar(x as usize + 1, z as usize).nth(y as usize / 64);
            let expected = (0..4).all(|i| is_opaque([x + i % 2, y, z + i / 2]));
            prop_assert_eq!(word.unwrap_or(0) >> (y % 64) & 1 == 1, expected);
        }
    }

    #[test]
    fn quads_cover_exactly_the_visible_faces_with_their_shade_and_light(boxes in boxes(-8..20, 60)) {
        let (mut scene, mut propagator) = (Scene::default(), LightPropagator::default());
        boxes.into_iter().for_each(|(corner, size, block)| scene.fill(corner, size, block));
        let (chunks, light) = (std::array::from_fn(|i| scene.0.get(i)), scene.light(&mut propagator));
        let (mut mesher, masks) = (Mesher::new(&lit_manifest()), scene.masks());
        let unlit = plain_faces([16, 48, 16], |cell| scene.block(cell), |_| Light::OUTDOORS);
        prop_assert_eq!(faces_of(&mesher.chunk(&chunks)), unlit);
        let quads = mesher.lit_chunk(&chunks, &masks.each_ref().map(Some), light);
        let expected = plain_faces([16, 48, 16], |cell| scene.block(cell), |cell| light.at(cell));
        prop_assert_eq!(faces_of(&quads), expected);
        // A face may be stretched only along a side on which its light is even.
        for Quad { size, light: [a, b, c, d], .. } in quads {
            prop_assert!(size[0] == 1 || (a, c) == (b, d));
            prop_assert!(size[1] == 1 || (a, b) == (c, d));
        }
    }
}
