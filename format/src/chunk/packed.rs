//! A chunk as regions and streams hold it: placed, compressed and checksummed.

use crate::codec::bytes::{self, Reader};
use crate::error::require;
use crate::{Chunk, ChunkPos, FormatError, Manifest};

/// Four times what the tallest chunk needs with every block different.
const MAX_CONTENT_BYTES: usize = 4 << 20;
pub(crate) const MAX_PACKED_BYTES: usize = 2 << 20;

const POSITION_BYTES: usize = 8;
const CHECKSUM_BYTES: usize = 4;

/// A compressed chunk whose checksum is right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackedChunk {
    pos: ChunkPos,
    record: Vec<u8>,
}

impl Chunk {
    /// Compresses the chunk.
    pub fn pack(&self) -> PackedChunk {
        let mut record = [self.pos.x.to_le_bytes(), self.pos.z.to_le_bytes()].concat();
        bytes::compress(&self.content(), &mut record);
        bytes::seal(&mut record);
        PackedChunk { pos: self.pos, record }
    }
}

impl PackedChunk {
    /// Checks a chunk record, without decompressing it.
    pub fn from_bytes(record: Vec<u8>) -> Result<Self, FormatError> {
        FormatError::check_limit("a chunk's size", record.len(), MAX_PACKED_BYTES)?;
        let mut reader = Reader::new(bytes::unseal(&record, "the chunk")?, "the chunk");
        let pos = ChunkPos::new(reader.i32()?, reader.i32()?);
        require!(pos.is_in_world(), "{pos} lies outside the world");
        Ok(Self { pos, record })
    }

    /// Where the chunk is.
    pub fn pos(&self) -> ChunkPos {
        self.pos
    }

    /// The chunk record.
    pub fn as_bytes(&self) -> &[u8] {
        &self.record
    }

    /// Decompresses the chunk, and checks that it refers only to things in the manifest.
    pub fn unpack(&self, manifest: &Manifest) -> Result<Chunk, FormatError> {
        let compressed = &self.record[POSITION_BYTES..self.record.len() - CHECKSUM_BYTES];
        let content = bytes::decompress(Reader::new(compressed, "the chunk"), MAX_CONTENT_BYTES)?;
        Chunk::from_content(self.pos, &content, manifest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{chunk, manifest};

    #[test]
    fn a_chunk_round_trips() {
        let original = chunk(-5, 77);
        let packed = PackedChunk::from_bytes(original.pack().record).unwrap();
        assert_eq!(packed.unpack(&manifest()), Ok(original));
    }

    #[test]
    fn every_flipped_bit_is_noticed() {
        let record = chunk(0, 0).pack().record;
        for bit in 0..record.len() * 8 {
            let mut flipped = record.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(PackedChunk::from_bytes(flipped), Err(FormatError::Checksum("the chunk")));
        }
    }

    #[test]
    fn a_false_length_is_refused_even_under_a_true_checksum() {
        let claiming = |length: u32| {
            let mut record = chunk(0, 0).pack().record;
            record.truncate(record.len() - CHECKSUM_BYTES);
            record[8..12].copy_from_slice(&length.to_le_bytes());
            bytes::seal(&mut record);
            PackedChunk::from_bytes(record).unwrap().unpack(&manifest())
        };
        assert!(matches!(claiming(u32::MAX), Err(FormatError::TooLarge { .. })));
        assert!(matches!(claiming(1 << 20), Err(FormatError::Length(_))));
        assert!(matches!(claiming(10), Err(FormatError::Invalid(_))));
    }
}
