//! The first blocks of a chunk: rock, the soil on top of it, water and ice.

use voxgen_format::{BlockId, CHUNK_AREA, Chunk};

use crate::math::simd::vectorised;
use crate::math::{round, select};
use crate::terrain::Land;
use crate::terrain::survey::Terrain;

/// Layers that are reserved for plants, so that the chunk is not moved as they grow.
const HEADROOM: usize = 48;
/// Beds show this far below the lowest ground beside a column. Deeper rock is plain, which packs well.
const BED_DEPTH: i32 = 4;

pub fn paint(chunk: &mut Chunk, terrain: &Terrain, land: &Land) {
    let (survey, surface) = (&terrain.survey, &land.surface);
    let in_world = |heights: &[i32]| -> [i16; CHUNK_AREA] {
        std::array::from_fn(|i| (heights[i] + land.sea_level) as i16)
    };
    let (tops, levels) = (in_world(&survey.ground), in_world(&survey.level));
    let lowest = tops.iter().fold(i16::MAX, |low, &top| low.min(top));
    let count = levels.iter().fold(0, |high, &level| high.max(level)) as usize + 1;
    let (rock, water) = (surface.rock, surface.water);
    let mut layers = chunk.take_layers();
    layers.clear();
    layers.reserve_exact((count + HEADROOM).next_power_of_two());
    vectorised! {
        for _ in 0..lowest {
            layers.push([rock; CHUNK_AREA]);
        }
        for y in lowest..count as i16 {
            let mut layer = [BlockId::AIR; CHUNK_AREA];
            for ((block, &top), &level) in layer.iter_mut().zip(&tops).zip(&levels) {
                block.0 = select(y <= top, rock.0, select(y <= level, water.0, BlockId::AIR.0));
            }
            layers.push(layer);
        }
    }
    if let Some(beds) = &land.rock {
        for (i, &top) in survey.ground.iter().enumerate() {
            let (soil, floor) = (surface.strata(terrain.stack[i]).len() as i32, -land.sea_level);
            let lowest = (terrain.lowest[i] + 1 - BED_DEPTH).max(floor);
            let dipped = lowest + round(survey.dips[i]);
            let above = layers[(lowest - floor) as usize..].iter_mut();
            for (layer, at) in above.zip(dipped..dipped + top - soil - lowest + 1) {
                layer[i] = beds.block_in_sequence(at);
            }
        }
    }
    for (i, &top) in tops.iter().enumerate() {
        let downward = layers[..=top as usize].iter_mut().rev();
        for (layer, &block) in downward.zip(surface.strata(terrain.stack[i])) {
            layer[i] = block;
        }
    }
    surface.icy(terrain).for_each(|i| layers[levels[i] as usize][i] = surface.ice);
    layers[0].fill(surface.floor);
    chunk.set_layers(layers);
}
