//! Height, climate and surface for any columns, without making blocks. Chunks, maps and the plans
//! of plants all ask here, so they cannot disagree.

use voxgen_format::{CHUNK_AREA, CHUNK_SIDE, ChunkPos};

use super::Setup;
use super::climate::{Climate, Weather};
use super::height::{Height, Heights};
use super::surface::Surface;
use crate::noise::Points;
use crate::recipe::{Fault, KeyPath};
use crate::simd::{clamp, round, vectorised};

pub struct Land {
    height: Height,
    climate: Climate,
    pub surface: Surface,
    pub sea_level: i32,
    pub world_height: i32,
}

/// What each column is like by itself.
pub struct Survey {
    pub points: Points,
    /// The top terrain block, counted from the sea's top block. Below 0 is under water.
    pub ground: Vec<i32>,
    pub weather: Weather,
}

/// A survey with what also takes the four columns next to each.
pub struct Terrain {
    pub survey: Survey,
    /// Blocks of rise per block.
    pub slope: Vec<f32>,
    /// The lowest ground of the column and its four neighbours.
    pub lowest: Vec<i32>,
    /// Which of the surface's stacks of blocks lies on top.
    pub stack: Vec<u16>,
}

impl Land {
    pub fn new(setup: Setup<'_>) -> Result<Self, Fault> {
        let world = &setup.recipe.spec.world;
        if !world.height.0.is_multiple_of(CHUNK_SIDE as u32) {
            return Err(KeyPath::new("world.height").fault("use a multiple of 16"));
        }
        if world.sea_level.0 + 2 > world.height.0 {
            let cause = format!(
                "the sea must lie at least 2 below the world's height of {}",
                world.height.0
            );
            return Err(KeyPath::new("world.sea_level").fault(cause));
        }
        let mut height = Height::new(setup)?;
        Ok(Self {
            climate: Climate::new(setup, &mut height)?,
            height,
            surface: Surface::new(setup)?,
            sea_level: world.sea_level.0 as i32,
            world_height: world.height.0 as i32,
        })
    }

    pub fn survey(&self, points: Points) -> Survey {
        let heights = self.height.sample(&points);
        self.survey_with(points, &heights)
    }

    pub fn terrain(&self, points: Points) -> Terrain {
        let beside = |[dx, dz]: [i32; 2]| {
            self.height.sample(&points.columns().map(|[x, z]| [x + dx, z + dz]).collect()).above_sea
        };
        let around = [[-1, 0], [1, 0], [0, -1], [0, 1]].map(beside);
        self.terrain_with(self.survey(points), &around)
    }

    /// The same as [`terrain`](Self::terrain), but columns that are neighbours share their heights.
    pub fn chunk_terrain(&self, pos: ChunkPos) -> Terrain {
        const RIMMED: usize = CHUNK_SIDE + 2;
        let [x, z] = pos.corner();
        let rimmed = self.height.sample(&Points::grid([x - 1, z - 1], [RIMMED; 2], 1));
        let window = |values: &[f32], [x, z]: [usize; 2]| {
            let mut inner = Vec::with_capacity(CHUNK_AREA);
            for row in values.chunks_exact(RIMMED).skip(z).take(CHUNK_SIDE) {
                inner.extend_from_slice(&row[x..x + CHUNK_SIDE]);
            }
            inner
        };
        let heights = Heights {
            above_sea: window(&rimmed.above_sea, [1, 1]),
            layers: rimmed.layers.iter().map(|layer| window(layer, [1, 1])).collect(),
        };
        let around =
            [[0, 1], [2, 1], [1, 0], [1, 2]].map(|corner| window(&rimmed.above_sea, corner));
        self.terrain_with(
            self.survey_with(Points::grid([x, z], [CHUNK_SIDE; 2], 1), &heights),
            &around,
        )
    }

    fn survey_with(&self, points: Points, heights: &Heights) -> Survey {
        let ground: Vec<i32> =
            heights.above_sea.iter().map(|&height| self.ground(height)).collect();
        Survey { weather: self.climate.sample(&points, heights, &ground), points, ground }
    }

    /// `around` holds the heights to the west, east, north and south.
    fn terrain_with(&self, survey: Survey, around: &[Vec<f32>; 4]) -> Terrain {
        let mut lowest = survey.ground.clone();
        let mut slope = vec![0.0; lowest.len()];
        vectorised! {
            for heights in around {
                for (lowest, &height) in lowest.iter_mut().zip(heights) {
                    *lowest = self.ground(height).min(*lowest);
                }
            }
            let [west, east, north, south] = around;
            for (slope, ((west, east), (north, south))) in
                slope.iter_mut().zip(west.iter().zip(east).zip(north.iter().zip(south)))
            {
                *slope = ((east - west) * (east - west) + (south - north) * (south - north)).sqrt() / 2.0;
            }
        }
        Terrain { stack: self.surface.choose(&survey, &slope), survey, slope, lowest }
    }

    /// The world's lowest layer is its floor, and its highest stays free.
    #[inline(always)]
    fn ground(&self, height: f32) -> i32 {
        let sea = self.sea_level as f32;
        round(clamp(height, 1.0 - sea, self.world_height as f32 - 2.0 - sea))
    }
}
