//! The one way in which both programs write what a user asks for, outside a world.
//!
//! An [`Output`] or an [`OutputFolder`] is made before the work, which is when it is refused: for
//! being an input, part of any world, or read-only. Links and `..` are followed first. It is then
//! written under a temporary name, and lands whole or not at all; a [`Batch`] does that for several
//! files. A pipe or a device can't be replaced, so it is appended to.

mod batch;
mod folder;
mod inputs;
mod place;
mod sink;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

pub use batch::Batch;
pub use folder::OutputFolder;
pub use inputs::Inputs;
pub use sink::{Sink, Spool};

pub use super::system::duplicate;
use super::{Replacement, system};
use place::Place;

/// Why an output was refused, or could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}", path.display())]
pub struct OutputError {
    /// As the user named it.
    pub path: PathBuf,
    /// What the system said, or a refusal with its hint.
    #[source]
    pub cause: io::Error,
}

/// Names the output that an error is about.
trait Writing<T> {
    fn writing(self, path: &Path) -> Result<T, OutputError>;
}

impl<T> Writing<T> for io::Result<T> {
    fn writing(self, path: &Path) -> Result<T, OutputError> {
        self.map_err(|cause| OutputError { path: path.into(), cause })
    }
}

/// What to do about an error of the system, if anything is known.
pub fn hint_for(error: &io::Error) -> Option<&'static str> {
    // Our own refusals bring theirs.
    error.raw_os_error()?;
    Some(match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "nothing is damaged, so make room and run the same command again"
        }
        ErrorKind::ReadOnlyFilesystem => "choose a place that can be written to",
        ErrorKind::PermissionDenied => "change the permissions, or choose another place",
        ErrorKind::NotADirectory => "a part of that path is a file, so choose another place",
        _ => return None,
    })
}

/// Refuses a path that leads to one of a world's own files, or into one of its own folders.
pub fn refuse_part_of_a_world(path: &Path) -> Result<(), OutputError> {
    Place::of(path).and_then(|place| place::refuse_part_of_a_world(&place.path)).writing(path)
}

/// A file that may be written. Missing folders on the way to it are made.
#[derive(Debug)]
pub struct Output {
    given: PathBuf,
    place: Place,
}

impl Output {
    /// A path that the user has named. A link stays, and what it leads to is replaced.
    pub fn new(path: &Path, inputs: &Inputs) -> Result<Self, OutputError> {
        Place::of(path).and_then(|place| Self::checked(path, place, inputs)).writing(path)
    }

    /// A path whose last name a program or a file has chosen, so that a link there is not followed.
    pub fn in_place_of_any_link(path: &Path, inputs: &Inputs) -> Result<Self, OutputError> {
        Place::of_name(path).and_then(|place| Self::checked(path, place, inputs)).writing(path)
    }

    fn checked(given: &Path, place: Place, inputs: &Inputs) -> io::Result<Self> {
        let found = place.path.symlink_metadata().ok();
        let ends_as_folder = given.to_string_lossy().ends_with(std::path::is_separator);
        if ends_as_folder || found.as_ref().is_some_and(|found| found.is_dir()) {
            return Err(io::Error::other("it is a folder; name a file"));
        }
        inputs.refuse(&place.path)?;
        place::refuse_part_of_a_world(&place.path)?;
        if let Some(found) = found.filter(|found| found.is_file() && !place.is_stream) {
            system::refuse_read_only(&found)?;
            system::require_access(&place.path)?;
        }
        Ok(Self { given: given.into(), place })
    }

    /// Refuses the output now if its folder is missing, or no file can be made there.
    pub fn in_existing_folder(self) -> Result<Self, OutputError> {
        if !self.is_stream() {
            Replacement::begin(&self.place.path).writing(&self.given)?;
        }
        Ok(self)
    }

    /// As the user named it.
    pub fn path(&self) -> &Path {
        &self.given
    }

    /// The file that would be replaced, if there is one.
    pub fn existing(&self) -> Option<&Path> {
        Some(&*self.place.path).filter(|path| !self.is_stream() && path.is_file())
    }

    /// Whether it is a pipe, a device, or a file that the shell has opened.
    pub fn is_stream(&self) -> bool {
        self.place.is_stream
    }

    /// Writes the file whole, or leaves the old one as it was.
    pub fn write<T, E: From<OutputError>>(
        &self,
        write: impl FnOnce(&mut Sink<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut batch = Batch::default();
        let result = batch.write(self, write)?;
        batch.land()?;
        Ok(result)
    }

    /// The same for bytes that are at hand.
    pub fn write_bytes(&self, bytes: &[u8]) -> Result<(), OutputError> {
        self.write(|sink| sink.write_all(bytes).writing(&self.given))
    }

    /// Like [`write`](Self::write), for a writer that goes back. A stream gets a copy afterwards.
    pub fn write_seeking<T, E: From<OutputError>>(
        &self,
        write: impl FnOnce(&mut Sink<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        if !self.is_stream() {
            return self.write(write);
        }
        let (mut file, folder) = self.scratch_file()?;
        let result = Sink::fill(&file, &folder, write)?;
        file.rewind().writing(&folder)?;
        self.write(|sink| io::copy(&mut file, sink).writing(&self.given))?;
        Ok(result)
    }

    /// Room for bytes that must wait for others, on the output's own disk.
    pub fn spool(&self) -> Result<Spool, OutputError> {
        let (file, label) = self.scratch_file()?;
        Ok(Spool::new(file, label))
    }

    /// A file without a name, and what errors call it. A stream has no folder to put it in.
    fn scratch_file(&self) -> Result<(File, PathBuf), OutputError> {
        let (folder, label) = match self.place.path.ancestors().skip(1).find(|it| it.exists()) {
            Some(folder) if !self.is_stream() => (folder.into(), self.given.clone()),
            _ => (std::env::temp_dir(), std::env::temp_dir()),
        };
        Ok((tempfile::tempfile_in(folder).writing(&label)?, label))
    }

    fn open_stream(&self) -> io::Result<File> {
        // Opening it anew would lose the shell's position, and fails for a socket.
        #[cfg(unix)]
        for standard in [duplicate(io::stdout()), duplicate(io::stderr())].into_iter().flatten() {
            if system::leads_to(&self.given, &standard) {
                return Ok(standard);
            }
        }
        File::options().write(true).append(cfg!(unix)).open(&self.given)
    }
}
