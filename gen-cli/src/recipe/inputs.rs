//! The files that a recipe names. A world keeps a copy of each.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use voxgen_format::text;

use super::embedded;

/// The most bytes in a recipe, a grammar or a `.vox` file.
const MAX_BYTES: u64 = 16 << 20;

#[derive(Clone, Debug)]
pub struct Input {
    /// What errors call it.
    pub label: String,
    /// Where it is on disk, unless it is built in or comes from a world.
    pub path: Option<PathBuf>,
    /// Text is UTF-8 with `\n`, so that how it was saved leaves no trace in the world.
    pub bytes: Vec<u8>,
}

impl Input {
    /// Reads `name` from `folder`, or else takes the built-in plant file of that name.
    pub fn plant(folder: Option<&Path>, name: &Path) -> Result<Self, String> {
        let on_disk = folder.map(|folder| find_file(folder, name));
        let built_in = name.to_str().and_then(embedded::plant);
        if let Some(text) = built_in.filter(|_| !on_disk.as_ref().is_some_and(|path| path.exists()))
        {
            return Ok(Self { label: name.display().to_string(), path: None, bytes: text.into() });
        }
        let path = on_disk.unwrap_or_else(|| name.into());
        let bytes =
            read(&path).map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
        let mut input = Self { label: path.display().to_string(), path: Some(path), bytes };
        if !input.is_vox() {
            input.bytes = text::decode(&input.bytes).into();
        }
        Ok(input)
    }

    pub fn is_vox(&self) -> bool {
        self.bytes.starts_with(b"VOX ") || self.label.to_lowercase().ends_with(".vox")
    }

    /// A plain file name for the world's copy. Files that share a name get a `number` above 1.
    pub fn stored_name(&self, number: usize) -> String {
        let stem = Path::new(&self.label).file_stem().unwrap_or_default().to_string_lossy();
        let plain = |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' };
        let stem: String = stem.chars().take(48).map(plain).collect();
        let suffix = if number > 1 { format!("_{number}") } else { String::new() };
        format!("{stem}{suffix}.{}", if self.is_vox() { "vox" } else { "lsys" })
    }
}

/// Recipes travel between systems, so a name may have backslashes or be in another letter case.
pub fn find_file(folder: &Path, name: &Path) -> PathBuf {
    let exact = folder.join(name);
    if exact.exists() {
        return exact;
    }
    let path = folder.join(name.to_string_lossy().replace('\\', "/"));
    let parent = path.parent().map(|parent| Path::new(".").join(parent));
    let siblings = parent.and_then(|parent| parent.read_dir().ok()).into_iter().flatten().flatten();
    let wanted = path.file_name().unwrap_or_default();
    let alike =
        siblings.map(|entry| entry.file_name()).filter(|name| name.eq_ignore_ascii_case(wanted));
    alike
        .max_by_key(|name| (name == wanted, name.clone()))
        .map_or(exact, |name| path.with_file_name(name))
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(io::Error::other(format!("it is larger than {} MiB", MAX_BYTES >> 20)));
    }
    Ok(bytes)
}
