//! Noise in space: within about ±1, with a standard deviation of 0.27.

use super::perlin::Perlin3;
use super::simplex::Simplex3;
use crate::math::simd::Path;
use crate::seed::Key;

#[derive(Clone, Copy, Debug)]
pub enum Noise3d {
    Perlin(Perlin3),
    Simplex(Simplex3),
}

impl Noise3d {
    /// `wavelength` is the size of a lattice cell along x, y and z, in blocks.
    pub fn perlin(key: Key, wavelength: [f64; 3]) -> Self {
        Self::Perlin(Perlin3::new(key, wavelength))
    }

    pub fn simplex(key: Key, wavelength: [f64; 3]) -> Self {
        Self::Simplex(Simplex3::new(key, wavelength))
    }

    /// Samples the columns at these x and z at each height of `ys`, level by level. Positions are
    /// in steps.
    pub fn fill(self, path: Path, columns: [&[i32]; 2], ys: &[i32], values: &mut [f32]) {
        path.run(
            #[inline(always)]
            || match self {
                Self::Perlin(noise) => noise.fill(columns, ys, values),
                Self::Simplex(noise) => noise.fill(columns, ys, values),
            },
        )
    }
}
