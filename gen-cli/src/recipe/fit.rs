//! Chooses the scales that a recipe leaves open, and turns an elevation file into blocks.

use voxgen_format::ColumnPos;

use super::spec::{Heightmap, World};
use super::values::Real;
use crate::elevation::{Elevation, halved};
use crate::grids::{Grid, Placed, Rim};

/// A cell of known size becomes this many blocks, but a block is no less than a metre.
const BLOCKS_PER_CELL: f64 = 4.0;
/// The highest ground takes this share of the room above the sea, which leaves some for trees.
const HEADROOM: f64 = 0.8;
/// The most that the default exaggeration makes of the mean slope.
const MAX_MEAN_SLOPE: f64 = 0.35;
/// Where a cell is one block for want of a size, more of the world's height is worth steeper land.
const MAX_MEAN_SLOPE_OF_PICTURES: f64 = 0.8;
/// Many files give all of the sea as exactly 0, so the sea's floor is lowered by this many blocks.
const SEA_DEPTH: f32 = 4.0;

/// Four digits are enough for a choice, and read better.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// Fills in every key that is unset, and says what the scales are. There must be no voids.
pub fn fit(spec: &mut Heightmap, elevation: &Elevation, world: &World) -> String {
    let (known, corner) =
        (elevation.cell, elevation.statement.and_then(|statement| statement.corner));
    let is_assumed = known.is_none() && spec.cell_size.is_none();
    let [across, down] = spec
        .cell_size
        .get_or_insert(known.unwrap_or([1.0; 2]).map(Real))
        .map(|side| side.0.max(1e-6));
    let by_default = if known.is_some() { rounded(down / BLOCKS_PER_CELL).max(1.0) } else { down };
    let metres = spec.metres_per_block.get_or_insert(Real(by_default)).0.max(1e-6);

    let statistics = elevation.statistics();
    let (min, max) = (f64::from(statistics.min), f64::from(statistics.max));
    // Land that lies far above the sea would waste the world's height on its footing.
    let is_inland = corner.is_none() && min > 0.1 * (max - min);
    let by_default = if is_inland { (min - 0.03 * (max - min)).ceil() - 1.0 } else { 0.0 };
    let sea = spec.sea_level.get_or_insert(Real(by_default.min(i32::MAX.into()))).0;

    let rises = elevation.values.iter().zip(&elevation.values[elevation.size[0]..]);
    let has_land = max > sea;
    let counted = rises
        .filter(|(a, _)| f64::from(**a) > sea || !has_land)
        .map(|(a, b)| f64::from((a - b).abs()));
    let (sum, count) = counted.fold((0.0, 0.0), |(sum, count), rise| (sum + rise, count + 1.0));
    let room = HEADROOM * f64::from(world.height.0.saturating_sub(world.sea_level.0));
    let blocks_per_unit = if has_land {
        room / (max - sea)
    } else {
        HEADROOM * f64::from(world.sea_level.0) / (sea - min)
    };
    let max_slope = if known.is_some() { MAX_MEAN_SLOPE } else { MAX_MEAN_SLOPE_OF_PICTURES };
    let fitting = (blocks_per_unit * metres).min(max_slope * down * count / sum);
    let by_default =
        if corner.is_some() || min == max { 1.0 } else { rounded(fitting.clamp(1e-9, 1e6)) };
    let exaggeration = spec.exaggeration.get_or_insert(Real(by_default)).0;

    let middle = |corner: ColumnPos| {
        [0, 1].map(|axis| f64::from(corner[axis]) + (elevation.size[axis] / 2) as f64)
    };
    spec.center
        .get_or_insert(corner.map_or([0.0; 2], middle).map(|at| Real(at.clamp(-64e6, 64e6))));
    let [width, height] = [across * statistics.width as f64, down * statistics.height as f64]
        .map(|side| (side / metres).ceil());
    let top = (max - sea) * exaggeration / metres;
    let clipped =
        if top > room / HEADROOM { ", which is past the world's top and is cut off" } else { "" };
    let (side, assumed) = (
        if has_land { "above" } else { "below" },
        if is_assumed { " (a cell is taken as a metre)" } else { "" },
    );
    format!(
        "{width} x {height} blocks at {} metres per block{assumed}, exaggeration {exaggeration} and sea level {sea}; \
         the highest ground is {:.0} blocks {side} the sea{clipped}",
        rounded(metres),
        top.abs()
    )
}

/// The file in blocks above the sea, at its place in the world. [`fit`] has filled in `spec`.
pub fn place(spec: &Heightmap, elevation: &Elevation) -> Placed {
    let metres = spec.metres_per_block.unwrap_or_default().0.max(1e-6);
    let (sea, per_unit) =
        (spec.sea_level.unwrap_or_default().0, spec.exaggeration.unwrap_or_default().0 / metres);
    let is_from_a_world = elevation.statement.is_some_and(|statement| statement.corner.is_some());
    let blocks = |&value: &f32| match ((f64::from(value) - sea) * per_unit) as f32 {
        height if height <= 0.0 && !is_from_a_world => height - SEA_DEPTH,
        height => height,
    };
    let (mut cells, mut size): (Vec<f32>, _) =
        (elevation.values.iter().map(blocks).collect(), elevation.size);
    let mut scale = spec.cell_size.unwrap_or_default().map(|side| side.0.max(1e-6) / metres);
    // A cell lies on the centre, so that at one block a cell nothing is interpolated.
    let center = [0, 1].map(|axis| {
        spec.center.unwrap_or_default()[axis].0 - (1 - size[axis] % 2) as f64 * scale[axis] / 2.0
    });
    // Cells much smaller than a block would show as noise.
    while scale[0].max(scale[1]) <= 0.5 && cells.len() > 1 {
        ((cells, size), scale) = (halved(&cells, size), scale.map(|side| 2.0 * side));
    }
    Placed { grid: Grid::new(size, cells), center, scale, rim: Rim::FadesOutside(spec.fade.0) }
}
