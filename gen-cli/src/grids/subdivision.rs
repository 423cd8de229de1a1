//! Midpoint displacement and diamond-square: halve the cells, and nudge each new point.

use super::Grid;
use crate::math::simd::vectorised;
use crate::seed::{Key, share};

#[derive(Clone, Copy, PartialEq)]
pub enum Subdivision {
    /// An edge's new point follows the edge's two ends, which leaves creases along the grid.
    Midpoint,
    /// It also follows the new centres on both sides.
    DiamondSquare,
}

/// Each halving nudges 2^-`hurst` times as far as the one before, so a larger exponent is smoother.
pub fn subdivide(key: Key, method: Subdivision, size: [usize; 2], hurst: f64) -> Grid {
    // Each level is only as large as the next one needs, so any width and height will do.
    let halved = |size: &[usize; 2]| {
        size.iter().any(|&side| side > 2).then(|| size.map(|side| side / 2 + 1))
    };
    let mut sizes: Vec<_> = std::iter::successors(Some(size), halved).collect();
    let nudge = |level: usize| Nudge {
        key: key.nth(level as u64),
        reach: libm::exp2(-hurst * level as f64) as f32,
    };
    let mut grid = Grid::from_rows(sizes.pop().unwrap_or(size), |z, row| {
        row.iter_mut().enumerate().for_each(|(x, cell)| *cell = nudge(0).at(x, z));
    });
    for (level, &size) in (1..).zip(sizes.iter().rev()) {
        grid = refine(&grid, size, method, nudge(level));
    }
    grid
}

#[derive(Clone, Copy)]
struct Nudge {
    key: Key,
    reach: f32,
}

impl Nudge {
    #[inline(always)]
    fn at(self, x: usize, z: usize) -> f32 {
        (share(self.key.at(x as i32, z as i32)) - 0.5) * self.reach
    }
}

fn refine(coarse: &Grid, size: [usize; 2], method: Subdivision, nudge: Nudge) -> Grid {
    let [last_x, last_z] = coarse.size.map(|side| side - 2);
    let centres = Grid::from_rows([last_x + 1, last_z + 1], |z, row| {
        let (north, south) = (coarse.row(z).array_windows(), coarse.row(z + 1).array_windows());
        vectorised! {
            for (x, (centre, ([a, b], [c, d]))) in row.iter_mut().zip(north.zip(south)).enumerate() {
                *centre = (a + b + c + d) / 4.0 + nudge.at(x << 1 | 1, 2 * z + 1);
            }
        }
    });
    let edge = |ends: f32, sides: f32| {
        if method == Subdivision::Midpoint { ends / 2.0 } else { (ends + sides) / 4.0 }
    };
    Grid::from_rows(size, |z, row| {
        // At the border, the one centre that there is stands for both.
        let (own, before, after) = (
            coarse.row(z / 2),
            centres.row((z / 2).saturating_sub(1)),
            centres.row((z / 2).min(last_z)),
        );
        let below = coarse.row(z.div_ceil(2));
        for (x, cell) in row.iter_mut().enumerate() {
            let i = x / 2;
            *cell = match (x % 2, z % 2) {
                (0, 0) => own[i],
                (1, 1) => after[i],
                (1, _) => edge(own[i] + own[i + 1], before[i] + after[i]) + nudge.at(x, z),
                _ => {
                    edge(own[i] + below[i], after[i.saturating_sub(1)] + after[i.min(last_x)])
                        + nudge.at(x, z)
                }
            };
        }
    })
}
