//! The keys of a recipe that the panel shows, each with its help and the range of its slider.
//! A viewer can change these and no others, so it can never name a file.

use clap::ValueEnum;
use serde::Serialize;

use crate::noise::Fractal;
use crate::recipe::spec::{Blend, Edge, Source};

/// A key, its help and its kind.
pub struct Knob(pub &'static str, pub &'static str, pub KnobKind);

pub enum KnobKind {
    Real(f64, f64),
    Whole(f64, f64),
    /// A real number on a logarithmic slider.
    Scale(f64, f64),
    Switch,
    Text,
    Word(fn() -> Vec<String>),
    /// The name of an earlier layer, or none.
    Layer,
    Layers,
    /// The name of an opaque block.
    Block,
    /// The names of some biomes.
    Biomes,
    /// A list of named tables, which can be removed.
    Entries(&'static [Knob]),
    /// A table with any keys, which all have one kind.
    Each(&'static KnobKind),
    Curve,
    Table(&'static [Knob]),
    /// A list of a fixed length, with the labels of its first items.
    Row(&'static [&'static str], &'static KnobKind),
    /// A key that may be missing, with the TOML that it gets when it is added.
    Optional(&'static str, &'static KnobKind),
}

use KnobKind::*;

pub fn words<T: Serialize>(all: &[T]) -> Vec<String> {
    all.iter().filter_map(|word| Some(serde_json::to_value(word).ok()?.as_str()?.into())).collect()
}

const SHARE: KnobKind = Real(0.0, 1.0);
const PLACE: KnobKind = Row(&["x", "z"], &Real(-8000.0, 8000.0));
const ENABLED: Knob = Knob("enabled", "Whether it has any effect", Switch);
const WAVELENGTH: Knob =
    Knob("wavelength", "Blocks across its largest features", Scale(8.0, 20_000.0));
const OCTAVES: Knob = Knob("octaves", "How many ever finer copies are added", Whole(1.0, 12.0));
const SALT: Knob = Knob("salt", "Another number gives another pattern", Whole(0.0, 100.0));
const FIELD: KnobKind = Table(&[WAVELENGTH, OCTAVES, SALT]);
const WARP: KnobKind =
    Table(&[WAVELENGTH, OCTAVES, Knob("blocks", "How far it pushes", Scale(0.0, 4000.0))]);

pub const SEA_LEVEL: Knob = Knob("sea_level", "The y of the sea's top block", Whole(0.0, 254.0));
pub const DENSITY: Knob = Knob("density", "Multiplies the number of plants", Real(0.0, 4.0));

pub const LAYER: &[Knob] = &[
    ENABLED,
    Knob("source", "The method that makes its values", Word(|| words(Source::value_variants()))),
    Knob("blend", "How it changes the height", Word(|| words(Blend::value_variants()))),
    Knob("fractal", "How its octaves are combined", Word(|| words(&Fractal::ALL))),
    WAVELENGTH,
    OCTAVES,
    Knob("persistence", "The strength of each octave against the one before", SHARE),
    SALT,
    Knob("value", "The constant", Real(-200.0, 200.0)),
    Knob("input", "The layer whose values it takes", Layer),
    Knob("hurst", "Low is rough, and high is smooth", SHARE),
    Knob("faults", "How many faults are drawn", Whole(1.0, 4000.0)),
    Knob("strength", "How deep the gullies are", Real(0.0, 4.0)),
    Knob("slope_span", "Blocks over which the slope is measured", Whole(4.0, 256.0)),
    Knob("grid", "The cells that the method fills", Table(GRID)),
    Knob("heightmap", "How the file is laid on the land", Table(HEIGHTMAP)),
    Knob("lacunarity", "How many times finer each octave is", Optional("2", &Real(1.0, 4.0))),
    Knob("shape", "Its place and size", Table(SHAPE)),
    Knob("wear", "How water and weather wear the land down", Table(WEAR)),
    Knob("spline", "Turns its values into others", Optional("[[-1, -20], [1, 20]]", &Curve)),
    Knob("warp", "Bends it by noise", Optional("{ wavelength = 200, blocks = 30 }", &WARP)),
    Knob("terraces", "Cuts it into steps", Optional("{ step = 8 }", &Table(TERRACES))),
    Knob("mask", "The layers whose values weigh it", Layers),
    Knob(
        "mask_height",
        "Limits it to some heights",
        Optional("{ min = 0, fade = 20 }", &Table(HEIGHTS)),
    ),
    Knob(
        "mask_slope",
        "Limits it to some slopes",
        Optional("{ min = 0.4, fade = 0.2 }", &Table(SLOPES)),
    ),
    Knob("onto", "The layer that it changes instead of the height", Layer),
    Knob("coarse", "Samples only every fourth column, if the layers above do too", Switch),
];

const GRID: &[Knob] = &[
    Knob("size", "Cells along each side", Row(&["x", "z"], &Whole(2.0, 2049.0))),
    Knob("scale", "Blocks to a cell", Scale(1.0, 64.0)),
    Knob("center", "Where its middle is", PLACE),
    Knob("edge", "What lies beyond it", Word(|| words(Edge::value_variants()))),
    FADE,
];
const FADE: Knob = Knob("fade", "Blocks over which its edge fades", Real(0.0, 1000.0));
const HEIGHTMAP: &[Knob] = &[
    Knob("metres_per_block", "The scale of the map", Scale(0.1, 10_000.0)),
    Knob("exaggeration", "Multiplies its heights", Scale(0.01, 100.0)),
    Knob("sea_level", "The sea's height in the file's units", Real(-500.0, 3000.0)),
    Knob("center", "Where its middle is", PLACE),
    FADE,
];
const SHAPE: &[Knob] = &[
    Knob("center", "Where its middle is", PLACE),
    Knob("radius", "Blocks around it that have its full height", Real(0.0, 2000.0)),
    Knob("falloff", "Blocks beyond that over which it falls to 0", Real(0.0, 2000.0)),
    Knob("height", "Its value", Real(-200.0, 200.0)),
];
const WEAR: &[Knob] = &[
    Knob("depth", "How deeply streams cut", Real(0.0, 4.0)),
    Knob("steepness", "The steepest slope that stands", Real(0.2, 4.0)),
    Knob("maturity", "From gorges in an upland to open valleys between crests", SHARE),
    Knob("rounding", "From sharp crests to rolling hills", SHARE),
    Knob("deposits", "How much fans and plains build up", SHARE),
    Knob(
        "spacing",
        "Blocks between the largest valleys that have no trunk river",
        Real(128.0, 512.0),
    ),
    Knob("glaciers", "How far ice has made troughs and fjords of the trunk valleys", SHARE),
    Knob(
        "trunks",
        "The side of the least catchment that has a trunk river",
        Scale(500.0, 10_000.0),
    ),
];
const TERRACES: &[Knob] = &[
    Knob("step", "Blocks from one terrace to the next", Real(1.0, 64.0)),
    Knob("riser", "The share of each step that is slope", SHARE),
];
const HEIGHTS: &[Knob] = &[
    Knob("min", "The lowest that gets all of it", Optional("0", &Real(-100.0, 300.0))),
    Knob("max", "The highest that gets all of it", Optional("100", &Real(-100.0, 300.0))),
    Knob("fade", "How far beyond those it fades", Real(0.0, 200.0)),
];
const SLOPES: &[Knob] = &[
    Knob("min", "The gentlest that gets all of it", Optional("0.4", &Real(0.0, 3.0))),
    Knob("max", "The steepest that gets all of it", Optional("1", &Real(0.0, 3.0))),
    Knob("fade", "How far beyond those it fades", Real(0.0, 2.0)),
];

const PAINTED: &[Knob] =
    &[ENABLED, Knob("moves_water", "Whether rivers and lakes follow its strokes", Switch)];
const POND: &[Knob] = &[Knob(
    "level",
    "The y of its surface, where that is under its rim",
    Optional("0", &Whole(0.0, 382.0)),
)];

const CLIMATE: &[Knob] = &[
    Knob("equator", "Degrees Celsius at the equator", Real(-40.0, 60.0)),
    Knob("pole", "Degrees Celsius at the poles", Real(-40.0, 60.0)),
    Knob("period", "Blocks from one equator to the next", Whole(500.0, 60_000.0)),
    Knob("equator_z", "Where an equator lies", Real(-15_000.0, 15_000.0)),
    Knob("lapse", "Degrees colder for each block of height", SHARE),
    Knob("lapse_above", "The height at which that begins", Real(0.0, 300.0)),
    Knob("bend", "Bends the latitudes", WARP),
    Knob("rainfall", "The noise of humidity", FIELD),
    Knob("choice", "Picks between two biomes of a cell of the table", FIELD),
    Knob("dither", "Frays the borders of biomes", Table(DITHER)),
    Knob(
        "table_temperatures",
        "What the table spans",
        Row(&["coldest", "hottest"], &Real(-40.0, 60.0)),
    ),
    Knob("table", "Biomes, from dry to wet and from cold to hot", Row(&[], &Text)),
];
const DITHER: &[Knob] = &[
    WAVELENGTH,
    Knob("temperature", "Degrees to each side", Real(0.0, 10.0)),
    Knob("humidity", "Humidity to each side", Real(0.0, 0.3)),
];

/// The tables that follow the layers.
pub const TABLES: &[Knob] = &[
    Knob("painted", "What the brushes have made", Entries(PAINTED)),
    Knob("ponds", "Poured water", Entries(POND)),
    Knob(
        "streams",
        "Rivers that were drawn",
        Entries(&[Knob("width", "Blocks across", Real(2.0, 32.0))]),
    ),
    Knob("drains", "Lakes that were drained", Entries(&[])),
    Knob("climate", "Temperature, rain and biomes", Table(CLIMATE)),
    Knob("biomes", "Each biome's ground and woods", Each(&Table(BIOME))),
    Knob("surface", "Rules for the ground, by height and slope; later ones win", Entries(SURFACE)),
    Knob("rock", "Its beds", Table(ROCK)),
    Knob("caves", "Tunnels and caverns", Entries(CAVE)),
    Knob("entrances", "The ways into them", Table(ENTRANCES)),
    Knob("plants", "Trees and shrubs", Table(PLANTS)),
    Knob("species", "Their kinds", Each(&Table(SPECIES))),
    Knob("rivers", "Rivers and their valleys", Table(RIVERS)),
    Knob("lakes", "The lakes of natural hollows", Table(LAKES)),
    Knob("cities", "Towns and cities", Table(CITIES)),
    Knob("structures", "Ruins, towers and your own buildings", Entries(STRUCTURE)),
];
const STRATA: Knob = Knob(
    "surface",
    "The blocks of the ground, from the top",
    Row(
        &["top", "under it", "under that", "lowest"],
        &Table(&[
            Knob("block", "What it is made of", Block),
            Knob("depth", "Blocks", Whole(1.0, 16.0)),
        ]),
    ),
);
const STAND: KnobKind = Table(&[
    Knob("spacing", "The least blocks between two", Real(2.0, 32.0)),
    Knob("clearings", "The share of the land that has none", SHARE),
]);
const BIOME: &[Knob] =
    &[STRATA, Knob("tree", "Its trees", STAND), Knob("shrub", "Its shrubs", STAND)];
const HEIGHT_LIMITS: Knob = Knob("height", "Blocks above the sea", Table(HEIGHTS));
const SLOPE_LIMITS: Knob = Knob("slope", "Blocks of rise for each block", Table(SLOPES));
const SURFACE: &[Knob] =
    &[STRATA, HEIGHT_LIMITS, SLOPE_LIMITS, Knob("biomes", "None means all", Biomes)];
const ROCK: &[Knob] =
    &[Knob("ledges", "How far hard beds stand out", SHARE), Knob("dip", "Tilts the beds", WARP)];
const CAVE: &[Knob] = &[
    Knob("size", "How much rock it takes; 0 for none", SHARE),
    WAVELENGTH,
    Knob("stretch", "Large values make shafts", Scale(0.1, 10.0)),
    Knob("y", "The heights that it keeps to", Row(&["lowest", "highest"], &Whole(1.0, 383.0))),
    Knob("roof", "Blocks of ground left above it", Whole(0.0, 64.0)),
    Knob("mouths", "The share of the land where it may break through", SHARE),
];
const ENTRANCES: &[Knob] = &[
    Knob("share", "How often a slope has one", SHARE),
    Knob("sea_share", "How often a sea cliff has one", SHARE),
    Knob("width", "Blocks across a mouth", Real(5.0, 20.0)),
];
const SPECIES: &[Knob] = &[
    Knob("size", "How large it grows", Row(&["youngest", "oldest"], &Scale(0.2, 4.0))),
    Knob("max_slope", "The steepest ground that it takes", Real(0.0, 4.0)),
    SALT,
    Knob("biomes", "Its share in each biome", Each(&Real(0.0, 20.0))),
];
const STRUCTURE: &[Knob] = &[
    Knob("at", "Its middle", PLACE),
    Knob("spacing", "Blocks between the places that try for one", Whole(100.0, 5000.0)),
    Knob("share", "The share of those that have one", SHARE),
    Knob(
        "facing",
        "Where its north side looks",
        Optional("'north'", &Word(|| ["north", "east", "south", "west"].map(String::from).into())),
    ),
    Knob("sink", "Its layers in the ground", Whole(0.0, 16.0)),
];
const PLANTS: &[Knob] = &[
    Knob("tree_line", "Blocks above the sea at which trees end", Real(0.0, 300.0)),
    Knob("clearings", "The noise of gaps in woods", FIELD),
];
const RIVERS: &[Knob] = &[
    ENABLED,
    Knob("catchment", "The side of the land that a spring needs", Scale(80.0, 1000.0)),
    Knob("source_height", "The lowest that a spring lies", Real(0.0, 200.0)),
    Knob("width", "Blocks across a young river", Real(1.0, 32.0)),
    Knob("max_width", "Blocks across the widest", Real(2.0, 48.0)),
    Knob("meander", "How far it winds", Real(0.0, 24.0)),
    Knob("incision", "How deep it has cut", Real(0.0, 100.0)),
    Knob("valley", "Multiplies the width of its valley", Real(0.0, 4.0)),
];
const LAKES: &[Knob] = &[
    ENABLED,
    Knob("share", "The share of hollows that hold one", SHARE),
    Knob("width", "About the most blocks across one", Scale(40.0, 2000.0)),
];
const CITIES: &[Knob] = &[
    ENABLED,
    Knob("share", "The share of cells that may have one", SHARE),
    Knob("density", "How closely they are built", SHARE),
    Knob("width", "Blocks across them", Row(&["least", "most"], &Whole(64.0, 1000.0))),
    Knob(
        "pattern",
        "Of their streets",
        Word(|| ["grid", "radial", "organic"].map(String::from).into()),
    ),
    Knob("storeys", "The most that a building has", Whole(1.0, 60.0)),
    Knob("parks", "The share of blocks that are parks", SHARE),
    SALT,
    Knob("country", "What lies between them", Table(COUNTRY)),
    Knob("sites", "Towns that were placed", Entries(SITE)),
];
const COUNTRY: &[Knob] = &[
    Knob("highways", "Whether roads join them", Switch),
    Knob("harbours", "Whether those on a shore have one", Switch),
    Knob("fields", "How far fields reach", Real(0.0, 4.0)),
];
const SITE: &[Knob] =
    &[Knob("center", "Its middle", PLACE), Knob("width", "Blocks across it", Whole(64.0, 1000.0))];
