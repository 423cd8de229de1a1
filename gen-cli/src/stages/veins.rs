//! Lumps of ore and other stone in the rock: one at a random place in each cell of a grid.

use voxgen_format::{BlockId, CHUNK_SIDE, Chunk};

use super::Setup;
use crate::recipe::{Fault, KeyPath};
use crate::seed::Key;
use crate::simd::{select, vectorised};

/// Each half-axis of a lump is between this share of the vein's radius and all of it.
const SMALLEST: f32 = 0.55;

pub struct Veins(Vec<Vein>);

struct Vein {
    block: BlockId,
    bottom: i32,
    top: i32,
    spacing: i32,
    radius: f32,
    exposed: bool,
    key: Key,
}

impl Veins {
    pub fn new(setup: Setup<'_>) -> Result<Self, Fault> {
        let veins = setup.recipe.spec.veins.iter().map(|vein| {
            Ok(Vein {
                block: setup
                    .registry
                    .block(&KeyPath::new("veins").join(&vein.name).join("block"), &vein.block)?,
                bottom: vein.y.0.0 as i32,
                top: vein.y.1.0 as i32,
                spacing: vein.spacing.0 as i32,
                radius: vein.radius.single(),
                exposed: vein.exposed,
                key: setup.key.child("veins").child(&vein.name),
            })
        });
        veins.collect::<Result<_, _>>().map(Self)
    }

    /// Replaces only `rock`, so veins show in cave walls but never hang in a cave.
    pub fn paint(&self, chunk: &mut Chunk, rock: BlockId) {
        let [west, north] = chunk.pos.corner();
        let last = CHUNK_SIDE as i32 - 1;
        for vein in &self.0 {
            let low = [west, vein.bottom, north];
            let high = [west + last, vein.top.min(chunk.layers().len() as i32 - 1), north + last];
            let reach = vein.radius as i32 + 1;
            let [xs, ys, zs] = std::array::from_fn(|axis| {
                (low[axis] - reach).div_euclid(vein.spacing)
                    ..(high[axis] + reach).div_euclid(vein.spacing) + 1
            });
            for z in zs {
                for x in xs.clone() {
                    ys.clone().for_each(|y| vein.paint_lump([x, y, z], [low, high], chunk, rock));
                }
            }
        }
    }
}

impl Vein {
    #[inline]
    fn paint_lump(
        &self,
        cell: [i32; 3],
        [low, high]: [[i32; 3]; 2],
        chunk: &mut Chunk,
        rock: BlockId,
    ) {
        let mut dice = self.key.dice(cell);
        let center = cell.map(|at| at * self.spacing + dice.below(self.spacing as u32) as i32);
        let reach = (self.radius + 0.5) as i32;
        let [xs, ys, zs]: [_; 3] = std::array::from_fn(|axis| {
            (center[axis] - reach).max(low[axis])..(center[axis] + reach).min(high[axis]) + 1
        });
        if xs.is_empty() | ys.is_empty() | zs.is_empty() {
            return;
        }
        let shape = [(); 3].map(|()| {
            (dice.share() - 0.5, 1.0 / (self.radius * (SMALLEST + (1.0 - SMALLEST) * dice.share())))
        });
        let part = |axis: usize, at: i32| {
            let (shift, per_radius) = shape[axis];
            let distance = ((at - center[axis]) as f32 + shift) * per_radius;
            distance * distance
        };
        let across: [f32; CHUNK_SIDE] = std::array::from_fn(|x| part(0, low[0] + x as i32));
        let layers = chunk.layers_mut(0);
        vectorised! {
            for y in ys {
                for z in zs.clone() {
                    let left = 1.0 - part(1, y) - part(2, z);
                    let (y, z) = (y as usize, (z - low[2]) as usize);
                    if left <= 0.0 {
                        continue;
                    }
                    let mut shows = [!self.exposed; CHUNK_SIDE];
                    for layer in [y + 1, y.wrapping_sub(1)].iter().filter(|_| self.exposed).filter_map(|&y| layers.get(y)) {
                        for (shows, &block) in shows.iter_mut().zip(&layer.as_chunks::<CHUNK_SIDE>().0[z]) {
                            *shows |= block == BlockId::AIR;
                        }
                    }
                    let row = &mut layers[y].as_chunks_mut::<CHUNK_SIDE>().0[z];
                    for x in 0..CHUNK_SIDE {
                        row[x].0 = select((across[x] < left) & (row[x] == rock) & shows[x], self.block.0, row[x].0);
                    }
                }
            }
        }
    }
}
