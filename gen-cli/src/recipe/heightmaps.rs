//! Reads the file of a heightmap layer, and settles the layer's scales.

use super::Input;
use super::fit::fit;
use super::spec::{Heightmap, World};
use crate::elevation::{Elevation, Reading};

/// The file without voids, a warning if it had any, and a remark on its scales.
pub fn load(
    spec: &mut Heightmap,
    input: &Input,
    world: &World,
) -> Result<(Elevation, Option<String>, String), String> {
    if spec
        .metres_per_block
        .iter()
        .chain(spec.cell_size.iter().flatten())
        .any(|length| length.0 == 0.0)
    {
        return Err("the metres per block and the size of a cell must be above 0".into());
    }
    let reading = Reading {
        encoding: spec.encoding,
        size: spec.raw_size.map(|size| size.map(|side| side.0 as usize)),
    };
    let mut elevation = Elevation::read(&input.label, &input.bytes, reading)?.in_stated_units();
    let (label, mut warning) = (&input.label, None);
    if let voids @ 1.. = elevation.statistics().voids {
        warning =
            Some(format!("{label} has {voids} voids, which were filled from their neighbours"));
        elevation.fill_voids();
    }
    let remark = format!("{label} becomes {}.", fit(spec, &elevation, world));
    Ok((elevation, warning, remark))
}
