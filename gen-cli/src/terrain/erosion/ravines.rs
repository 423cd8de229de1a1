//! The fine half of erosion: the step that cuts ravines and spurs into the slopes between the rivers.

use voxgen_format::ColumnPos;

use super::nodes::doubled;
use super::patches::Patches;
use super::pyramid::{Ground, Pyramid};
use super::routing::SIDE;
use super::solver::SHORE;
use super::valleys::{Row, level};
use crate::math::simd::vectorised;
use crate::math::{clamp, max, min, select};
use crate::noise::Points;
use crate::recipe::setup::Setup;
use crate::recipe::{Fault, KeyPath};
use crate::terrain::Land;
use crate::terrain::coarse::Coarse;
use crate::terrain::height::Height;

const LEVELS: [Row; 3] = [
    (16, [4, 2], [0.135, 2.0, 0.75, 0.15], 24),
    (8, [3, 1], [0.1, 2.0, 0.87, 0.09], 24),
    (4, [1, 0], [0.05, 2.0, 1.15, 0.06], 40),
];

/// Blocks between the samples of the layers that these grids start from.
const BROAD_CELL: i32 = 16;

/// What erosion knows of some columns. The lists are empty in a world without it, and for a glance.
#[derive(Default)]
pub struct Landforms {
    /// How much water gathers, from 0 on a crest to 1 beside a river.
    pub flow: Vec<f32>,
    /// From -1 on a sharp ridge to 1 in a ravine.
    pub curvature: Vec<f32>,
    /// From 0 on bedrock to 1 on what water has laid down.
    pub deposits: Vec<f32>,
    /// The slope down towards the north, from -1 to 1.
    pub north: Vec<f32>,
}

impl Landforms {
    pub fn each_mut(&mut self) -> [&mut Vec<f32>; 4] {
        [&mut self.flow, &mut self.curvature, &mut self.deposits, &mut self.north]
    }
}

pub struct Ravines {
    pyramid: Pyramid,
    lattice: Coarse,
    broad: Patches,
    /// The layers that weigh it.
    masks: Vec<usize>,
}

impl Ravines {
    /// `None` unless a layer erodes.
    pub fn new(setup: Setup<'_>, height: &mut Height) -> Result<Option<Self>, Fault> {
        let mut eroding = setup.recipe.spec.layers.iter().filter(|layer| layer.enabled);
        let Some((layer, wear)) = eroding.find_map(|layer| Some((layer, layer.wear.as_ref()?)))
        else {
            return Ok(None);
        };
        let at = KeyPath::new("layers").join(&layer.name).join("mask");
        let masks =
            layer.mask.iter().map(|name| height.read_layer(&at, name)).collect::<Result<_, _>>()?;
        let key = setup.key.child("ravines").nth(layer.salt.0.into());
        let pyramid = Pyramid::new(LEVELS.map(|row| level(row, wear)), key, setup.budget);
        Ok(Some(Self {
            pyramid,
            lattice: Coarse::new(setup.budget),
            broad: Patches::new(setup.budget),
            masks,
        }))
    }

    /// `heights` have the rivers' valleys in them already, and `layers` are those of the height.
    pub fn cut(
        &self,
        land: &Land,
        points: &Points,
        layers: &[Vec<f32>],
        heights: &mut [f32],
    ) -> Landforms {
        let fields = self.lattice.sample(points, |nodes| {
            let samples =
                self.pyramid.at_nodes(nodes, &|nodes, cell| self.ground(land, nodes, cell));
            let landform = |part| samples.iter().map(|it| it.1[part]).collect();
            [samples.iter().map(|it| it.0).collect()]
                .into_iter()
                .chain((0..4).map(landform))
                .collect()
        });
        let [mut changes, flow, curvature, deposits, north] =
            fields.try_into().expect("five were sampled");
        vectorised! {
            for &mask in &self.masks {
                changes.iter_mut().zip(&layers[mask]).for_each(|(change, &weight)| *change *= clamp(weight, 0.0, 1.0));
            }
            for (height, &change) in heights.iter_mut().zip(&changes) {
                *height = max(*height + select(*height < 0.0, 0.0, change), min(*height, SHORE));
            }
        }
        Landforms { flow, curvature, deposits, north }
    }

    /// The land with its rivers' valleys. Water keeps its height, and so does the nearest node of a stream.
    fn ground(&self, land: &Land, nodes: &Points, cell: i32) -> Ground {
        let natural = self.broad_heights(land, nodes.column(0), cell);
        let shaped = land.hydrology.cut_and_measure(nodes, &natural, land);
        let (mut heights, mut fixed) = (shaped.valley, vec![f32::NAN; nodes.len()]);
        if let Some([_, _, banks, _, lakes, _]) = &shaped.touched {
            for (i, (height, fixed)) in heights.iter_mut().zip(&mut fixed).enumerate() {
                if lakes[i] > *height || shaped.from_river[i] < cell as f32 / 2.0 {
                    *height = height.max(lakes[i]).max(banks[i]);
                    *fixed = *height;
                }
            }
        }
        Ground { heights, fixed }
    }

    /// The layers at a window's nodes, sampled sparsely. What that misses is added back with the change.
    fn broad_heights(&self, land: &Land, corner: ColumnPos, cell: i32) -> Vec<f32> {
        let doublings = (BROAD_CELL / cell).ilog2();
        // Each doubling loses a node. The margin is whole, so that all grids sample one lattice.
        let margin = doublings as i32 * BROAD_CELL;
        let skipped = ((margin - 2 * (BROAD_CELL - cell)) / cell) as usize;
        let side = (0..doublings).fold(skipped + SIDE, |side, _| side.div_ceil(2) + 3);
        let estimate = |nodes: &Points| land.height.estimate(nodes);
        let first = corner.map(|at| at - margin);
        let sampled = self.broad.sample([[0, 0], first], (side, BROAD_CELL), estimate);
        let heights = (0..doublings).fold(sampled, |heights, _| doubled(&heights));
        let rows = heights.chunks(heights.len().isqrt()).skip(skipped).take(SIDE);
        rows.flat_map(|row| &row[skipped..][..SIDE]).copied().collect()
    }
}
