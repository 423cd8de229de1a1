//! The world folder.

mod files;
mod region;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

pub use files::replace_file;
pub use region::Region;

use crate::error::InFile;
use crate::far::{PackedTile, Tile, TilePos};
use crate::manifest::MAX_MANIFEST_BYTES;
use crate::model::MAX_MODELS_BYTES;
use crate::{FormatError, Manifest, Models, PackedChunk, RegionPos, WorldError};

const MANIFEST: &str = "world.json";
const ASSETS: &str = "assets";
const MODELS: &str = "models.vxm";
const REGIONS: &str = "regions";
const LOCK: &str = ".voxgen-lock";

const MAX_INPUT_BYTES: usize = 1 << 30;

/// A world on disk.
#[derive(Debug)]
pub struct World {
    folder: PathBuf,
    manifest: Manifest,
}

impl World {
    /// Opens the world in `folder`, reading only its manifest.
    pub fn open(folder: &Path) -> Result<Self, WorldError> {
        let path = folder.join(MANIFEST);
        let json = match files::read_at_most(&path, MAX_MANIFEST_BYTES) {
            Err(WorldError::Io { cause, .. })
                if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Err(WorldError::NotAWorld(folder.into()));
            }
            read => read?,
        };
        Ok(Self { folder: folder.into(), manifest: Manifest::from_json(&json).in_file(&path)? })
    }

    /// Opens the world in `folder` for writing, making it first if the folder is new or empty.
    /// Assets that are missing or damaged are written again. `inputs` holds the files that the
    /// manifest lists.
    pub fn create(
        folder: &Path,
        manifest: &Manifest,
        models: &Models,
        inputs: &BTreeMap<String, Vec<u8>>,
    ) -> Result<Self, WorldError> {
        let manifest_path = folder.join(MANIFEST);
        manifest.check().in_file(&manifest_path)?;
        if !is_ours_or_empty(folder)? {
            return Err(WorldError::Occupied(folder.into()));
        }
        fs::create_dir_all(folder).in_file(folder)?;
        let _lock = lock(folder)?;
        let (world, is_new) = match Self::open(folder) {
            Err(WorldError::NotAWorld(_)) => {
                (Self { folder: folder.into(), manifest: manifest.clone() }, true)
            }
            opened => (opened?, false),
        };
        if world.manifest.id != manifest.id {
            let cause = "it describes a world with another seed or recipe; choose another folder";
            return Err(FormatError::Invalid(cause.into())).in_file(&manifest_path);
        }
        for name in [ASSETS, REGIONS] {
            fs::create_dir_all(folder.join(name)).in_file(&folder.join(name))?;
        }
        if world.models().is_err() {
            files::replace_with(&world.asset_path(MODELS), &models.to_bytes())?;
        }
        for (name, bytes) in inputs.iter().filter(|input| manifest.inputs.contains_key(input.0)) {
            if world.input(name).is_err() {
                files::replace_with(&world.asset_path(name), bytes)?;
            }
        }
        // Last, so that a folder with a manifest has everything that the manifest names.
        if is_new {
            files::replace_with(&manifest_path, &manifest.to_json())?;
        }
        Ok(world)
    }

    /// The folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// What is true of the world as a whole.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Reads the plant models.
    pub fn models(&self) -> Result<Models, WorldError> {
        let path = self.asset_path(MODELS);
        let file = files::read_at_most(&path, MAX_MODELS_BYTES)?;
        Models::from_bytes(&file, &self.manifest).in_file(&path)
    }

    /// Reads and checks one of the input files that the manifest lists.
    pub fn input(&self, name: &str) -> Result<Vec<u8>, WorldError> {
        let Some(&checksum) = self.manifest.inputs.get(name) else {
            let cause = FormatError::Invalid(format!("it lists no input file {name:?}"));
            return Err(cause).in_file(&self.folder.join(MANIFEST));
        };
        let path = self.asset_path(name);
        let bytes = files::read_at_most(&path, MAX_INPUT_BYTES)?;
        if Manifest::input_checksum(&bytes) != checksum {
            return Err(FormatError::Checksum("the file")).in_file(&path);
        }
        Ok(bytes)
    }

    /// The regions that have a file, from north to south.
    pub fn regions(&self) -> Result<Vec<RegionPos>, WorldError> {
        let names = file_names(&self.folder.join(REGIONS))?;
        let mut regions: Vec<_> = names.iter().filter_map(|name| region_named(name)).collect();
        regions.sort_unstable();
        Ok(regions)
    }

    /// Opens a region, if it has a file.
    pub fn region(&self, pos: RegionPos) -> Result<Option<Region>, WorldError> {
        Region::open(self.region_path(pos), pos, self.manifest.id)
    }

    /// Reads a far tile of any level. One that is wider than a region is put together from theirs.
    /// It has no samples where there is no region.
    pub fn tile(&self, pos: TilePos) -> Result<Tile, WorldError> {
        let mut tile = Tile::from_fn(pos, |_| None);
        let mut pieces = vec![pos];
        while pieces[0].level > TilePos::REGION_LEVEL {
            pieces = pieces.into_iter().flat_map(TilePos::children).collect();
        }
        let stride = 1 << (pos.level - pieces[0].level);
        for piece in pieces {
            let Some(region) = self.region(piece.region())? else { continue };
            let Some(packed) = region.tile(piece)? else { continue };
            let samples = packed.unpack(&self.manifest).in_file(region.path())?.samples;
            let [left, top] = [0, 1]
                .map(|axis| ((piece.corner()[axis] - pos.corner()[axis]) / pos.step()) as usize);
            for (z, row) in (top..).zip(samples.chunks(Tile::SIDE).step_by(stride)) {
                for (x, &sample) in (left..).zip(row.iter().step_by(stride)) {
                    tile.samples[z * Tile::SIDE + x] = sample;
                }
            }
        }
        Ok(tile)
    }

    /// Adds chunks to their region files, in place of any stored at the same positions. The files
    /// are synced when this returns. Other processes may store into the same world meanwhile.
    pub fn store(&self, chunks: Vec<PackedChunk>) -> Result<(), WorldError> {
        self.store_with_tiles(chunks, Vec::new())
    }

    /// Like [`store`](Self::store), with far tiles that [belong to regions](RegionPos::tiles).
    pub fn store_with_tiles(
        &self,
        chunks: Vec<PackedChunk>,
        tiles: Vec<PackedTile>,
    ) -> Result<(), WorldError> {
        let mut by_region = BTreeMap::<_, (BTreeMap<_, _>, BTreeMap<_, _>)>::new();
        for chunk in chunks {
            by_region.entry(chunk.pos().region()).or_default().0.insert(chunk.pos(), chunk);
        }
        for tile in tiles {
            by_region.entry(tile.pos().region()).or_default().1.insert(tile.pos(), tile);
        }
        let _lock = lock(&self.folder)?;
        for (pos, (mut chunks, mut tiles)) in by_region {
            if let Some(stored) = self.region(pos)? {
                for kept in stored.positions() {
                    if !chunks.contains_key(&kept) {
                        chunks.extend(stored.chunk(kept)?.map(|chunk| (kept, chunk)));
                    }
                }
                for kept in pos.tiles() {
                    if !tiles.contains_key(&kept) {
                        tiles.extend(stored.tile(kept)?.map(|tile| (kept, tile)));
                    }
                }
            }
            let records = [
                pos.chunks()
                    .map(|at| chunks.get(&at).map_or(&[][..], PackedChunk::as_bytes))
                    .collect(),
                pos.tiles()
                    .map(|at| tiles.get(&at).map_or(&[][..], PackedTile::as_bytes))
                    .collect(),
            ];
            files::replace_with(
                &self.region_path(pos),
                &region::encode(pos, self.manifest.id, records),
            )?;
        }
        Ok(())
    }

    fn asset_path(&self, name: &str) -> PathBuf {
        self.folder.join(ASSETS).join(name)
    }

    fn region_path(&self, pos: RegionPos) -> PathBuf {
        self.folder.join(REGIONS).join(region_name(pos))
    }
}

fn region_name(pos: RegionPos) -> String {
    format!("r.{}.{}.vxr", pos.x, pos.z)
}

fn region_named(name: &str) -> Option<RegionPos> {
    let (x, z) = name.strip_prefix("r.")?.strip_suffix(".vxr")?.split_once('.')?;
    let pos = RegionPos { x: x.parse().ok()?, z: z.parse().ok()? };
    (pos.is_in_world() && region_name(pos) == name).then_some(pos)
}

/// The names in a folder; none if there is no such folder.
fn file_names(folder: &Path) -> Result<Vec<String>, WorldError> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        read => read.in_file(folder)?,
    };
    entries.map(|entry| Ok(entry.in_file(folder)?.file_name().to_string_lossy().into())).collect()
}

/// The lock file is made first, so it also marks a world whose making was cut short.
fn is_ours_or_empty(folder: &Path) -> Result<bool, WorldError> {
    if folder.is_file() {
        return Ok(false);
    }
    let names = file_names(folder)?;
    let is_clutter = |name: &String| [".DS_Store", "Thumbs.db", "lost+found"].contains(&&**name);
    Ok(names.iter().any(|name| name == MANIFEST || name == LOCK) || names.iter().all(is_clutter))
}

/// Keeps other writers out until the file is dropped.
fn lock(folder: &Path) -> Result<File, WorldError> {
    let path = folder.join(LOCK);
    let file = File::options().create(true).append(true).read(true).open(&path).in_file(&path)?;
    file.lock().in_file(&path)?;
    Ok(file)
}
