//! Turns packed chunks into what the renderer draws. Nothing here needs a GPU.

mod chunks;
pub mod columns;
pub mod far;
pub mod geometry;
mod loader;
pub mod models;
pub mod opening;
pub mod quad;
pub mod sorting;
pub mod surroundings;
mod survey;

pub use chunks::Chunks;
pub use loader::Loader;

/// The farthest view, in chunks. It must stay under half of [`quad::WRAP`].
pub const MAX_DISTANCE: u32 = 120;
