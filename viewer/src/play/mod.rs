//! The player among the blocks: walking, pointing and building. Nothing here needs a window.

mod body;
mod builder;
mod hotbar;
mod ray;
mod scenery;

pub use body::{Body, Wish};
pub use builder::{Builder, Step};
pub use hotbar::Hotbar;
pub use scenery::{Scenery, Shapes, Target};
