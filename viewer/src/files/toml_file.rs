//! Reads the TOML files that users write: settings, camera paths and the indices of sprite sheets.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use serde::de::DeserializeOwned;

/// Reads a file in any encoding and letter case. An error gives the place, and ends with `hint`.
pub fn read<T: DeserializeOwned>(file: &Path, hint: &str) -> Result<T> {
    let bytes = std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    let text = voxgen_format::text::decode(&bytes).to_ascii_lowercase();
    toml::from_str(&text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let place = voxgen_format::text::place_in(&file.display().to_string(), &text, offset);
        let problem = error.message().trim().replace(char::is_control, " ");
        anyhow!("{place}: {problem}; {hint}")
    })
}

/// Defines a function for `deserialize_with` that refuses numbers outside a range. Refused while it
/// is read, a number gets its line in the error.
macro_rules! checked {
    ($name:ident: $type:ty, $range:expr) => {
        fn $name<'de, D: serde::Deserializer<'de>>(from: D) -> Result<$type, D::Error> {
            let (number, range) = (<$type as serde::Deserialize>::deserialize(from)?, $range);
            range.contains(&number).then_some(number).ok_or_else(|| {
                let (name, low, high) = (stringify!($name), range.start(), range.end());
                serde::de::Error::custom(format!("`{name}` must be from {low} to {high}"))
            })
        }
    };
}
pub(crate) use checked;
