//! Constructions.

pub mod towns;
