//! What each layer shows of a column, and in which colours.

use voxgen_format::{Column, Manifest};

use crate::picture::{Rgb, mix};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Layer {
    /// Each biome in its colour
    Biome,
    /// The top of the terrain, in blocks above the sea
    Height,
    /// Degrees Celsius at the ground
    Temperature,
    /// Rainfall, from 0 to 1
    Humidity,
    /// A dark pixel where a tree is rooted
    Trees,
}

pub struct Painter<'a> {
    pub title: &'static str,
    /// The colours that the legend explains.
    pub key: Vec<(String, Rgb)>,
    /// Whether the key's colours blend into each other.
    pub is_continuous: bool,
    pub needs_trees: bool,
    pub colour: Box<dyn Fn(Column) -> Rgb + Sync + 'a>,
}

type Ramp = &'static [(f32, Rgb)];

const HEIGHTS: Ramp = &[
    (-80.0, [10, 30, 78]),
    (-25.0, [34, 86, 156]),
    (-1.0, [130, 188, 222]),
    (0.0, [72, 134, 84]),
    (25.0, [142, 180, 102]),
    (60.0, [226, 208, 138]),
    (110.0, [172, 122, 78]),
    (160.0, [138, 118, 116]),
    (220.0, [255, 255, 255]),
];
const TEMPERATURES: Ramp = &[
    (-35.0, [44, 28, 98]),
    (-20.0, [56, 98, 178]),
    (-10.0, [128, 184, 222]),
    (0.0, [236, 244, 246]),
    (10.0, [250, 222, 140]),
    (20.0, [240, 140, 70]),
    (35.0, [160, 20, 40]),
];
const HUMIDITIES: Ramp = &[
    (0.0, [150, 98, 40]),
    (0.25, [222, 194, 130]),
    (0.5, [226, 238, 218]),
    (0.75, [92, 180, 172]),
    (1.0, [12, 78, 124]),
];
const TREE: Rgb = [12, 64, 24];
const OPEN_LAND: Rgb = [232, 228, 204];
const WATER: Rgb = [176, 206, 228];

impl Layer {
    pub fn painter(self, manifest: &Manifest) -> Painter<'_> {
        let sea = manifest.sea_level;
        match self {
            Self::Biome => Painter {
                title: "Biomes",
                key: manifest
                    .biomes
                    .iter()
                    .map(|biome| (biome.name.clone(), biome.colour.rgb()))
                    .collect(),
                is_continuous: false,
                needs_trees: false,
                colour: Box::new(|column| manifest.biomes[usize::from(column.biome)].colour.rgb()),
            },
            Self::Height => ramp("Blocks above the sea", HEIGHTS, move |column| {
                f32::from(column.height) - f32::from(sea)
            }),
            Self::Temperature => ramp("Degrees Celsius", TEMPERATURES, Column::celsius),
            Self::Humidity => ramp("Humidity", HUMIDITIES, Column::wetness),
            Self::Trees => Painter {
                title: "Trees",
                key: vec![
                    ("tree".into(), TREE),
                    ("land".into(), OPEN_LAND),
                    ("water".into(), WATER),
                ],
                is_continuous: false,
                needs_trees: true,
                colour: Box::new(move |column| match (column.tree, column.height < sea) {
                    (true, _) => TREE,
                    (false, true) => WATER,
                    (false, false) => OPEN_LAND,
                }),
            },
        }
    }
}

fn ramp(
    title: &'static str,
    stops: Ramp,
    value: impl Fn(Column) -> f32 + Sync + 'static,
) -> Painter<'static> {
    let colour = move |column| {
        let value = value(column);
        let upper = stops.partition_point(|stop| stop.0 < value).clamp(1, stops.len() - 1);
        let ((low, from), (high, to)) = (stops[upper - 1], stops[upper]);
        mix(from, to, ((value - low) / (high - low)).clamp(0.0, 1.0))
    };
    let key = stops.iter().rev().map(|&(value, colour)| (value.to_string(), colour)).collect();
    Painter { title, key, is_continuous: true, needs_trees: false, colour: Box::new(colour) }
}
