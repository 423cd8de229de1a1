//! Makes the folder, the manifest and the assets of a world.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;

use super::{ASSETS, LOCK, MANIFEST, MODELS, REGIONS, World, region_named};
use crate::error::InFile;
use crate::{FormatError, Manifest, Models, WorldError, files};

impl World {
    /// Opens the world in `folder` for writing, making it first if the folder is new or empty.
    /// Assets that are missing or damaged are written again. `inputs` holds the files that the
    /// manifest lists.
    #[doc(hidden)]
    pub fn create(
        folder: &Path,
        manifest: &Manifest,
        models: &Models,
        inputs: &BTreeMap<String, Vec<u8>>,
    ) -> Result<Self, WorldError> {
        let manifest_path = folder.join(MANIFEST);
        let refuse = |cause: &str| Err(FormatError::Invalid(cause.into())).in_file(&manifest_path);
        manifest.check().in_file(&manifest_path)?;
        files::require_folders_above(folder).in_file(folder)?;
        if !is_ours_or_empty(folder)? {
            return Err(WorldError::Occupied(folder.into()));
        }
        fs::create_dir_all(folder).in_file(folder)?;
        let _lock = lock(folder)?;
        let (world, is_new) = match Self::open(folder) {
            Err(WorldError::NotAWorld(_)) => (Self::new(folder, manifest.clone())?, true),
            opened => (opened?, false),
        };
        if world.manifest.id != manifest.id {
            return refuse("it describes a world with another seed or recipe");
        }
        if is_new && world.regions_are_strangers()? {
            return refuse("it is missing, and the regions there have another seed or recipe");
        }
        for name in [ASSETS, REGIONS] {
            fs::create_dir_all(folder.join(name)).in_file(&folder.join(name))?;
        }
        if world.models().is_err() {
            files::replace_with(&world.asset_path(MODELS), &models.to_bytes())?;
        }
        inputs.iter().try_for_each(|(name, bytes)| world.restore_input(name, bytes).map(drop))?;
        // Last, so that a folder with a manifest has everything that the manifest names.
        if is_new {
            world.write_manifest()?;
        }
        Ok(world)
    }

    /// Puts `bytes` in the place of a damaged or missing input file, if they are what the manifest
    /// lists under that name. Says whether they are.
    #[doc(hidden)]
    pub fn restore_input(&self, name: &str, bytes: &[u8]) -> Result<bool, WorldError> {
        let is_listed = self.manifest.inputs.get(name) == Some(&Manifest::input_checksum(bytes));
        if is_listed && self.input(name).is_err() {
            fs::create_dir_all(self.folder.join(ASSETS)).in_file(&self.folder)?;
            files::replace_with(&self.asset_path(name), bytes)?;
        }
        Ok(is_listed)
    }

    /// Whether a writer began a world in `folder` and was stopped before it had stored anything.
    #[doc(hidden)]
    pub fn is_only_begun(folder: &Path) -> bool {
        let has_regions = || {
            !files::list(&folder.join(REGIONS), region_named).is_ok_and(|found| found.is_empty())
        };
        folder.join(LOCK).exists()
            && ![MANIFEST, "edits"].iter().any(|name| folder.join(name).symlink_metadata().is_ok())
            && !has_regions()
    }

    /// Whether there are regions, and none of them opens as this world's.
    pub(super) fn regions_are_strangers(&self) -> Result<bool, WorldError> {
        let regions = self.regions()?;
        Ok(!regions.is_empty() && regions.iter().all(|&pos| self.region(pos).is_err()))
    }
}

/// The lock file is made first, so it also marks a world whose making was cut short.
fn is_ours_or_empty(folder: &Path) -> Result<bool, WorldError> {
    if folder.is_file() {
        return Ok(false);
    }
    let is_marked = || [MANIFEST, LOCK].iter().any(|name| folder.join(name).exists());
    let others = files::list(folder, |name| (!files::is_clutter(name)).then_some(()))?;
    // In this order, because another process may mark and fill the folder at any moment.
    Ok(others.is_empty() || is_marked())
}

/// Keeps others who would make or mend the world out until the file is dropped.
fn lock(folder: &Path) -> Result<File, WorldError> {
    let path = folder.join(LOCK);
    let file = files::open_lock(&path)?;
    let without_locks = |cause| {
        let hint = "use a file system that has them, or mount this one with `flock`";
        std::io::Error::other(format!("file locks don't work here ({cause}); {hint}"))
    };
    file.lock().map_err(without_locks).in_file(&path)?;
    Ok(file)
}
