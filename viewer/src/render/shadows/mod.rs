//! Cascaded shadow maps.

pub mod cascades;
pub mod maps;
pub mod plan;
