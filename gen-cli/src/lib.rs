//! A fast, deterministic generator of endless voxel worlds.
//!
//! ```
#![doc = include_str!("../examples/make_chunk.rs")]
//! ```
//!
//! What these pages show is the interface. Hidden items serve the `voxgen` program and may change.

mod cli;
mod constructions;
mod elevation;
mod export;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod generator;
mod grids;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod kernels;
mod map;
mod math;
mod noise;
mod planning;
mod recipe;
mod seed;
mod server;
mod species;
mod stages;
mod store;
mod terrain;

#[doc(hidden)]
pub use cli::run_command_line;
pub use generator::Generator;
pub use recipe::{Recipe, RecipeError};
pub use seed::Seed;
/// Chunks, blocks and stored worlds.
pub use voxgen_format as format;
