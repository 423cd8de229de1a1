//! Lumps of ore and other stone in the rock: one at a random place in each cell of a grid.

use std::ops::Range;

use voxgen_format::{BlockId, CHUNK_AREA, CHUNK_SIDE, Chunk};

use crate::math::simd::vectorised;
use crate::math::{min, round, select};
use crate::recipe::setup::Setup;
use crate::recipe::{Fault, KeyPath};
use crate::seed::{Key, Rng};

/// Each half-axis of a lump is between this share of the vein's radius and all of it.
const SMALLEST: f32 = 0.55;

/// A lump's surface is where the squares of a block's distances add up to this. Whole numbers of
/// 16 bits let one vector hold a row.
const SURFACE: f32 = 8192.0;

/// Lumps are placed and sized in these parts of a block.
const PARTS: i32 = 16;

pub struct Veins(Vec<Vein>);

struct Vein {
    block: BlockId,
    bottom: i32,
    top: i32,
    spacing: i32,
    /// The least and the most of a half-axis, in parts.
    radii: [i32; 2],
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
                radii: [SMALLEST, 1.0]
                    .map(|share| round(vein.radius.single() * share * PARTS as f32).max(1)),
                exposed: vein.exposed,
                key: setup.key.child("veins").child(&vein.name),
            })
        });
        veins.collect::<Result<_, _>>().map(Self)
    }

    /// Replaces only `rock`, so veins show in cave walls but never hang in a cave.
    pub fn paint(&self, chunk: &mut Chunk, rock: BlockId) {
        let highest = chunk.columns.iter().map(|column| column.height).max().unwrap_or(0);
        let [west, north] = chunk.pos.corner();
        let (layers, mut lumps) = (chunk.layers_mut(0), Vec::new());
        vectorised! {
            for vein in &self.0 {
                let (last, top) = (CHUNK_SIDE as i32 - 1, vein.top.min(highest.into()));
                let room = [[0, vein.bottom, 0], [last, top, last]];
                for lump in vein.lumps([west, 0, north], room, &mut lumps) {
                    match vein.exposed {
                        true => vein.paint::<true>(*lump, room, layers, rock),
                        false => vein.paint::<false>(*lump, room, layers, rock),
                    }
                }
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Lump {
    /// In parts, from the chunk's corner.
    center: [i32; 3],
    rng: Rng,
}

/// The first and the last block that a vein may change, from the chunk's corner.
type Room = [[i32; 3]; 2];

impl Vein {
    /// The lumps that may reach into the room.
    #[inline(always)]
    fn lumps<'a>(
        &self,
        corner: [i32; 3],
        [low, high]: Room,
        list: &'a mut Vec<Lump>,
    ) -> &'a [Lump] {
        let (reach, spacing) = (self.radii[1], self.spacing);
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let cell = |parts: i32| (corner[axis] + parts.div_euclid(PARTS)).div_euclid(spacing);
            cell(low[axis] * PARTS - reach)..cell(high[axis] * PARTS + reach) + 1
        });
        list.resize(list.len().max(xs.len() * ys.len() * zs.len()), Lump::default());
        let (list, mut count) = (&mut list[..], 0);
        let origin = |axis: usize, cell: i32| (cell * spacing - corner[axis]) * PARTS;
        // A centre that is this far past the first that reaches the room, or farther, misses it.
        let spans =
            [0, 1, 2].map(|axis| ((high[axis] - low[axis]) * PARTS + 2 * reach).max(0) as u32);
        let [west, bottom, north] = low.map(|at| at * PARTS - reach);
        let (key, side) = (self.key, (spacing * PARTS) as u32);
        for z in zs {
            for x in xs.clone() {
                let (east, south) = (origin(0, x), origin(2, z));
                for y in ys.clone() {
                    let mut rng = key.rng([x, y, z]);
                    let shift = rng.three_below(side);
                    let center = [east + shift[0], origin(1, y) + shift[1], south + shift[2]];
                    // Gathered without a branch, which chance would make unpredictable.
                    list[count] = Lump { center, rng };
                    count += usize::from(
                        (((center[0] - west) as u32) < spans[0])
                            & (((center[1] - bottom) as u32) < spans[1])
                            & (((center[2] - north) as u32) < spans[2]),
                    );
                }
            }
        }
        &list[..count]
    }

    #[inline(always)]
    fn paint<const EXPOSED: bool>(
        &self,
        Lump { center, mut rng }: Lump,
        [low, high]: Room,
        layers: &mut [[BlockId; CHUNK_AREA]],
        rock: BlockId,
    ) {
        let ([least, most], ore) = (self.radii, self.block);
        let sizes = rng.three_below((most - least + 1) as u32);
        let axis = |i: usize| Axis { center: center[i], radius: least + sizes[i] };
        let (x, y, z) = (axis(0), axis(1), axis(2));
        let (across, down, rows) = (x.squares(), z.squares(), z.within(low[2], high[2]));
        for level in y.within(low[1], high[1]) {
            let left = SURFACE as i16 - y.square(level as i32);
            // The remainder changes nothing, and spares a check of the bounds.
            for z in rows.clone().map(|z| z % CHUNK_SIDE) {
                let mut shows = [u16::from(!EXPOSED || level + 1 == layers.len()); CHUNK_SIDE];
                if EXPOSED {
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
                    block.0 = select(is_ore, ore.0, block.0);
                }
                layers[level].as_chunks_mut().0[z] = row;
            }
        }
    }
}

/// A lump's place and size along one axis, in parts.
#[derive(Clone, Copy)]
struct Axis {
    center: i32,
    radius: i32,
}

impl Axis {
    /// The blocks that it covers, from `low` to `high`.
    #[inline(always)]
    fn within(self, low: i32, high: i32) -> Range<usize> {
        let first = (self.center - self.radius).div_euclid(PARTS) + 1;
        let last = (self.center + self.radius - 1).div_euclid(PARTS);
        first.max(low) as usize..(last.min(high) + 1).max(0) as usize
    }

    #[inline(always)]
    fn square(self, at: i32) -> i16 {
        let distance =
            at.wrapping_mul(PARTS).wrapping_sub(self.center) as f32 * (1.0 / self.radius as f32);
        round(min(distance * distance, 1.0) * SURFACE) as i16
    }

    #[inline(always)]
    fn squares(self) -> [i16; CHUNK_SIDE] {
        let mut row = [0; CHUNK_SIDE];
        for (i, square) in row.iter_mut().enumerate() {
            *square = self.square(i as i32);
        }
        row
    }
}
