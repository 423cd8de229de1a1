//! Where results, notes and progress go.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use voxgen_format::replace_file;

/// Prints a result. Unlike `println!`, it doesn't panic on a closed pipe.
pub fn print(result: impl Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{result}")?)
}

/// Prints a remark, warning or error. Text from files cannot steer the terminal.
pub fn note(remark: impl Display) {
    let text = remark.to_string().replace(|c: char| c.is_control() && c != '\n', "?");
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "{text}");
}

/// A bar with rate and time left. It shows only on a terminal, and goes when it is dropped.
pub fn progress(total: u64, unit: &'static str) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} {rate}, {eta} left")
            .expect("the template is valid")
            .with_key("rate", move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
                let _ = write!(out, "{unit}, {:.0} a second", state.per_sec());
            });
    ProgressBar::new(total).with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Writes a file whole, or leaves the old one as it was.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let buffered = |file: &mut File| -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        Ok(out.flush()?)
    };
    // Renaming would put a file in the place of a link, or of a device such as /dev/stdout.
    let saved = if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
        File::create(path).map_err(Into::into).and_then(|mut file| buffered(&mut file))
    } else {
        let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        folder.map_err(Into::into).and_then(|()| replace_file(path, buffered))
    };
    saved.with_context(|| format!("cannot write {}", path.display()))
}
