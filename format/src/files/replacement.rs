//! The temporary file that takes another's place.
//!
//! Its name follows from its target's, and its writer holds a lock on it. So it keeps other writers
//! of that one file waiting, and the next of them clears away what a killed one has left.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::WorldError;
use crate::error::InFile;

const PREFIX: &str = ".voxgen-tmp-";

/// The temporary files of this process. They are made, renamed and removed only under this lock.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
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
    let is_temporary = |name: &str| name.starts_with(PREFIX) && !name.ends_with(".d");
    for path in super::list(folder, |name| is_temporary(name).then(|| folder.join(name)))? {
        clear(&path, |file| file.try_lock().is_ok()).in_file(&path)?;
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
    target: PathBuf,
    temporary: PathBuf,
    file: File,
    is_renamed: bool,
}

impl Replacement {
    /// Waits for any other writer of `target`, in this process or another.
    pub fn begin(target: &Path) -> io::Result<Self> {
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
                    return Ok(Self { target: target.into(), temporary, file, is_renamed: false });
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

    pub fn file(&mut self) -> &mut File {
        &mut self.file
    }

    pub fn finish_with(mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        self.finish()
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.file.sync_all()?;
        let mut paths = unfinished();
        self.require_ours()?;
        fs::rename(&self.temporary, &self.target)?;
        paths.retain(|path| *path != self.temporary);
        self.is_renamed = true;
        drop(paths);
        sync_folder(folder_of(&self.target))
    }

    /// A temporary folder that is to take the target's place. The file then only guards it.
    pub(super) fn create_scaffold(&self) -> io::Result<PathBuf> {
        let (scaffold, _paths) = (scaffold_of(&self.temporary), unfinished());
        unless_missing(fs::remove_dir_all(&scaffold))?;
        fs::create_dir(&scaffold)?;
        Ok(scaffold)
    }

    pub(super) fn finish_scaffold(self) -> io::Result<()> {
        let scaffold = scaffold_of(&self.temporary);
        sync_tree(&scaffold)?;
        let paths = unfinished();
        self.require_ours()?;
        unless_missing(fs::remove_dir(&self.target))?;
        fs::rename(scaffold, &self.target)?;
        drop(paths);
        sync_folder(folder_of(&self.target))
    }

    fn require_ours(&self) -> io::Result<()> {
        let cause = "its temporary file was removed by something else; run the command again";
        is_at(&self.file, &self.temporary).then_some(()).ok_or_else(|| io::Error::other(cause))
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        // After the rename, the name may be another writer's.
        if !self.is_renamed {
            let mut paths = unfinished();
            paths.retain(|path| *path != self.temporary);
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

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether `path` still names this open file.
fn is_at(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |found: fs::Metadata| {
        use std::os::unix::fs::MetadataExt;
        (found.dev(), found.ino())
    };
    #[cfg(not(unix))]
    let identity = |found: fs::Metadata| (found.created().ok(), found.len());
    let both = file.metadata().ok().zip(path.symlink_metadata().ok());
    both.is_some_and(|(open, named)| identity(open) == identity(named))
}

/// A rename lasts only once its folder is synced. Windows has no such call.
fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

fn sync_tree(path: &Path) -> io::Result<()> {
    if !path.is_dir() {
        return File::options().write(true).open(path)?.sync_all();
    }
    path.read_dir()?.try_for_each(|entry| sync_tree(&entry?.path()))?;
    sync_folder(path)
}
