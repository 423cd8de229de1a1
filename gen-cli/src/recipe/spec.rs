//! Every key of a recipe. `docs/recipes.md` says what each means.
//!
//! Worlds store this with all defaults filled in, and their id is a hash of it. A new key must
//! therefore be an `Option` that defaults to `None`, which is not stored and leaves the land as it was.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use voxgen_format::{BlockKind, Colour, Pattern, Tint};

use super::values::{
    Celsius, Limits, Numbers, Octaves, Range, Real, Salt, Share, Wavelength, Whole,
};
use crate::elevation::{Encoding, RawType};
use crate::math::spline::Spline;
use crate::noise::{self, Fractal, Noise};
use crate::seed::Key;

const WAVELENGTH: f64 = 256.0;
const HURST: f64 = 0.8;
const FAULTS: u32 = 1000;

type TownWidth = Whole<64, 2048>;

/// Declares tables that refuse unknown keys. `= value` gives a key its default.
macro_rules! tables {
    ($(pub struct $name:ident { $($key:ident: $type:ty $(= $default:expr)?,)+ })+) => {
        #[cfg(test)]
        const KEYS: &[&str] = &[$($(stringify!($key),)+)+];
        $(
        #[derive(Clone, Debug, Serialize)]
        pub struct $name {
            $(pub $key: $type,)+
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                #[derive(Deserialize)]
                #[serde(deny_unknown_fields, expecting = "a table")]
                struct Given {
                    $($key: Option<$type>,)+
                }
                let given = Given::deserialize(deserializer)?;
                Ok(Self {
                    $($key: given.$key $(.or_else(|| Some($default)))?
                        .ok_or_else(|| serde::de::Error::missing_field(stringify!($key)))?,)+
                })
            }
        }
        )+
    };
}

tables! {
    pub struct Spec {
        world: World,
        layers: Vec<Layer>,
        painted: Vec<Painted> = Vec::new(),
        ponds: Vec<Pond> = Vec::new(),
        streams: Option<Vec<Stream>> = None,
        drains: Option<Vec<Drain>> = None,
        climate: Climate,
        biomes: BTreeMap<String, Biome>,
        surface: Vec<SurfaceRule> = Vec::new(),
        rock: Option<Rock> = None,
        rivers: Option<Rivers> = None,
        lakes: Option<Lakes> = None,
        caves: Vec<Cave> = Vec::new(),
        entrances: Option<Entrances> = None,
        cave_pools: Option<Vec<CavePool>> = None,
        cave_cover: Option<Vec<CaveCover>> = None,
        veins: Vec<Vein> = Vec::new(),
        cities: Option<Cities> = None,
        structures: Option<Vec<Structure>> = None,
        plants: Plants,
        species: BTreeMap<String, Species> = BTreeMap::new(),
        cover: Vec<Cover> = Vec::new(),
        blocks: BTreeMap<String, Block>,
        textures: BTreeMap<String, Texture>,
    }

    pub struct World {
        height: Whole<32, 1024>,
        sea_level: Whole<0, 1022>,
        datum: Option<Whole<0, 1022>> = None,
        rock: String,
        floor: String,
        water: String,
        ice: String,
        freezes_below: Celsius,
    }

    pub struct Layer {
        name: String,
        enabled: bool = true,
        coarse: bool = false,
        source: Source = Source::Simplex,
        fractal: Fractal = Fractal::Fbm,
        wavelength: Wavelength = Real(WAVELENGTH),
        octaves: Octaves = Whole(1),
        persistence: Share = Real(0.5),
        salt: Salt = Whole(0),
        value: Real<-100_000, 100_000> = Real(0.0),
        input: Option<String> = None,
        grid: Option<Grid> = None,
        heightmap: Option<Heightmap> = None,
        wear: Option<Wear> = None,
        shape: Option<Shape> = None,
        lacunarity: Option<Real<1, 16>> = None,
        hurst: Share = Real(HURST),
        faults: Whole<1, 100_000> = Whole(FAULTS),
        fault_hurst: Option<Share> = None,
        strength: Real<0, 4> = Real(1.0),
        slope_span: Whole<4, 1024> = Whole(32),
        warp: Option<Warp> = None,
        spline: Option<Spline> = None,
        terraces: Option<Terraces> = None,
        blend: Blend = Blend::Add,
        mask: Vec<String> = Vec::new(),
        mask_height: Option<Band> = None,
        mask_slope: Option<Band> = None,
        onto: Option<String> = None,
    }

    pub struct Painted {
        name: String,
        enabled: bool = true,
        paints: Paints,
        file: String,
        moves_water: Option<bool> = None,
    }

    pub struct Stream {
        name: String,
        points: Vec<[Real<-64_000_000, 64_000_000>; 2]>,
        width: Real<2, 32> = Real(5.0),
    }

    pub struct Drain {
        name: String,
        at: [Real<-64_000_000, 64_000_000>; 2],
    }

    pub struct Pond {
        name: String,
        at: [Real<-64_000_000, 64_000_000>; 2],
        level: Option<Whole<0, 1022>> = None,
    }

    pub struct Grid {
        size: [Whole<2, 8193>; 2],
        scale: Real<1, 4096> = Real(1.0),
        center: [Real<-64_000_000, 64_000_000>; 2] = [Real(0.0); 2],
        edge: Edge = Edge::Fade,
        fade: Real<0, 1_000_000> = Real(128.0),
    }

    pub struct Heightmap {
        file: String,
        join: Option<Vec<String>> = None,
        reading: Option<Whole<1, 2>> = None,
        encoding: Encoding = Encoding::Grey,
        band: Option<Whole<1, 65_535>> = None,
        nodata: Option<Numbers> = None,
        raw_type: Option<RawType> = None,
        raw_size: Option<[Whole<1, 1_000_000>; 2]> = None,
        cell_size: Option<[Real<0, 10_000_000>; 2]> = None,
        metres_per_block: Option<Real<0, 10_000_000>> = None,
        exaggeration: Option<Real<0, 1_000_000>> = None,
        sea_level: Option<Real<{ i32::MIN }, { i32::MAX }>> = None,
        center: Option<[Real<-64_000_000, 64_000_000>; 2]> = None,
        fade: Real<0, 1_000_000> = Real(400.0),
    }

    pub struct Shape {
        center: Option<[Real<-64_000_000, 64_000_000>; 2]> = None,
        points: Vec<[Real<-64_000_000, 64_000_000>; 2]> = Vec::new(),
        radius: Real<0, 1_000_000> = Real(0.0),
        falloff: Real<0, 1_000_000> = Real(100.0),
        height: Real<-100_000, 100_000> = Real(1.0),
    }

    pub struct Wear {
        depth: Real<0, 4> = Real(1.0),
        steepness: Real<0, 4> = Real(1.0),
        maturity: Share = Real(0.6),
        rounding: Share = Real(0.15),
        deposits: Share = Real(0.45),
        spacing: Real<128, 512> = Real(512.0),
        glaciers: Share = Real(0.0),
        trunks: Real<500, 100_000> = Real(950.0),
    }

    pub struct Rock {
        beds: Vec<Bed>,
        dip: Warp,
        ledges: Share = Real(0.5),
        mask: Option<String> = None,
    }

    pub struct Bed {
        block: String,
        thickness: Range<Whole<1, 256>>,
        hard: bool = false,
    }

    pub struct Wind {
        from: Real<0, 360>,
        shadow: Real<0, 4> = Real(1.0),
        reach: Real<100, 20_000> = Real(3000.0),
    }

    pub struct Shelter {
        moisture: Share = Real(0.0),
        shade: Real<0, 50> = Real(0.0),
        hollows: Real<0, 50> = Real(0.0),
    }

    pub struct Terraces {
        step: Real<1, 1024>,
        riser: Share = Real(0.3),
    }

    pub struct Band {
        min: Option<Real<-100_000, 100_000>> = None,
        max: Option<Real<-100_000, 100_000>> = None,
        fade: Real<0, 100_000>,
    }

    pub struct Rivers {
        enabled: bool = true,
        catchment: Real<80, 4000>,
        source_height: Real<0, 1024>,
        width: Real<1, 32>,
        max_width: Real<2, 48>,
        meander: Real<0, 24>,
        incision: Real<0, 200> = Real(0.0),
        valley: Real<0, 8> = Real(1.0),
    }

    pub struct Lakes {
        enabled: bool = true,
        share: Share,
        width: Real<40, 2000>,
    }

    pub struct Warp {
        wavelength: Wavelength,
        octaves: Octaves = Whole(1),
        blocks: Real<0, 20_000>,
    }

    pub struct Climate {
        period: Whole<64, 16_000_000>,
        equator_z: Real<-64_000_000, 64_000_000>,
        equator: Celsius,
        pole: Celsius,
        lapse: Real<0, 10>,
        lapse_above: Real<0, 1024>,
        bend: Warp,
        rainfall: Field,
        choice: Field,
        dither: Dither,
        wind: Option<Wind> = None,
        wetter: Option<String> = None,
        shelter: Option<Shelter> = None,
        table_temperatures: Range<Celsius>,
        table: Vec<String>,
        zones: Vec<Zone> = Vec::new(),
    }

    pub struct Field {
        wavelength: Wavelength,
        octaves: Octaves = Whole(1),
        salt: Salt = Whole(0),
    }

    pub struct Dither {
        wavelength: Wavelength,
        temperature: Real<0, 50>,
        humidity: Share,
    }

    pub struct Zone {
        name: String,
        biome: String,
        height: Limits = Limits::default(),
        temperature: Limits = Limits::default(),
        water: Option<Water> = None,
        mask: Option<String> = None,
        fray: Option<Real<0, 1000>> = None,
    }

    pub struct Biome {
        code: Option<String> = None,
        colour: Colour,
        surface: Vec<Stratum>,
        giant: Option<Stand> = None,
        tree: Option<Stand> = None,
        shrub: Option<Stand> = None,
    }

    pub struct Stratum {
        block: String,
        depth: Whole<1, 64> = Whole(1),
    }

    pub struct Stand {
        spacing: Real<2, 32>,
        clearings: Share = Real(0.0),
    }

    pub struct SurfaceRule {
        name: String,
        biomes: Vec<String> = Vec::new(),
        height: Limits = Limits::default(),
        slope: Limits = Limits::default(),
        temperature: Limits = Limits::default(),
        flow: Option<Limits> = None,
        curvature: Option<Limits> = None,
        deposits: Option<Limits> = None,
        north: Option<Limits> = None,
        surface: Vec<Stratum>,
    }

    pub struct Cave {
        name: String,
        kind: CaveKind,
        noise: CaveNoise = CaveNoise::Perlin,
        wavelength: Real<8, 10_000>,
        stretch: Real<0, 100> = Real(1.0),
        size: Share,
        y: Range<Whole<1, 1023>>,
        roof: Whole<0, 1024> = Whole(4),
        mouths: Share = Real(0.0),
        depth: Whole<1, 1024> = Whole(1024),
        min_slope: Real<0, 100> = Real(0.0),
    }

    pub struct Entrances {
        share: Share = Real(0.2),
        sea_share: Share = Real(0.7),
        width: Real<5, 20> = Real(10.0),
    }

    pub struct CavePool {
        name: String,
        block: String,
        y: Whole<1, 1023>,
        depth: Whole<1, 32> = Whole(4),
        share: Share,
    }

    pub struct CaveCover {
        name: String,
        block: String,
        on: Anchor = Anchor::Floor,
        y: Range<Whole<1, 1023>>,
        tall: Range<Whole<1, 8>> = Range(Whole(1), Whole(1)),
        share: Share,
    }

    pub struct Vein {
        name: String,
        block: String,
        y: Range<Whole<0, 1023>>,
        spacing: Whole<4, 1024>,
        radius: Real<1, 16>,
        exposed: bool = false,
    }

    pub struct Cities {
        enabled: bool = true,
        salt: Salt = Whole(0),
        spacing: Whole<256, 1_000_000>,
        share: Share,
        width: Range<TownWidth>,
        max_slope: Real<0, 1>,
        road_width: Whole<3, 21>,
        street_width: Whole<3, 21>,
        pavement_width: Whole<1, 5>,
        pattern: Streets,
        density: Share,
        storeys: Whole<1, 120>,
        parks: Share,
        tree_spacing: Real<2, 32>,
        blocks: CityBlocks,
        facades: Vec<Facade>,
        zones: Vec<CityZone> = Vec::new(),
        sites: Vec<CitySite> = Vec::new(),
        country: Option<Country> = None,
        styles: Option<Vec<TownStyle>> = None,
    }

    pub struct Country {
        highways: bool = true,
        max_slope: Real<0, 1> = Real(0.15),
        harbours: bool = true,
        fields: Real<0, 4> = Real(1.0),
        snow_below: Celsius,
        blocks: CountryBlocks,
        crops: Vec<Crop> = Vec::new(),
    }

    pub struct CountryBlocks {
        track: String,
        road: String,
        masonry: String,
        terrace: String,
        pier: String,
        pile: String,
        lighthouse: [String; 2],
        flame: String,
        snow: String,
        bed: String,
        vegetables: String,
    }

    pub struct Crop {
        name: String,
        share: Real<0, 1_000_000> = Real(1.0),
        ground: Option<String> = None,
        plant: Option<String> = None,
        pitch: [Whole<1, 64>; 2] = [Whole(1); 2],
        temperature: Limits = Limits::default(),
        humidity: Limits = Limits::default(),
        slope: Limits = Limits::default(),
    }

    pub struct TownStyle {
        name: String,
        temperature: Limits = Limits::default(),
        humidity: Limits = Limits::default(),
        width: Limits = Limits::default(),
        share: Share = Real(1.0),
        facades: Vec<String>,
        storeys: Option<Whole<1, 120>> = None,
        road_width: Option<Whole<3, 21>> = None,
        pavement_width: Option<Whole<1, 5>> = None,
        blocks: BTreeMap<String, String> = BTreeMap::new(),
        boundaries: Vec<String> = Vec::new(),
        names: Vec<String>,
    }

    pub struct Structure {
        name: String,
        file: String,
        materials: Vec<String> = Vec::new(),
        blocks: BTreeMap<String, String> = BTreeMap::new(),
        at: Option<[Real<-64_000_000, 64_000_000>; 2]> = None,
        facing: Option<Facing> = None,
        spacing: Option<Whole<16, 1_000_000>> = None,
        share: Share = Real(1.0),
        biomes: Vec<String> = Vec::new(),
        slope: Limits = Limits::default(),
        height: Limits = Limits::default(),
        lots: Share = Real(0.0),
        footing: Footing = Footing::Level,
        foundation: Option<String> = None,
        sink: Whole<0, 255> = Whole(0),
    }

    pub struct CityBlocks {
        road: String,
        marking: String,
        pavement: String,
        path: String,
        foundation: String,
        floor: String,
        post: String,
        lamp: String,
        hedge: String,
    }

    pub struct Facade {
        name: String,
        storeys: Range<Whole<1, 120>>,
        wall: String,
        trim: String,
        roof: String,
        window: String,
        lit_window: String,
        lit: Share = Real(0.25),
        glazing: Share = Real(0.5),
        pitched: bool = false,
        hipped: Option<Share> = None,
        forms: Option<Vec<Form>> = None,
        tints: Option<Vec<String>> = None,
        base: Option<String> = None,
        spire: Option<String> = None,
        stilts: Option<Whole<0, 8>> = None,
    }

    pub struct CityZone {
        name: String,
        center: [Real<-2, 2>; 2] = [Real(0.0); 2],
        scatter: Real<0, 2> = Real(0.0),
        radius: Real<0, 4>,
        chance: Share = Real(1.0),
        min_width: Real<0, 10_000> = Real(0.0),
        pattern: Option<Streets> = None,
        density: Option<Share> = None,
        height: Option<Real<0, 20>> = None,
        land: Option<LandUse> = None,
    }

    pub struct CitySite {
        name: String,
        center: [Real<-64_000_000, 64_000_000>; 2],
        width: TownWidth,
        zones: Option<Vec<CityZone>> = None,
        style: Option<String> = None,
    }

    pub struct Plants {
        density: Real<0, 4> = Real(1.0),
        tree_line: Real<0, 1024>,
        clearings: Field,
        stands: Option<Wavelength> = None,
    }

    pub struct Species {
        file: String,
        system: Whole<0, 1000> = Whole(0),
        scene: Option<bool> = None,
        materials: Vec<String>,
        derivations: Range<Whole<0, 1000>> = Range(Whole(4), Whole(4)),
        size: Range<Real<0, 64>> = Range(Real(1.0), Real(1.0)),
        angle_variance: Share = Real(0.2),
        salt: Salt = Whole(0),
        variants: Whole<1, 64> = Whole(8),
        modelled: bool = false,
        resolution: Whole<2, 8> = Whole(4),
        tier: Tier = Tier::Tree,
        ground: Vec<String> = Vec::new(),
        max_slope: Real<0, 100> = Real(1.0),
        temperature: Limits = Limits::default(),
        biomes: BTreeMap<String, Real<0, 1_000_000>>,
    }

    pub struct Cover {
        name: String,
        block: String,
        place: Habitat = Habitat::Land,
        ground: Vec<String> = Vec::new(),
        tall: Range<Whole<1, 8>> = Range(Whole(1), Whole(1)),
        patches: Option<Patches> = None,
        biomes: BTreeMap<String, Density>,
    }

    pub struct Patches {
        wavelength: Wavelength,
        share: Share,
    }

    pub struct Block {
        kind: BlockKind = BlockKind::Opaque,
        texture: Option<String> = None,
        top: Option<String> = None,
        bottom: Option<String> = None,
        emission: Colour = Colour::BLACK,
    }

    pub struct Texture {
        file: Option<String> = None,
        pattern: Pattern = Pattern::Grain,
        colours: Vec<Colour> = Vec::new(),
        shine: Share = Real(0.0),
        tint: Tint = Tint::None,
    }
}

impl Heightmap {
    /// Worlds of the first release have no `reading`, and keep its readers, resampling and edges.
    pub fn is_first_reading(&self) -> bool {
        self.reading.is_none()
    }
}

impl Layer {
    /// A key that differs from its default although the source has no use for it.
    pub fn idle_key(&self) -> Option<&'static str> {
        let keys = [
            ("fractal", self.fractal != Fractal::Fbm),
            ("wavelength", self.wavelength.0 != WAVELENGTH),
            ("octaves", self.octaves.0 != 1),
            ("hurst", self.hurst.0 != HURST),
            ("faults", self.faults.0 != FAULTS),
            ("fault_hurst", self.fault_hurst.is_some()),
            ("strength", self.strength.0 != 1.0),
            ("value", self.value.0 != 0.0),
            ("lacunarity", self.lacunarity.is_some()),
            ("shape", self.shape.is_some()),
        ];
        keys.into_iter().find(|&(key, is_set)| is_set && !self.source.uses(key)).map(|key| key.0)
    }
}

/// How many of the first layers are sampled on the coarse lattice.
pub fn coarse_count(layers: &[Layer]) -> usize {
    let run = layers.iter().take_while(|layer| layer.coarse || !layer.enabled).count();
    layers[..run].iter().rposition(|layer| layer.enabled).map_or(0, |last| last + 1)
}

impl Source {
    /// Whether a layer with this source has a use for a key.
    pub fn uses(self, key: &str) -> bool {
        use Source::*;
        let is_noise = matches!(
            self,
            White
                | Value
                | CubicValue
                | Perlin
                | Simplex
                | OpenSimplex
                | Worley
                | WorleySecond
                | WorleyEdges
                | WorleyCells
        );
        let is_subdivided = matches!(self, Midpoint | DiamondSquare);
        match key {
            "fractal" => is_noise,
            "wavelength" | "octaves" | "persistence" | "lacunarity" => is_noise || self == Erosion,
            "hurst" => is_subdivided,
            "grid" => is_subdivided || self == Faults,
            "faults" | "fault_hurst" => self == Faults,
            "strength" => self == Erosion,
            "value" => self == Constant,
            "input" => self == Layer,
            "shape" => matches!(self, Circle | Polygon | Path),
            "wear" => self == StreamPower,
            "heightmap" => self == Heightmap,
            _ => true,
        }
    }
}

impl Warp {
    pub fn build(&self, key: Key) -> noise::Warp {
        noise::Warp::new(key, self.wavelength.0, self.octaves.0, self.blocks.0)
    }
}

impl Field {
    pub fn noise(&self, key: Key) -> Noise {
        Noise::fbm(key.nth(self.salt.0.into()), self.wavelength.0, self.octaves.0)
    }
}

/// Declares the words that a key may have.
macro_rules! choices {
    ($(pub enum $name:ident { $($word:ident),+ })+) => {
        #[cfg(test)]
        fn words() -> serde_json::Value {
            serde_json::json!([$($($name::$word),+),+])
        }
        $(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
        #[serde(rename_all = "snake_case")]
        pub enum $name { $($word),+ }
        )+
    };
}

choices! {
    pub enum Source {
        White, Value, CubicValue, Perlin, Simplex, OpenSimplex, Worley, WorleySecond, WorleyEdges,
        WorleyCells, Circle, Polygon, Path, Midpoint, DiamondSquare,
        Faults, Heightmap, Erosion, StreamPower, Constant, Distance, Height, Layer
    }
    pub enum Paints { Height, Surface, Biome, Woods }
    pub enum Edge { Fade, Tile }
    pub enum Water { None, Shore, River, Lake, Sea }
    pub enum Blend { None, Add, Subtract, Multiply, Min, Max, Replace }
    pub enum CaveKind { Tunnels, Caverns }
    pub enum Anchor { Floor, Roof }
    pub enum CaveNoise { Perlin, Simplex }
    pub enum Streets { Grid, Radial, Organic }
    pub enum LandUse { Buildings, Park, Open }
    pub enum Form { House, Row, Courtyard, Barn, Hall, Church, RoundTower, Domed }
    pub enum Facing { North, East, South, West }
    pub enum Footing { Level, Foundation }
    pub enum Tier { Giant, Tree, Shrub }
    pub enum Habitat { Land, Shore, Water }
    pub enum Density { Dense, Normal, Sparse, None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_and_word_is_documented_and_every_documented_key_exists() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/recipes.md");
        if std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("Cargo.toml.orig").exists() {
            return eprintln!("skipped: a packaged crate has no docs");
        }
        let (page, words) = (std::fs::read_to_string(path).unwrap(), words());
        let words = words.as_array().unwrap().iter().map(|word| word.as_str().unwrap());
        let known = || KEYS.iter().copied().chain(["extends", "drop", "seed", "layer_order"]);
        let missing = known().chain(words).filter(|key| !page.contains(&format!("`{key}`")));
        assert_eq!(missing.collect::<Vec<_>>(), [""; 0]);

        let tables = page.split("\n\n").filter(|text| {
            text.strip_prefix('|')
                .is_some_and(|row| row.split('|').next().unwrap().contains(" key "))
        });
        let first_cells = tables
            .flat_map(|table| table.lines().skip(2))
            .map(|row| row.split('|').nth(1).unwrap());
        let documented: Vec<_> =
            first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
        assert!(documented.len() > 80);
        assert_eq!(documented.into_iter().find(|key| known().all(|other| other != *key)), None);
    }
}
