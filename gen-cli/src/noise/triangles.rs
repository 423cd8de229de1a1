//! Finds the triangle around each point of a batch, on a lattice of triangles.
//!
//! Short loops, one after another, let the processor work on several vectors at once. One long loop
//! would wait for its own results.

use super::lanes::{BATCH, Lanes};
use super::lattice::{Corner, Lattice, NEXT_U, NEXT_V};

/// (3 - √3) / 6 undoes the lattice's skew.
const UNSKEW: f32 = 0.211_324_87;

pub struct Triangles {
    hashes: [Lanes<u32>; 3],
    /// The way from the first corner to the point.
    dx: Lanes<f32>,
    dz: Lanes<f32>,
    /// 1 where the middle corner is the next along u, and 0 where it is the next along v.
    step: Lanes<f32>,
}

impl Triangles {
    pub const EMPTY: Self =
        Self { hashes: [[0; BATCH]; 3], dx: [0.0; BATCH], dz: [0.0; BATCH], step: [0.0; BATCH] };

    #[inline(always)]
    pub fn find(&mut self, lattice: Lattice, xs: &[i32], zs: &[i32]) {
        let count = xs.len().min(zs.len()).min(BATCH);
        let Self { hashes: [first, middle, last], dx, dz, step } = self;
        let (shared, mut differences) = (lattice.locate(xs[0], zs[0]), 0);
        for i in 0..count {
            let cell = lattice.locate(xs[i], zs[i]);
            let skew = (cell.u + cell.v) * UNSKEW;
            (first[i], dx[i], dz[i]) = (cell.packed, cell.u - skew, cell.v - skew);
            step[i] = if cell.u > cell.v { 1.0 } else { 0.0 };
            differences |= cell.packed ^ shared.packed;
        }
        // A long wave has one cell for a whole chunk.
        if differences == 0 {
            let [a, u, v, c] = [0, NEXT_U, NEXT_V, NEXT_U | NEXT_V].map(|to| shared.hash_at(to));
            for i in 0..count {
                (first[i], middle[i], last[i]) = (a, if step[i] > 0.0 { u } else { v }, c);
            }
            return;
        }
        for i in 0..count {
            let mut cell = shared;
            cell.packed = first[i];
            first[i] = cell.hash_at(0);
            middle[i] = cell.hash_at(if step[i] > 0.0 { NEXT_U } else { NEXT_V });
            last[i] = cell.hash_at(NEXT_U | NEXT_V);
        }
    }

    /// One of the three corners around a point.
    #[inline(always)]
    pub fn corner(&self, which: usize, i: usize) -> Corner {
        let (hash, dx, dz, step) = (self.hashes[which][i], self.dx[i], self.dz[i], self.step[i]);
        match which {
            0 => Corner { hash, dx, dz },
            1 => Corner { hash, dx: dx - step + UNSKEW, dz: dz + step + (UNSKEW - 1.0) },
            _ => Corner { hash, dx: dx + (2.0 * UNSKEW - 1.0), dz: dz + (2.0 * UNSKEW - 1.0) },
        }
    }
}
