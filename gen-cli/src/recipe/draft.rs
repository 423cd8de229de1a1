//! Puts a recipe together from presets, files, a stored world and `--set`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;
use voxgen_format::{World, text};

use super::fault::{self, KeyPath, RecipeError};
use super::inputs::{self, Input};
use super::origin::{Origin, place_in};
use super::spec::Spec;
use super::{Recipe, embedded, tree};

const MAX_EXTENDS: usize = 16;

#[derive(Default)]
pub struct Draft {
    tree: Value,
    origins: Vec<Origin>,
    /// The input files of the world that the draft started from.
    stored: BTreeMap<String, Input>,
}

impl Draft {
    /// Starts from a preset or a file.
    pub fn named(name: &Path) -> Result<Self, RecipeError> {
        let mut draft = Self::default();
        draft.add(name, Path::new(""), 0)?;
        Ok(draft)
    }

    pub fn stored(world: &World) -> Result<Self, RecipeError> {
        let mut stored = BTreeMap::new();
        for name in world.manifest().inputs.keys() {
            let bytes = world.input(name).map_err(|cause| {
                RecipeError(format!(
                    "{cause}; restore it, or run `voxgen generate` with the world's own --recipe"
                ))
            })?;
            stored.insert(name.clone(), Input { label: name.clone(), path: None, bytes });
        }
        let label = format!("the recipe in {}", world.folder().join("world.json").display());
        Ok(Self {
            tree: world.manifest().recipe.clone(),
            origins: vec![Origin::World { label }],
            stored,
        })
    }

    /// Applies `KEY=VALUE`. A value that isn't TOML is taken as text.
    pub fn set(&mut self, given: &str) -> Result<(), RecipeError> {
        let refuse = |cause: &str| RecipeError(format!("--set {given}: {cause}"));
        let (key, text) = given.split_once('=').ok_or_else(|| refuse("write KEY=VALUE"))?;
        let (key, text) = (KeyPath::new(key), text.trim());
        let value = text.parse().unwrap_or_else(|_| toml::Value::String(text.into()));
        let value = tree::from_toml(value, &key).map_err(|fault| refuse(&fault.cause))?;
        *tree::reach(&mut self.tree, &key.0, true).map_err(|cause| refuse(&cause))? = value;
        self.origins.push(Origin::Setting { key, given: given.into() });
        Ok(())
    }

    /// Checks keys, types and ranges, and reads the files that the recipe names.
    pub fn finish(self) -> Result<Recipe, RecipeError> {
        let explain = |fault: fault::Fault| Origin::of(&self.origins, &fault.key).explain(&fault);
        let mut spec: Spec = serde_path_to_error::deserialize(&self.tree).map_err(|error| {
            let key = tree::named_path(&self.tree, error.path());
            explain(key.fault(fault::reword(&error.inner().to_string())))
        })?;
        let mut inputs = BTreeMap::<String, Input>::new();
        for (name, species) in &mut spec.species {
            let key = KeyPath::new("species").join(name).join("file");
            let file = Path::new(&species.file);
            let input = match Origin::of(&self.origins, &key) {
                Origin::Text { folder, .. } => Input::plant(folder.as_deref(), file),
                Origin::Setting { .. } => Input::plant(Some(Path::new("")), file),
                // A world may come from a stranger, so its recipe gets no other files.
                Origin::World { .. } => (self.stored.get(&species.file).cloned())
                    .ok_or_else(|| format!("the world has no input file {:?}", species.file)),
            };
            let input = input.map_err(|cause| explain(key.fault(cause)))?;
            let is_free =
                |name: &String| inputs.get(name).is_none_or(|other| other.bytes == input.bytes);
            species.file = (1..)
                .map(|number| input.stored_name(number))
                .find(is_free)
                .expect("numbers don't end");
            inputs.insert(species.file.clone(), input);
        }
        Ok(Recipe { spec, inputs, origins: self.origins })
    }

    fn add(&mut self, name: &Path, beside: &Path, depth: usize) -> Result<(), RecipeError> {
        let (label, text, folder) = read_named(name, beside)?;
        let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
            let place = place_in(&label, &text, error.span().map_or(0, |span| span.start));
            RecipeError(format!("{place}: {}", error.message()))
        })?;
        let beside = folder.clone().unwrap_or_default();
        let origin = Origin::Text { label, text, folder };
        let refuse = |key: &str, cause: &str| origin.explain(&KeyPath::new(key).fault(cause));
        let mut changes = tree::from_toml(table.into(), &KeyPath::default())
            .map_err(|fault| origin.explain(&fault))?;
        let mut take = |key: &str| changes.as_object_mut().and_then(|table| table.remove(key));

        match take("extends") {
            None => {}
            Some(_) if depth == MAX_EXTENDS => {
                return Err(refuse("extends", "the recipes extend each other in a circle"));
            }
            Some(Value::String(base)) => match read_named(base.as_ref(), &beside) {
                Ok(_) => self.add(base.as_ref(), &beside, depth + 1)?,
                Err(error) => return Err(refuse("extends", &error.0)),
            },
            Some(_) => return Err(refuse("extends", "name a preset or a file, in quotes")),
        }
        let dropped = take("drop").map_or(Ok(Vec::new()), serde_json::from_value::<Vec<String>>);
        for key in dropped
            .map_err(|_| refuse("drop", "list keys, such as [\"caves\", \"species.oak\"]"))?
        {
            tree::remove(&mut self.tree, &KeyPath::new(&key))
                .map_err(|cause| refuse("drop", &cause))?;
        }
        tree::merge(&mut self.tree, changes);
        self.origins.push(origin);
        Ok(())
    }
}

/// The label, text and folder of a preset or a file.
fn read_named(
    name: &Path,
    beside: &Path,
) -> Result<(String, String, Option<PathBuf>), RecipeError> {
    if let Some(text) = name.to_str().and_then(embedded::preset) {
        return Ok((format!("preset {}", name.display()), text.into(), None));
    }
    let path = inputs::find_file(beside, name);
    let bytes = inputs::read(&path).map_err(|cause| {
        let presets =
            fault::advice(&name.to_string_lossy(), embedded::PRESETS.iter().map(|preset| preset.0));
        RecipeError(format!(
            "cannot read the recipe {}: {cause}; name a file, or for a preset, {presets}",
            path.display()
        ))
    })?;
    Ok((path.display().to_string(), text::decode(&bytes), path.parent().map(Into::into)))
}
