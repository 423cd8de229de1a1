use glam::Vec3;

use super::*;
use crate::ChunkPos;
use crate::testing::{STONE, manifest};

/// Each triangle's normal as its winding gives it, with twice its area as its length.
fn wound(buffers: &Buffers) -> impl Iterator<Item = (Vec3, usize)> {
    buffers.indices.as_chunks().0.iter().map(|&triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|index| Vec3::from(buffers.positions[index as usize]));
        ((b - a).cross(c - a), triangle[0] as usize)
    })
}

#[test]
fn a_box_has_its_area_faces_outward_and_is_dark_only_beneath() {
    let mut chunk = Chunk::new(ChunkPos::new(3, -7));
    for [x, y, z] in (0..2 * 3 * 5).map(|i| [4 + i % 2, 6 + i / 2 % 3, 1 + i / 6]) {
        chunk.set_block(x, y, z, STONE);
    }
    let mut chunks = [None; 9];
    chunks[4] = Some(&chunk);
    let Mesh { opaque, cutout, translucent } = ChunkMesher::new(&manifest()).chunk(chunks);
    assert!(cutout.indices.is_empty() && translucent.indices.is_empty());
    assert_eq!(
        wound(&opaque).map(|(normal, _)| normal.length()).sum::<f32>(),
        4.0 * (6.0 + 10.0 + 15.0)
    );
    for (normal, vertex) in wound(&opaque) {
        assert_eq!(normal.normalize().to_array(), opaque.normals[vertex]);
        assert!(normal.dot(Vec3::from(opaque.positions[vertex]) - Vec3::new(5.0, 7.5, 3.5)) > 0.0);
        assert!(normal.y <= 0.0 || opaque.light[vertex] == [0.0, 0.0, 0.0, 1.0]);
        // A wall's texture stands upright, and has four blocks to a unit.
        assert!(normal.y != 0.0 || opaque.uvs[vertex][1] == -opaque.positions[vertex][1] / 4.0);
    }
    assert!(opaque.light.iter().any(|light| light[3] < 1.0));
}

#[test]
fn a_model_is_measured_in_blocks_from_its_root() {
    let mut model = Model::new(4, [-2, 0, 1], [1, 1, 1]).unwrap();
    model.set([-2, 0, 1], STONE);
    let positions = ChunkMesher::new(&manifest()).model(&model).opaque.positions;
    let ends =
        [Vec3::min, Vec3::max].map(|pick| positions.iter().map(|&at| Vec3::from(at)).reduce(pick));
    assert_eq!(ends, [Some(Vec3::new(-0.5, 0.0, 0.25)), Some(Vec3::new(-0.25, 0.25, 0.5))]);
}
