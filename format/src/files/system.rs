//! Where operating systems and file systems differ. What can't be tried on every one of them is
//! decided in a function that takes the system's answer as an argument.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

/// The waits before a rename is tried again, in milliseconds: about three seconds in all.
const RENAME_PAUSES: [u64; 8] = [10, 20, 50, 100, 200, 400, 800, 1600];

/// Waits until a file is on its disk.
pub(super) fn sync(file: &File) -> io::Result<()> {
    #[cfg(unix)]
    return or_plain_sync(file.sync_all(), || Ok(rustix::fs::fsync(file)?));
    #[cfg(not(unix))]
    file.sync_all()
}

/// On macOS `sync_all` is `F_FULLFSYNC`, which SMB shares refuse. A failure of the disk is not
/// tried again, because a second sync may report success for data that is lost.
#[cfg(unix)]
fn or_plain_sync(full: io::Result<()>, plain: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    full.or_else(|error| if is_unsupported(&error) { plain() } else { Err(error) })
}

#[cfg(unix)]
fn is_unsupported(error: &io::Error) -> bool {
    use rustix::io::Errno;
    let refusals = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::INVAL, Errno::NOTTY, Errno::NOSYS];
    Errno::from_io_error(error).is_some_and(|number| refusals.contains(&number))
}

/// A rename lasts only once its folder is synced. Windows and some shares have no such call.
pub(super) fn sync_folder(_folder: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return or_plain_sync(sync(&File::open(_folder)?), || Ok(()));
    #[cfg(not(unix))]
    Ok(())
}

/// Renames, and waits for a virus scanner or an indexer that has either file open.
pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    retrying(cfg!(windows), || fs::rename(from, to), std::thread::sleep)
}

fn retrying(
    is_windows: bool,
    mut attempt: impl FnMut() -> io::Result<()>,
    mut pause: impl FnMut(Duration),
) -> io::Result<()> {
    // Windows' numbers for "access denied", "sharing violation" and "lock violation".
    let is_held =
        |error: &io::Error| is_windows && matches!(error.raw_os_error(), Some(5 | 32 | 33));
    for milliseconds in RENAME_PAUSES {
        match attempt() {
            Err(error) if is_held(&error) => pause(Duration::from_millis(milliseconds)),
            outcome => return outcome,
        }
    }
    attempt()
}

/// Whether two paths lead to one ordinary file, by any links or spelling.
pub(super) fn is_same_file(one: &Path, other: &Path) -> bool {
    let both = one.metadata().ok().zip(other.metadata().ok());
    let Some(_found) = both.filter(|(one, other)| one.is_file() && other.is_file()) else {
        return false;
    };
    #[cfg(unix)]
    return inode(&_found.0) == inode(&_found.1);
    #[cfg(not(unix))]
    same_file::is_same_file(one, other).unwrap_or(false)
}

/// Whether `path` itself, and not a link there, still names this open file.
pub(super) fn is_at(file: &File, path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|named| named.is_file()) && leads_to(path, file)
}

/// Whether `path` leads to this open file, by any links.
pub(super) fn leads_to(path: &Path, file: &File) -> bool {
    #[cfg(unix)]
    let identities = || Ok::<_, io::Error>([inode(&path.metadata()?), inode(&file.metadata()?)]);
    #[cfg(not(unix))]
    let identities = || {
        use same_file::Handle;
        Ok::<_, io::Error>([Handle::from_path(path)?, Handle::from_file(file.try_clone()?)?])
    };
    identities().is_ok_and(|[named, open]| named == open)
}

#[cfg(unix)]
fn inode(found: &fs::Metadata) -> (u64, u64) {
    use std::os::unix::fs::MetadataExt;
    (found.dev(), found.ino())
}

/// Another handle of a standard stream, which shares its position.
#[cfg(unix)]
pub fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Another handle of a standard stream, which shares its position.
#[cfg(windows)]
pub fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// A rename heeds only the folder's permissions, and root heeds none, so the mode is looked at.
pub(super) fn refuse_read_only(found: &fs::Metadata) -> io::Result<()> {
    // On Windows the attribute means something else for a folder.
    if found.permissions().readonly() && !(cfg!(windows) && found.is_dir()) {
        let cause = "it is read-only; change the permissions, or choose another place";
        return Err(io::Error::new(ErrorKind::PermissionDenied, cause));
    }
    Ok(())
}

/// Fails where this user could not write into the file, as when it is someone else's.
pub(super) fn require_access(_path: &Path) -> io::Result<()> {
    #[cfg(unix)]
    rustix::fs::access(_path, rustix::fs::Access::WRITE_OK)?;
    Ok(())
}

/// Gives a new file the owner and the mode of the one that it will replace, as far as this user
/// may and the file system has them.
pub(super) fn take_over_mode(new: &File, old: &fs::Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(new, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(new, None, Some(old.gid())));
    }
    let _ = new.set_permissions(old.permissions());
}

/// Whether other machines may write into this folder, whose locks this one may not see.
pub(super) fn is_shared_between_machines(_folder: &Path) -> bool {
    #[cfg(target_os = "linux")]
    return rustix::fs::statfs(_folder).is_ok_and(|found| is_network_kind(found.f_type as u32));
    #[cfg(not(target_os = "linux"))]
    false
}

/// By the numbers that `statfs` gives NFS, Lustre, GPFS, BeeGFS, Ceph, CIFS, SMB2 and FUSE.
#[cfg(target_os = "linux")]
fn is_network_kind(magic: u32) -> bool {
    let shared = [0x6969, 0x0BD0_0BD0, 0x4750_4653, 0x1983_0326, 0x00C3_6400];
    shared.contains(&magic) || [0xFF53_4D42, 0xFE53_4D42, 0x6573_5546].contains(&magic)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn a_refused_full_sync_falls_back_and_a_failed_one_does_not() {
        use rustix::io::Errno;
        let outcome = |number: Errno| or_plain_sync(Err(number.into()), || Ok(())).is_ok();
        let numbers = [Errno::NOTSUP, Errno::INVAL, Errno::IO, Errno::NOSPC];
        assert_eq!(numbers.map(outcome), [true, true, false, false]);
        assert!(or_plain_sync(Err(Errno::NOTSUP.into()), || Err(Errno::IO.into())).is_err());
    }

    #[test]
    fn only_a_file_that_is_held_on_windows_is_waited_for() {
        let run = |is_windows, number, mut failures: usize| {
            let (mut pauses, attempt) = (0, || match failures.checked_sub(1) {
                Some(left) => {
                    failures = left;
                    Err(io::Error::from_raw_os_error(number))
                }
                None => Ok(()),
            });
            (retrying(is_windows, attempt, |_| pauses += 1).is_ok(), pauses)
        };
        assert_eq!(run(true, 32, 3), (true, 3));
        assert_eq!(run(true, 5, 99), (false, RENAME_PAUSES.len()));
        assert_eq!([run(true, 112, 1), run(false, 5, 1)], [(false, 0); 2]);
    }
}
