//! A plant as upright runs of blocks, which a chunk can clip quickly.

use voxgen_format::{Block, BlockId, BlockKind, CHUNK_SIDE, Chunk, Model};

use crate::math::select;

/// A trunk's edge reaches down this far for the ground on a slope.
const MAX_ROOT_DEPTH: usize = 8;

/// Whether each block gives way to wood.
pub fn soft_blocks(blocks: &[Block]) -> Vec<bool> {
    let is_soft = |kind| {
        matches!(kind, BlockKind::Air | BlockKind::Cutout | BlockKind::Cross | BlockKind::Flat)
    };
    blocks.iter().map(|block| is_soft(block.kind)).collect()
}

pub struct Stamp {
    turns: [Turn; 4],
    /// The farthest column from the root, along x or z.
    pub reach: i32,
}

struct Turn {
    /// In rows from the north.
    runs: Vec<Run>,
    /// The first run of each row within the reach, and the end of the last.
    rows: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Run {
    z: i16,
    x: i16,
    bottom: i16,
    length: i16,
    block: BlockId,
}

impl Stamp {
    pub fn new(model: &Model) -> Self {
        let mut voxels: Vec<_> = model
            .filled()
            .map(|([x, y, z], block)| ([z, x, y].map(|at| at as i16), block))
            .collect();
        voxels.sort_unstable();
        let continues = |below: &([i16; 3], BlockId), above: &([i16; 3], BlockId)| {
            let ([z, x, y], block) = *below;
            *above == ([z, x, y + 1], block)
        };
        let mut runs: Vec<Run> = (voxels.chunk_by(continues))
            .map(|run| {
                let ([z, x, bottom], block) = run[0];
                Run { z, x, bottom, length: run.len() as i16, block }
            })
            .collect();
        let reach: i32 =
            runs.iter().map(|run| run.x.abs().max(run.z.abs())).max().unwrap_or(0).into();
        let turns = [(); 4].map(|()| {
            let turned = runs.iter().map(|&run| Run { x: -run.z, z: run.x, ..run }).collect();
            runs.sort_by_key(|run| (run.z, run.x));
            let rows = (-reach..=reach + 1)
                .map(|z| runs.partition_point(|run| i32::from(run.z) < z) as u32);
            Turn { rows: rows.collect(), runs: std::mem::replace(&mut runs, turned) }
        });
        Self { turns, reach }
    }

    /// Paints the part that lies in the chunk; `root` counts from the chunk's corner. Leaves go
    /// only into air, and wood also into leaves. Neither replaces ground or water, or enters a cave.
    #[inline(always)]
    pub fn paint(&self, chunk: &mut Chunk, root: [i32; 3], turn: u8, is_soft: &[bool]) {
        let (side, reach) = (CHUNK_SIDE as i32, self.reach);
        let touches = |at: i32| (at + reach >= 0) & (at - reach < side);
        if touches(root[0]) & touches(root[2]) {
            let Turn { runs, rows } = &self.turns[usize::from(turn)];
            let [first, end] =
                [0, side].map(|z| rows[(z - root[2] + reach).clamp(0, 2 * reach + 1) as usize]);
            Self::paint_runs(&runs[first as usize..end as usize], chunk, root, is_soft);
        }
    }

    fn paint_runs(runs: &[Run], chunk: &mut Chunk, root: [i32; 3], is_soft: &[bool]) {
        let side = CHUNK_SIDE as i32;
        for run in runs {
            let (x, z) = (root[0] + i32::from(run.x), root[2] + i32::from(run.z));
            if !(0..side).contains(&x) {
                continue;
            }
            let column = (z * side + x) as usize;
            let lowest = i32::from(chunk.columns[column].height) + 1;
            let [bottom, top] = [run.bottom, run.bottom + run.length]
                .map(|y| (root[1] + i32::from(y)).max(lowest) as usize);
            let layers = chunk.layers_mut(top);
            let is_wood = !is_soft[usize::from(run.block.0)];
            let gives_way =
                |old: BlockId| old == BlockId::AIR || is_wood && is_soft[usize::from(old.0)];
            for layer in &mut layers[bottom..top] {
                layer[column] = select(gives_way(layer[column]), run.block, layer[column]);
            }
            if is_wood && run.bottom == 0 {
                let below = layers[lowest as usize..bottom]
                    .iter_mut()
                    .rev()
                    .take(MAX_ROOT_DEPTH)
                    .map(|layer| &mut layer[column]);
                below.take_while(|old| gives_way(**old)).for_each(|old| *old = run.block);
            }
        }
    }
}
