//! Writes results whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use voxgen_format::{create_folder, replace_file};

/// Parsed TOML takes a hundred times the memory of its text.
pub const MAX_TOML_BYTES: u64 = 1 << 20;

/// Writes a file whole, or leaves the old one as it was.
pub fn save<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let mut result = None;
    let buffered = |file: &mut File| -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        result = Some(write(&mut out)?);
        Ok(out.flush()?)
    };
    let save = || {
        ensure!(!path.is_dir(), "it is a folder; name a file");
        // Renaming would put a file in the place of a pipe, or of a device such as /dev/stdout.
        let is_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
            .iter()
            .any(|stream| path.starts_with(stream));
        if is_stream || path.metadata().is_ok_and(|found| !found.is_file()) {
            buffered(&mut File::create(path)?)
        } else {
            replace_file(&prepare(path)?, buffered)
        }
    };
    save().with_context(|| format!("cannot write {}", path.display()))?;
    Ok(result.expect("it was written"))
}

/// Fills a new or empty folder. One with anything in it may hold someone's building, so it is never
/// replaced.
pub fn save_folder<T>(path: &Path, fill: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let save = || create_folder(&prepare(path)?, fill);
    save().with_context(|| format!("cannot write {}", path.display()))
}

/// Makes the folder that `path` lies in. The user's links stay, and what they lead to is replaced.
fn prepare(path: &Path) -> io::Result<PathBuf> {
    match path.canonicalize() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => match path.read_link() {
            Ok(target) => prepare(&path.with_file_name("").join(target)),
            Err(_) => path.parent().map_or(Ok(()), fs::create_dir_all).map(|()| path.into()),
        },
        found => found,
    }
}

/// The bytes that this user may still write at `path`, which need not exist yet.
pub fn free_space(path: &Path) -> Option<u64> {
    let path = std::path::absolute(path).ok()?;
    path.ancestors().find_map(|existing| fs4::available_space(existing).ok())
}
