//! Lumps of ore and other stone in the rock: one at a random place in each cell of a grid.

use voxgen_format::{BlockId, CHUNK_AREA, CHUNK_SIDE, Chunk};

use super::Setup;
use crate::math::{min, round, select};
use crate::recipe::{Fault, KeyPath};
use crate::seed::{Dice, Key};
use crate::simd::vectorised;

/// Each half-axis of a lump is between this share of the vein's radius and all of it.
const SMALLEST: f32 = 0.55;

/// A lump's surface is where the squares of a block's distances add up to this. Whole numbers of
/// 16 bits let one vector hold a row.
const SURFACE: f32 = 8192.0;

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
            let layers = chunk.layers_mut(0);
            vectorised! {
                for z in zs {
                    for x in xs.clone() {
                        for y in ys.clone() {
                            vein.paint_lump([x, y, z], [low, high], layers, rock);
                        }
                    }
                }
            }
        }
    }
}

impl Vein {
    #[inline(always)]
    fn paint_lump(
        &self,
        cell: [i32; 3],
        [low, high]: [[i32; 3]; 2],
        layers: &mut [[BlockId; CHUNK_AREA]],
        rock: BlockId,
    ) {
        let (mut dice, reach) = (self.key.dice(cell), (self.radius + 0.5) as i32);
        let (mut center, mut first, mut last, mut is_outside) = (cell, low, high, false);
        for axis in 0..3 {
            center[axis] = cell[axis] * self.spacing + dice.below(self.spacing as u32) as i32;
            first[axis] = (center[axis] - reach).max(low[axis]);
            last[axis] = (center[axis] + reach).min(high[axis]);
            is_outside |= first[axis] > last[axis];
        }
        if is_outside {
            return;
        }
        let x = Axis::new(self, center[0], &mut dice);
        let y = Axis::new(self, center[1], &mut dice);
        let z = Axis::new(self, center[2], &mut dice);
        let (across, down) = (x.row(low[0]), z.row(low[2]));
        let rows = (first[2] - low[2]) as usize..(last[2] - low[2]) as usize + 1;
        for level in first[1] as usize..last[1] as usize + 1 {
            let left = SURFACE as i16 - y.square(level as i32);
            for z in rows.clone() {
                let mut shows = [u16::from(!self.exposed); CHUNK_SIDE];
                if self.exposed {
                    for beside in [level + 1, level.wrapping_sub(1)] {
                        let Some(layer) = layers.get(beside) else { continue };
                        let row: [BlockId; CHUNK_SIDE] = layer.as_chunks().0[z];
                        for (shows, block) in shows.iter_mut().zip(row) {
                            *shows |= u16::from(block.0 == BlockId::AIR.0);
                        }
                    }
                }
                let (left, mut row) =
                    (left - down[z], layers[level].as_chunks::<CHUNK_SIDE>().0[z]);
                for (x, block) in row.iter_mut().enumerate() {
                    let is_ore = (across[x] < left) & (block.0 == rock.0) & (shows[x] != 0);
                    block.0 = select(is_ore, self.block.0, block.0);
                }
                layers[level].as_chunks_mut().0[z] = row;
            }
        }
    }
}

/// A lump's place and size along one axis.
#[derive(Clone, Copy)]
struct Axis {
    center: i32,
    shift: f32,
    per_radius: f32,
}

impl Axis {
    #[inline(always)]
    fn new(vein: &Vein, center: i32, dice: &mut Dice) -> Self {
        let shift = dice.share() - 0.5;
        let radius = vein.radius * (SMALLEST + (1.0 - SMALLEST) * dice.share());
        Self { center, shift, per_radius: 1.0 / radius }
    }

    #[inline(always)]
    fn square(self, at: i32) -> i16 {
        let distance = (at.wrapping_sub(self.center) as f32 + self.shift) * self.per_radius;
        round(min(distance * distance, 1.0) * SURFACE) as i16
    }

    #[inline(always)]
    fn row(self, first: i32) -> [i16; CHUNK_SIDE] {
        let mut row = [0; CHUNK_SIDE];
        for (i, square) in row.iter_mut().enumerate() {
            *square = self.square(first.wrapping_add(i as i32));
        }
        row
    }
}
