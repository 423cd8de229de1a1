//! Several files that land together.
//!
//! No system renames several files at once. So all are written and synced first, which is where a
//! full disk shows, and each file to be replaced gets a second name, from which a rename that fails
//! is undone. Only a kill between two renames parts them.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::place::NewFolders;
use super::{Output, OutputError, Sink, Writing};
use crate::files::replacement::{Unfinished, folder_of, unfinished};
use crate::files::{Replacement, system};

/// Dropping it leaves every file as it was.
#[derive(Default)]
pub struct Batch {
    files: Vec<Staged>,
    // After the files, so that it is dropped when they have gone.
    folders: NewFolders,
}

struct Staged {
    given: PathBuf,
    replacement: Replacement,
    /// The folder that holds the old file's second name.
    backup: Option<PathBuf>,
}

impl Batch {
    /// Writes one more file. The first, which usually names the others, lands last.
    pub fn write<T, E: From<OutputError>>(
        &mut self,
        output: &Output,
        write: impl FnOnce(&mut Sink<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let Output { given, place } = output;
        if place.is_stream {
            return Sink::fill(&output.open_stream().writing(given)?, given, write);
        }
        let replacement = self.begin(&place.path).writing(given)?;
        let result = Sink::fill(replacement.file(), given, write)?;
        system::sync(replacement.file()).writing(given)?;
        self.files.push(Staged { given: given.clone(), replacement, backup: None });
        Ok(result)
    }

    /// The same for bytes that are at hand.
    pub fn write_bytes(&mut self, output: &Output, bytes: &[u8]) -> Result<(), OutputError> {
        self.write(output, |sink| io::Write::write_all(sink, bytes).writing(output.path()))
    }

    fn begin(&mut self, target: &Path) -> io::Result<Replacement> {
        if let Some(twin) = self.files.iter().find(|file| file.replacement.target == target) {
            let twin = twin.given.display();
            return Err(io::Error::other(format!(
                "it is the same file as {twin}; remove the link"
            )));
        }
        self.folders.make_way_to(target)?;
        Replacement::begin(target)
    }

    /// Puts every file in its place, or none.
    pub fn land(mut self) -> Result<(), OutputError> {
        self.files.reverse();
        // Nothing can fail after the last.
        for file in self.files.iter_mut().rev().skip(1) {
            file.back_up().writing(&file.given)?;
        }
        let mut paths = unfinished();
        let failure = (self.files.iter_mut().enumerate())
            .find_map(|(index, file)| Some((index, file.replacement.land(&mut paths).err()?)));
        let outcome =
            failure.map_or(Ok(()), |(index, cause)| Err(self.undo(index, cause, &mut paths)));
        drop(paths);
        outcome?;
        for file in &self.files {
            file.backup.iter().for_each(|backup| _ = fs::remove_dir_all(backup));
            system::sync_folder(folder_of(&file.replacement.target)).writing(&file.given)?;
        }
        Ok(())
    }

    /// Puts back the files before the one that has failed, and keeps the finished work beside them.
    fn undo(&mut self, failed: usize, cause: io::Error, paths: &mut Unfinished) -> OutputError {
        let mut kept = Vec::new();
        for (index, Staged { replacement, backup, .. }) in self.files.iter_mut().enumerate() {
            let target = replacement.target.clone();
            let new = if index < failed { target.clone() } else { replacement.temporary.clone() };
            if is_worth_keeping(&cause) {
                kept.push(keep(&new, &target));
                replacement.release(paths);
            } else if index < failed {
                let _ = fs::remove_file(&target);
            }
            // If the old file can't go back, it stays under its second name.
            if let Some(backup) = backup
                && (index >= failed || system::rename(&backup.join("old"), &target).is_ok())
            {
                let _ = fs::remove_dir_all(backup);
            }
        }
        OutputError { path: self.files[failed].given.clone(), cause: with_kept(cause, &kept) }
    }
}

impl Staged {
    fn back_up(&mut self) -> io::Result<()> {
        let target = &self.replacement.target;
        if target.is_file() {
            let old = self.backup.insert(self.replacement.create_scaffold()?).join("old");
            fs::hard_link(target, &old).or_else(|_| fs::copy(target, &old).map(drop))?;
        }
        Ok(())
    }
}

/// A full disk needs its room back, and a temporary file that has gone can't be kept.
pub(super) fn is_worth_keeping(failed_rename: &io::Error) -> bool {
    use ErrorKind::{NotFound, QuotaExceeded, StorageFull};
    !matches!(failed_rename.kind(), StorageFull | QuotaExceeded | NotFound)
}

/// Moves finished work to a free name beside its target, if it can be moved. Returns where it is.
pub(super) fn keep(finished: &Path, target: &Path) -> PathBuf {
    let free = crate::files::unused_name(target, "new");
    if fs::rename(finished, &free).is_ok() { free } else { finished.into() }
}

pub(super) fn with_kept(cause: io::Error, kept: &[PathBuf]) -> io::Error {
    if kept.is_empty() {
        return cause;
    }
    let kept: Vec<_> = kept.iter().map(|path| path.display().to_string()).collect();
    let hint = "close any program that has it open, and rename the result";
    io::Error::new(cause.kind(), format!("{cause}; {hint}, which is kept as {}", kept.join(", ")))
}
