//! A folder that is filled whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::batch::{is_worth_keeping, keep, with_kept};
use super::place::{self, NewFolders, Place};
use super::{OutputError, Writing};
use crate::files::replacement::{PREFIX, folder_of, unfinished};
use crate::files::{self, Replacement, system};

/// A new or empty folder. One with anything in it may hold someone's building, so it is refused.
#[derive(Debug)]
pub struct OutputFolder {
    given: PathBuf,
    real: PathBuf,
}

impl OutputFolder {
    /// A link stays, and what it leads to is filled.
    pub fn new(path: &Path) -> Result<Self, OutputError> {
        let checked = |Place { path: real, .. }| {
            place::refuse_part_of_a_world(&real)?;
            require_empty(&real).map(|()| Self { given: path.into(), real })
        };
        Place::of(path).and_then(checked).writing(path)
    }

    /// Makes the folder from what `fill` puts into the one that it is given. A folder that exists
    /// stays and is filled from within, for it may be a mount point, or have its own permissions.
    pub fn fill<T, E: From<OutputError>>(
        &self,
        fill: impl FnOnce(&Path) -> Result<T, E>,
    ) -> Result<T, E> {
        let (mut folders, exists) = (NewFolders::default(), self.real.is_dir());
        let guarded = if exists { self.real.join("contents") } else { self.real.clone() };
        let begin = |()| {
            let guard = Replacement::begin(&guarded)?;
            // Another run may have filled it while this one waited.
            require_empty(&self.real)?;
            Ok((guard.create_scaffold()?, guard))
        };
        let (scaffold, mut guard) =
            folders.make_way_to(&guarded).and_then(begin).writing(&self.given)?;
        let result = fill(&scaffold)?;
        sync_tree(&scaffold).writing(&self.given)?;

        let mut paths = unfinished();
        let landed = guard.require_ours().and_then(|()| match exists {
            true => move_contents(&scaffold, &self.real),
            false => system::rename(&scaffold, &self.real),
        });
        let landed = landed.map_err(|cause| {
            if !is_worth_keeping(&cause) {
                return cause;
            }
            guard.release(&mut paths);
            let _ = fs::remove_file(&guard.temporary);
            with_kept(cause, &[keep(&scaffold, &guarded)])
        });
        drop(paths);
        landed.and_then(|()| system::sync_folder(folder_of(&guarded))).writing(&self.given)?;
        Ok(result)
    }
}

fn require_empty(folder: &Path) -> io::Result<()> {
    let Ok(found) = folder.metadata() else { return Ok(()) };
    if found.is_dir() {
        let names = folder.read_dir()?.map(|entry| Ok(entry?.file_name()));
        let is_spare = |name: &str| name.starts_with(PREFIX) || files::is_clutter(name);
        if names
            .collect::<io::Result<Vec<_>>>()?
            .iter()
            .all(|name| is_spare(&name.to_string_lossy()))
        {
            return system::refuse_read_only(&found);
        }
    }
    let cause = "it already holds something; name a new or empty folder";
    Err(io::Error::new(ErrorKind::AlreadyExists, cause))
}

fn move_contents(from: &Path, to: &Path) -> io::Result<()> {
    require_empty(to)?;
    let names = from.read_dir()?.map(|entry| Ok(entry?.file_name()));
    let names = names.collect::<io::Result<Vec<_>>>()?;
    for (index, name) in names.iter().enumerate() {
        system::rename(&from.join(name), &to.join(name)).inspect_err(|_| {
            names[..index].iter().for_each(|name| _ = fs::rename(to.join(name), from.join(name)));
        })?;
    }
    Ok(())
}

fn sync_tree(path: &Path) -> io::Result<()> {
    if !path.is_dir() {
        return system::sync(&File::options().write(true).open(path)?);
    }
    path.read_dir()?.try_for_each(|entry| sync_tree(&entry?.path()))?;
    system::sync_folder(path)
}
