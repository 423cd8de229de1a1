//! Repeating noise, for textures, for the weather and for patches of colour on the ground.

#![allow(missing_docs, reason = "it is public only for the viewer")]

use glam::{IVec2, Vec2, vec2};

/// How many times as fine each layer of rough noise is, and its weight.
const ROUGH_LAYERS: [(i32, f32); 3] = [(1, 0.5), (2, 0.3), (4, 0.2)];

/// A field of random numbers. Each seed gives another.
#[derive(Clone, Copy)]
pub struct Noise(u32);

/// What lies around a point among scattered sites.
pub struct VoronoiCell {
    /// From the nearest site to the point.
    pub offset: Vec2,
    /// How much farther the second nearest site is; 0 on a border.
    pub margin: f32,
    /// A random number that belongs to the nearest site.
    pub random: f32,
}

impl Noise {
    pub fn named(name: &str) -> Self {
        name.bytes().fold(Self(1), |noise, byte| noise.fork(byte.into()))
    }

    /// A field unrelated to this one.
    pub fn fork(self, salt: u32) -> Self {
        let mut bits = self.0.wrapping_mul(0x9E37_79B9) ^ salt;
        for odd in [0x85EB_CA6B_u32, 0xC2B2_AE35] {
            bits = (bits ^ bits >> 15).wrapping_mul(odd);
        }
        Self(bits ^ bits >> 16)
    }

    /// The field's own number, from 0 to 1.
    pub fn number(self) -> f32 {
        (self.0 >> 8) as f32 / (1 << 24) as f32
    }

    /// The field that belongs to a point of the lattice.
    pub fn at(self, point: IVec2) -> Self {
        self.fork(point.x as u32).fork(point.y as u32)
    }

    /// Smooth values from 0 to 1, with `cells` bumps across the unit square, which repeats.
    pub fn smooth(self, point: Vec2, cells: [i32; 2]) -> f32 {
        let cells = IVec2::from(cells);
        let scaled = point * cells.as_vec2();
        let (first, t) = (scaled.floor().as_ivec2(), scaled - scaled.floor());
        let t = t * t * (3.0 - 2.0 * t);
        let [xs, ys] = wrapped::<2>(first, cells);
        let corner = |x: usize, y: usize| self.at(IVec2::new(xs[x], ys[y])).number();
        let row = |y| corner(0, y) * (1.0 - t.x) + corner(1, y) * t.x;
        row(0) * (1.0 - t.y) + row(1) * t.y
    }

    /// Values from about -0.7 to 0.7 that roll like hills and show no grid, with `cells` of them
    /// across the unit square, which repeats.
    pub fn rolling(self, point: Vec2, cells: i32) -> f32 {
        let scaled = point * cells as f32;
        let (first, within) = (scaled.floor().as_ivec2(), scaled - scaled.floor());
        let t = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
        let [xs, ys] = wrapped::<2>(first, IVec2::splat(cells));
        let corner = |x: usize, y: usize| {
            let Self(bits) = self.at(IVec2::new(xs[x], ys[y]));
            let slope = vec2((bits & 0xFFFF) as f32, (bits >> 16) as f32) / 32_768.0 - 1.0;
            slope.dot(within - vec2(x as f32, y as f32))
        };
        let row = |y| corner(0, y) * (1.0 - t.x) + corner(1, y) * t.x;
        row(0) * (1.0 - t.y) + row(1) * t.y
    }

    /// Like [`smooth`](Self::smooth), with two finer layers added.
    pub fn rough(self, point: Vec2, cells: [i32; 2]) -> f32 {
        let layer = |times: i32| self.fork(times as u32).smooth(point, cells.map(|n| n * times));
        ROUGH_LAYERS.iter().map(|&(times, weight)| weight * layer(times)).sum()
    }

    /// The rows of [`rough`](Self::rough) at whole points from `corner`, where the unit square is
    /// `period` points wide. They share the lattice, whose cells must be wider than two points.
    pub fn rough_square<const N: usize>(
        self,
        corner: IVec2,
        period: i32,
        cells: i32,
    ) -> [[f32; N]; N] {
        let mut sum = [[0.0; N]; N];
        for (times, weight) in ROUGH_LAYERS {
            let (field, cells) = (self.fork(times as u32), cells * times);
            let [across, down] = corner.to_array().map(|first| {
                std::array::from_fn::<_, N, _>(|i| {
                    let scaled = (first + i as i32) * cells;
                    let t = (scaled % period) as f32 / period as f32;
                    (scaled / period, t * t * (3.0 - 2.0 * t))
                })
            });
            let ((west, _), (north, _)) = (across[0], down[0]);
            let mut lattice = [[0.0; N]; N];
            let mut lines = [[0.0; N]; N];
            for (y, (knots, line)) in
                (north..=down[N - 1].0 + 1).zip(lattice.iter_mut().zip(&mut lines))
            {
                for (x, knot) in (west..=across[N - 1].0 + 1).zip(&mut *knots) {
                    *knot = field.at(IVec2::new(x % cells, y % cells)).number();
                }
                for (value, (x, t)) in line.iter_mut().zip(across) {
                    let x = (x - west) as usize;
                    *value = knots[x] * (1.0 - t) + knots[x + 1] * t;
                }
            }
            for (row, (y, t)) in sum.iter_mut().zip(down) {
                let y = (y - north) as usize;
                for x in 0..N {
                    row[x] += weight * (lines[y][x] * (1.0 - t) + lines[y + 1][x] * t);
                }
            }
        }
        sum
    }

    /// The surroundings of a point, with `cells` sites across the unit square, which repeats.
    /// Distances count those cells.
    pub fn cell(self, point: Vec2, cells: [i32; 2]) -> VoronoiCell {
        let cells = IVec2::from(cells);
        let scaled = point * cells.as_vec2();
        let first = scaled.floor().as_ivec2() - 1;
        let ([xs, ys], mut second) = (wrapped::<3>(first, cells), f32::MAX);
        let mut nearest = (f32::MAX, Vec2::ZERO, self);
        for (down, y) in (0..).zip(ys) {
            for (across, x) in (0..).zip(xs) {
                let site = self.at(IVec2::new(x, y));
                let jitter = vec2(site.fork(1).number(), site.fork(2).number());
                let square = first + IVec2::new(across, down);
                let offset = scaled - square.as_vec2() - 0.1 - 0.8 * jitter;
                let squared = offset.length_squared();
                second = second.min(squared.max(nearest.0));
                nearest = if squared < nearest.0 { (squared, offset, site) } else { nearest };
            }
        }
        let (squared, offset, site) = nearest;
        VoronoiCell { offset, margin: second.sqrt() - squared.sqrt(), random: site.number() }
    }
}

/// `N` cells in a row from the first, along x and along y, on a lattice that repeats. It divides only
/// at the lattice's edges, because that would take longer than all the rest.
#[inline]
fn wrapped<const N: usize>(first: IVec2, cells: IVec2) -> [[i32; N]; 2] {
    let along = |first: i32, cells: i32| {
        let wrap = |at: i32| if (0..cells).contains(&at) { at } else { at.rem_euclid(cells) };
        std::array::from_fn(|i| wrap(first + i as i32))
    };
    [along(first.x, cells.x), along(first.y, cells.y)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_of_rough_noise_has_the_values_of_its_points() {
        let noise = Noise::named("square");
        for corner in [IVec2::new(0, 48), IVec2::new(4080, 2000)] {
            let square = noise.rough_square::<16>(corner, 4096, 170);
            for (i, value) in (0..).zip(square.as_flattened()) {
                let point = (corner + IVec2::new(i % 16, i / 16)).as_vec2() / 4096.0;
                assert!((value - noise.rough(point, [170; 2])).abs() < 1e-4, "{point}");
            }
        }
    }
}
