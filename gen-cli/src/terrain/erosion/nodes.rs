//! A rectangle of an eroded grid, and the values between its nodes.

use glam::Vec4;

use crate::math::cell::NodePos;
use crate::math::{catmull_rom, round};

/// A node, and a share of the way to the next, along x and along z.
pub type LatticePoint = [(i32, f32); 2];

pub struct Nodes {
    pub first: NodePos,
    pub width: usize,
    /// How much erosion has changed the height.
    pub changes: Vec<f32>,
    /// The [landforms](super::Landforms), in their order.
    pub landforms: Vec<Vec4>,
}

impl Nodes {
    #[inline(always)]
    pub fn index(&self, NodePos([x, z]): NodePos) -> usize {
        (z - self.first.0[1]) as usize * self.width + (x - self.first.0[0]) as usize
    }

    /// Bicubic.
    #[inline(always)]
    pub fn change(&self, [(x, across), (z, down)]: LatticePoint) -> f32 {
        let start = self.index(NodePos([x - 1, z - 1]));
        let row = |row: usize| Vec4::from_slice(&self.changes[start + row * self.width..][..4]);
        let (a, b, c, d) = (row(0), row(1), row(2), row(3));
        let bend = 2.0 * a - 5.0 * b + 4.0 * c - d + down * (3.0 * (b - c) + d - a);
        catmull_rom((b + 0.5 * down * (c - a + down * bend)).to_array(), across)
    }

    /// Bilinear.
    #[inline(always)]
    pub fn landforms(&self, [(x, across), (z, down)]: LatticePoint) -> Vec4 {
        let start = self.index(NodePos([x, z]));
        let along = |start: usize| {
            let pair = &self.landforms[start..][..2];
            pair[0] + (pair[1] - pair[0]) * across
        };
        let (north, south) = (along(start), along(start + self.width));
        north + (south - north) * down
    }

    /// Moves each place by some cells, but less where water has laid down the ground: a valley may not
    /// slide off its river. As a pass of its own, it lets the CPU overlap the places' long chains of loads.
    #[inline(always)]
    pub fn push(&self, places: &mut [LatticePoint], by: impl Fn(usize, usize) -> f32) {
        let split = |node: i32, at: f32| (node + round(at - 0.5), at - round(at - 0.5) as f32);
        for (i, place) in places.iter_mut().enumerate() {
            let ([(x, across), (z, down)], freedom) = (*place, 1.0 - self.landforms(*place).z);
            *place = [split(x, across + by(0, i) * freedom), split(z, down + by(1, i) * freedom)];
        }
    }
}

/// Doubles the nodes of a square along both sides, by cubics. `n` become `2n - 6`, of which the first
/// is the old second.
pub fn doubled(values: &[f32]) -> Vec<f32> {
    let side = values.len().isqrt();
    let middle = |a: f32, b: f32, c: f32, d: f32| (9.0 * (b + c) - (a + d)) * (1.0 / 16.0);
    let (wide, mut rows) = (2 * side - 6, Vec::with_capacity(2 * values.len()));
    for row in values.chunks(side) {
        rows.extend(row.array_windows().flat_map(|&[a, b, c, d]| [b, middle(a, b, c, d)]));
    }
    let mut all = Vec::with_capacity(wide * wide);
    for four in rows.windows(4 * wide).step_by(wide) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|row| &four[row * wide..][..wide]);
        all.extend_from_slice(b);
        all.extend((0..wide).map(|x| middle(a[x], b[x], c[x], d[x])));
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_doubled_cubic_is_that_cubic() {
        let cubic = |x: f32, z: f32| x * x * x - 2.0 * x * z + z * z;
        let coarse: Vec<f32> = (0..49).map(|i| cubic((i % 7) as f32, (i / 7) as f32)).collect();
        let fine = (0..64).map(|i| cubic(1.0 + (i % 8) as f32 / 2.0, 1.0 + (i / 8) as f32 / 2.0));
        assert_eq!(doubled(&coarse), fine.collect::<Vec<_>>());
    }
}
