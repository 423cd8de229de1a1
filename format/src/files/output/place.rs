//! Where a path really leads, though its end may not exist yet.

use std::path::{Component, Path, PathBuf, Prefix};
use std::{fs, io};

use crate::files::replacement::folder_of;
use crate::files::require_folders_above;
use crate::world;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

#[derive(Debug)]
pub struct Place {
    /// From the root, with no link and no `..`.
    pub path: PathBuf,
    pub is_stream: bool,
}

impl Place {
    pub fn of(given: &Path) -> io::Result<Self> {
        let whole = std::path::absolute(given)?;
        if is_windows_device(&whole) {
            return Ok(Self { path: whole, is_stream: true });
        }
        let mut walk = Walk::default();
        let (path, is_descriptor) = walk.resolve(&whole)?;
        let is_special = path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
        Ok(Self { path, is_stream: is_descriptor || is_special })
    }

    /// Follows the links of the folders, but not one at the end.
    pub fn of_name(given: &Path) -> io::Result<Self> {
        let folder = Self::of(folder_of(given))?.path;
        Ok(Self { path: folder.join(given.file_name().unwrap_or_default()), is_stream: false })
    }
}

/// Counts the links that one path has passed.
#[derive(Default)]
struct Walk(usize);

impl Walk {
    /// Also says whether the path ends at an open file descriptor, as `/dev/stdout` does.
    fn resolve(&mut self, path: &Path) -> io::Result<(PathBuf, bool)> {
        let (Some(parent), Some(last)) = (path.parent(), path.components().next_back()) else {
            return Ok((spelt_as_stored(path.into()), false));
        };
        let (folder, _) = self.resolve(parent)?;
        if last == Component::ParentDir {
            return Ok((folder.parent().unwrap_or(&folder).into(), false));
        }
        let named = folder.join(last);
        let is_descriptor =
            folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd");
        match named.read_link() {
            Ok(target) if !is_descriptor => {
                // A link in a world would hide that the path names one of its files.
                refuse_part_of_a_world(&named)?;
                self.0 += 1;
                if self.0 > MAX_LINKS {
                    return Err(io::Error::other("its links lead in a circle; remove one of them"));
                }
                self.resolve(&folder.join(target))
            }
            _ => Ok((spelt_as_stored(named), is_descriptor)),
        }
    }
}

/// Undoes another letter case or a short name, where the path exists.
fn spelt_as_stored(path: PathBuf) -> PathBuf {
    path.canonicalize().unwrap_or(path)
}

/// Such as `NUL` or a named pipe.
fn is_windows_device(whole: &Path) -> bool {
    let Some(Component::Prefix(prefix)) = whole.components().next() else { return false };
    matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.to_string_lossy().ends_with(':'))
}

/// Any world counts, not only one that the command reads.
pub fn refuse_part_of_a_world(real: &Path) -> io::Result<()> {
    let owner = real.ancestors().find_map(|part| {
        let (folder, name) = part.parent().zip(part.file_name())?;
        world::owns(folder, name).then_some(folder)
    });
    let Some(folder) = owner else { return Ok(()) };
    let here = std::env::current_dir().map(spelt_as_stored).unwrap_or_default();
    let near = folder.strip_prefix(here).ok().filter(|near| !near.as_os_str().is_empty());
    Err(io::Error::other(format!(
        "it is part of the world in {}; give the output another name",
        near.unwrap_or(folder).display()
    )))
}

/// Folders that were made on the way to an output. Those that stay empty go when this is dropped.
#[derive(Default)]
pub struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    pub fn make_way_to(&mut self, real: &Path) -> io::Result<()> {
        let folder = folder_of(real);
        self.0.extend(folder.ancestors().take_while(|part| !part.exists()).map(Into::into));
        require_folders_above(real)?;
        if folder.exists() { Ok(()) } else { fs::create_dir_all(folder) }
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        self.0.iter().for_each(|folder| _ = fs::remove_dir(folder));
    }
}
