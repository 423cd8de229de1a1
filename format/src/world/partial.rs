//! Which chunks a region has, noted outside it so that even an emptied file can be made again as it
//! was. Only regions that are not full have such a list, so there are few.

use std::fs;
use std::path::PathBuf;

use super::{PARTIAL, World, region_name};
use crate::codec::bytes::{self, Reader};
use crate::coords::REGION_AREA;
use crate::error::{InFile, require};
use crate::{ChunkPos, RegionPos, WorldError, files};

const MAGIC: [u8; 4] = *b"VXPL";
const MAX_BYTES: usize = 1 << 10;

type Bits = [u8; REGION_AREA / 8];

impl World {
    /// The chunks that were stored in a region, if it has a list of them. A full region has none.
    #[doc(hidden)]
    pub fn listed_chunks(&self, pos: RegionPos) -> Result<Option<Vec<ChunkPos>>, WorldError> {
        let path = self.list_path(pos);
        let decode = |file: Vec<u8>| {
            const WHAT: &str = "the list of chunks";
            let mut reader = Reader::new(bytes::unseal(&file, WHAT)?, WHAT);
            reader.preamble(MAGIC, "list of chunks")?;
            let place = (reader.u64()?, reader.i32()?, reader.i32()?);
            require!(place == (self.manifest.id, pos.x, pos.z), "it is another region's list");
            let bits: Bits = reader.array()?;
            reader.finish()?;
            let is_set = |at: &ChunkPos| bits[at.slot_in_region() / 8] >> (at.slot_in_region() % 8);
            Ok(pos.chunks().filter(|at| is_set(at) & 1 == 1 && at.is_in_world()).collect())
        };
        let file = files::if_present(files::read_at_most(&path, MAX_BYTES))?;
        file.map(decode).transpose().in_file(&path)
    }

    /// Only the holder of the region's [`Replacement`](files::Replacement) may call this.
    pub(super) fn write_list(&self, pos: RegionPos, chunks: &[ChunkPos]) -> Result<(), WorldError> {
        let path = self.list_path(pos);
        if chunks.is_empty() || chunks.len() == REGION_AREA {
            return files::remove(&path);
        }
        let mut bits: Bits = [0; _];
        for slot in chunks.iter().map(|at| at.slot_in_region()) {
            bits[slot / 8] |= 1 << (slot % 8);
        }
        let mut file = bytes::preamble(MAGIC);
        file.extend(self.manifest.id.to_le_bytes());
        file.extend([pos.x, pos.z].into_iter().flat_map(i32::to_le_bytes).chain(bits));
        bytes::seal(&mut file);
        fs::create_dir_all(self.folder.join(PARTIAL)).in_file(&path)?;
        files::replace_with(&path, &file)
    }

    fn list_path(&self, pos: RegionPos) -> PathBuf {
        self.folder.join(PARTIAL).join(region_name(pos)).with_extension("vxp")
    }
}
