//! Reading that stays inside a folder and a limit, and writing that a crash cannot leave half done.

mod replacement;
#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

#[cfg(unix)]
pub(crate) use replacement::PrivateFolder;
pub use replacement::remove_unfinished;
pub(crate) use replacement::{Replacement, remove_abandoned};

use crate::error::InFile;
use crate::{FormatError, WorldError};

/// Replaces `path` whole with what `write` writes: under a temporary name, synced, then renamed.
/// After any failure the old file is as it was.
pub fn replace_file<E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<(), E>,
) -> Result<(), E> {
    let mut replacement = Replacement::begin(path)?;
    write(replacement.file())?;
    Ok(replacement.finish()?)
}

/// Makes the folder `path` whole or not at all, with what `fill` puts into the folder that it is
/// given. Only an empty folder is replaced; anything else is an error of the kind `AlreadyExists`.
pub fn create_folder<T, E: From<io::Error>>(
    path: &Path,
    fill: impl FnOnce(&Path) -> Result<T, E>,
) -> Result<T, E> {
    let replacement = Replacement::begin(path)?;
    if path.exists() && !path.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
        let cause = "it already holds something; name a new or empty folder";
        return Err(io::Error::new(ErrorKind::AlreadyExists, cause).into());
    }
    let result = fill(&replacement.create_scaffold()?)?;
    replacement.finish_scaffold()?;
    Ok(result)
}

pub(crate) fn replace_with(path: &Path, bytes: &[u8]) -> Result<(), WorldError> {
    Replacement::begin(path).and_then(|replacement| replacement.finish_with(bytes)).in_file(path)
}

/// A world may come from a stranger. A link in it could lead anywhere, and a pipe or a device might
/// never end. Nothing at all passes.
pub(crate) fn require_plain(path: &Path, is_folder: bool) -> Result<(), WorldError> {
    let Ok(found) = path.symlink_metadata() else { return Ok(()) };
    let cause = match is_folder {
        true if found.is_dir() => return Ok(()),
        false if found.is_file() => return Ok(()),
        _ if found.is_symlink() => {
            "it is a link, and links in a world are not followed; copy what it leads to into its place"
        }
        true => "it must be a folder; move it away",
        false => "it is not an ordinary file; move it away",
    };
    Err(io::Error::other(cause)).in_file(path)
}

/// Opens one of a world's files for reading.
pub(crate) fn open(path: &Path) -> Result<File, WorldError> {
    require_plain(path, false)?;
    File::open(path).in_file(path)
}

pub(crate) fn read_at_most(path: &Path, limit: usize) -> Result<Vec<u8>, WorldError> {
    let file = open(path)?;
    let size = usize::try_from(file.metadata().in_file(path)?.len()).unwrap_or(usize::MAX);
    FormatError::check_limit("the file's size", size, limit).in_file(path)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size).map_err(io::Error::from).in_file(path)?;
    file.take(limit as u64).read_to_end(&mut bytes).in_file(path)?;
    Ok(bytes)
}

/// Turns the error of a missing file into `None`.
pub(crate) fn if_present<T>(result: Result<T, WorldError>) -> Result<Option<T>, WorldError> {
    match result {
        Err(WorldError::Io { cause, .. })
            if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
        {
            Ok(None)
        }
        other => other.map(Some),
    }
}

/// What `pick` makes of the names in a folder; nothing if there is no such folder.
pub(crate) fn list<T>(
    folder: &Path,
    pick: impl Fn(&str) -> Option<T>,
) -> Result<Vec<T>, WorldError> {
    let mut picked = Vec::new();
    for entry in if_present(fs::read_dir(folder).in_file(folder))?.into_iter().flatten() {
        picked.extend(pick(&entry.in_file(folder)?.file_name().to_string_lossy()));
    }
    Ok(picked)
}

/// Removes a file, if it is there.
pub(crate) fn remove(path: &Path) -> Result<(), WorldError> {
    if_present(fs::remove_file(path).in_file(path)).map(drop)
}

/// Opens a file that is only there to be locked, and makes it if need be.
pub(crate) fn open_lock(path: &Path) -> Result<File, WorldError> {
    require_plain(path, false)?;
    File::options().create(true).append(true).read(true).open(path).in_file(path)
}
