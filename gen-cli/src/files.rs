//! Writes results whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use voxgen_format::replace_file;

/// Writes a file whole, or leaves the old one as it was.
pub fn save<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let mut result = None;
    let buffered = |file: &mut File| -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        result = Some(write(&mut out)?);
        Ok(out.flush()?)
    };
    // Renaming would put a file in the place of a link, or of a device such as /dev/stdout.
    let saved = if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
        File::create(path).map_err(Into::into).and_then(|mut file| buffered(&mut file))
    } else {
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        folder.map_err(Into::into).and_then(|()| replace_file(path, buffered))
    };
    saved.with_context(|| format!("cannot write {}", path.display()))?;
    Ok(result.expect("it was written"))
}

/// Fills a new or empty folder. One with anything in it may hold someone's building, so it is never
/// replaced.
pub fn save_folder<T>(path: &Path, fill: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let is_free =
        !path.exists() || path.read_dir().is_ok_and(|mut entries| entries.next().is_none());
    ensure!(is_free, "{} already holds something; name a new or empty folder", path.display());
    let write = || {
        fs::create_dir_all(path)?;
        let path = path.canonicalize()?;
        let parent = path.parent().unwrap_or(&path);
        let scaffold = tempfile::Builder::new().prefix(".voxgen-tmp-").tempdir_in(parent)?;
        // Inside it, because only its owner may read the scaffold itself.
        let filled = scaffold.path().join("result");
        fs::create_dir(&filled)?;
        let result = fill(&filled)?;
        fs::remove_dir(&path)?;
        fs::rename(&filled, &path)?;
        anyhow::Ok(result)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
