//! What lies in caves: pools of water or lava, and what grows from their floors and roofs.
//!
//! A pool is a level basin where a noise is high. Its bed rises to a crest along that noise's contour,
//! and takes the place of any cave there, so nothing can leak. Everything is decided column by column.

use voxgen_format::{BlockId, BlockKind, CHUNK_AREA, Chunk, ColumnPos};

use crate::math::bounds::Bounds;
use crate::math::simd::vectorised;
use crate::math::{indices_of, max, round, select};
use crate::noise::{Noise, Points};
use crate::recipe::setup::Setup;
use crate::recipe::spec::Anchor;
use crate::recipe::{Fault, KeyPath};
use crate::seed::{Key, share};
use crate::terrain::coarse::Coarse;
use crate::terrain::survey::Survey;

const POOL_WAVELENGTH: f64 = 150.0;
/// In ranks of the noise: more than it changes from one column to the next.
const CREST: f32 = 0.045;
/// Blocks that the bed falls for each rank, on both sides of the crest.
const BANK: f32 = 45.0;
/// Pools lie this far under the sea's level, where no open air is.
const COVER: u32 = 4;
/// Growths come in patches of 2 to this power blocks.
const PATCH_BITS: u32 = 4;
const MAX_KINDS: usize = 16;

struct Pool {
    block: BlockId,
    level: i32,
    depth: i32,
    share: f32,
    noise: Noise,
}

#[derive(Clone, Copy)]
struct Growth {
    block: BlockId,
    anchor: Anchor,
    ys: [usize; 2],
    tall: [u32; 2],
    share: f32,
    key: Key,
}

pub struct Grottoes {
    pools: Vec<Pool>,
    growths: Vec<Growth>,
    lattice: Coarse,
    rock: BlockId,
    /// Whether things can grow from each block.
    is_firm: Vec<bool>,
    sea_level: i32,
}

impl Grottoes {
    pub fn new(Setup { recipe, registry, key, budget }: Setup<'_>) -> Result<Self, Fault> {
        let (spec, key, mut pools, mut growths) =
            (&recipe.spec, key.child("grottoes"), Vec::<Pool>::new(), Vec::new());
        for pool in spec.cave_pools.iter().flatten() {
            let (at, level, depth) =
                (KeyPath::new("cave_pools").join(&pool.name), pool.y.0 as i32, pool.depth.0 as i32);
            if pool.y.0 + COVER > spec.world.sea_level.0 {
                return Err(at.join("y").fault(format!(
                    "a pool must lie at least {COVER} below the sea's level of {}",
                    spec.world.sea_level.0
                )));
            }
            if pools
                .iter()
                .any(|other| level - depth <= other.level && other.level - other.depth <= level)
            {
                return Err(at
                    .join("y")
                    .fault("it shares its heights with an earlier pool; move one up or down"));
            }
            let noise = Noise::fbm(key.child("pools").child(&pool.name), POOL_WAVELENGTH, 1);
            pools.push(Pool {
                block: registry.block(&at.join("block"), &pool.block)?,
                level,
                depth,
                share: pool.share.single(),
                noise,
            });
        }
        for growth in spec.cave_cover.iter().flatten() {
            let at = KeyPath::new("cave_cover").join(&growth.name);
            if growths.len() == MAX_KINDS {
                return Err(at.fault(format!("there may be at most {MAX_KINDS} kinds")));
            }
            growths.push(Growth {
                block: registry.block(&at.join("block"), &growth.block)?,
                anchor: growth.on,
                ys: [growth.y.0.0, growth.y.1.0].map(|y| y as usize),
                tall: [growth.tall.0.0, growth.tall.1.0],
                share: growth.share.single(),
                key: key.child("cover").child(&growth.name),
            });
        }
        let mut is_firm: Vec<bool> =
            registry.blocks.iter().map(|block| block.kind == BlockKind::Opaque).collect();
        let placed = pools.iter().map(|it| it.block).chain(growths.iter().map(|it| it.block));
        let rock = registry.block(&KeyPath::new("world.rock"), &spec.world.rock)?;
        placed
            .filter(|&block| block != rock)
            .for_each(|block| is_firm[usize::from(block.0)] = false);
        Ok(Self {
            pools,
            growths,
            lattice: Coarse::new(budget),
            rock,
            is_firm,
            sea_level: spec.world.sea_level.0 as i32,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.pools.is_empty() && self.growths.is_empty()
    }

    pub fn paint(&self, chunk: &mut Chunk, survey: &Survey) {
        if !self.is_empty() {
            let count = chunk.layers().len();
            let layers: &mut [[BlockId; CHUNK_AREA]] = chunk.layers_mut(count);
            self.furnish(survey, layers.as_flattened_mut());
        }
    }

    /// `blocks` has a layer for each height, with a block for each column of the survey.
    pub fn furnish(&self, survey: &Survey, blocks: &mut [BlockId]) {
        let ranks = self.lattice.sample(&survey.points, |nodes: &Points| {
            self.pools.iter().map(|it| it.noise.ranks(nodes)).collect()
        });
        for (pool, ranks) in self.pools.iter().zip(&ranks) {
            self.fill(pool, ranks, &survey.ground, blocks);
        }
        let bounds = survey.points.bounds();
        for growth in self.growths.iter().filter(|it| bounds.is_some_and(|at| it.may_lie_in(at))) {
            self.spread(growth, survey, blocks);
        }
    }

    fn spread(&self, growth: &Growth, survey: &Survey, blocks: &mut [BlockId]) {
        let count = survey.points.len();
        let mut is_taken = vec![false; count];
        vectorised! {
            // A copy stays in registers.
            let growth = *growth;
            for (is_taken, column) in is_taken.iter_mut().zip(survey.points.columns()) {
                *is_taken = growth.is_drawn(column) & growth.is_in_patch(column);
            }
        }
        for i in indices_of(&is_taken) {
            let (top, column) = ((survey.ground[i] + self.sea_level) as usize, &mut blocks[i..]);
            for y in growth.ys[0].max(1)..top.min(growth.ys[1] + 1) {
                if column[y * count] == BlockId::AIR {
                    self.grow(growth, survey.points.column(i), [y, top], (column, count));
                }
            }
        }
    }

    fn fill(&self, pool: &Pool, ranks: &[f32], ground: &[i32], blocks: &mut [BlockId]) {
        let (count, sea_level, rock) = (ranks.len(), self.sea_level, self.rock);
        let Pool { level, depth, share, block: fluid, .. } = *pool;
        // For each column, the top of the basin's rock and that of all that it takes.
        let (mut beds, mut tops) = (vec![0_i16; count], vec![0_i16; count]);
        vectorised! {
            for ((bed, top), (&rank, &ground)) in beds.iter_mut().zip(&mut tops).zip(ranks.iter().zip(ground)) {
                let inward = share - rank;
                let sunk = round(max(max(inward, -inward - CREST), 0.0) * BANK);
                *bed = (level - sunk.min(depth)) as i16;
                *top = select(inward > 0.0, level, level - sunk).min(ground + sea_level) as i16;
            }
            let highest = tops.iter().fold(0, |high, &top| high.max(top));
            for y in (level - depth).max(1) as i16..=highest {
                let layer = &mut blocks[y as usize * count..][..count];
                for (block, (&bed, &top)) in layer.iter_mut().zip(beds.iter().zip(&tops)) {
                    let is_filled = (block.0 == BlockId::AIR.0) & (y <= top);
                    block.0 |= select(is_filled, select(y > bed, fluid.0, rock.0), 0);
                }
            }
        }
    }

    fn grow(
        &self,
        growth: &Growth,
        [x, z]: ColumnPos,
        [y, top]: [usize; 2],
        (column, stride): (&mut [BlockId], usize),
    ) {
        let at = |steps: isize| y.wrapping_add_signed(growth.away() * steps);
        if !self.is_firm[usize::from(column[at(-1) * stride].0)] {
            return;
        }
        let tall = growth.tall[0]
            + growth.key.rng([x, y as i32, z]).below(growth.tall[1] - growth.tall[0] + 1);
        // It leaves at least a block of air, so that it never closes a passage.
        let room = (0..=tall as isize)
            .take_while(|&steps| at(steps) < top && column[at(steps) * stride] == BlockId::AIR)
            .count();
        (0..room as isize - 1).for_each(|steps| column[at(steps) * stride] = growth.block);
    }
}

impl Growth {
    /// The step along y from what it grows on.
    fn away(&self) -> isize {
        if self.anchor == Anchor::Floor { 1 } else { -1 }
    }

    /// A quarter of the patches have it, four times as thickly.
    #[inline(always)]
    fn is_drawn(&self, [x, z]: ColumnPos) -> bool {
        share(self.key.at(x, z)) < 4.0 * self.share
    }

    #[inline(always)]
    fn is_in_patch(&self, [x, z]: ColumnPos) -> bool {
        let bits = self.key.at(x, z);
        // Shifted by chance, which blurs the patches' edges.
        let (across, down) =
            (x.wrapping_add((bits & 15) as i32), z.wrapping_add((bits >> 4 & 15) as i32));
        self.has_patch(across >> PATCH_BITS, down >> PATCH_BITS)
    }

    #[inline(always)]
    fn has_patch(&self, x: i32, z: i32) -> bool {
        self.key.at(z, x).is_multiple_of(4)
    }

    fn may_lie_in(&self, [low, high]: Bounds) -> bool {
        let patches = |axis: usize| low[axis] >> PATCH_BITS..=(high[axis] + 15) >> PATCH_BITS;
        patches(0).any(|x| patches(1).any(|z| self.has_patch(x, z)))
    }
}
