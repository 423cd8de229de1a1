//! What to do about failures that any command can meet.

use std::io;

use voxgen_format::shell::quoted;
use voxgen_format::{WorldError, output};

/// A hint for the error, unless it has none or brings its own.
pub fn of(error: &anyhow::Error) -> Option<String> {
    let damaged = error.chain().find_map(|cause| match cause.downcast_ref()? {
        damage @ WorldError::Format { path, .. } if !damage.is_from_newer_program() => Some(path),
        _ => None,
    });
    if let Some(path) = damaged {
        let world = path.ancestors().nth(if path.ends_with("world.json") { 1 } else { 2 })?;
        return Some(format!("run `voxgen verify {} --repair`", quoted(world)));
    }
    // Errors of recipes are text by now, which ends with the system's.
    let number =
        format!("{error:#}").strip_suffix(')')?.rsplit_once("(os error ")?.1.parse().ok()?;
    output::hint_for(&io::Error::from_raw_os_error(number)).map(Into::into)
}
