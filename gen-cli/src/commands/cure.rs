//! What to do about failures that any command can meet.

use std::io::{self, ErrorKind};

use voxgen_format::WorldError;

/// A cure for the error, unless it has none or brings its own.
pub fn of(error: &anyhow::Error) -> Option<String> {
    let damaged = error.chain().find_map(|cause| match cause.downcast_ref()? {
        damage @ WorldError::Format { path, .. } if !damage.is_from_newer_program() => Some(path),
        _ => None,
    });
    if let Some(path) = damaged {
        let world = path.ancestors().nth(if path.ends_with("world.json") { 1 } else { 2 })?;
        return Some(format!("run `voxgen verify {} --repair`", world.display()));
    }
    // Encoders hide the system's error in their own, but all of them end with its text.
    let number =
        format!("{error:#}").strip_suffix(')')?.rsplit_once("(os error ")?.1.parse().ok()?;
    let cure = match io::Error::from_raw_os_error(number).kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "nothing is damaged, so make room and run the same command again"
        }
        ErrorKind::ReadOnlyFilesystem => "choose a place that can be written to",
        ErrorKind::PermissionDenied => "change the permissions, or choose another place",
        ErrorKind::NotADirectory => "a part of that path is a file, so choose another place",
        _ => return None,
    };
    Some(cure.into())
}
