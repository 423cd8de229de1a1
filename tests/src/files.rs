//! Whole folders, for comparing.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Every file under a folder, by its path from there. A folder that is missing has none.
pub fn paths_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    // A running program may remove things meanwhile.
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = PathBuf::from(entry.file_name());
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            paths.extend(paths_in(&entry.path()).into_iter().map(|path| name.join(path)));
        } else {
            paths.push(name);
        }
    }
    paths
}

/// The names and the bytes of the files under a folder.
#[derive(Clone)]
pub struct Snapshot(pub BTreeMap<PathBuf, Vec<u8>>);

impl Snapshot {
    /// Reads every file, hidden ones too.
    pub fn of(folder: &Path) -> Self {
        let read = |path: PathBuf| (path.clone(), std::fs::read(folder.join(path)).unwrap());
        Self(paths_in(folder).into_iter().map(read).collect())
    }

    /// Writes the files into a folder, over any that are there.
    pub fn copy_to(&self, folder: &Path) {
        for (path, bytes) in &self.0 {
            std::fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
            std::fs::write(folder.join(path), bytes).unwrap();
        }
    }

    /// Asserts that a folder has these very files and no others.
    #[track_caller]
    pub fn assert_is(&self, folder: &Path, case: &str) {
        let found = Self::of(folder);
        let paths = self.0.keys().chain(found.0.keys());
        let differing: Vec<_> =
            paths.filter(|path| self.0.get(*path) != found.0.get(*path)).collect();
        assert!(!self.0.is_empty() && differing.is_empty(), "{case}: these differ: {differing:?}");
    }
}
