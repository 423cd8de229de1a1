use std::collections::HashMap;

use proptest::prelude::*;

use super::*;
use crate::ChunkPos;
use crate::testing::{LEAVES, STONE, TUFT, manifest, seeded};

type Faces = HashMap<([i32; 3], Face), (BlockId, u8)>;

/// Splits quads into single faces again.
fn faces_of(quads: &[Quad]) -> Faces {
    let mut faces = Faces::new();
    for quad in quads {
        let Shape::Face(face) = quad.shape else { continue };
        for i in 0..i32::from(quad.size[0]) * i32::from(quad.size[1]) {
            let mut cell = quad.cell.map(i32::from);
            cell[face.plane()[0]] += i % i32::from(quad.size[0]);
            cell[face.plane()[1]] += i / i32::from(quad.size[0]);
            assert_eq!(faces.insert((cell, face), (quad.block, quad.occlusion)), None, "overlap");
        }
    }
    faces
}

/// The rules, one face at a time.
fn plain_faces(size: [i32; 3], block_at: impl Fn([i32; 3]) -> BlockId) -> Faces {
    use BlockKind::*;
    let manifest = manifest();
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
            let shades = |u: i32, v: i32| {
                let mut at = front;
                at[face.plane()[0]] += u;
                at[face.plane()[1]] += v;
                u8::from(matches!(kind(at), Opaque | Cutout))
            };
            let corners = [(-1, -1), (1, -1), (-1, 1), (1, 1)].map(|(u, v)| {
                let sides = shades(u, 0) + shades(0, v);
                if sides == 2 { 3 } else { sides + shades(u, v) }
            });
            let occlusion = corners.iter().rev().fold(0, |packed, corner| packed << 2 | corner);
            faces.insert((cell, face), (block_at(cell), occlusion));
        }
    }
    faces
}

#[test]
fn a_plain_among_its_neighbours_is_one_quad() {
    let mut plain = Chunk::new(ChunkPos::default());
    plain.layers_mut(20)[..20].fill([STONE; 256]);
    let mut mesher = Mesher::new(&manifest());
    let top = Shape::Face(Face::Top);
    let expected =
        Quad { cell: [0, 19, 0], size: [16, 16], shape: top, block: STONE, occlusion: 0 };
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
    let expected = plain_faces([20, 35, 5], |[x, y, z]| model.get([x + min[0], y, z + min[2]]));
    assert_eq!(faces_of(&Mesher::new(&manifest()).model(&model)), expected);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn quads_cover_exactly_the_visible_faces_across_chunk_borders(
        boxes in prop::collection::vec(([8..36_usize, 0..24, 8..36], [1..12_usize, 1..12, 1..12], 0..6_u16), 1..60),
    ) {
        let mut chunks = vec![Chunk::new(ChunkPos::default()); 9];
        for ([x0, y0, z0], [width, height, depth], block) in boxes {
            for i in 0..width * height * depth {
                let (x, y, z) = (x0 + i % width, y0 + i / width % height, z0 + i / (width * height));
                chunks[z / 16 * 3 + x / 16].set_block(x % 16, y, z % 16, BlockId(block));
            }
        }
        let quads = Mesher::new(&manifest()).chunk(&std::array::from_fn(|i| chunks.get(i)));
        let expected = plain_faces([16, 48, 16], |[x, y, z]| {
            let (x, z) = ((x + 16) as usize, (z + 16) as usize);
            chunks[z / 16 * 3 + x / 16].block(x % 16, y.max(0) as usize, z % 16)
        });
        prop_assert_eq!(faces_of(&quads), expected);
    }
}
