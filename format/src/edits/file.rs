//! A region's file of edits. Each chunk has its own checksum, so damage costs only the chunks hit.

use std::collections::BTreeMap;
use std::path::Path;

use super::ChunkEdits;
use crate::codec::bytes::{self, Reader};
use crate::codec::parts::{Tag, write_part};
use crate::error::{InFile, require};
use crate::{ChunkPos, FormatError, Manifest, RegionPos, WorldError, files};

const MAGIC: [u8; 4] = *b"VXED";
const CHUNK: Tag = Tag(*b"EDIT");
/// The magic, the version, the world's id and the region's place.
const HEAD_BYTES: usize = 24;
const MAX_FILE_BYTES: usize = 256 << 20;
/// Changed blocks in one region: a solid box of 256 x 256 x 256. They take about 300 MB of memory.
const MAX_CELLS: usize = 1 << 24;
const WHAT: &str = "the edits";

#[derive(Debug, Default)]
pub(crate) struct RegionEdits {
    pub chunks: BTreeMap<ChunkPos, ChunkEdits>,
    /// What is wrong with the file, if `chunks` is only what could be saved of it.
    pub damage: Option<FormatError>,
}

impl RegionEdits {
    /// A file of a later release is an error, not damage, so that nothing replaces it.
    pub fn read(path: &Path, region: RegionPos, manifest: &Manifest) -> Result<Self, WorldError> {
        let Some(file) = files::if_present(files::read_at_most(path, MAX_FILE_BYTES))? else {
            return Ok(Self::default());
        };
        let edits = Self::decode(&file, region, manifest);
        match edits.damage {
            Some(cause @ (FormatError::Version(_) | FormatError::UnknownPart(_))) => {
                Err(cause).in_file(path)
            }
            _ => Ok(edits),
        }
    }

    pub fn decode(file: &[u8], region: RegionPos, manifest: &Manifest) -> Self {
        let mut edits = Self::default();
        edits.damage = match bytes::unseal(file, WHAT) {
            Ok(sound) => edits.read_sound(sound, region, manifest).err(),
            Err(damage) => {
                edits.pick_out_records(file, region, manifest);
                Some(damage)
            }
        };
        edits
    }

    fn read_sound(
        &mut self,
        file: &[u8],
        region: RegionPos,
        manifest: &Manifest,
    ) -> Result<(), FormatError> {
        let (mut reader, mut cells) = (Reader::new(file, WHAT), 0);
        reader.preamble(MAGIC, "file of edits")?;
        require!(reader.u64()? == manifest.id, "these edits belong to another world");
        let (x, z) = (reader.i32()?, reader.i32()?);
        require!(RegionPos { x, z } == region, "these are the edits of region {x},{z}");
        while !reader.is_empty() {
            let (tag, length) = (Tag(reader.array()?), reader.u32()? as usize);
            match reader.take(length)? {
                record if tag == CHUNK => self.add(record, region, manifest, &mut cells)?,
                _ => tag.skip_unknown()?,
            }
        }
        Ok(())
    }

    /// No length can be trusted, so this looks for the records' tags.
    fn pick_out_records(&mut self, file: &[u8], region: RegionPos, manifest: &Manifest) {
        // False tags could make the checksums cost the square of the file's size.
        let (mut cells, mut budget) = (0, 4 * file.len());
        for start in (HEAD_BYTES..file.len()).filter(|&at| file[at..].starts_with(&CHUNK.0)) {
            let mut reader = Reader::new(&file[start + CHUNK.0.len()..], WHAT);
            let Ok(record) = reader.u32().and_then(|length| reader.take(length as usize)) else {
                continue;
            };
            let Some(left) = budget.checked_sub(record.len()) else { return };
            budget = left;
            if let Err(FormatError::TooLarge { .. }) =
                self.add(record, region, manifest, &mut cells)
            {
                return;
            }
        }
    }

    fn add(
        &mut self,
        record: &[u8],
        region: RegionPos,
        manifest: &Manifest,
        cells: &mut usize,
    ) -> Result<(), FormatError> {
        let edits = ChunkEdits::from_record(record)?;
        count_cells(&edits, cells)?;
        require!(edits.pos().region() == region, "{} is not in this region", edits.pos());
        edits.check(manifest)?;
        self.chunks.insert(edits.pos(), edits);
        Ok(())
    }

    /// A region without edits has no file.
    pub fn write(
        &self,
        path: &Path,
        region: RegionPos,
        manifest: &Manifest,
    ) -> Result<(), WorldError> {
        let (mut file, mut cells) = (bytes::preamble(MAGIC), 0);
        file.extend(manifest.id.to_le_bytes());
        file.extend([region.x.to_le_bytes(), region.z.to_le_bytes()].as_flattened());
        for edits in self.chunks.values().filter(|edits| !edits.is_empty()) {
            count_cells(edits, &mut cells).in_file(path)?;
            write_part(&mut file, CHUNK, |out| out.extend(edits.to_record()));
        }
        if cells == 0 {
            return files::remove(path);
        }
        bytes::seal(&mut file);
        files::replace_with(path, &file)
    }
}

fn count_cells(edits: &ChunkEdits, cells: &mut usize) -> Result<(), FormatError> {
    *cells += edits.blocks.len() + edits.uprooted.len();
    FormatError::check_limit("the number of edits in a region", *cells, MAX_CELLS)
}

pub(super) fn name(region: RegionPos) -> String {
    format!("e.{}.{}.vxe", region.x, region.z)
}

/// The regions that have a file in the folder, from north to south.
pub(super) fn regions_in(folder: &Path) -> Result<Vec<RegionPos>, WorldError> {
    let mut regions = files::list(folder, |file| {
        let (x, z) = file.strip_prefix("e.")?.strip_suffix(".vxe")?.split_once('.')?;
        let region = RegionPos { x: x.parse().ok()?, z: z.parse().ok()? };
        (name(region) == file).then_some(region)
    })?;
    regions.sort_unstable();
    Ok(regions)
}

pub(super) fn copy(from: &Path, to: &Path) -> Result<(), WorldError> {
    files::replace_with(to, &files::read_at_most(from, MAX_FILE_BYTES)?)
}
