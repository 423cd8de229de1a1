//! Writes stored worlds in other formats, a module each.

mod json;

use std::io::Write;

use anyhow::Result;
use indicatif::ProgressBar;

use crate::stored::Selection;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    /// Every column as runs of blocks, with its climate, and every plant
    Json,
}

impl Format {
    pub fn write(
        self,
        chunks: Selection<'_>,
        out: &mut dyn Write,
        progress: &ProgressBar,
    ) -> Result<()> {
        match self {
            Self::Json => json::write(chunks, out, progress),
        }
    }
}
