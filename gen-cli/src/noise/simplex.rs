use super::{GRADIENT_MIX, Points, frequency, split, times};
use crate::seed::{Key, SPREAD, share};
use crate::simd::max;

/// (√3 - 1) / 2 squashes the plane's triangles into half squares, and (3 - √3) / 6 undoes that.
const SKEW: f64 = 0.366_025_403_784_438_6;
const UNSKEW: f32 = 0.211_324_87;
/// Takes gradients from the range of `i32` to one that gives a standard deviation of 0.4.
const SCALE: f32 = 91.0 / (1_u32 << 31) as f32;

/// Simplex noise in the plane. Its lattice is turned and shifted at random, so that no two
/// octaves share a direction.
#[derive(Clone, Copy, Debug)]
pub struct Simplex2 {
    lattice_from_world: [[i32; 2]; 2],
    phase: [i64; 2],
    seed: u32,
}

impl Simplex2 {
    pub fn new(key: Key, wavelength: f64) -> Self {
        let angle = f64::from(share(key.child("angle").bits() as u32)) * std::f64::consts::TAU;
        let (sin, cos) = libm::sincos(angle);
        let turned = [[cos, -sin], [sin, cos]];
        let skewed = turned.map(|row| {
            [0, 1].map(|i| frequency((row[i] + (turned[0][i] + turned[1][i]) * SKEW) / wavelength))
        });
        let phase = [0, 1].map(|axis| key.nth(axis).bits() as i64);
        Self { lattice_from_world: skewed, phase, seed: key.bits() as u32 }
    }

    #[inline(always)]
    pub fn fill(self, points: &Points, values: &mut [f32]) {
        for ((value, &x), &z) in values.iter_mut().zip(&points.xs).zip(&points.zs) {
            *value = self.at(x, z);
        }
    }

    #[inline(always)]
    fn at(self, x: i32, z: i32) -> f32 {
        let [[ux, uz], [vx, vz]] = self.lattice_from_world;
        let (cell_u, u) =
            split(times(x, ux).wrapping_add(times(z, uz)).wrapping_add(self.phase[0]));
        let (cell_v, v) =
            split(times(x, vx).wrapping_add(times(z, vz)).wrapping_add(self.phase[1]));
        let (u0, v0) = (cell_u.wrapping_mul(SPREAD[0]), cell_v.wrapping_mul(SPREAD[1]));
        let (u1, v1) = (u0.wrapping_add(SPREAD[0]), v0.wrapping_add(SPREAD[1]));

        let (dx, dz) = (u - (u + v) * UNSKEW, v - (u + v) * UNSKEW);
        let (middle, step) = if u > v { (u1 ^ v0, 1.0) } else { (u0 ^ v1, 0.0) };
        let sum = self.corner(u0 ^ v0, dx, dz)
            + self.corner(middle, dx - step + UNSKEW, dz + step + (UNSKEW - 1.0))
            + self.corner(u1 ^ v1, dx + (2.0 * UNSKEW - 1.0), dz + (2.0 * UNSKEW - 1.0));
        sum * SCALE
    }

    #[inline(always)]
    fn corner(self, spread: u32, dx: f32, dz: f32) -> f32 {
        let first = (spread ^ self.seed).wrapping_mul(GRADIENT_MIX);
        let second = (first ^ first >> 15).wrapping_mul(SPREAD[2]);
        let reach = max(0.5 - dx * dx - dz * dz, 0.0);
        let squared = reach * reach;
        squared * squared * (first as i32 as f32 * dx + second as i32 as f32 * dz)
    }
}
