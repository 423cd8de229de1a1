//! Keeps the heights that windows start from, because windows overlap and grids share nodes.

use std::sync::Arc;

use voxgen_format::ColumnPos;

use crate::math::cell::{CellGrid, CellPos};
use crate::noise::Points;
use crate::planning::Budget;
use crate::planning::memo::Memo;

/// Nodes along the side of a patch: the overlap of two windows.
const SIDE: i32 = 32;
/// Four kilobytes each.
const CACHED: usize = 128;

/// By their first column, and the blocks from node to node.
pub struct Patches(Memo<(ColumnPos, i32), Arc<[f32]>>);

impl Patches {
    pub fn new(budget: Budget) -> Self {
        Self(Memo::new(budget.entries(CACHED, 16)))
    }

    /// `heights` on a square of `side` nodes, `cell` blocks apart. The patches count from `origin`,
    /// which is a node too. `heights` must be the same function in every call.
    pub fn sample(
        &self,
        [origin, corner]: [ColumnPos; 2],
        (side, cell): (usize, i32),
        heights: impl Fn(&Points) -> Vec<f32>,
    ) -> Vec<f32> {
        debug_assert!((0..2).all(|axis| (corner[axis] - origin[axis]) % cell == 0));
        let first = [0, 1].map(|axis| (corner[axis] - origin[axis]) / cell);
        let (grid, mut all) = (CellGrid::square(SIDE), vec![0.0; side * side]);
        for CellPos(patch) in grid.cells_in([first, first.map(|at| at + side as i32 - 1)]) {
            let column = [0, 1].map(|axis| origin[axis] + patch[axis] * SIDE * cell);
            let sample = || heights(&Points::grid(column, [SIDE as usize; 2], cell)).into();
            let kept = self.0.get((column, cell), sample);
            let [x, z] = [0, 1].map(|axis| patch[axis] * SIDE - first[axis]);
            let (west, count) = (x.max(0), ((x + SIDE).min(side as i32) - x.max(0)) as usize);
            for row in z.max(0)..(z + SIDE).min(side as i32) {
                let from = &kept[((row - z) * SIDE + west - x) as usize..][..count];
                all[row as usize * side + west as usize..][..count].copy_from_slice(from);
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_has_its_own_heights_wherever_the_patches_lie() {
        let plane = |at: &Points| at.columns().map(|[x, z]| (x + 5000 * z) as f32).collect();
        let patches = Patches::new(Budget::default());
        for (corner, side, cell) in [([0, 0], 128, 16), ([-48, 496], 37, 16), ([-64, -8], 3, 8)] {
            let expected: Vec<f32> = plane(&Points::grid(corner, [side; 2], cell));
            for origin in [[0, 0], corner] {
                assert_eq!(patches.sample([origin, corner], (side, cell), plane), expected);
            }
        }
    }
}
