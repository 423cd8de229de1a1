//! The blocks of one column of a building.

use glam::IVec2;
use voxgen_format::BlockId;

use super::building::{Building, STOREY, Windows};
use super::materials::Materials;
use crate::seed::share;

/// From this many storeys, the ground floor has shop windows.
const SHOPS: i32 = 4;
/// Columns from one ceiling lamp to the next.
const LAMP_SPACING: i32 = 8;

/// One column of a building. Its heights count from the ground floor's slab.
pub struct Shell<'a> {
    building: &'a Building,
    at: IVec2,
    storeys: i32,
    /// The storeys in which it is indoors. In those above, it is a wall.
    inner: i32,
    roof: Option<i32>,
}

impl<'a> Shell<'a> {
    /// `None` if the building has no block in this column of its frame.
    pub fn new(building: &'a Building, at: IVec2) -> Option<Self> {
        if at.min_element() < -1 || at.cmpgt(building.footprint.size).any() {
            return None;
        }
        let (storeys, roof) = (building.storeys_at(at), building.pitched_roof(at));
        let inner = building
            .parts
            .iter()
            .filter(|part| part.outside(at) < 0)
            .map(|part| part.storeys)
            .max();
        (storeys > 0 || roof.is_some()).then(|| Self {
            building,
            at,
            storeys,
            inner: inner.unwrap_or(0),
            roof,
        })
    }

    pub fn is_standing(&self) -> bool {
        self.storeys > 0
    }

    /// The highest block, and its height.
    pub fn top(&self) -> (BlockId, i32) {
        let (facade, slab) = (&self.building.facade, self.storeys * STOREY);
        match self.roof {
            Some(top) if top >= slab => (facade.roof, top),
            _ if self.inner < self.storeys => (facade.trim, slab + 1),
            _ => (facade.roof, slab),
        }
    }

    /// Sets every block from the floor up, but leaves alone what lies under the eaves.
    pub fn lay(&self, materials: &Materials, mut set: impl FnMut(i32, BlockId)) {
        let (facade, (top_block, top)) = (&self.building.facade, self.top());
        for storey in 0..self.storeys {
            let blocks = match storey < self.inner {
                true => self.room(storey, materials),
                false => self.wall(storey, materials),
            };
            (storey * STOREY..).zip(blocks).for_each(|(y, block)| set(y, block));
        }
        if self.is_standing() {
            // A gable, the attic, or the edge under a parapet.
            (self.storeys * STOREY..top).for_each(|y| set(y, facade.wall));
        }
        set(top, top_block);
    }

    /// A floor and the space above it. Flights of stairs take turns between two lanes along the
    /// back wall, and each has a gap in the floor above it.
    fn room(&self, storey: i32, materials: &Materials) -> [BlockId; STOREY as usize] {
        let mut blocks = [materials.floor, BlockId::AIR, BlockId::AIR, BlockId::AIR];
        let Some(core) = self.building.parts.last() else { return blocks };
        let (step, lane) = (self.at.x - core.low.x - 1, core.high.y - 1 - self.at.y);
        if core.storeys > 1 && (1..STOREY).contains(&step) && (0..2).contains(&lane) {
            if lane == storey % 2 && storey + 1 < core.storeys {
                let rise = if lane == 0 { step } else { STOREY - step };
                blocks[1..=rise as usize].fill(materials.floor);
            } else if lane != storey % 2 && storey > 0 {
                blocks[0] = BlockId::AIR;
            }
        } else if storey > 0
            && (self.at - core.low) % LAMP_SPACING == IVec2::splat(2)
            && self.is_lit(storey, -1)
        {
            blocks[0] = materials.lamp;
        }
        blocks
    }

    fn wall(&self, storey: i32, materials: &Materials) -> [BlockId; STOREY as usize] {
        let Building { footprint, facade, windows, parts, .. } = self.building;
        let is_tall = parts.last().is_some_and(|core| core.storeys >= SHOPS);
        let Windows { bay, width, rows, bands } = match storey == 0 && is_tall {
            true => Windows { bay: 4, width: 3, rows: [1, 3], bands: true },
            false => *windows,
        };
        let mut blocks = [facade.wall; STOREY as usize];
        if storey == 0 || bands || is_tall && storey == 1 {
            blocks[0] = if storey == 0 { materials.foundation } else { facade.trim };
        }
        let from_door = (self.at.x - footprint.door).abs();
        if storey == 0 && self.at.y == 0 && from_door <= 1 {
            let opening = if from_door == 0 { BlockId::AIR } else { facade.trim };
            return [blocks[0], opening, opening, facade.trim];
        }
        let holding =
            parts.iter().rfind(|part| part.storeys > storey && part.outside(self.at) == 0);
        let Some(part) = holding else { return blocks };
        let inward = (self.at - part.low).min(part.high - self.at);
        let along = inward.max_position();
        // Counted from both ends, so that each wall is symmetric.
        let place = inward[along] - 1 - i32::from(width < bay - 1);
        if inward[along] == 0 {
            blocks[1..].fill(if facade.pitched { facade.trim } else { facade.wall });
        } else if place >= 0 && place % bay < width {
            let half = i32::from(self.at[along] - part.low[along] == inward[along]);
            let side = i32::from(self.at[1 - along] == part.low[1 - along]);
            let is_lit = self.is_lit(storey, place / bay * 8 + along as i32 * 4 + side * 2 + half);
            let glass = if is_lit { facade.lit_window } else { facade.window };
            blocks[rows[0] as usize..=rows[1] as usize].fill(glass);
        }
        blocks
    }

    fn is_lit(&self, storey: i32, bay: i32) -> bool {
        share(self.building.key.at(storey, bay)) < self.building.facade.lit
    }
}
