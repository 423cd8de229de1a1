//! A fast, deterministic generator of endless voxel worlds.
//!
//! ```
//! use voxgen::{Generator, Recipe, Seed};
//! use voxgen_format::ChunkPos;
//!
//! let world = Generator::new(&Recipe::load("default")?, &Seed::from(42))?;
//! let chunk = world.chunk(ChunkPos::new(0, 0));
//! assert_eq!(world.manifest().block(chunk.block(0, 0, 0)).name, "bedrock");
//! # Ok::<(), voxgen::RecipeError>(())
//! ```

mod bounds;
mod commands;
mod editor;
mod elevation;
mod export;
mod far;
mod files;
mod fill;
mod generator;
mod grids;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod kernels;
mod locate;
mod map;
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
#[cfg(fuzzing)]
#[doc(hidden)]
pub use elevation::fuzzing as elevation_fuzzing;
pub use generator::Generator;
pub use recipe::{Recipe, RecipeError};
pub use seed::Seed;
