//! Writes stored worlds in other formats, a module each.

mod game;
mod geojson;
mod heightmap;
mod json;
mod luanti;
pub mod mesh;
mod minecraft;
mod neighbourhoods;
mod planted;
pub mod raster;
mod size;
pub mod specimen;
mod vox;

use std::path::Path;

use anyhow::{Context, Result};
use indicatif::ProgressBar;
use voxgen_format::output::{Inputs, Output, OutputFolder};

use crate::Generator;
use crate::store::read::Selection;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// Every column as runs of blocks, with its climate, and every plant
    Json,
    /// A coloured mesh in binary glTF, with modelled plants instanced
    Glb,
    /// A coloured mesh in Wavefront OBJ, with an MTL file beside it
    Obj,
    /// MagicaVoxel models
    Vox,
    /// The terrain's heights: .png, .tif, .r16, .r32, .jpg, .tga or .bmp
    Heightmap,
    /// A folder with a save for Minecraft Java Edition 1.21.4 or later
    Minecraft,
    /// A folder with a world for Luanti (Minetest) 5.5 or later and Minetest Game
    #[value(alias = "minetest")]
    Luanti,
    /// The roads, lots and footprints of towns
    Geojson,
}

/// One export. There is at least one chunk.
pub struct Job<'a> {
    pub chunks: Selection<'a>,
    pub output: &'a Path,
    /// For meshes: the heightfield instead of the blocks.
    pub smooth: bool,
    /// For games: the user's changes to the built-in mapping.
    pub mapping: Option<&'a Path>,
    pub generator: &'a (dyn Fn() -> Result<Generator> + Sync),
    /// Counts chunks.
    pub progress: &'a ProgressBar,
}

impl Job<'_> {
    /// The output of a format that is a file. Such a format reads nothing but the world.
    fn file(&self) -> Result<Output> {
        Ok(Output::new(self.output, &Inputs::default())?)
    }

    /// Fills the output of a format that is a folder.
    fn fill_folder<T>(&self, fill: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
        let named = || format!("cannot write {}", self.output.display());
        OutputFolder::new(self.output)?.fill(|folder| fill(folder).with_context(named))
    }
}

impl Format {
    /// That of its files, if they have just one.
    pub fn extension(self) -> Option<&'static str> {
        match self {
            Self::Json => Some("json"),
            Self::Glb => Some("glb"),
            Self::Obj => Some("obj"),
            Self::Vox => Some("vox"),
            Self::Geojson => Some("geojson"),
            Self::Heightmap | Self::Minecraft | Self::Luanti => None,
        }
    }

    /// Returns what the user should know about the result.
    pub fn write(self, job: &Job<'_>) -> Result<Vec<String>> {
        match self {
            Self::Json => json::write(job),
            Self::Glb => mesh::write_glb(job),
            Self::Obj => mesh::write_obj(job),
            Self::Vox => vox::write(job),
            Self::Heightmap => heightmap::write(job),
            Self::Minecraft => minecraft::write(job),
            Self::Luanti => luanti::write(job),
            Self::Geojson => geojson::write(job),
        }
    }
}
