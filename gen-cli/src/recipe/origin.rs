//! Where each key of a recipe was written, for errors and for finding the files that it names.

use std::path::PathBuf;

use toml::de::{DeTable, DeValue};

use super::fault::{Fault, KeyPath};
use super::{Diagnostic, RecipeError};

/// One of the things that a recipe was put together from.
#[derive(Clone, Debug)]
pub enum Origin {
    Text {
        label: String,
        text: String,
        /// Where its files are; `None` for a preset.
        folder: Option<PathBuf>,
    },
    Setting {
        key: KeyPath,
        /// The option with its value.
        given: String,
    },
    /// A stored world, whose input files are already read.
    World { label: String },
}

impl Origin {
    /// The origin that says the most about `key`. Of equals, the last one had the final word.
    pub fn of<'a>(origins: &'a [Self], key: &KeyPath) -> &'a Self {
        // Tracing parses the text again.
        if let [only] = origins {
            return only;
        }
        origins.iter().max_by_key(|origin| origin.trace(key).0).expect("a recipe has an origin")
    }

    pub fn explain(&self, fault: &Fault) -> RecipeError {
        let (file, text) = match self {
            Self::Text { label, text, .. } => (label, &**text),
            Self::World { label } | Self::Setting { given: label, .. } => (label, ""),
        };
        let mut found = Diagnostic::in_text(file, text, self.trace(&fault.key).1, &fault.cause);
        found.key = (!fault.key.0.is_empty()).then(|| fault.key.to_string());
        RecipeError(found.into())
    }

    /// How many parts of `path` this origin has, and the offset in its text of the last of them.
    fn trace(&self, path: &KeyPath) -> (usize, Option<usize>) {
        match self {
            Self::Text { text, .. } => DeTable::parse(text)
                .map_or((0, None), |table| trace_in(&DeValue::Table(table.into_inner()), &path.0)),
            Self::Setting { key, .. } => {
                let related = key.0.iter().zip(&path.0).all(|(a, b)| a == b);
                (if related { path.0.len() } else { 0 }, None)
            }
            Self::World { .. } => (path.0.len(), None),
        }
    }
}

fn trace_in(mut value: &DeValue<'_>, path: &[String]) -> (usize, Option<usize>) {
    let mut offset = None;
    for (depth, key) in path.iter().enumerate() {
        let child = match value {
            DeValue::Table(table) => {
                let entry = table.iter().find(|(name, _)| name.get_ref() == key);
                entry.map(|(name, child)| (name.span().start, child))
            }
            DeValue::Array(list) => {
                let named = list.iter().find(|entry| {
                    entry.get_ref().get("name").and_then(|name| name.get_ref().as_str())
                        == Some(key)
                });
                let entry = named.or_else(|| list.get(key.parse::<usize>().ok()?));
                entry.map(|child| (child.span().start, child))
            }
            _ => None,
        };
        let Some((start, child)) = child else { return (depth, offset) };
        (offset, value) = (Some(start), child.get_ref());
    }
    (path.len(), offset)
}
