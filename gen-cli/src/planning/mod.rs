//! Planning.

pub mod memo;
pub mod spatial_grid;
