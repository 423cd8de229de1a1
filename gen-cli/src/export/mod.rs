//! Writes stored worlds in other formats, a module each.

mod geojson;
mod json;

use std::io::Write;

use anyhow::Result;
use indicatif::ProgressBar;

use crate::Generator;
use crate::stored::Selection;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    /// Every column as runs of blocks, with its climate, and every plant
    Json,
    /// The roads, lots and footprints of towns
    Geojson,
}

impl Format {
    pub fn write(
        self,
        chunks: Selection<'_>,
        generator: impl FnOnce() -> Result<Generator>,
        out: &mut dyn Write,
        progress: &ProgressBar,
    ) -> Result<()> {
        match self {
            Self::Json => json::write(chunks, out, progress),
            Self::Geojson => geojson::write(chunks, &generator()?, out),
        }
    }
}
