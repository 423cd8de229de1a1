//! Erosion that is endless: uplift worn down by stream power and hillslope creep, from coarse to fine.
//!
//! Water comes from arbitrarily far, so no bounded window can know it all. The work is therefore split
//! by scale, and each part takes the rivers of the one before as given:
//!
//! 1. [Trunk rivers](super::hydrology::trunks) are planned on the uplift, in whole basins.
//! 2. [`Valleys`] wears the uplift down to them on grids of 128 to 32 blocks. It is a layer of height.
//! 3. The other rivers are planned on that land, and end in the trunks.
//! 4. [`Ravines`] wears the slopes down to all those rivers, on grids of 16 to 4 blocks.
//!
//! So every river lies in its valley, and no plan of water needs the fine grids. Both [`pyramid`]s
//! work in overlapping windows, each a pure function of its place. `docs/terrain.md` has more.

mod nodes;
mod patches;
mod pyramid;
mod ravines;
mod routing;
mod solver;
pub mod strokes;
#[cfg(test)]
mod tests;
mod valleys;

pub use ravines::{Landforms, Ravines};
pub use valleys::Valleys;
