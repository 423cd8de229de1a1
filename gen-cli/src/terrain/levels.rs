//! The ground and the water of some columns.

use crate::recipe::spec::Water as Kind;

/// Heights are whole blocks, counted from the sea's top block.
pub struct Levels {
    /// The top terrain block.
    pub ground: Vec<i32>,
    /// The top water block. It equals the ground where there is no water.
    pub level: Vec<i32>,
    pub kind: Vec<Kind>,
    /// The ground before it was rounded, for slopes.
    pub smooth: Vec<f32>,
    /// The lowest that dry ground may be cut and still hold back the water near it.
    pub least: Vec<i32>,
}
