//! Elevation files: a module reads each family of formats.

mod ascii;
mod geotiff;
mod obj;
pub mod peek;
pub mod picture;
mod raw;
mod voids;

use std::path::Path;

use serde::{Deserialize, Serialize};
use voxgen_format::ColumnPos;

pub use voids::halved;

/// Enough for 11,585 x 11,585. A fuzzer would spend all its time on such sizes.
const MAX_CELLS: u64 = if cfg!(fuzzing) { 1 << 17 } else { 1 << 27 };
pub const MAX_BYTES: u64 = 1 << 30;
/// Far beyond any planet's relief in millimetres. Larger values are markers of voids.
const MAX_VALUE: f32 = 1e11;
/// Where a file has no unit, smaller cells are degrees if its corner could be a latitude.
const MAX_DEGREES: f64 = 0.1;
const METRES_PER_DEGREE: f64 = 111_195.0;

#[derive(Debug, Default)]
pub struct Elevation {
    pub size: [usize; 2],
    /// In rows from north to south, in the file's units. A void is NaN.
    pub values: Vec<f32>,
    /// Metres from cell to cell along x and z.
    pub cell: Option<[f64; 2]>,
    pub statement: Option<Statement>,
}

/// What the files that `voxgen` writes say of their values: each is `offset + scale * value` units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Statement {
    pub offset: f64,
    pub scale: f64,
    /// If the file comes from a world: its north-west column. Units are then blocks above the sea.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corner: Option<ColumnPos>,
    /// If it was converted from a file that had one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell_metres: Option<[f64; 2]>,
}

impl Statement {
    fn parse(text: &str) -> Option<Self> {
        serde_json::from_str(text).ok().filter(|own: &Self| own.scale > 0.0)
    }
}

/// How a picture's colours stand for heights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub enum Encoding {
    Grey,
    Terrarium,
    Mapbox,
}

/// What a file cannot say for itself.
#[derive(Clone, Copy)]
pub struct Reading {
    pub encoding: Encoding,
    pub size: Option<[usize; 2]>,
}

#[derive(Serialize)]
pub struct Statistics {
    pub width: usize,
    pub height: usize,
    pub min: f32,
    pub max: f32,
    pub mean: f64,
    pub voids: usize,
    /// `None` for a void.
    pub north_west: Option<f32>,
}

pub fn extension(name: &str) -> String {
    Path::new(name).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Elevation {
    /// An error starts with `name`. Formats that have a signature are known by it, and the others
    /// by the name's extension.
    pub fn read(name: &str, bytes: &[u8], reading: Reading) -> Result<Self, String> {
        let is_raw = ["r16", "r32", "raw", "hgt", "zip"].contains(&extension(name).as_str());
        let is_text = ["asc", "txt", "grd", "obj"].contains(&extension(name).as_str());
        if reading.size.is_some() && !is_raw {
            return Err(format!("{name}: it has a size of its own; leave out the RAW size"));
        }
        if reading.encoding != Encoding::Grey && (is_raw || is_text) {
            return Err(format!("{name}: it is not a picture; leave out the encoding"));
        }
        let read = match (bytes, extension(name).as_str()) {
            ([], _) => Err("the file is empty; download or save it again".into()),
            (_, "hgt") if !bytes.starts_with(b"PK\x03\x04") => raw::hgt(name, bytes, reading),
            (_, "r16" | "raw") => raw::r16(bytes, reading),
            (_, "r32") => raw::r32(bytes, reading),
            ([b'P', b'K', 3, 4, ..], _) => raw::zipped_hgt(bytes, reading),
            ([b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..], _) => geotiff::read(bytes, reading),
            ([0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, ..] | [b'B', b'M', ..], _) | (_, "tga") => {
                picture::read(bytes, reading)
            }
            (_, "asc" | "txt" | "grd") => ascii::read(bytes),
            (_, "obj") => obj::read(bytes),
            (_, kind @ ("png" | "jpg" | "jpeg" | "bmp" | "tif" | "tiff" | "geotiff" | "zip")) => {
                Err(format!("it does not start as a .{kind} file does; download or save it again"))
            }
            _ => Err("its format is unknown; use PNG, JPEG, TGA, BMP, TIFF, .hgt, .hgt.zip, .asc, .r16, .r32 or .obj".into()),
        };
        let mut elevation = read.map_err(|cause| format!("{name}: {cause}"))?;
        for value in elevation.values.iter_mut().filter(|value| value.abs() > MAX_VALUE) {
            *value = f32::NAN;
        }
        if elevation.values.iter().all(|value| value.is_nan()) {
            return Err(format!("{name}: every cell is a void; choose a file with data in it"));
        }
        let stated = elevation.statement.and_then(|statement| statement.cell_metres);
        elevation.cell = elevation
            .cell
            .or(stated)
            .filter(|cell| cell.iter().all(|side| (1e-6..1e7).contains(side)));
        Ok(elevation)
    }

    pub fn statistics(&self) -> Statistics {
        let known = || self.values.iter().copied().filter(|value| !value.is_nan());
        let count = known().count();
        Statistics {
            width: self.size[0],
            height: self.size[1],
            min: known().fold(f32::MAX, f32::min),
            max: known().fold(f32::MIN, f32::max),
            mean: known().map(f64::from).sum::<f64>() / count as f64,
            voids: self.values.len() - count,
            north_west: Some(self.values[0]).filter(|value| !value.is_nan()),
        }
    }

    /// Turns the values into the units that the file states, if it states any.
    pub fn in_stated_units(mut self) -> Self {
        if let Some(stated @ Statement { offset, scale, .. }) = self.statement {
            for value in &mut self.values {
                *value = ((offset + scale * f64::from(*value)) as f32).clamp(-MAX_VALUE, MAX_VALUE);
            }
            self.statement = Some(Statement { offset: 0.0, scale: 1.0, ..stated });
        }
        self
    }

    pub fn fill_voids(&mut self) {
        voids::fill(&mut self.values, self.size);
    }
}

/// Refuses a size that a header gives, before anything is allocated for it.
fn checked_size(width: u64, height: u64) -> Result<[usize; 2], String> {
    match width.saturating_mul(height) {
        0 => Err(format!("it has no cells, being {width} x {height}")),
        1..=MAX_CELLS => Ok([width as usize, height as usize]),
        _ => Err(format!(
            "{width} x {height} is past the limit of {MAX_CELLS} cells; crop it or scale it down, as with gdal_translate"
        )),
    }
}

/// A cell's size in metres, from its size in degrees at a latitude.
fn from_degrees([across, down]: [f64; 2], latitude: f64) -> [f64; 2] {
    let narrowing = libm::cos(latitude.to_radians()).max(0.01);
    [across * METRES_PER_DEGREE * narrowing, down * METRES_PER_DEGREE]
}
