//! The files that a command reads, which none of its outputs may replace.

use std::io;
use std::path::{Path, PathBuf};

use crate::files::system;

/// Each has a role, such as "the file to convert", for the refusal to name.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    files: Vec<(PathBuf, &'static str)>,
    standard_input: Option<&'static str>,
}

impl Inputs {
    /// Adds files. Those that don't exist are never matched.
    pub fn with(
        mut self,
        role: &'static str,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Self {
        self.files.extend(files.into_iter().map(|file| (file.as_ref().into(), role)));
        self
    }

    /// Adds the file that the shell has opened as standard input, if it is one.
    pub fn with_standard_input(self, role: &'static str) -> Self {
        Self { standard_input: Some(role), ..self }
    }

    pub(super) fn refuse(&self, output: &Path) -> io::Result<()> {
        let is_standard_input = |_: &&str| {
            output.is_file()
                && system::duplicate(io::stdin()).is_ok_and(|file| system::leads_to(output, &file))
        };
        let named = self.files.iter().find(|(file, _)| system::is_same_file(file, output));
        match named.map(|input| input.1).or(self.standard_input.filter(is_standard_input)) {
            Some(role) => {
                Err(io::Error::other(format!("it is {role}; give the output another name")))
            }
            None => Ok(()),
        }
    }
}
