use anyhow::{Context, Result};
use clap::Args;
use voxgen_format::ColumnPos;

use super::source::WorldOptions;
use super::{options, output};
use crate::generator::locate::{Landmark, MAX_RADIUS};
use crate::recipe::suggestion::suggestion;

const FEATURES: [(&str, Landmark); 4] = [
    ("city", Landmark::Town),
    ("lake", Landmark::Lake),
    ("river", Landmark::River),
    ("peak", Landmark::Peak),
];

/// Find the nearest city, lake, river, peak or biome
#[derive(Args)]
#[command(after_help = "Examples:
  voxgen locate city
  voxgen locate taiga --seed 7 --center 5000,0 --json")]
pub struct Locate {
    /// city, lake, river, peak, or the name of a biome
    what: String,
    /// Where to search from, in blocks
    #[arg(long, value_name = "X,Z", default_value = "0,0", value_parser = options::center, allow_hyphen_values = true)]
    center: ColumnPos,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: WorldOptions,
}

impl Locate {
    pub fn run(self) -> Result<()> {
        let generator = self.source.generator()?;
        let (manifest, what) =
            (generator.manifest(), self.what.to_lowercase().replace([' ', '-'], "_"));
        let biomes = manifest
            .biomes
            .iter()
            .zip(0..=u8::MAX)
            .map(|(biome, index)| (biome.name.as_str(), Landmark::Biome(index)));
        let targets = FEATURES.into_iter().chain(biomes);
        let Some((_, target)) = targets.clone().find(|target| target.0 == what) else {
            let advice = suggestion(&what, targets.map(|target| target.0));
            return Err(options::usage_error(format!(
                "this world has nothing called `{what}`; {advice}"
            )));
        };
        let seed = &manifest.seed;
        let [x, y, z] = generator.locate(target, self.center)?
            .with_context(|| format!("seed {seed} has no {what} within {MAX_RADIUS} blocks; try another --center or recipe"))?;
        let distance = libm::hypot(f64::from(x - self.center[0]), f64::from(z - self.center[1]))
            .round() as u32;
        if self.json {
            return output::print(
                serde_json::json!({"x": x, "y": y, "z": z, "distance": distance, "seed": seed}),
            );
        }
        output::print(format_args!(
            "Seed {seed}: the nearest {what} is at {x},{z} and y = {y}, {distance} blocks away."
        ))
    }
}
