//! The shape of a building: boxes with setbacks, a façade, and a roof.

use glam::IVec2;

use super::footprint::{Footprint, MIN_SIDE};
use super::materials::Facade;
use crate::seed::{Key, Rng};

/// Blocks from one floor to the next.
pub const STOREY: i32 = 4;
/// From this many storeys a building is a tower on a podium.
const TOWER: i32 = 9;
/// A building has at most this many storeys for each block of its narrower side.
const SLENDERNESS: f32 = 2.2;

/// A box that rises from the ground floor. Both corners are inside it, in the building's frame.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub low: IVec2,
    pub high: IVec2,
    pub storeys: i32,
}

/// Windows in bays along each wall.
#[derive(Clone, Copy, Debug)]
pub struct Windows {
    pub bay: i32,
    /// Columns of glass in each bay.
    pub width: i32,
    /// The lowest and the highest row of glass above a floor.
    pub rows: [i32; 2],
    /// Whether each floor shows as a band of trim.
    pub bands: bool,
}

pub struct Building {
    pub footprint: Footprint,
    /// The last is the tallest, and holds the stairs.
    pub parts: Vec<Part>,
    pub facade: Facade,
    pub windows: Windows,
    /// Decides which windows are lit.
    pub key: Key,
}

impl Part {
    pub fn size(self) -> IVec2 {
        self.high - self.low + 1
    }

    /// How many columns lie between a place and the box; 0 or less inside it.
    pub fn outside(self, at: IVec2) -> i32 {
        (self.low - at).max(at - self.high).max_element()
    }

    /// The ridge runs along the longer side, and wide roofs are less steep.
    fn roof_top(self, at: IVec2) -> i32 {
        let across = self.size().min_position();
        let inward = (at - self.low).min(self.high - at)[across] + 1;
        self.storeys * STOREY + if self.size()[across] > 11 { (inward + 1) / 2 } else { inward }
    }

    /// Set back on each side, as far as the stairs leave room.
    fn set_back(self, most: u32, storeys: i32, rng: &mut Rng) -> Self {
        let mut draw = || IVec2::new(1 + rng.below(most) as i32, 1 + rng.below(most) as i32);
        let spare = self.size() - MIN_SIDE;
        let front = draw().min((spare + 1) / 2);
        Self { low: self.low + front, high: self.high - draw().min(spare - front), storeys }
    }
}

impl Building {
    pub fn design(footprint: Footprint, storeys: i32, facades: &[Facade], key: Key) -> Self {
        let mut rng = key.rng([0; 3]);
        let storeys = storeys.min((footprint.size.min_element() as f32 * SLENDERNESS) as i32);
        let misfit =
            |facade: &Facade| (facade.storeys[0] - storeys).max(storeys - facade.storeys[1]).max(0);
        let least = facades.iter().map(misfit).min().unwrap_or(0);
        let fitting: Vec<_> = facades.iter().filter(|facade| misfit(facade) == least).collect();
        let facade = *fitting[rng.below(fitting.len() as u32) as usize];

        let whole = Part { low: IVec2::ZERO, high: footprint.size - 1, storeys };
        let parts = if storeys >= TOWER && !facade.pitched {
            let podium = Part { storeys: 1 + rng.below(3) as i32, ..whole };
            let shoulder = storeys * (55 + rng.below(30) as i32) / 100;
            let shaft = podium.set_back(2, shoulder, &mut rng);
            let top = shaft.set_back(3, storeys - 1, &mut rng);
            vec![podium, shaft, top, top.set_back(5, storeys, &mut rng)]
        } else if facade.pitched || storeys < 4 || rng.share() < 0.4 {
            winged(whole, footprint.door, &mut rng)
        } else {
            vec![Part { storeys: storeys - 1, ..whole }, whole.set_back(4, storeys, &mut rng)]
        };
        Self { footprint, parts, facade, windows: windows(facade.glazing, &mut rng), key }
    }

    pub fn storeys_at(&self, at: IVec2) -> i32 {
        let holding = self.parts.iter().filter(|part| part.outside(at) <= 0);
        holding.map(|part| part.storeys).max().unwrap_or(0)
    }

    /// The top of the pitched roof over a column, above the ground floor. Eaves stand out by one.
    pub fn pitched_roof(&self, at: IVec2) -> Option<i32> {
        let covering =
            self.parts.iter().filter(|part| self.facade.pitched && part.outside(at) <= 1);
        covering.map(|part| part.roof_top(at)).max()
    }

    /// The highest block of a part, above the ground floor.
    pub fn height(&self, part: Part) -> i32 {
        let ridge = self.facade.pitched.then(|| part.roof_top((part.low + part.high) / 2));
        ridge.unwrap_or(part.storeys * STOREY + 1)
    }
}

/// A main box with the door, and a lower or shallower wing at one side or behind it.
fn winged(whole: Part, door: i32, rng: &mut Rng) -> Vec<Part> {
    let (mut main, mut wing) = (whole, Part { storeys: (whole.storeys - 1).max(1), ..whole });
    let spare = whole.size() - MIN_SIDE;
    let aside = spare.x.min(whole.size().x * 2 / 5).min((whole.high.x - door).max(door) - 2);
    let notch = 2 + rng.below(2) as i32;
    if aside >= 2 {
        // The boxes overlap, so no wall stands between them.
        if door < whole.size().x / 2 || door + 2 + aside <= whole.high.x && rng.share() < 0.5 {
            (main.high.x, wing.low.x) = (whole.high.x - aside, whole.high.x - aside - 2);
        } else {
            (main.low.x, wing.high.x) = (aside, aside + 2);
        }
        wing.low.y = notch.min(whole.high.y - 4);
    } else if spare.y >= 2 {
        main.high.y -= spare.y.min(whole.size().y * 2 / 5);
        wing.low = IVec2::new(notch.min(whole.high.x - 4), main.high.y - 2);
    } else {
        return vec![whole];
    }
    vec![wing, main]
}

fn windows(glazing: f32, rng: &mut Rng) -> Windows {
    let bay = 2 + rng.below(3) as i32 + i32::from(glazing > 0.7);
    let width = ((glazing + 0.3 * (rng.share() - 0.5)) * bay as f32).round() as i32;
    let is_tall = rng.share() < glazing;
    let rows = if is_tall { [1, 3] } else { [2, 2 + i32::from(glazing > 0.3)] };
    Windows { bay, width: width.clamp(1, bay), rows, bands: rng.share() < 0.5 }
}
