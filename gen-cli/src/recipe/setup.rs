//! What every part of a generator is built from.

use super::Recipe;
use super::registry::Registry;
use crate::planning::Budget;
use crate::seed::Key;

#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub recipe: &'a Recipe,
    pub registry: &'a Registry,
    pub key: Key,
    pub budget: Budget,
}
