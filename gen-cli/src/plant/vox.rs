//! MagicaVoxel files. Their z is up and their y is north.

use std::io::Write;

use anyhow::{Result, ensure};
use dot_vox::{Color, DotVoxData, Size, Voxel};
use voxgen_format::{BlockId, FormatError, Model};

use crate::picture::{Rgb, difference};
use crate::recipe::Input;

const VERSION: u32 = 150;
const PALETTE_LENGTH: usize = 256;
/// A species has no more variants than this, so no more models are needed.
const MAX_MODELS: usize = 64;

/// A model as a list of its voxels. Two voxels can span a box of 32 MB, so that is made later.
pub struct SparseModel {
    resolution: u8,
    min: [i32; 3],
    pub size: [usize; 3],
    voxels: Vec<([i32; 3], BlockId)>,
}

impl SparseModel {
    pub fn to_model(&self) -> Result<Model, FormatError> {
        let mut model = Model::new(self.resolution, self.min, self.size)?;
        self.voxels.iter().for_each(|&(at, block)| model.set(at, block));
        Ok(model)
    }
}

/// Each model of the file, standing on the middle of its lowest layer. Each colour becomes the
/// block whose colour is nearest.
pub fn read(
    input: &Input,
    resolution: u8,
    blocks: &[(BlockId, Rgb)],
) -> Result<Vec<SparseModel>, String> {
    let label = &input.label;
    let file = dot_vox::load_bytes(&input.bytes).map_err(|_| {
        format!("{label} is not a MagicaVoxel file, or is cut short; save it again")
    })?;
    let nearest = |colour: &Color| {
        let distance = |other| difference([colour.r, colour.g, colour.b], other);
        blocks.iter().min_by_key(|entry| distance(entry.1)).map(|entry| entry.0)
    };
    let palette: Option<Vec<BlockId>> = file.palette.iter().map(nearest).collect();
    let palette = palette.ok_or("list at least one block in `materials`")?;

    let mut models = Vec::new();
    for source in file.models.iter().filter(|model| !model.voxels.is_empty()).take(MAX_MODELS) {
        let places =
            || source.voxels.iter().map(|v| [i32::from(v.x), i32::from(v.z), -i32::from(v.y)]);
        let low: [i32; 3] =
            std::array::from_fn(|axis| places().map(|at| at[axis]).min().unwrap_or(0));
        let size = std::array::from_fn(|axis| {
            places().map(|at| (at[axis] - low[axis]) as usize + 1).max().unwrap_or(0)
        });
        let foot = || places().filter(|at| at[1] == low[1]);
        let middle =
            |axis: usize| foot().map(|at| f64::from(at[axis])).sum::<f64>() / foot().count() as f64;
        let centred = |axis: usize| (middle(axis) - f64::from(resolution - 1) / 2.0).round() as i32;
        let root = [centred(0), low[1], centred(2)];
        let moved = |at: [i32; 3]| std::array::from_fn(|axis| at[axis] - root[axis]);
        let voxels = places()
            .zip(&source.voxels)
            .map(|(at, voxel)| Some((moved(at), *palette.get(usize::from(voxel.i))?)));
        let voxels = (voxels.collect::<Option<_>>())
            .ok_or_else(|| format!("{label}: its palette is cut short; save it again"))?;
        models.push(SparseModel { resolution, min: moved(low), size, voxels });
    }
    if models.is_empty() {
        return Err(format!("{label} has no voxels"));
    }
    Ok(models)
}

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
