use super::{GRADIENT_MIX, STEPS_PER_BLOCK, fade};
use crate::seed::{Key, SPREAD, share};
use crate::simd::lerp;

/// Perlin's improved noise in space: within about ±1, with a standard deviation of 0.27.
#[derive(Clone, Copy, Debug)]
pub struct Perlin3 {
    /// Cells per step of position, with 32 bits after the point.
    frequency: [i32; 3],
    phase: [i64; 3],
    seed: u32,
}

impl Perlin3 {
    /// `wavelength` is the size of a lattice cell along x, y and z, in blocks.
    pub(crate) fn new(key: Key, wavelength: [f64; 3]) -> Self {
        Self {
            frequency: wavelength.map(|length| {
                ((1_u64 << 32) as f64 / (length * f64::from(STEPS_PER_BLOCK))).round() as i32
            }),
            phase: [0, 1, 2].map(|axis| key.nth(axis).bits() as i64),
            seed: key.bits() as u32,
        }
    }

    /// Samples at positions given in steps.
    #[inline(always)]
    pub fn fill(self, [xs, ys, zs]: [&[i32]; 3], values: &mut [f32]) {
        for (((value, &x), &y), &z) in values.iter_mut().zip(xs).zip(ys).zip(zs) {
            let (x, y, z) = (self.axis(0, x), self.axis(1, y), self.axis(2, z));
            let near = lerp(self.edge(x, y.low, z.low), self.edge(x, y.high, z.low), y.fade);
            let far = lerp(self.edge(x, y.low, z.high), self.edge(x, y.high, z.high), y.fade);
            *value = lerp(near, far, z.fade);
        }
    }

    #[inline(always)]
    fn axis(self, axis: usize, position: i32) -> Axis {
        let at = i64::from(position)
            .wrapping_mul(self.frequency[axis].into())
            .wrapping_add(self.phase[axis]);
        let (spread, t) = (((at >> 32) as u32).wrapping_mul(SPREAD[axis]), share(at as u32));
        Axis {
            low: Side { spread, offset: t },
            high: Side { spread: spread.wrapping_add(SPREAD[axis]), offset: t - 1.0 },
            fade: fade(t),
        }
    }

    #[inline(always)]
    fn edge(self, x: Axis, y: Side, z: Side) -> f32 {
        lerp(self.corner(x.low, y, z), self.corner(x.high, y, z), x.fade)
    }

    /// The gradient is one of the twelve edges of a cube: two of the three axes, each with a sign.
    #[inline(always)]
    fn corner(self, x: Side, y: Side, z: Side) -> f32 {
        const THIRD: i32 = i32::MAX / 3;
        const SIGN: u32 = 1 << 31;
        let hash = (x.spread ^ y.spread ^ z.spread ^ self.seed).wrapping_mul(GRADIENT_MIX);
        let first = if (hash as i32) < THIRD { x.offset } else { y.offset };
        let second = if (hash as i32) < -THIRD { y.offset } else { z.offset };
        f32::from_bits(first.to_bits() ^ (hash << 8 & SIGN))
            + f32::from_bits(second.to_bits() ^ (hash << 9 & SIGN))
    }
}

/// Where a point lies between the two lattice planes of one axis.
#[derive(Clone, Copy)]
struct Axis {
    low: Side,
    high: Side,
    fade: f32,
}

#[derive(Clone, Copy)]
struct Side {
    spread: u32,
    offset: f32,
}
