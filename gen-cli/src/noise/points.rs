/// Positions have this many steps to a block, so that warping can move them by less than one.
/// An `i32` of them still reaches past the edge of the world.
pub const STEPS_PER_BLOCK: i32 = 32;

/// A batch of places on the map.
#[derive(Clone, Debug, Default)]
pub struct Points {
    pub(super) xs: Vec<i32>,
    pub(super) zs: Vec<i32>,
}

impl Points {
    /// `size` columns that lie `step` blocks apart, in rows from north to south.
    pub fn grid(corner: [i32; 2], size: [usize; 2], step: i32) -> Self {
        let along = |axis: usize| {
            (0..size[axis] as i32).map(|i| corner[axis] + i * step).collect::<Vec<_>>()
        };
        Self::crossing(&along(0), &along(1))
    }

    /// The columns at each of `xs` in a row for each of `zs`.
    pub fn crossing(xs: &[i32], zs: &[i32]) -> Self {
        let row: Vec<i32> = xs.iter().map(|x| x * STEPS_PER_BLOCK).collect();
        let mut all_zs = Vec::with_capacity(xs.len() * zs.len());
        zs.iter().for_each(|z| all_zs.resize(all_zs.len() + xs.len(), z * STEPS_PER_BLOCK));
        Self { xs: row.repeat(zs.len()), zs: all_zs }
    }

    pub fn len(&self) -> usize {
        self.xs.len()
    }

    /// Each point's x, in steps.
    pub fn xs(&self) -> &[i32] {
        &self.xs
    }

    /// Each point's z, in steps.
    pub fn zs(&self) -> &[i32] {
        &self.zs
    }

    /// The north-west and the south-east corner of the box around the points, in blocks.
    pub fn bounds(&self) -> Option<[[i32; 2]; 2]> {
        let span = |steps: &[i32]| {
            crate::simd::vectorised! {
                let (mut low, mut high) = (i32::MAX, i32::MIN);
                for &at in steps {
                    (low, high) = (low.min(at), high.max(at));
                }
                [block(low), block(high)]
            }
        };
        let ([west, east], [north, south]) = (span(&self.xs), span(&self.zs));
        (!self.xs.is_empty()).then_some([[west, north], [east, south]])
    }

    /// The block coordinates `[x, z]` of one point.
    #[inline(always)]
    pub fn column(&self, index: usize) -> [i32; 2] {
        [block(self.xs[index]), block(self.zs[index])]
    }

    /// The block coordinates `[x, z]` of every point.
    #[inline(always)]
    pub fn columns(&self) -> impl Iterator<Item = [i32; 2]> {
        self.xs.iter().zip(&self.zs).map(|(&x, &z)| [block(x), block(z)])
    }
}

#[inline(always)]
fn block(steps: i32) -> i32 {
    steps >> STEPS_PER_BLOCK.ilog2()
}

impl FromIterator<[i32; 2]> for Points {
    fn from_iter<I: IntoIterator<Item = [i32; 2]>>(columns: I) -> Self {
        let steps = columns.into_iter().map(|[x, z]| (x * STEPS_PER_BLOCK, z * STEPS_PER_BLOCK));
        let (xs, zs) = steps.unzip();
        Self { xs, zs }
    }
}
