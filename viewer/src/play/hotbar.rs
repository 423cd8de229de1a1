//! The blocks at hand.

use voxgen_format::{BlockId, BlockKind, Colour, Face, Manifest, Pattern};

const SLOTS: usize = 9;

pub struct Hotbar {
    pub slots: Vec<BlockId>,
    pub chosen: usize,
}

impl Hotbar {
    /// The viewer knows no block by name, so it picks building blocks by their patterns.
    pub fn new(manifest: &Manifest) -> Self {
        use Pattern::*;
        let glows = |&id: &BlockId| manifest.block(id).emission != Colour::BLACK;
        let with = |pattern| {
            Self::all(manifest)
                .find(|id| manifest.texture(*id, Face::North).pattern == pattern && !glows(id))
        };
        let lamps = Self::all(manifest).filter(glows);
        let brightest = lamps
            .max_by_key(|&id| manifest.block(id).emission.rgb().map(u32::from).iter().sum::<u32>());
        let mut slots: Vec<_> = [Planks, Bricks, Slabs, Tiles, Pebbles, Bark, Leaves, Pane]
            .into_iter()
            .filter_map(with)
            .collect();
        slots.extend(brightest);
        let others: Vec<_> =
            Self::all(manifest).filter(|id| !slots.contains(id)).take(SLOTS).collect();
        slots.extend(others);
        slots.truncate(SLOTS);
        Self { slots, chosen: 0 }
    }

    /// Every block that can be placed.
    pub fn all(manifest: &Manifest) -> impl Iterator<Item = BlockId> {
        let blocks = (0..).zip(&manifest.blocks);
        blocks.filter(|(_, block)| block.kind != BlockKind::Air).map(|(id, _)| BlockId(id))
    }

    pub fn block(&self) -> Option<BlockId> {
        self.slots.get(self.chosen).copied()
    }

    /// Chooses a slot; past either end, it counts on from the other.
    pub fn choose(&mut self, slot: isize) {
        self.chosen = slot.rem_euclid(self.slots.len().max(1) as isize) as usize;
    }

    /// Chooses the slot that has a block, or else puts it in the chosen one.
    pub fn take(&mut self, block: BlockId) {
        match self.slots.iter().position(|&slot| slot == block) {
            Some(slot) => self.chosen = slot,
            None => self.slots.get_mut(self.chosen).into_iter().for_each(|slot| *slot = block),
        }
    }
}
