//! The data that `voxgen` writes and `voxview` reads: chunks, regions, the world folder and the
//! stream, with the mesher that turns them into quads.
//!
//! `docs/format.md` and `docs/protocol.md` in the repository give the bytes. Readers trust
//! nothing: damaged input is a [`FormatError`], never a panic or a large allocation.
//!
//! ```no_run
//! use voxgen_format::{ChunkPos, World};
//!
//! let world = World::open("world".as_ref())?;
//! let pos = ChunkPos::new(0, 0);
//! if let Some(region) = world.region(pos.region())?
//!     && let Some(packed) = region.chunk(pos)?
//! {
//!     let chunk = packed.unpack(world.manifest())?;
//!     let top = chunk.block(0, chunk.column(0, 0).height.into(), 0);
//!     println!("{}", world.manifest().block(top).name);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bytes;
mod chunk;
mod columns;
mod coords;
pub mod edits;
mod error;
pub mod far;
mod files;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod heading;
mod manifest;
pub mod mesh;
mod model;
mod parts;
mod registry;
pub mod stream;
#[cfg(any(test, fuzzing))]
mod testing;
pub mod text;
mod world;

pub use chunk::{Chunk, Column, PackedChunk, Plant, Usage};
pub use coords::{Area, CHUNK_AREA, CHUNK_SIDE, ChunkPos, Face, MAX_COORDINATE, RegionPos};
pub use error::{FormatError, WorldError};
pub use files::{create_folder, remove_unfinished, replace_file};
pub use heading::Heading;
pub use manifest::{Biome, FORMAT_VERSION, MAX_BIOMES, MAX_HEIGHT, MAX_SPECIES, Manifest, Species};
pub use model::{Model, ModelId, Models};
pub use registry::{
    Block, BlockId, BlockKind, Colour, MAX_BLOCKS, MAX_TEXTURES, Pattern, Texture, Tint,
};
pub use world::{Region, World};
