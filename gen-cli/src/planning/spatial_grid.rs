//! A uniform spatial grid: it lists things by the cells that they touch. All lists lie in one array,
//! as in a compressed sparse row matrix, so there is no allocation for each cell.

use crate::math::bounds::{self, Bounds};
use crate::math::cell::{CellGrid, CellPos};

/// The squares that are asked about.
pub const BUCKETS: CellGrid = CellGrid::square(BUCKET);
const BUCKET: i32 = 64;
/// Two by two of them share a drawer, so that a wide thing is listed fewer times.
const DRAWER: i32 = 2 * BUCKET;

pub struct SpatialGrid<T> {
    pub all: Box<[T]>,
    /// The north-west drawer, and how many there are along x and z.
    first: [i32; 2],
    size: [usize; 2],
    /// Where each drawer's part of `indices` starts, and where the last one ends.
    starts: Vec<u32>,
    indices: Vec<u32>,
}

impl<T> SpatialGrid<T> {
    pub fn new(all: Vec<T>, reach: impl Fn(&T) -> Bounds) -> Self {
        let drawers = |thing: &T| {
            bounds::around(reach(thing), bounds::RIM)
                .map(|corner| corner.map(|at| at.div_euclid(DRAWER)))
        };
        let [first, last] = bounds::union(all.iter().map(drawers)).unwrap_or_default();
        let size = [0, 1].map(|axis| (last[axis] - first[axis]) as usize + 1);
        let slots = |thing: &T| {
            let [low, high] = drawers(thing)
                .map(|corner| [0, 1].map(|axis| (corner[axis] - first[axis]) as usize));
            (low[1]..high[1] + 1)
                .flat_map(move |z| (low[0]..high[0] + 1).map(move |x| z * size[0] + x))
        };
        // A counting sort, which fills each part from its end.
        let (mut starts, mut total) = (vec![0; size[0] * size[1] + 1], 0);
        all.iter().flat_map(slots).for_each(|slot| starts[slot] += 1);
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut indices = vec![0; total as usize];
        for (index, thing) in all.iter().enumerate().rev() {
            slots(thing).for_each(|slot| {
                starts[slot] -= 1;
                indices[starts[slot] as usize] = index as u32;
            });
        }
        Self { all: all.into(), first, size, starts, indices }
    }

    /// What may touch a bucket or its rim, in the order of `all`.
    pub fn near(&self, CellPos(bucket): CellPos) -> impl Iterator<Item = &T> {
        let [x, z] = [0, 1]
            .map(|axis| (bucket[axis].div_euclid(DRAWER / BUCKET) - self.first[axis]) as usize);
        let part = if x < self.size[0] && z < self.size[1] {
            let slot = z * self.size[0] + x;
            self.starts[slot] as usize..self.starts[slot + 1] as usize
        } else {
            0..0
        };
        self.indices[part].iter().map(|&index| &self.all[index as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bucket_lists_what_touches_its_drawer_or_the_rim_of_that() {
        let boxes = [[[-170, 0], [-129, 9]], [[-200, -130], [127, 5]], [[129, 129], [129, 129]]];
        let grid = SpatialGrid::new(boxes.to_vec(), |&reach| reach);
        for bucket in (0..100).map(|i| [i % 10 - 5, i / 10 - 5]) {
            let rimmed = bounds::rimmed_cell(
                CellGrid::square(DRAWER),
                CellPos(bucket.map(|at: i32| at.div_euclid(2))),
            );
            let touching = boxes.iter().filter(|&&reach| bounds::overlap(reach, rimmed));
            assert!(grid.near(CellPos(bucket)).eq(touching), "{bucket:?}");
        }
    }
}
