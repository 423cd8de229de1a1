//! The stages of generation, a module each. `Generator::chunk` lists their order.

pub mod caves;
pub mod cover;
pub mod plants;
pub mod veins;
