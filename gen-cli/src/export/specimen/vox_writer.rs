//! One plant as a MagicaVoxel file, whose z is up and whose y is north.

use std::io::Write;

use anyhow::{Result, ensure};
use dot_vox::{Color, DotVoxData, Size, Voxel};

use crate::math::colour::Rgb;

const VERSION: u32 = 150;
const PALETTE_LENGTH: usize = 256;

/// Writes voxels that lie within 256 of each other along every axis.
pub fn write(voxels: &[([i32; 3], Rgb)], mut out: &mut dyn Write) -> Result<()> {
    let turned = |[x, y, z]: [i32; 3]| [x, -z, y];
    let along = |axis: usize| voxels.iter().map(move |voxel| turned(voxel.0)[axis]);
    let low = [0, 1, 2].map(|axis| along(axis).min().unwrap_or(0));
    let [x, y, z] = [0, 1, 2].map(|axis| (along(axis).max().unwrap_or(0) - low[axis]) as u32 + 1);

    let mut colours: Vec<Rgb> = voxels.iter().map(|voxel| voxel.1).collect();
    colours.sort_unstable();
    colours.dedup();
    ensure!(colours.len() < PALETTE_LENGTH, "a .vox file holds at most 255 colours");
    let voxels = voxels.iter().map(|&(at, colour)| {
        let [x, y, z] = std::array::from_fn(|axis| (turned(at)[axis] - low[axis]) as u8);
        Voxel { x, y, z, i: colours.partition_point(|&other| other < colour) as u8 }
    });
    let models = vec![dot_vox::Model { size: Size { x, y, z }, voxels: voxels.collect() }];
    colours.resize(PALETTE_LENGTH, [0; 3]);
    let file = DotVoxData {
        version: VERSION,
        index_map: dot_vox::DEFAULT_INDEX_MAP.to_vec(),
        models,
        palette: colours.into_iter().map(|[r, g, b]| Color { r, g, b, a: 255 }).collect(),
        materials: Vec::new(),
        scenes: Vec::new(),
        layers: Vec::new(),
    };
    Ok(file.write_vox(&mut out)?)
}
