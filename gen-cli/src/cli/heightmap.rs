use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::Args;
use voxgen_format::output::{Inputs, Output};

use super::{options, output};
use crate::elevation::Encoding;
use crate::elevation::{Elevation, Reading};
use crate::export::raster::{Heights, RasterFormat};
use crate::recipe::Input;

/// Describe or convert an elevation file
#[derive(Args)]
#[command(after_help = "Examples:
  voxgen heightmap N46E007.hgt
  voxgen heightmap N46E007.hgt -o alps.png")]
pub struct Heightmap {
    /// PNG, JPEG, TGA, BMP, TIFF, .hgt, .hgt.zip, .asc, .r16, .r32 or .obj
    file: PathBuf,
    /// Convert it to .png (16 bits), .tif or .r32 (floats), .r16, or .jpg, .tga or .bmp (8 bits)
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Print the description as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    hints: Hints,
}

/// What a file cannot say for itself.
#[derive(Args, Default)]
pub struct Hints {
    /// How a colour picture holds its heights [default: grey]
    #[arg(long, ignore_case = true)]
    pub encoding: Option<Encoding>,
    /// The size of a RAW file that is not square
    #[arg(long, value_name = "WxH", value_parser = options::size)]
    pub raw_size: Option<[usize; 2]>,
}

impl Heightmap {
    pub fn run(self) -> Result<()> {
        let format = self
            .output
            .as_deref()
            .map(RasterFormat::of)
            .transpose()
            .map_err(options::usage_error)?;
        let input = Input::heightmap("".as_ref(), &self.file).map_err(|cause| anyhow!(cause))?;
        let inputs = Inputs::default().with("the file to convert", &input.path);
        let file = self.output.as_deref().map(|path| Output::new(path, &inputs)).transpose()?;
        let reading = Reading {
            encoding: self.hints.encoding.unwrap_or(Encoding::Grey),
            size: self.hints.raw_size,
        };
        let elevation =
            Elevation::read(&input.label, &input.bytes, reading).map_err(|cause| anyhow!(cause))?;
        let (found, cell, stated) = (elevation.statistics(), elevation.cell, elevation.statement);
        if let Some((file, format)) = file.zip(format) {
            format
                .check_size(elevation.size)
                .map_err(|cause| anyhow!("{cause}; use .png or .r32"))?;
            let mut elevation = elevation.in_stated_units();
            elevation.fill_voids();
            if found.voids > 0 {
                output::note(format_args!(
                    "warning: {} voids were filled from their neighbours",
                    found.voids
                ));
            }
            let (size, filled) = (elevation.size, elevation.statistics());
            let row = &mut |z: usize| Ok(elevation.values[z * size[0]..][..size[0]].to_vec());
            let heights = Heights {
                size,
                range: [filled.min, filled.max],
                corner: stated.and_then(|stated| stated.corner),
                cell_metres: cell,
                row,
            };
            let meaning = format.write(heights, &file)?;
            output::note(format_args!(
                "Wrote {}. Heights are {} + {} x value.",
                file.path().display(),
                meaning.offset,
                meaning.scale
            ));
        }
        if self.json {
            let mut described = serde_json::to_value(found)?;
            [described["cell_metres"], described["stated"]] =
                [serde_json::json!(cell), serde_json::json!(stated)];
            return output::print(described);
        }
        let cell = cell.map_or("of unknown size".into(), |[across, down]| {
            format!("of {across:.2} x {down:.2} metres")
        });
        let stated = stated.map_or(String::new(), |stated| {
            format!(" Heights are {} + {} x value.", stated.offset, stated.scale)
        });
        output::print(format_args!(
            "{} has {} x {} cells {cell}, from {} to {} with a mean of {:.3}, and {} voids.{stated}",
            input.label, found.width, found.height, found.min, found.max, found.mean, found.voids
        ))
    }
}
