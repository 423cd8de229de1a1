//! What one dab of a brush does to a painted layer.

use anyhow::{Result, ensure};
use voxgen_format::stream::{Dab, Tool};
use voxgen_format::{ColumnPos, MAX_COORDINATE};

use crate::math::{round, smoothstep};
use crate::noise::Points;
use crate::recipe::painting::{Painting, STEPS_PER_BLOCK};
use crate::recipe::spec::Paints;
use crate::seed::{Seed, share};
use crate::terrain::Land;

/// A full dab lifts the ground by half a block, and by one more for each this many of its radius.
const RADIUS_PER_BLOCK: f32 = 32.0;
/// Smoothing takes the mean over this share of the radius to each side.
const SMOOTHING_SHARE: f32 = 0.2;

/// The kind of layer that a dab goes into, if it is a sound one.
pub fn layer_kind(dab: &Dab) -> Result<Paints> {
    ensure!(
        dab.at.iter().all(|at| at.unsigned_abs() <= MAX_COORDINATE as u32)
            && (1.0..=Dab::MAX_RADIUS).contains(&dab.radius)
            && [dab.strength, dab.falloff].iter().all(|share| (0.0..=1.0).contains(share)),
        "a brush lies in the world, with a radius from 1 to {}, and a strength and a falloff from 0 to 1",
        Dab::MAX_RADIUS
    );
    Ok(match dab.tool {
        Tool::Surface(_) => Paints::Surface,
        Tool::Biome(_) => Paints::Biome,
        _ => Paints::Height,
    })
}

/// `level` is the height that flattening aims at.
pub fn apply(dab: &Dab, painting: &mut Painting, land: &Land, level: f32) {
    let margin =
        if dab.tool == Tool::Smooth { 1 + (dab.radius * SMOOTHING_SHARE) as usize } else { 0 };
    let reach = dab.radius as usize + margin;
    let side = 2 * reach + 1;
    let points = Points::grid(dab.at.map(|at| at - reach as i32), [side; 2], 1);
    let touched = points.columns().map(|column| (column, weight(dab, column))).enumerate();
    let touched = touched.filter(|(_, (_, weight))| *weight > 0.0);

    if let Tool::Surface(name) | Tool::Biome(name) = &dab.tool {
        let number = name.as_ref().map_or(0, |name| painting.number_of(name));
        // A column has one paint, so a weak brush speckles, and always in the same pattern.
        let speckle = Seed::default().key().child("brush");
        for (_, (column @ [x, z], weight)) in touched {
            painting
                .change(column, |old| if share(speckle.at(x, z)) < weight { number } else { old });
        }
        return;
    }
    let heights = land.sculpted_heights(&points);
    let [lowest, highest] = land.height_limits();
    let step = 0.5 + dab.radius / RADIUS_PER_BLOCK;
    let targets = match dab.tool {
        Tool::Raise => heights.iter().map(|height| (height + step).min(highest)).collect(),
        Tool::Lower => heights.iter().map(|height| (height - step).max(lowest)).collect(),
        Tool::Smooth => blurred(&blurred(&heights, side, margin), side, margin),
        _ => vec![level; heights.len()],
    };
    for (i, (column, weight)) in touched {
        let steps = round((targets[i] - heights[i]).clamp(-1e3, 1e3) * weight * STEPS_PER_BLOCK);
        painting.change(column, |old| old.saturating_add(steps as i16));
    }
}

fn weight(dab: &Dab, column: ColumnPos) -> f32 {
    let [dx, dz] = [0, 1].map(|axis| (column[axis] - dab.at[axis]).abs() as f32);
    let distance = if dab.square { dx.max(dz) } else { (dx * dx + dz * dz).sqrt() };
    // The half block puts the outermost columns of a hard brush inside it.
    let inside = dab.radius.floor() + 0.5 - distance;
    dab.strength * smoothstep(inside / (dab.radius * dab.falloff).max(0.01))
}

/// The mean along each row of a square, written as a column. Twice, that blurs both ways.
fn blurred(values: &[f32], side: usize, reach: usize) -> Vec<f32> {
    let mut turned = vec![0.0; values.len()];
    for (z, row) in values.chunks(side).enumerate() {
        for x in 0..side {
            let near = &row[x.saturating_sub(reach)..(x + reach + 1).min(side)];
            turned[x * side + z] = near.iter().sum::<f32>() / near.len() as f32;
        }
    }
    turned
}
