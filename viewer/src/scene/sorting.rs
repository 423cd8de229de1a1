//! Puts translucent quads in the order in which they must be blended.
//!
//! The planes between blocks cut space into level slabs, each slab into rows and each row into
//! cells. Drawing the farthest slab first, in it the farthest row, and in that the farthest cell, is
//! exact from anywhere in the eye's cell. It needs each quad to lie in one such part: level quads
//! do at any size, and walls are cut into single faces.

use std::cmp::Reverse;

use glam::IVec3;
use voxgen_format::mesh::{Quad, Shape};
use voxgen_format::{CHUNK_SIDE, Face};

use super::quad::PackedQuad;

/// The quad, cut as finely as sorting needs.
pub fn pieces(quad: Quad) -> impl Iterator<Item = Quad> {
    let (plane, counts, size) = match quad.shape {
        Shape::Face(face) if face.axis() != 1 => (face.plane(), quad.size.map(u16::from), [1, 1]),
        _ => ([0, 2], [1, 1], quad.size),
    };
    (0..counts[0] * counts[1]).map(move |i| {
        let mut cell = quad.cell;
        cell[plane[0]] += i % counts[0];
        cell[plane[1]] += i / counts[0];
        Quad { cell, size, ..quad }
    })
}

/// Sorts the quads of one chunk for an eye in a cell, counted from the chunk's corner.
pub fn far_first(quads: &mut [(PackedQuad, Face)], eye: IVec3) {
    quads.sort_by_cached_key(|&(quad, face)| {
        let cell = quad.cell();
        let in_chunk = (cell % CHUNK_SIDE as i32).with_y(cell.y);
        // In half blocks, so that a face lies between its two cells.
        let step = IVec3::from(face.normal());
        let offset = 2 * (in_chunk - eye) + step;
        // Of two faces in one place, the one that looks away is behind.
        let looks_away = offset.dot(step) > 0;
        // The place breaks ties, so that the order doesn't depend on the one before.
        (
            Reverse((offset.y.abs(), offset.z.abs(), offset.x.abs(), looks_away)),
            cell.to_array(),
            face as u8,
        )
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::{Vec3, ivec3};
    use voxgen_format::BlockId;
    use voxgen_format::textures::Noise;

    #[test]
    fn every_ray_meets_the_quads_in_the_reverse_of_their_order() {
        let random = |i: u32, part: u32| Noise::named("sorting").fork(i).fork(part).number();
        let quad = |i| Quad {
            cell: [0, 1, 2].map(|axis| (random(i, axis) * 10.0) as u16),
            size: [3, 4].map(|part| 1 + (random(i, part) * 6.0) as u8),
            shape: Shape::Face(Face::ALL[i as usize % 6]),
            block: BlockId(1),
            occlusion: 0,
            submerged: false,
            light: Default::default(),
        };
        let whole: Vec<_> = (0..120).map(quad).flat_map(pieces).collect();
        let pack = |(i, quad): (u32, &Quad)| {
            let Shape::Face(face) = quad.shape else { unreachable!() };
            (PackedQuad::new(quad, ivec3(-32, 0, 48), i), face)
        };
        let mut packed: Vec<_> = (0..).zip(&whole).map(pack).collect();

        let mut crossings = 0;
        for ray in 1000..1300 {
            let point = |first: u32| Vec3::from([0, 1, 2].map(|axis| random(ray, first + axis)));
            let eye = point(0) * 30.0 - 10.0;
            let direction = point(3) * 12.0 - eye;
            far_first(&mut packed, eye.floor().as_ivec3());
            let meeting = |&(packed, face): &(PackedQuad, Face)| {
                let quad = whole[packed.look() as usize];
                let (low, axis) = (Vec3::from(quad.cell.map(f32::from)), face.axis());
                let along =
                    (low[axis] + f32::from(face.is_positive()) - eye[axis]) / direction[axis];
                let local = eye + direction * along - low;
                let is_within =
                    |i: usize| (0.0..quad.size[i].into()).contains(&local[face.plane()[i]]);
                (along > 0.0 && is_within(0) && is_within(1)).then_some(along)
            };
            let met: Vec<_> = packed.iter().filter_map(meeting).collect();
            assert!(met.is_sorted_by(|a, b| a >= b), "from {eye}: {met:?}");
            crossings += met.len();
        }
        assert!(crossings > 1000, "{crossings}");
    }
}
