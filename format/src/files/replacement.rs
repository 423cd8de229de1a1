//! The temporary file that takes another's place.
//!
//! Its name follows from its target's, and its writer holds a lock on it. So it keeps other writers
//! of that one file waiting, and the next of them clears away what a killed one has left.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::system::{self, is_at};
use crate::WorldError;
use crate::error::InFile;

pub(super) const PREFIX: &str = ".voxgen-tmp-";
/// No live writer leaves its file untouched for this long.
const LONGEST_WRITE: Duration = Duration::from_secs(3600);

/// The temporary files of this process. They are made, renamed and removed only under this lock.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// While it is held, Ctrl-C waits.
pub(super) type Unfinished = MutexGuard<'static, Vec<PathBuf>>;

pub(super) fn unfinished() -> Unfinished {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes this process's temporary files, for a program that is about to die of a signal. From
/// then on, a thread that tries to write a file waits for ever.
pub fn remove_unfinished() {
    let paths = unfinished();
    for path in paths.iter() {
        // Another thread may still be adding to a scaffold.
        let _ = (0..10).find(|_| discard(path).is_ok());
    }
    std::mem::forget(paths);
}

/// Removes the temporary files in a folder that no process is writing any more.
pub(crate) fn remove_abandoned(folder: &Path) -> Result<(), WorldError> {
    remove_abandoned_from(folder, system::is_shared_between_machines(folder))
}

/// In a shared folder, a lock may be local to its machine, so only age shows that a writer is dead.
pub(super) fn remove_abandoned_from(folder: &Path, is_shared: bool) -> Result<(), WorldError> {
    let is_temporary = |name: &str| name.starts_with(PREFIX) && !name.ends_with(".d");
    let age = |file: &File| file.metadata().ok()?.modified().ok()?.elapsed().ok();
    for path in super::list(folder, |name| is_temporary(name).then(|| folder.join(name)))? {
        clear(&path, |file| {
            (!is_shared || age(file) > Some(LONGEST_WRITE)) && file.try_lock().is_ok()
        })
        .in_file(&path)?;
    }
    Ok(())
}

/// A folder that only this user can enter. It goes when it is dropped, or with the unfinished files.
#[cfg(unix)]
#[derive(Debug)]
pub(crate) struct PrivateFolder(PathBuf);

#[cfg(unix)]
impl PrivateFolder {
    pub fn create(path: PathBuf) -> io::Result<Self> {
        use std::os::unix::fs::DirBuilderExt;
        let mut paths = unfinished();
        fs::DirBuilder::new().mode(0o700).create(&path)?;
        paths.push(path.clone());
        Ok(Self(path))
    }
}

#[cfg(unix)]
impl Drop for PrivateFolder {
    fn drop(&mut self) {
        let mut paths = unfinished();
        paths.retain(|path| *path != self.0);
        let _ = discard(&self.0);
    }
}

/// The sole right to replace one file. Dropping it leaves that file as it was.
pub(crate) struct Replacement {
    pub(super) target: PathBuf,
    pub(super) temporary: PathBuf,
    file: File,
    /// Once it is renamed or kept, the temporary name may be another writer's.
    is_released: bool,
}

impl Replacement {
    /// Waits for any other writer of `target`, in this process or another. The new file gets the
    /// old one's mode, and a read-only one is refused.
    pub fn begin(target: &Path) -> io::Result<Self> {
        let replacement = Self::reserve(target)?;
        if let Some(old) = target.symlink_metadata().ok().filter(fs::Metadata::is_file) {
            system::refuse_read_only(&old)?;
            system::take_over_mode(&replacement.file, &old);
        }
        Ok(replacement)
    }

    fn reserve(target: &Path) -> io::Result<Self> {
        // A hash, because the target's name may be as long as names can be.
        let hash = crc32fast::hash(target.file_name().unwrap_or_default().as_encoded_bytes());
        let temporary = folder_of(target).join(format!("{PREFIX}{hash:08x}"));
        loop {
            let mut paths = unfinished();
            match File::create_new(&temporary) {
                // Where there are no locks, `finish` still notices a rival.
                Ok(file)
                    if !matches!(file.try_lock(), Err(TryLockError::WouldBlock))
                        && is_at(&file, &temporary) =>
                {
                    paths.push(temporary.clone());
                    return Ok(Self { target: target.into(), temporary, file, is_released: false });
                }
                Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
                _ => drop(paths),
            }
            clear(&temporary, |file| {
                let _ = file.lock();
                true
            })?;
        }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn finish_with(mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        system::sync(&self.file)?;
        self.land(&mut unfinished())?;
        system::sync_folder(folder_of(&self.target))
    }

    /// Puts the file, which must have been synced, in its target's place.
    pub(super) fn land(&mut self, paths: &mut Unfinished) -> io::Result<()> {
        self.require_ours()?;
        system::rename(&self.temporary, &self.target)?;
        self.release(paths);
        Ok(())
    }

    /// From now on nothing is removed, neither by a drop nor by Ctrl-C.
    pub(super) fn release(&mut self, paths: &mut Unfinished) {
        paths.retain(|path| *path != self.temporary);
        self.is_released = true;
    }

    /// A temporary folder that the file guards, and that goes with it.
    pub(super) fn create_scaffold(&self) -> io::Result<PathBuf> {
        let (scaffold, _paths) = (scaffold_of(&self.temporary), unfinished());
        unless_missing(fs::remove_dir_all(&scaffold))?;
        fs::create_dir(&scaffold)?;
        Ok(scaffold)
    }

    pub(super) fn require_ours(&self) -> io::Result<()> {
        let cause = "its temporary file was removed by something else; run the command again";
        let gone = || io::Error::new(ErrorKind::NotFound, cause);
        is_at(&self.file, &self.temporary).then_some(()).ok_or_else(gone)
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if !self.is_released {
            let mut paths = unfinished();
            self.release(&mut paths);
            if is_at(&self.file, &self.temporary) {
                // If this fails, the next writer tries again.
                let _ = discard(&self.temporary);
            }
        }
    }
}

/// Removes another's temporary file, if `lock` gets it and its writer has left it there.
fn clear(temporary: &Path, lock: impl FnOnce(&File) -> bool) -> io::Result<()> {
    unless_missing(temporary.symlink_metadata().and_then(|found| {
        if !found.is_file() {
            return discard(temporary);
        }
        // NFS locks only what is open for writing, but another user's file can only be read.
        let file =
            File::options().write(true).open(temporary).or_else(|_| File::open(temporary))?;
        if lock(&file) && is_at(&file, temporary) { discard(temporary) } else { Ok(()) }
    }))
}

fn discard(temporary: &Path) -> io::Result<()> {
    unless_missing(fs::remove_dir_all(scaffold_of(temporary)))?;
    let is_folder = temporary.symlink_metadata().is_ok_and(|found| found.is_dir());
    unless_missing(if is_folder {
        fs::remove_dir_all(temporary)
    } else {
        fs::remove_file(temporary)
    })
}

fn unless_missing(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

fn scaffold_of(temporary: &Path) -> PathBuf {
    temporary.with_added_extension("d")
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
