//! Draws cubes into a grid.

use crate::{Cube, GrowError};

/// The most voxel writes for one plant: a fraction of a second.
const MAX_WRITES: f64 = 2e8;
/// Breaks the tie when a cube's face or middle lies exactly on a voxel's middle or face.
const TIE_BREAK: f64 = 1e-6;

/// A plant as a box of voxels. The plant stands in the middle of the floor of a unit cell, and
/// voxel (0, 0, 0) is in that cell's lowest corner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Voxels {
    min: [i32; 3],
    size: [usize; 3],
    /// The material plus one, or 0 for nothing.
    cells: Vec<u8>,
}

impl Voxels {
    /// Draws cubes with `resolution` voxels to a unit, in a box of at most `limit` voxels a side.
    ///
    /// Where cubes overlap, the higher material wins. However thin a branch is, its voxels stay
    /// joined face to face.
    pub fn draw(cubes: &[Cube], resolution: u32, limit: u32) -> Result<Self, GrowError> {
        let spans = Span::of_all(cubes, resolution);
        let (min, size) = bounding_box(&spans, limit)?;
        let mut voxels = Self { min, size, cells: vec![0; size.iter().product()] };
        for (cube, span) in cubes.iter().zip(&spans) {
            voxels.fill(span, cube.material);
        }
        for (cube, span) in cubes.iter().zip(&spans) {
            if let Some(parent) = cube.parent {
                voxels.join(spans[parent as usize].middle, span.middle, cube.material);
            }
        }
        Ok(voxels)
    }

    /// The size that [`draw`](Self::draw) would give, or its error, without the work of drawing.
    #[doc(hidden)]
    pub fn measure(cubes: &[Cube], resolution: u32, limit: u32) -> Result<[usize; 3], GrowError> {
        Ok(bounding_box(&Span::of_all(cubes, resolution), limit)?.1)
    }

    /// The voxel in the box's lowest corner.
    pub fn min(&self) -> [i32; 3] {
        self.min
    }

    /// Voxels along x, y and z.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// Each voxel that holds something, with its material, from the bottom up.
    pub fn filled(&self) -> impl Iterator<Item = ([i32; 3], u8)> {
        let [width, _, depth] = self.size;
        self.cells.iter().enumerate().filter(|(_, cell)| **cell > 0).map(move |(i, cell)| {
            let offset = [i % width, i / (width * depth), i / width % depth];
            (std::array::from_fn(|axis| self.min[axis] + offset[axis] as i32), cell - 1)
        })
    }

    fn index(&self, voxel: [i32; 3]) -> usize {
        let [x, y, z] = std::array::from_fn(|axis| (voxel[axis] - self.min[axis]) as usize);
        (y * self.size[2] + z) * self.size[0] + x
    }

    fn fill(&mut self, span: &Span, material: u8) {
        let (first, last) = (span.first.map(|at| at as i32), span.last.map(|at| at as i32));
        for y in first[1]..=last[1] {
            for z in first[2]..=last[2] {
                let row = self.index([first[0], y, z])..=self.index([last[0], y, z]);
                self.cells[row].iter_mut().for_each(|cell| *cell = (material + 1).max(*cell));
            }
        }
    }

    /// Fills the gaps on a path of face steps between two voxels.
    fn join(&mut self, from: [f64; 3], to: [f64; 3], material: u8) {
        let (mut at, to) = (from.map(|at| at as i32), to.map(|at| at as i32));
        while at != to {
            let axis = (0..3).max_by_key(|&axis| at[axis].abs_diff(to[axis])).unwrap_or(0);
            at[axis] += (to[axis] - at[axis]).signum();
            let index = self.index(at);
            if self.cells[index] == 0 {
                self.cells[index] = material + 1;
            }
        }
    }
}

/// The lowest corner and the size.
fn bounding_box(spans: &[Span], limit: u32) -> Result<([i32; 3], [usize; 3]), GrowError> {
    let (mut min, mut size) = ([0; 3], [0; 3]);
    for axis in (0..3).filter(|_| !spans.is_empty()) {
        let low = spans.iter().map(|span| span.first[axis]).fold(f64::MAX, f64::min);
        let high = spans.iter().map(|span| span.last[axis]).fold(f64::MIN, f64::max);
        let reach = (high - low + 1.0).max(low.abs());
        if reach > f64::from(limit) {
            return Err(GrowError::TooLarge { reach, limit });
        }
        (min[axis], size[axis]) = (low as i32, (high - low) as usize + 1);
    }
    if spans.iter().map(Span::volume).sum::<f64>() > MAX_WRITES {
        return Err(GrowError::TooDense);
    }
    Ok((min, size))
}

/// The voxels whose middles a cube covers, and always the one that its own middle is in. They
/// stay floating-point numbers until they are known to be small.
struct Span {
    first: [f64; 3],
    middle: [f64; 3],
    last: [f64; 3],
}

impl Span {
    fn of_all(cubes: &[Cube], resolution: u32) -> Vec<Self> {
        cubes.iter().map(|cube| Self::of(cube, resolution.into())).collect()
    }

    fn of(cube: &Cube, resolution: f64) -> Self {
        let [x, y, z] = cube.center;
        let center = [x + 0.5, y, z + 0.5].map(|at| at * resolution + TIE_BREAK);
        let half = cube.size * resolution / 2.0;
        Self {
            first: center.map(|at| (at - half - 0.5).ceil().min(at.floor())),
            middle: center.map(f64::floor),
            last: center.map(|at| (at + half - 0.5).floor().max(at.floor())),
        }
    }

    fn volume(&self) -> f64 {
        (0..3).map(|axis| self.last[axis] - self.first[axis] + 1.0).product()
    }
}
