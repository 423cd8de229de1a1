//! Finds the damage in a region, and works out what its file held.

use anyhow::Result;
use rayon::prelude::*;
use voxgen_format::{ChunkPos, FormatError, Region, RegionPos, World, WorldError};

use super::{Check, Repair, describe};
use crate::store::fill;

impl Check<'_> {
    pub fn region(&mut self, pos: RegionPos) -> Result<()> {
        let repaired = self.repaired;
        match self.world.region(pos) {
            Ok(Some(region)) => self.records(pos, region)?,
            Ok(None) => {}
            Err(error) => self.whole_file(pos, &error)?,
        }
        self.rewritten.extend((self.repaired > repaired).then_some(pos));
        Ok(())
    }

    fn records(&mut self, pos: RegionPos, region: Region) -> Result<()> {
        let (world, manifest) = (self.world, self.world.manifest());
        let in_file = |cause| WorldError::Format { path: region.path().into(), cause };
        let stored: Vec<ChunkPos> = region.positions().collect();
        let read =
            |at| region.chunk(at)?.map(|it| it.unpack(manifest).map_err(in_file)).transpose();
        let (damaged, errors): (Vec<_>, Vec<_>) =
            stored.par_iter().filter_map(|&at| Some((at, read(at).err()?))).unzip();
        self.sound_chunks += (stored.len() - damaged.len()) as u64;

        let read = |at| region.tile(at)?.map(|it| it.unpack(manifest).map_err(in_file)).transpose();
        let tiles = pos.tiles().filter_map(|at| Some((at.to_string(), read(at).err()?)));
        let records: Vec<_> =
            damaged.iter().map(ToString::to_string).zip(errors).chain(tiles).collect();
        let mut faults: Vec<String> = (records.iter())
            .map(|(record, error)| match error {
                WorldError::Format { path, cause } => {
                    format!("{}: {record}: {cause}", path.display())
                }
                other => format!("{other} ({record})"),
            })
            .collect();
        // Some of Windows's file systems cannot replace a file that is open.
        drop(region);
        if records.iter().any(|(_, error)| error.is_from_newer_program()) {
            faults.into_iter().for_each(|fault| self.beyond_repair(fault));
            return Ok(());
        }
        match world.listed_chunks(pos) {
            Err(error) => faults.push(error.to_string()),
            // No fault, for it comes of a kill or of copying, but the next repair may need it.
            Ok(listed) if self.repair.is_some() && faults.is_empty() => {
                if listed.unwrap_or_else(|| pos.chunks().collect()) != stored {
                    world.mend_region(pos, Vec::new(), Vec::new())?;
                }
            }
            Ok(_) => {}
        }
        self.found(faults, |repair| remake(world, repair, pos, &damaged))
    }

    /// Without its header, a file says nothing of its chunks.
    fn whole_file(&mut self, pos: RegionPos, error: &WorldError) -> Result<()> {
        let world = self.world;
        let (is_misplaced, home) = match error {
            WorldError::Format { cause: FormatError::Misnamed(home), .. } => (true, Some(*home)),
            WorldError::Format { cause: FormatError::Foreign(_), .. } => (true, None),
            _ => (false, None),
        };
        let chunks = match world.listed_chunks(pos) {
            Ok(None) if is_misplaced && !is_touched(world, pos) => Vec::new(),
            _ => former_chunks(world, pos),
        };
        let fault = match chunks.len() {
            0 => format!("{error}; this world has no chunks there"),
            _ => format!("{error} ({})", describe(&chunks)),
        };
        if error.is_from_newer_program() {
            self.beyond_repair(fault);
            return Ok(());
        }
        self.rewritten.extend(home);
        self.found([fault], |repair| {
            // The file was moved, not copied.
            if let Some(home) = home.filter(|&home| matches!(world.region(home), Ok(None))) {
                remake(world, repair, home, &former_chunks(world, home))?;
            }
            match chunks.len() {
                0 => Ok(world.mend_region(pos, Vec::new(), Vec::new())?),
                _ => remake(world, repair, pos, &chunks),
            }
        })
    }
}

fn remake(world: &World, repair: &Repair<'_>, pos: RegionPos, chunks: &[ChunkPos]) -> Result<()> {
    let (chunks, tiles) = fill::make(repair.generator()?, pos, chunks);
    Ok(world.mend_region(pos, chunks, tiles)?)
}

/// If the list is lost too, the whole region holds all that there was.
fn former_chunks(world: &World, pos: RegionPos) -> Vec<ChunkPos> {
    let listed = world.listed_chunks(pos).ok().flatten();
    listed.unwrap_or_else(|| pos.chunks().filter(|at| at.is_in_world()).collect())
}

/// Whether the chunks of a neighbour may reach this region's edge. A square with a chunk in its
/// middle cannot fill a region without that, so else there never was a full region here.
fn is_touched(world: &World, pos: RegionPos) -> bool {
    [(1, 0), (-1, 0), (0, 1), (0, -1)].into_iter().any(|(x, z)| {
        let touches = |at: ChunkPos| ChunkPos::new(at.x - x, at.z - z).region() == pos;
        match world.region(RegionPos { x: pos.x + x, z: pos.z + z }) {
            Ok(beside) => beside.is_some_and(|beside| beside.positions().any(touches)),
            Err(_) => true,
        }
    })
}
