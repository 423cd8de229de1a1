//! What is wrong with a recipe, and at which key.

use std::fmt;

use super::suggestion::suggestion;

/// The way to a key, such as `layers.hills.octaves`. Named entries of a list go by their name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KeyPath(pub Vec<String>);

impl KeyPath {
    pub fn new(dotted: &str) -> Self {
        Self(dotted.split('.').map(|part| part.trim().into()).collect())
    }

    pub fn join(&self, part: impl ToString) -> Self {
        Self([&self.0[..], &[part.to_string()]].concat())
    }

    pub fn fault(&self, cause: impl ToString) -> Fault {
        Fault { key: self.clone(), cause: cause.to_string() }
    }

    /// The index of `name` among `known`, or a fault that suggests the likeliest.
    pub fn find<S: AsRef<str>>(&self, kind: &str, name: &str, known: &[S]) -> Result<usize, Fault> {
        known.iter().position(|known| known.as_ref() == name).ok_or_else(|| {
            let advice = suggestion(name, known.iter().map(AsRef::as_ref));
            self.fault(format!("there is no {kind} `{name}`; {advice}"))
        })
    }
}

impl fmt::Display for KeyPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("."))
    }
}

/// A mistake whose file and line have not been looked up yet.
#[derive(Clone, Debug)]
pub struct Fault {
    pub key: KeyPath,
    pub cause: String,
}

/// Puts serde's messages in a recipe's terms.
pub(super) fn reword(message: &str) -> String {
    // The quoted words are the wrong one, then those that would do.
    let mut quoted = message.split('`').skip(1).step_by(2);
    let first = quoted.next().unwrap_or_default();
    if message.starts_with("unknown field") {
        format!("there is no key `{first}`; {}", suggestion(first, quoted))
    } else if message.starts_with("unknown variant") {
        format!("there is no choice `{first}`; {}", suggestion(first, quoted))
    } else if message.starts_with("missing field") {
        format!(
            "the key `{first}` is missing; add it, or build on a preset with `extends = \"default\"`"
        )
    } else {
        let message = message.replace("invalid type:", "found").replace("f64", "a number");
        message.replace("a sequence", "a list").replace("a map", "a table")
    }
}
