//! The tools that work on the land itself: brushes, and pouring water.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use serde_json::{Value, json};
use voxgen_format::stream::Dab;
use voxgen_format::{ColumnPos, MAX_COORDINATE};

use super::{Editor, EditorState, brush, changes};
use crate::Generator;
use crate::noise::Points;
use crate::recipe::spec::Paints;
use crate::recipe::{KeyPath, tree};
use crate::terrain::hydrology::ponds::{End, REACH};

impl Editor {
    pub(super) fn dab(&mut self, dab: &Dab, gesture: u32, generator: &mut Generator) -> Result<()> {
        let (layer, mut state) = self.layer_for(brush::layer_kind(dab)?)?;
        let land = generator.land();
        let level = match self.flattening {
            Some((open, level)) if open == gesture => level,
            _ => land.sculpted_heights(&Points::from_iter([dab.at]))[0].round(),
        };
        self.flattening = Some((gesture, level));
        let painting = Arc::make_mut(state.paintings.entry(layer).or_default());
        brush::apply(dab, painting, land, level);
        ensure!(!painting.is_full(), "this layer is full; switch it off, and a new one is begun");
        if state.text != self.shown.state.text {
            return self.step_to(state, Some(gesture), generator);
        }
        // The text is the same, so the recipe needn't be read again.
        self.shown.recipe.paintings.clone_from(&state.paintings);
        let repainted = generator.repaint(&self.shown.recipe);
        self.change.add(repainted.inspect_err(|_| {
            self.shown.recipe.paintings.clone_from(&self.shown.state.paintings);
        })?);
        if state != self.shown.state {
            self.history.record(std::mem::replace(&mut self.shown.state, state), Some(gesture));
        }
        Ok(())
    }

    /// The last layer of a kind that is switched on, or a new one; and a state in which it has a
    /// file of its own.
    fn layer_for(&self, paints: Paints) -> Result<(String, EditorState)> {
        let (shown, text) = (&self.shown, &self.shown.state.text);
        let found =
            shown.recipe.spec.painted.iter().rfind(|layer| layer.enabled && layer.paints == paints);
        if let Some(layer) = found.filter(|layer| self.file.own_file(&layer.name, text).is_some()) {
            return Ok((layer.name.clone(), shown.state.clone()));
        }
        let mut recipe = shown.tree.clone();
        let name = found.map(|layer| layer.name.clone()).unwrap_or_else(|| {
            let stem = match paints {
                Paints::Height => "sculpt",
                Paints::Surface => "surface",
                Paints::Biome => "biome",
            };
            changes::append(&mut recipe, "painted", stem, json!({"paints": paints}))
        });
        let file = self.file.name_for(&name, text);
        tree::merge(&mut recipe, json!({"painted": [{"name": name, "file": file}]}));
        let mut state = shown.state_with(&recipe)?;
        state.paintings.entry(name.clone()).or_default();
        Ok((name, state))
    }
}

/// Adds a pond where water from a column ends up, or removes the ponds that cover it.
pub fn pour(
    recipe: &mut Value,
    at: ColumnPos,
    depth: Option<u16>,
    generator: &Generator,
) -> Result<()> {
    let limit = (MAX_COORDINATE - REACH) as u32;
    ensure!(at.iter().all(|at| at.unsigned_abs() <= limit), "that is the edge of the world");
    let land = generator.land();
    let mut covering = land.ponds.iter().filter(|(_, pond)| pond.covers(at)).peekable();
    if covering.peek().is_some() {
        let mut drain = |name| tree::remove(recipe, &KeyPath::new("ponds").join(name));
        return covering.try_for_each(|(name, _)| drain(name)).map_err(anyhow::Error::msg);
    }
    let bottom = match land.run_downhill(at) {
        End::Hollow(bottom) => bottom,
        End::Water => bail!("the water runs into other water; dig a hollow to hold it"),
        End::Away => bail!("the water finds no hollow within {REACH} blocks; dig one to hold it"),
    };
    let ground = land.survey(Points::from_iter([bottom])).ground[0] + land.sea_level;
    let mut pond = json!({"at": bottom});
    if let Some(depth) = depth {
        pond["level"] = (ground + i32::from(depth)).min(land.world_height - 2).into();
    }
    changes::append(recipe, "ponds", "pond", pond);
    Ok(())
}

/// A pond that has just been given a level keeps the one that it has.
pub fn start_pond_level(recipe: &mut Value, key: &[String], generator: &Generator) {
    let land = generator.land();
    for (name, pond) in land.ponds.iter().filter(|(_, pond)| pond.asked.1.is_none()) {
        if key == ["ponds", name, "level"]
            && let Ok(level) = tree::reach(recipe, key, false)
            && *level == 0
        {
            *level = (pond.level + land.sea_level).into();
        }
    }
}
