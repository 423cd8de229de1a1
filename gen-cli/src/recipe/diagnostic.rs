//! Errors and warnings about a recipe, as text and as data.

use std::fmt;

/// Something about a recipe, with its place as far as that is known. It displays as one message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Such as `layers.hills.octaves`. The entries of a list go by their names.
    pub key: Option<String>,
    /// The recipe's file, or else what stands for it, such as `preset alpine`.
    pub file: Option<String>,
    /// Counted from 1.
    pub line: Option<usize>,
    /// Letters from the start of the line, counted from 1.
    pub column: Option<usize>,
    /// What is wrong, and what to do about it.
    pub message: String,
    /// Whether the message names its own place, and is displayed alone.
    pub(super) is_whole: bool,
}

impl Diagnostic {
    /// A message about a place in a text, given by its byte.
    pub(super) fn in_text(file: &str, text: &str, offset: Option<usize>, message: &str) -> Self {
        let place = offset.map(|offset| voxgen_format::text::line_and_column(text, offset));
        let (line, column) = place.unzip();
        Self { file: Some(file.into()), line, column, message: message.into(), ..Self::default() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file.as_ref().filter(|_| !self.is_whole) {
            write!(f, "{file}:")?;
            self.line.iter().chain(&self.column).try_for_each(|number| write!(f, "{number}:"))?;
            self.key.iter().try_for_each(|key| write!(f, " {key}:"))?;
            f.write_str(" ")?;
        }
        f.write_str(&self.message)
    }
}

/// Why a recipe cannot be used. The message names the file, the line, the key and what to do.
///
/// ```
/// let error = voxgen::Recipe::from_toml("extends = 'flat'\nworld.heigth = 64").unwrap_err();
/// let found = error.diagnostic();
/// assert_eq!((found.key.as_deref(), found.line), (Some("world.heigth"), Some(2)));
/// assert!(found.message.contains("did you mean `height`"));
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct RecipeError(pub(super) Box<Diagnostic>);

impl RecipeError {
    /// The same as data.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0
    }

    /// With a message that names the file itself.
    pub(crate) fn about(file: Option<&str>, message: String) -> Self {
        let file = file.map(Into::into);
        Self(Box::new(Diagnostic { file, message, is_whole: true, ..Diagnostic::default() }))
    }
}
