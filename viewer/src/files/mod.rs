//! Finds the user's files in any letter case, and names new ones.

pub mod picture;
pub mod toml_file;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// A folder's files by their names in lower case, without the hidden ones.
pub fn list(folder: &Path) -> Result<BTreeMap<String, PathBuf>> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let entries = std::fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries =
        entries.with_context(|| format!("cannot read the folder {}", folder.display()))?;
    entries.sort_by_key(|entry| entry.file_name());
    let named = entries.iter().map(|e| (e.file_name().to_string_lossy().to_lowercase(), e.path()));
    Ok(named.filter(|(name, _)| !name.starts_with('.')).collect())
}

/// The first of `STEM-1.EXTENSION`, `STEM-2.EXTENSION` and so on that doesn't exist.
pub fn unused_name(stem: &str, extension: &str) -> PathBuf {
    let mut names = (1..).map(|number| PathBuf::from(format!("{stem}-{number}.{extension}")));
    names.find(|name| name.symlink_metadata().is_err()).expect("the numbers don't run out")
}
