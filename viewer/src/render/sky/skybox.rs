//! A user's own sky, as the six faces of a cube.

use std::f32::consts::{PI, TAU};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use glam::{Vec3, vec3};
use image::{RgbaImage, imageops};
use voxgen_format::Colour;

use crate::files;
use crate::files::picture;
use crate::render::Gpu;
use crate::render::textures::linear;

/// Larger faces are scaled down to this. Every adapter takes it.
const MAX_SIDE: u32 = 2048;

/// The names that a face's file may have, and its column and row in a cross. The order is the
/// GPU's, whose +z is our north.
const FACES: [([&str; 3], [u32; 2]); 6] = [
    (["east", "right", "px"], [2, 1]),
    (["west", "left", "nx"], [0, 1]),
    (["up", "top", "py"], [1, 0]),
    (["down", "bottom", "ny"], [1, 2]),
    (["north", "front", "pz"], [1, 1]),
    (["south", "back", "nz"], [3, 1]),
];

pub struct Skybox {
    /// Squares of one size, in the order of [`FACES`].
    faces: Vec<RgbaImage>,
    pub files: Vec<PathBuf>,
}

impl Skybox {
    pub fn read(path: &Path) -> Result<Self> {
        let (faces, files) = if path.is_dir() {
            from_folder(path)?
        } else {
            (from_picture(path)?, vec![path.into()])
        };
        let side = faces.iter().map(RgbaImage::width).max().unwrap_or(1).min(MAX_SIDE);
        let fitted = |face: RgbaImage| match face.width() == side {
            true => face,
            false => imageops::resize(&face, side, side, imageops::Triangle),
        };
        Ok(Self { faces: faces.into_iter().map(fitted).collect(), files })
    }

    /// The linear colours of the zenith and of the horizon, for the haze.
    pub fn mean_colours(&self) -> [Vec3; 2] {
        let middle_row = |face: &RgbaImage| {
            let row = (face.height() - 1) / 2;
            let colours = (0..face.width()).map(|x| linear(Colour(face.get_pixel(x, row).0)));
            colours.sum::<glam::Vec4>().truncate() / face.width() as f32
        };
        let sides = [0, 1, 4, 5].map(|face| middle_row(&self.faces[face]));
        [middle_row(&self.faces[2]), sides.iter().sum::<Vec3>() / 4.0]
    }
}

fn from_folder(folder: &Path) -> Result<(Vec<RgbaImage>, Vec<PathBuf>)> {
    let listed = files::list(folder)?;
    let face = |(names, _): &([&str; 3], _)| {
        let files =
            names.iter().flat_map(|name| ["png", "jpg", "jpeg"].map(|e| format!("{name}.{e}")));
        let file = files.into_iter().find_map(|file| listed.get(&file)).with_context(|| {
            let names = names.map(|name| format!("{name}.png")).join(" or ");
            format!("the skybox {} lacks a face; add {names}", folder.display())
        })?;
        let picture = picture::read(file)?;
        let ((width, height), name) = (picture.dimensions(), file.display());
        ensure!(width == height, "{name} is {width}x{height}; make a skybox's faces square");
        Ok((picture, file.clone()))
    };
    FACES.iter().map(face).collect()
}

fn from_picture(file: &Path) -> Result<Vec<RgbaImage>> {
    let picture = picture::read(file)?;
    let (width, height) = picture.dimensions();
    let side = width.div_ceil(4);
    if width == 2 * height {
        return Ok((0..6).map(|face| from_panorama(&picture, face, side.min(MAX_SIDE))).collect());
    }
    if 3 * width == 4 * height {
        let cut = |[x, y]: [u32; 2]| imageops::crop_imm(&picture, x * side, y * side, side, side);
        return Ok(FACES.iter().map(|face| cut(face.1).to_image()).collect());
    }
    bail!(
        "{} is {width}x{height}; give a panorama twice as wide as it is high, a cross of 4 x 3 \
         squares, or a folder of six faces",
        file.display()
    )
}

/// The middle of a panorama is north.
fn from_panorama(panorama: &RgbaImage, face: usize, side: u32) -> RgbaImage {
    RgbaImage::from_fn(side, side, |x, y| {
        let [u, v] = [x, y].map(|at| (at as f32 + 0.5) / side as f32 * 2.0 - 1.0);
        let [east, up, north] = [
            vec3(1.0, -v, -u),
            vec3(-1.0, -v, u),
            vec3(u, 1.0, v),
            vec3(u, -1.0, -v),
            vec3(u, -v, 1.0),
            vec3(-u, -v, -1.0),
        ][face]
            .normalize()
            .to_array();
        let (across, down) = (0.5 + east.atan2(north) / TAU, up.acos() / PI);
        imageops::sample_bilinear(panorama, across.clamp(0.0, 1.0), down.clamp(0.0, 1.0))
            .expect("the place is within the picture")
    })
}

/// Without a skybox, the shaders still need something to bind.
pub fn upload(gpu: &Gpu, skybox: Option<&Skybox>) -> wgpu::TextureView {
    let blank = vec![RgbaImage::new(1, 1); 6];
    let faces = skybox.map_or(&blank, |skybox| &skybox.faces);
    let bytes = faces.iter().map(|face| &**face).collect::<Vec<&[u8]>>().concat();
    let (side, format) = (faces[0].width(), wgpu::TextureFormat::Rgba8UnormSrgb);
    gpu.texture_with("skybox", [side, side, 6], 1, format, wgpu::TextureViewDimension::Cube, &bytes)
}
