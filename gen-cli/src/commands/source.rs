//! The options that say which world is meant.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use voxgen_format::World;

use crate::generator::identity;
use crate::recipe::Draft;
use crate::{Generator, Recipe, Seed};

#[derive(Args, Default)]
#[command(next_help_heading = "Which world")]
pub struct Source {
    /// Any integer or text [default: 42]
    #[arg(long, allow_negative_numbers = true)]
    seed: Option<String>,
    /// A TOML file or a preset; `voxgen recipe` lists them [default: default]
    #[arg(long, value_name = "FILE|PRESET")]
    recipe: Option<PathBuf>,
    /// Change one key of the recipe, such as world.sea_level=80; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Take the seed and the recipe from a stored world
    #[arg(long, value_name = "DIR", conflicts_with_all = ["seed", "recipe", "set"])]
    world: Option<PathBuf>,
}

impl Source {
    pub fn generator(&self) -> Result<Generator> {
        let (recipe, seed) = self.resolve(None)?;
        Ok(Generator::new(&recipe, &seed)?)
    }

    /// The world that `--world` names.
    pub fn world(&self) -> Result<Option<World>> {
        Ok(self.world.as_deref().map(World::open).transpose()?)
    }

    pub fn recipe_file(&self) -> Option<&PathBuf> {
        self.recipe.as_ref()
    }

    /// The generator of an existing world. Options that say otherwise are refused.
    pub fn generator_for(&self, world: &World) -> Result<Generator> {
        let (recipe, seed) = self.resolve(Some(world))?;
        let generator = Generator::new(&recipe, &seed)?;
        let (wanted, stored) = (generator.manifest(), world.manifest());
        let changed_input =
            wanted.inputs.iter().find(|(name, sum)| stored.inputs.get(*name) != Some(sum));
        let difference = if wanted.seed != stored.seed {
            format!("its seed is {}, not {}", stored.seed, wanted.seed)
        } else if let Some(difference) = recipe.difference_from(&stored.recipe) {
            difference
        } else if let Some((name, _)) = changed_input {
            format!("its copy of {name} differs from {}", recipe.inputs[name].label)
        } else {
            return Ok(generator);
        };
        let folder = world.folder().display();
        bail!(
            "{folder} holds another world: {difference}; leave out the option to grow that world, or choose another folder"
        )
    }

    /// What is left out comes from `--world`, then from `fallback`, then from the defaults.
    pub fn resolve(&self, fallback: Option<&World>) -> Result<(Recipe, Seed)> {
        let named = self.world()?;
        let stored = named.as_ref().or(fallback);
        if let Some(world) =
            stored.filter(|world| identity(world.manifest()) != world.manifest().id)
        {
            bail!(
                "the seed or recipe in {} was changed after the world was made, so new chunks would not fit the old; undo the change",
                world.folder().join("world.json").display()
            );
        }
        let mut draft = match (&self.recipe, stored) {
            (Some(name), _) => Draft::named(name)?,
            (None, Some(world)) => Draft::stored(world)?,
            (None, None) => Draft::named(Path::new("default"))?,
        };
        for setting in &self.set {
            draft.set(setting)?;
        }
        let seed = self.seed.as_deref().or(stored.map(|world| world.manifest().seed.as_str()));
        Ok((draft.finish()?, seed.map(Seed::from).unwrap_or_default()))
    }
}
