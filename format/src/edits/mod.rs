//! What players changed in a world. It lies under `edits/`, which generating never touches, and is
//! laid over the generated chunks by whoever reads them.

mod changes;
pub(crate) mod file;
mod player;
mod saver;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

pub use changes::{Cell, ChunkEdits};
#[doc(hidden)]
pub use player::Player;
#[doc(hidden)]
pub use saver::{Saver, Saving};

use crate::error::InFile;
use crate::{ChunkPos, Manifest, RegionPos, World, WorldError, files};
use file::RegionEdits;

const FOLDER: &str = "edits";
const PLAYER: &str = "player.json";
/// More than the widest view touches.
const CACHED_REGIONS: usize = 128;

/// Reads a world's edits.
#[derive(Debug)]
pub struct Edits {
    folder: PathBuf,
    manifest: Manifest,
    regions: Mutex<BTreeMap<RegionPos, RegionEdits>>,
}

impl Edits {
    /// The edits of this world. Files are read when they are first needed.
    pub fn of(world: &World) -> Self {
        let (folder, manifest) = (world.folder().join(FOLDER), world.manifest().clone());
        Self { folder, manifest, regions: Mutex::default() }
    }

    /// What was changed in a chunk. Any damage to its region's file is an error.
    pub fn chunk(&self, pos: ChunkPos) -> Result<ChunkEdits, WorldError> {
        let (edits, damage) = self.salvage(pos);
        damage.map_or(Ok(edits), Err)
    }

    /// Like [`chunk`](Self::chunk), but it gives what can still be read, and the error beside it.
    #[doc(hidden)]
    pub fn salvage(&self, pos: ChunkPos) -> (ChunkEdits, Option<WorldError>) {
        let mut regions = self.regions.lock().unwrap_or_else(PoisonError::into_inner);
        if !regions.contains_key(&pos.region()) {
            if regions.len() == CACHED_REGIONS {
                regions.clear();
            }
            match self.read(pos.region()) {
                Ok(read) => regions.insert(pos.region(), read),
                Err(unreadable) => return (ChunkEdits::new(pos), Some(unreadable)),
            };
        }
        let RegionEdits { chunks, damage } = &regions[&pos.region()];
        let in_file = |cause| WorldError::Format { path: self.path(pos.region()), cause };
        let edits = chunks.get(&pos).cloned().unwrap_or_else(|| ChunkEdits::new(pos));
        (edits, damage.clone().map(in_file))
    }

    /// Where the player last was, if anyone has played.
    #[doc(hidden)]
    pub fn player(&self) -> Result<Option<Player>, WorldError> {
        let path = self.folder.join(PLAYER);
        let json = files::if_present(files::read_at_most(&path, player::MAX_BYTES))?;
        json.map(|json| Player::from_json(&json).in_file(&path)).transpose()
    }

    /// Reads every file, changes none, and returns what is wrong with each that can't be used.
    #[doc(hidden)]
    pub fn check(&self) -> Result<Vec<WorldError>, WorldError> {
        let damage = |region| match self.read(region) {
            Ok(edits) => edits.damage.map_or(Ok(()), Err).in_file(&self.path(region)).err(),
            Err(unreadable) => Some(unreadable),
        };
        let regions = file::regions_in(&self.folder)?.into_iter();
        Ok(regions.filter_map(damage).chain(self.player().err()).collect())
    }

    /// Keeps a copy of each damaged file under another name, and leaves what could be saved of it
    /// in its place. Returns the copies. It fails while a [`Saver`] has the world.
    #[doc(hidden)]
    pub fn set_damage_aside(&self) -> Result<Vec<PathBuf>, WorldError> {
        let _lock = saver::lock(&self.folder)?;
        let mut copies = Vec::new();
        for region in file::regions_in(&self.folder)? {
            if self.read(region)?.damage.is_some() {
                copies.extend(self.store(region, [])?);
            }
        }
        copies.extend(self.set_damaged_player_aside()?);
        Ok(copies)
    }

    fn set_damaged_player_aside(&self) -> Result<Option<PathBuf>, WorldError> {
        let path = match self.player() {
            Err(WorldError::Format { path, .. }) => path,
            other => return other.map(|_| None),
        };
        let aside = files::unused_name(&path, "damaged");
        files::rename(&path, &aside).in_file(&path)?;
        Ok(Some(aside))
    }

    fn read(&self, region: RegionPos) -> Result<RegionEdits, WorldError> {
        RegionEdits::read(&self.path(region), region, &self.manifest)
    }

    /// Replaces the edits of some chunks of a region. Returns the copy of a file that was damaged.
    fn store<'a>(
        &self,
        region: RegionPos,
        chunks: impl IntoIterator<Item = &'a ChunkEdits>,
    ) -> Result<Option<PathBuf>, WorldError> {
        let (path, mut stored) = (self.path(region), self.read(region)?);
        let aside = stored.damage.take().map(|_| files::unused_name(&path, "damaged"));
        if let Some(aside) = &aside {
            file::copy(&path, aside)?;
        }
        stored.chunks.extend(chunks.into_iter().map(|edits| (edits.pos(), edits.clone())));
        stored.write(&path, region, &self.manifest)?;
        self.regions.lock().unwrap_or_else(PoisonError::into_inner).remove(&region);
        Ok(aside)
    }

    fn path(&self, region: RegionPos) -> PathBuf {
        self.folder.join(file::name(region))
    }
}
