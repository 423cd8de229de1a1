//! Elevation files. [`formats`] decodes the bytes of one, and [`files`] adds what lies beside it,
//! turns to GDAL for other formats, and joins several.

mod calibration;
mod doubts;
pub mod files;
pub mod formats;
mod mosaic;
pub mod place;
mod voids;

use std::path::Path;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use voxgen_format::ColumnPos;

use crate::math;
use calibration::Calibration;
pub use formats::raw::RawType;
use place::Georeference;
pub use voids::halved;

/// Enough for 11,585 x 11,585. A fuzzer would spend all its time on such sizes.
const MAX_CELLS: u64 = if cfg!(fuzzing) { 1 << 17 } else { 1 << 27 };
pub const MAX_BYTES: u64 = 1 << 30;
/// Far beyond any planet's relief in millimetres. Larger values are markers of voids.
const MAX_VALUE: f32 = 1e11;
/// Where a file has no unit, smaller cells are degrees if its corner could be a latitude.
const MAX_DEGREES: f64 = 0.1;
const METRES_PER_DEGREE: f64 = 111_195.0;

/// Cells that one thread takes at a time.
const BATCH: usize = 1 << 16;

#[derive(Debug, Default)]
pub struct Elevation {
    pub size: [usize; 2],
    /// In rows from north to south, in the file's units. A void is NaN.
    pub values: Vec<f32>,
    /// Metres from cell to cell along x and z.
    pub cell: Option<[f64; 2]>,
    /// Metres in a unit of height, if the file says.
    pub unit: Option<f64>,
    pub place: Option<Georeference>,
    pub statement: Option<Statement>,
    /// What may be wrong with it, each with its cure. They follow the file's name in a sentence.
    pub doubts: Vec<String>,
    /// The least and the most, if some values that look wrong lie outside them.
    pub usual: Option<[f32; 2]>,
    /// Which cells were voids, if any have been filled.
    pub filled: Vec<bool>,
    /// What is still to be done to the values while it is being read.
    calibration: Calibration,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit_metres: Option<f64>,
}

impl Statement {
    pub(crate) fn is_from_a_world(self) -> bool {
        self.corner.is_some()
    }

    fn parse(text: &str) -> Option<Self> {
        serde_json::from_str(text).ok().filter(|own: &Self| own.scale > 0.0)
    }
}

/// How a picture's colours stand for heights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
pub enum Encoding {
    #[default]
    Grey,
    Terrarium,
    Mapbox,
}

/// What a file cannot say for itself.
#[derive(Clone, Default)]
pub struct Hints {
    pub encoding: Encoding,
    pub raw_size: Option<[usize; 2]>,
    pub raw_type: Option<RawType>,
    /// Counted from 0.
    pub band: Option<usize>,
    /// Values that mark voids, besides those that the file names.
    pub voids: Vec<f64>,
    /// Reads as the first release did, faults and all, for the worlds that were made with it.
    pub is_first_reading: bool,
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
    /// Reads a file that stands alone. An error starts with `name`.
    pub fn read(name: &str, bytes: &[u8], hints: &Hints) -> Result<Self, String> {
        let decoded =
            formats::decode(name, bytes, hints).map_err(|refusal| refusal.with_cure(name.as_ref()));
        decoded
            .and_then(|it| it.settled(hints).checked())
            .map_err(|cause| format!("{name}: {cause}"))
    }

    /// Applies what the file and its sidecars say of its values and its axes.
    fn settled(mut self, hints: &Hints) -> Self {
        std::mem::take(&mut self.calibration).apply(&mut self, &hints.voids);
        if !hints.is_first_reading {
            place::orient(&mut self);
        }
        let stated = self.statement.and_then(|statement| statement.cell_metres);
        let cell = self.cell.or(stated).or_else(|| Some(self.place?.cell_metres(self.size)));
        self.cell = cell.filter(|cell| cell.iter().all(|side| (1e-6..1e7).contains(side)));
        let unit = self.unit.or(self.statement.and_then(|statement| statement.unit_metres));
        self.unit = unit.filter(|unit| (1e-6..1e6).contains(unit) && !hints.is_first_reading);
        doubts::of_encoding(&mut self, hints.encoding);
        self
    }

    fn checked(self) -> Result<Self, String> {
        if self.values.iter().all(|value| value.is_nan()) {
            return Err("every cell is a void; choose a file with data in it".into());
        }
        Ok(self)
    }

    pub fn statistics(&self) -> Statistics {
        let add = |(min, max, sum, count): (f32, f32, f64, usize),
                   other: (f32, f32, f64, usize)| {
            (math::min(min, other.0), math::max(max, other.1), sum + other.2, count + other.3)
        };
        let none = (f32::MAX, f32::MIN, 0.0, 0);
        let of_batch = |batch: &[f32]| {
            batch.iter().filter(|it| !it.is_nan()).map(|&it| (it, it, it.into(), 1)).fold(none, add)
        };
        // Added in order, so that the threads leave no trace.
        let batches: Vec<_> = self.values.par_chunks(BATCH).map(of_batch).collect();
        let (min, max, sum, count) = batches.into_iter().fold(none, add);
        Statistics {
            width: self.size[0],
            height: self.size[1],
            min,
            max,
            mean: sum / count as f64,
            voids: self.values.len() - count,
            north_west: Some(self.values[0]).filter(|value| !value.is_nan()),
        }
    }

    /// Looks for values that can hardly be heights, and notes them in its doubts.
    pub fn inspect(&mut self) {
        doubts::of_values(self);
    }

    /// In the units that the file states, with north up, and with its voids filled.
    pub fn into_land(mut self) -> Result<Self, String> {
        if let voids @ 1.. = self.statistics().voids {
            self.doubts.push(match voids {
                1 => "has 1 void, which was filled from its neighbours".into(),
                _ => format!("has {voids} voids, which were filled from their neighbours"),
            });
        }
        let mut land = self.in_stated_units();
        if land.place.is_some_and(|place| place.is_turned()) {
            land =
                Self { usual: land.usual, ..mosaic::join(vec![(String::new(), land)])?.checked()? };
        }
        if land.values.iter().any(|value| value.is_nan()) {
            land.filled = land.values.iter().map(|value| value.is_nan()).collect();
            voids::fill(&mut land.values, land.size);
        }
        Ok(land)
    }

    fn in_stated_units(mut self) -> Self {
        if let Some(stated @ Statement { offset, scale, .. }) = self.statement {
            for value in self.values.iter_mut().chain(self.usual.iter_mut().flatten()) {
                *value = ((offset + scale * f64::from(*value)) as f32).clamp(-MAX_VALUE, MAX_VALUE);
            }
            self.statement = Some(Statement { offset: 0.0, scale: 1.0, ..stated });
        }
        self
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
