//! Maps, drawn from the columns alone: no blocks are made.

mod layers;
mod legend;

use std::io::Write;

use anyhow::Result;
use indicatif::ProgressBar;
use rayon::prelude::*;
use voxgen_format::MAX_COORDINATE;

pub use layers::Layer;

use crate::Generator;
use crate::picture::{self, PAPER, Picture, Rgb};

/// Columns that are sampled together: enough to fill vectors, few enough to stay in the cache.
const BATCH: usize = 512;
/// Rows that are drawn together and then written.
const STRIP: usize = 64;

/// Which columns a map shows. North is at the top.
#[derive(Clone, Copy)]
pub struct Extent {
    /// The block in the middle, `[x, z]`.
    pub center: [i32; 2],
    /// Pixels across and down.
    pub size: [usize; 2],
    /// Blocks per pixel.
    pub scale: f64,
}

impl Extent {
    /// The x (axis 0) or z (axis 1) of the column that a pixel shows.
    fn block(self, axis: usize, pixel: usize) -> f64 {
        f64::from(self.center[axis])
            + ((pixel as f64 - (self.size[axis] / 2) as f64) * self.scale).floor()
    }

    pub fn is_in_world(self) -> bool {
        let ends =
            (0..2).flat_map(|axis| [0, self.size[axis] - 1].map(|pixel| self.block(axis, pixel)));
        ends.into_iter().all(|block| block.abs() <= f64::from(MAX_COORDINATE))
    }
}

/// Writes a PNG. A legend makes it wider, and taller if need be.
pub fn draw(
    generator: &Generator,
    layer: Layer,
    extent: Extent,
    with_legend: bool,
    out: &mut dyn Write,
    progress: &ProgressBar,
) -> Result<()> {
    let manifest = generator.manifest();
    let painter = layer.painter(manifest);
    let legend =
        if with_legend { legend::draw(&painter, manifest, extent) } else { Picture::blank(0, 0) };
    let [width, height] = extent.size;
    let xs: Vec<i32> = (0..width).map(|pixel| extent.block(0, pixel) as i32).collect();
    let draw_row = |y: usize| {
        let mut row: Vec<Rgb> = Vec::with_capacity(width + legend.width);
        let z = extent.block(1, y) as i32;
        for xs in xs.chunks(BATCH).filter(|_| y < height) {
            let columns =
                generator.columns(xs.iter().map(|&x| [x, z]).collect(), painter.needs_trees);
            row.extend(columns.into_iter().map(&painter.colour));
        }
        row.resize(width, PAPER);
        row.extend(legend.pixels.iter().skip(y * legend.width).take(legend.width));
        row.resize(width + legend.width, PAPER);
        row
    };
    let size = [width + legend.width, height.max(legend.height)];
    picture::write_png(out, size, png::Compression::Fast, |png| {
        for top in (0..size[1]).step_by(STRIP) {
            let rows: Vec<_> =
                (top..size[1].min(top + STRIP)).into_par_iter().map(draw_row).collect();
            rows.iter().try_for_each(|row| png.write_all(row.as_flattened()))?;
            progress.inc(rows.len() as u64);
        }
        Ok(())
    })
}
