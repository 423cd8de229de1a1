use std::io;
use std::path::{Path, PathBuf};

use crate::shell::quoted;
use crate::{FORMAT_VERSION, RegionPos, world};

/// Why some bytes are not what the format says they must be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The first bytes belong to some other kind of data, not to the kind named.
    #[error("this is not a voxgen {0}")]
    Magic(&'static str),
    /// The data has this version, which the reader doesn't know.
    #[error(
        "it has format version {0}, and this program reads version {FORMAT_VERSION}; update the program"
    )]
    Version(u64),
    /// The named thing is shorter or longer than it says.
    #[error("the length of {0} is wrong; it may be cut short")]
    Length(&'static str),
    /// The named thing has changed since it was written.
    #[error("the checksum of {0} is wrong")]
    Checksum(&'static str),
    /// A size is past the format's limit.
    #[error("{what} is {size}, past the limit of {limit}")]
    TooLarge {
        /// What was measured.
        what: &'static str,
        /// The size found.
        size: u64,
        /// The largest size allowed.
        limit: u64,
    },
    /// The part with this tag must be there and isn't.
    #[error("the part {0} is missing")]
    MissingPart(String),
    /// The part or frame with this tag must be understood and isn't.
    #[error("it needs the part {0}, which this program doesn't know; update the program")]
    UnknownPart(String),
    /// The region is of the world with this id.
    #[error("the region belongs to another world, whose id is {0:016x}")]
    Foreign(u64),
    /// The file's name is not that of the region in it, which is this one.
    #[error("the file holds region {},{} under another's name", .0.x, .0.z)]
    Misnamed(RegionPos),
    /// A value breaks the rule described.
    #[error("{0}")]
    Invalid(String),
}

impl FormatError {
    pub(crate) fn check_limit(what: &'static str, size: usize, limit: usize) -> Result<(), Self> {
        if size > limit {
            return Err(Self::TooLarge { what, size: size as u64, limit: limit as u64 });
        }
        Ok(())
    }
}

/// Returns [`FormatError::Invalid`] with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::FormatError::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use require;

/// Why a world folder could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WorldError {
    /// The folder is missing, or has no `world.json`.
    #[error("{}", no_world(.0))]
    NotAWorld(PathBuf),
    /// A new world was to go where other things are.
    #[error("{0} holds something other than a world; choose a new or empty folder")]
    Occupied(PathBuf),
    /// The system refused to read or write.
    #[error("{path}: {cause}")]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file's content is wrong.
    #[error("{path}: {cause}")]
    Format {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: FormatError,
    },
}

fn no_world(folder: &Path) -> String {
    let (name, word) = (folder.display(), quoted(folder));
    if world::has_backup(folder) {
        format!("{name} has lost its world.json; restore it with `voxgen verify {word} --repair`")
    } else if world::has_regions(folder) {
        format!(
            "{name} has lost its world.json and the backup; restore them with `voxgen generate --radius 0 -o {word}` and the options that first chose the world"
        )
    } else {
        format!(
            "there is no world in {name}; make one with `voxgen generate --radius 32 -o {word}`"
        )
    }
}

impl WorldError {
    /// Whether the file is sound for all that is known, and only needs a later program. A world's
    /// version is its manifest's, so any other file with another is damaged or in the wrong world.
    #[doc(hidden)]
    pub fn is_from_newer_program(&self) -> bool {
        match self {
            Self::Format { cause: FormatError::UnknownPart(_), .. } => true,
            Self::Format { cause: FormatError::Version(version), path } => {
                *version > FORMAT_VERSION.into() && path.ends_with("world.json")
            }
            _ => false,
        }
    }
}

/// Names the file that an error is about.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T, WorldError>;
}

impl<T> InFile<T> for io::Result<T> {
    fn in_file(self, path: &Path) -> Result<T, WorldError> {
        self.map_err(|cause| WorldError::Io { path: path.into(), cause })
    }
}

impl<T> InFile<T> for Result<T, FormatError> {
    fn in_file(self, path: &Path) -> Result<T, WorldError> {
        self.map_err(|cause| WorldError::Format { path: path.into(), cause })
    }
}
