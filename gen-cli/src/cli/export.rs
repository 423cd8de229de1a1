use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use voxgen_format::{ColumnPos, World};

use super::source::WorldOptions;
use super::{options, output};
use crate::export::raster::RasterFormat;
use crate::export::{Format, Job};
use crate::store::read::Selection;

/// Write a world, or part of it, in another format
#[derive(Args)]
#[command(after_help = "Examples:
  voxgen export world/ --format minecraft -o save/
  voxgen export world/ --format glb --radius 8 -o land.glb")]
pub struct Export {
    /// The world folder
    #[arg(value_name = "DIR")]
    world: PathBuf,
    /// The format to write
    #[arg(long, ignore_case = true)]
    format: Format,
    /// Chunks from the centre to the edge of the square [default: the whole world]
    #[arg(long, value_parser = options::radius, allow_negative_numbers = true)]
    radius: Option<u32>,
    /// The middle of the area, in blocks [default: 0,0]
    #[arg(long, value_name = "X,Z", requires = "radius", value_parser = options::center, allow_hyphen_values = true)]
    center: Option<ColumnPos>,
    /// For glb and obj: the terrain as a smooth heightfield, with colour, normal and specular maps
    #[arg(long)]
    smooth: bool,
    /// For minecraft and luanti: a TOML file that changes which blocks ours become
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// The file or folder to write
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let misuse = match self.format {
            Format::Glb | Format::Obj if self.mapping.is_none() => None,
            Format::Minecraft | Format::Luanti if !self.smooth => None,
            _ if self.smooth => Some("--smooth goes with the formats glb and obj"),
            _ if self.mapping.is_some() => {
                Some("--mapping goes with the formats minecraft and luanti")
            }
            Format::Heightmap => RasterFormat::of(&self.output).err(),
            _ => None,
        };
        misuse.map_or(Ok(()), |hint| Err(options::usage_error(hint)))?;
        if let Some(extension) = self.format.extension() {
            options::check_extension(&self.output, extension)?;
        }
        let world = World::open(&self.world)?;
        let area = self.radius.map(|radius| options::area(self.center.unwrap_or_default(), radius));
        let selection = Selection { world: &world, area, with_edits: true };
        let (count, folder) = (selection.count()?, self.world.display());
        if count == 0 {
            bail!("{folder} has no chunks in that area; make them with `voxgen generate`");
        }
        if let Some(missing @ 1..) = area.map(|area| area.chunk_count() - count) {
            output::note(format_args!(
                "warning: the export leaves out {} of that area, which {folder} lacks",
                output::counted(missing, "chunk")
            ));
        }
        let progress = output::progress(count, "chunks");
        let generator = || WorldOptions::default().generator_for(&world);
        let (output, mapping) = (&self.output, self.mapping.as_deref());
        let job = Job {
            chunks: selection,
            output,
            smooth: self.smooth,
            mapping,
            generator: &generator,
            progress: &progress,
        };
        let remarks = self.format.write(&job)?;
        progress.finish_and_clear();
        output::note(format_args!(
            "Wrote {} to {}.",
            output::counted(count, "chunk"),
            self.output.display()
        ));
        remarks.into_iter().for_each(output::note);
        Ok(())
    }
}
