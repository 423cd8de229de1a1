//! A ray through the grid of blocks, cell by cell: a DDA (Amanatides and Woo, 1987).

use glam::{DVec3, IVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    pub cell: IVec3,
    /// The step from it to the cell that the ray came from.
    pub normal: IVec3,
}

/// The first cell within `reach` that `stops` the ray, apart from the one that it starts in.
pub fn cast(
    from: DVec3,
    direction: DVec3,
    reach: f64,
    stops: impl Fn(IVec3) -> bool,
) -> Option<Hit> {
    let (mut cell, steps) = (from.floor().as_ivec3(), direction.signum().as_ivec3());
    let per_cell = direction.abs().recip();
    let to_wall = DVec3::select(steps.cmpgt(IVec3::ZERO), 1.0 - from.fract_gl(), from.fract_gl());
    let mut next = DVec3::select(direction.cmpeq(DVec3::ZERO), DVec3::INFINITY, to_wall * per_cell);
    while next.min_element() <= reach {
        let axis = next.min_position();
        cell[axis] += steps[axis];
        next[axis] += per_cell[axis];
        if stops(cell) {
            return Some(Hit { cell, normal: -steps * IVec3::AXES[axis] });
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// The distance at which a ray enters a cell, and the axis of that face.
    fn entry(from: DVec3, direction: DVec3, cell: IVec3) -> Option<(f64, usize)> {
        let [low, high] = [0.0, 1.0].map(|side| (cell.as_dvec3() + side - from) / direction);
        let (enters, leaves) = (low.min(high), low.max(high).min_element());
        (0.0..leaves)
            .contains(&enters.max_element())
            .then(|| (enters.max_element(), enters.max_position()))
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn the_ray_meets_the_cell_that_trying_them_all_finds(
            cells in prop::collection::btree_set([-5..5, -5..5, -5..5], 0..200),
            from in [-3.0..3.0, -3.0..3.0, -3.0..3.0],
            direction in prop::array::uniform3(prop_oneof![4 => -1.0..1.0, 1 => Just(0.0), 1 => Just(-0.0)]),
            origin in prop_oneof![Just(0), Just(-63_000_000)],
        ) {
            let origin = IVec3::new(origin, 0, -origin);
            let cells: BTreeSet<_> = cells.into_iter().map(|cell| (origin + IVec3::from(cell)).to_array()).collect();
            let (from, direction) = (origin.as_dvec3() + DVec3::from(from), DVec3::from(direction).normalize_or(DVec3::Y));
            let entries = cells.iter().filter_map(|&cell| Some((entry(from, direction, cell.into())?, cell)));
            let first = entries.filter(|entry| entry.0.0 <= 6.0).min_by(|a, b| a.0.0.total_cmp(&b.0.0));
            let expected = first.map(|((_, axis), cell)| Hit {
                cell: cell.into(),
                normal: IVec3::AXES[axis] * -direction[axis].signum() as i32,
            });
            prop_assert_eq!(cast(from, direction, 6.0, |cell| cells.contains(&cell.to_array())), expected);
        }
    }
}
