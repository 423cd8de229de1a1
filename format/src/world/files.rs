//! Reading with a limit, and writing that a crash cannot leave half done.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use crate::error::InFile;
use crate::{FormatError, WorldError};

pub(super) const TEMPORARY_PREFIX: &str = ".voxgen-tmp-";

pub(super) fn read_at_most(path: &Path, limit: usize) -> Result<Vec<u8>, WorldError> {
    let file = File::open(path).in_file(path)?;
    let size = usize::try_from(file.metadata().in_file(path)?.len()).unwrap_or(usize::MAX);
    FormatError::check_limit("the file's size", size, limit).in_file(path)?;
    let mut bytes = Vec::with_capacity(size);
    file.take(limit as u64).read_to_end(&mut bytes).in_file(path)?;
    Ok(bytes)
}

/// Replaces `path` whole with what `write` writes: under a temporary name, synced, then renamed.
/// After any failure the old file is as it was.
pub fn replace_file<E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<(), E>,
) -> Result<(), E> {
    let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made by hand, because the builder's own files can be read only by their owner.
    let mut temporary = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder, |name| File::create_new(name))?;
    write(temporary.as_file_mut())?;
    temporary.as_file().sync_all()?;
    temporary.persist(path).map_err(io::Error::from)?;
    // The rename lasts only once its folder is synced. Windows has no such call.
    if cfg!(unix) {
        File::open(folder)?.sync_all()?;
    }
    Ok(())
}

pub(super) fn replace_with(path: &Path, bytes: &[u8]) -> Result<(), WorldError> {
    replace_file(path, |file| file.write_all(bytes)).in_file(path)
}
