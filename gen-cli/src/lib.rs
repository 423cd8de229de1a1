//! A fast, deterministic generator of endless voxel worlds.
//!
//! ```
#![doc = include_str!("../examples/make_chunk.rs")]
//! ```
//!
//! What these pages show is the interface. Hidden items serve the `voxgen` program and may change.

mod advice;
mod bounds;
mod commands;
mod distinct;
mod editor;
mod elevation;
mod export;
mod far;
mod fill;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod generator;
mod grids;
mod identity;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod kernels;
mod locate;
mod map;
mod math;
mod memo;
mod noise;
mod painting;
mod picture;
mod pipeline;
mod plant;
mod recipe;
mod registry;
mod seed;
mod server;
mod shard;
mod signals;
mod simd;
mod spline;
mod stages;
mod stored;
mod verify;

#[doc(hidden)]
pub use commands::run_command_line;
pub use generator::Generator;
pub use recipe::{Recipe, RecipeError};
pub use seed::Seed;
/// Chunks, blocks and stored worlds.
pub use voxgen_format as format;
