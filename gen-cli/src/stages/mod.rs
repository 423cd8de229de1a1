//! The stages of generation, a module each. `Generator::chunk` lists their order.

pub mod caves;
pub mod cities;
pub mod climate;
mod coarse;
pub mod cover;
pub mod height;
pub mod land;
mod neighbours;
pub mod painted;
pub mod plants;
pub mod surface;
pub mod survey;
pub mod veins;
pub mod water;
mod waters;

use crate::recipe::Recipe;
use crate::registry::Registry;
use crate::seed::Key;

/// What a stage is built from.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub recipe: &'a Recipe,
    pub registry: &'a Registry,
    pub key: Key,
}
