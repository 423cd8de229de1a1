//! Region files: 32 x 32 chunks and their far tiles, behind an index.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::chunk::MAX_PACKED_BYTES;
use crate::codec::bytes::{self, Reader};
use crate::codec::parts::{Parts, Tag, write_part};
use crate::coords::REGION_AREA;
use crate::error::{InFile, require};
use crate::far::{MAX_TILE_BYTES, PackedTile, TilePos};
use crate::{ChunkPos, FormatError, PackedChunk, RegionPos, WorldError, files};

const MAGIC: [u8; 4] = *b"VXRG";
const PLACE: Tag = Tag(*b"PLAC");
const INDEX: Tag = Tag(*b"INDX");
const TILES: Tag = Tag(*b"tidx");

/// The magic, the version and the length of the header's parts.
const LEAD_BYTES: usize = 12;
const MAX_HEADER_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, Debug)]
struct Entry {
    offset: u32,
    /// 0 where nothing is stored.
    length: u32,
}

/// An open region file. Only its index is in memory.
#[derive(Debug)]
pub struct Region {
    path: PathBuf,
    pos: RegionPos,
    /// The chunks, and then the tiles if there are any.
    index: Vec<Entry>,
    size: u64,
    file: Mutex<File>,
}

impl Region {
    pub(crate) fn open(path: PathBuf, pos: RegionPos, world_id: u64) -> Result<Self, WorldError> {
        let mut file = files::open(&path)?;
        let size = file.metadata().in_file(&path)?.len();
        let mut header = Vec::new();
        (&mut file).take(LEAD_BYTES as u64).read_to_end(&mut header).in_file(&path)?;
        let remaining = header_remainder(&header).in_file(&path)?;
        (&mut file).take(remaining as u64).read_to_end(&mut header).in_file(&path)?;
        let index = read_header(&header, LEAD_BYTES + remaining, pos, world_id).in_file(&path)?;
        Ok(Self { path, pos, index, size, file: Mutex::new(file) })
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The file's size in bytes.
    #[doc(hidden)]
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Whether the index lists this chunk.
    pub fn contains(&self, pos: ChunkPos) -> bool {
        pos.region() == self.pos && self.index[pos.slot_in_region()].length > 0
    }

    /// The chunks that the index lists.
    pub fn positions(&self) -> impl Iterator<Item = ChunkPos> {
        self.pos.chunks().filter(|&pos| self.contains(pos))
    }

    /// Reads a chunk, if it is stored. Damage to one chunk leaves the others readable.
    pub fn chunk(&self, pos: ChunkPos) -> Result<Option<PackedChunk>, WorldError> {
        if !self.contains(pos) {
            return Ok(None);
        }
        let placed = |packed: PackedChunk| {
            require!(packed.pos() == pos, "{} lies in the place of {pos}", packed.pos());
            Ok(Some(packed))
        };
        let record = self.record(self.index[pos.slot_in_region()])?;
        PackedChunk::from_bytes(record).and_then(placed).in_file(&self.path)
    }

    /// Reads one of the [region's own](RegionPos::tiles) far tiles, if it is stored.
    #[doc(hidden)]
    pub fn tile(&self, pos: TilePos) -> Result<Option<PackedTile>, WorldError> {
        let mut slots = self.pos.tiles().zip(&self.index[REGION_AREA..]);
        // A region on the world's edge may list tiles beyond it, which nobody reads.
        let is_it = |&(own, entry): &(_, &Entry)| own == pos && entry.length > 0;
        let Some((_, &entry)) = slots.find(is_it).filter(|_| pos.is_in_world()) else {
            return Ok(None);
        };
        let placed = |packed: PackedTile| {
            require!(packed.pos() == pos, "{} lies in the place of {pos}", packed.pos());
            Ok(Some(packed))
        };
        PackedTile::from_bytes(self.record(entry)?).and_then(placed).in_file(&self.path)
    }

    fn record(&self, Entry { offset, length }: Entry) -> Result<Vec<u8>, WorldError> {
        if u64::from(offset) + u64::from(length) > self.size {
            return Err(FormatError::Length("the region")).in_file(&self.path);
        }
        let mut record = vec![0; length as usize];
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset.into())).in_file(&self.path)?;
        file.read_exact(&mut record).in_file(&self.path)?;
        Ok(record)
    }
}

/// How many bytes of the header follow its lead.
fn header_remainder(lead: &[u8]) -> Result<usize, FormatError> {
    let mut reader = Reader::new(lead, "the region");
    reader.preamble(MAGIC, "region")?;
    let length = reader.u32()? as usize;
    FormatError::check_limit("the region header's size", length, MAX_HEADER_BYTES)?;
    Ok(length + 4)
}

fn read_header(
    header: &[u8],
    expected_length: usize,
    pos: RegionPos,
    world_id: u64,
) -> Result<Vec<Entry>, FormatError> {
    if header.len() != expected_length {
        return Err(FormatError::Length("the region"));
    }
    let parts = &bytes::unseal(header, "the region's header")?[LEAD_BYTES..];
    let parts = Parts::read(parts, &[PLACE, INDEX, TILES])?;

    let mut reader = Reader::new(parts.need(PLACE)?, "the region's place");
    let (id, x, z) = (reader.u64()?, reader.i32()?, reader.i32()?);
    reader.finish()?;
    let found = RegionPos { x, z };
    require!(found.is_in_world(), "the region lies outside the world");
    if id != world_id {
        return Err(FormatError::Foreign(id));
    } else if found != pos {
        return Err(FormatError::Misnamed(found));
    }

    let mut index = read_entries(parts.need(INDEX)?, REGION_AREA, MAX_PACKED_BYTES)?;
    let is_outside = |(at, entry): (ChunkPos, &Entry)| entry.length > 0 && !at.is_in_world();
    require!(!pos.chunks().zip(&index).any(is_outside), "it lists a chunk outside the world");
    if let Some(tiles) = parts.get(TILES) {
        index.extend(read_entries(tiles, pos.tiles().count(), MAX_TILE_BYTES)?);
    }
    Ok(index)
}

fn read_entries(bytes: &[u8], count: usize, limit: usize) -> Result<Vec<Entry>, FormatError> {
    let (mut reader, mut entries) =
        (Reader::new(bytes, "the region's index"), Vec::with_capacity(count));
    for _ in 0..count {
        let entry = Entry { offset: reader.u32()?, length: reader.u32()? };
        FormatError::check_limit("a record's size", entry.length as usize, limit)?;
        entries.push(entry);
    }
    reader.finish()?;
    Ok(entries)
}

/// The bytes of a region with a record, or nothing, for each of its chunks and each of its tiles.
pub(crate) fn encode(pos: RegionPos, world_id: u64, [chunks, tiles]: [Vec<&[u8]>; 2]) -> Vec<u8> {
    let mut indices = vec![(INDEX, chunks)];
    indices.extend(tiles.iter().any(|tile| !tile.is_empty()).then_some((TILES, tiles)));
    // Each part has a header of 8 bytes, and the place takes 16.
    let parts_bytes =
        8 + 16 + indices.iter().map(|(_, records)| 8 + 8 * records.len()).sum::<usize>();
    let mut file = bytes::preamble(MAGIC);
    file.extend((parts_bytes as u32).to_le_bytes());
    write_part(&mut file, PLACE, |out| {
        out.extend(world_id.to_le_bytes());
        out.extend(pos.x.to_le_bytes());
        out.extend(pos.z.to_le_bytes());
    });
    let mut end = (LEAD_BYTES + parts_bytes + 4) as u32;
    for (tag, records) in &indices {
        write_part(&mut file, *tag, |out| {
            for length in records.iter().map(|record| record.len() as u32) {
                out.extend(
                    [if length > 0 { end } else { 0 }, length]
                        .into_iter()
                        .flat_map(u32::to_le_bytes),
                );
                end += length;
            }
        });
    }
    bytes::seal(&mut file);
    file.reserve(end as usize - file.len());
    indices.iter().flat_map(|index| &index.1).for_each(|record| file.extend(*record));
    file
}
