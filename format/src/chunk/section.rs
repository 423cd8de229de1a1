//! A run of blocks as a palette and packed indices.

use crate::bytes::Reader;
use crate::error::require;
use crate::{BlockId, FormatError};

/// Blocks in a section: 16 layers of 256.
pub(crate) const SECTION_VOLUME: usize = 4096;

type Section = [BlockId; SECTION_VOLUME];

/// Indices never straddle a byte, which lets zstd find the repeats between rows.
fn index_bits(palette_length: usize) -> usize {
    match palette_length {
        0..=1 => 0,
        2 => 1,
        3..=4 => 2,
        5..=16 => 4,
        17..=256 => 8,
        _ => 16,
    }
}

/// The palette is in ascending order, so equal sections have equal bytes.
pub(crate) fn write(blocks: &Section, out: &mut Vec<u8>) {
    // Every vector unit has a signed 16-bit minimum, and ids have only 12 bits.
    let ids = || blocks.iter().map(|block| block.0 as i16);
    let (low, high) = ids().fold((i16::MAX, 0), |(low, high), id| (low.min(id), high.max(id)));
    let (palette, indices) = match u8::try_from(high.wrapping_sub(low)) {
        Ok(0) => (vec![blocks[0]], Vec::new()),
        Ok(span) => index_narrow(blocks, low as u16, span),
        Err(_) => index_wide(blocks),
    };
    out.extend((palette.len() as u16).to_le_bytes());
    out.extend(palette.iter().flat_map(|block| block.0.to_le_bytes()));
    out.extend(pack(indices, index_bits(palette.len())));
}

/// The palette, and a byte for each block, where ids lie from `low` to `low + span`. One pass for
/// each entry makes vector code, which is several times as fast as a look-up table.
fn index_narrow(blocks: &Section, low: u16, span: u8) -> (Vec<BlockId>, Vec<u8>) {
    let offsets: Vec<u8> = blocks.iter().map(|block| block.0.wrapping_sub(low) as u8).collect();
    let (mut palette, mut indices) = (vec![BlockId(low)], vec![0_u8; SECTION_VOLUME]);
    let mut entry = 0;
    while entry < span {
        // The ids that have been passed wrap around, so the smallest gap leads to the next.
        let (above, mut gap) = (entry + 1, u8::MAX);
        for (index, &offset) in indices.iter_mut().zip(&offsets) {
            *index = index.wrapping_add(u8::from(offset >= above));
            gap = gap.min(offset.wrapping_sub(above));
        }
        entry = above + gap;
        palette.push(BlockId(low + u16::from(entry)));
    }
    (palette, indices)
}

/// The palette, and a byte for each block, or two if one is too few.
fn index_wide(blocks: &Section) -> (Vec<BlockId>, Vec<u8>) {
    let mut palette = blocks.to_vec();
    palette.sort_unstable();
    palette.dedup();
    let width = index_bits(palette.len()).div_ceil(8);
    let index = |block| palette.partition_point(|entry| entry < block).to_le_bytes();
    let indices = blocks.iter().flat_map(|block| index(block).into_iter().take(width)).collect();
    (palette, indices)
}

/// Joins neighbouring bytes until each is full.
fn pack(mut bytes: Vec<u8>, mut bits: usize) -> Vec<u8> {
    while (1..8).contains(&bits) {
        let pairs = bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
        let gap = (8 - bits as u16) & 7;
        bytes = pairs.map(|pair| (pair | pair >> gap) as u8).collect();
        bits *= 2;
    }
    bytes
}

pub(crate) fn read(
    reader: &mut Reader<'_>,
    known_blocks: usize,
    blocks: &mut Section,
) -> Result<(), FormatError> {
    let length = usize::from(reader.u16()?);
    require!(
        (1..=SECTION_VOLUME).contains(&length),
        "a palette has {length} entries, and needs 1 to {SECTION_VOLUME}"
    );
    let ids = reader.take(2 * length)?.as_chunks().0;
    let palette: Vec<BlockId> = ids.iter().map(|&id| BlockId(u16::from_le_bytes(id))).collect();
    for &BlockId(id) in &palette {
        require!(usize::from(id) < known_blocks, "block {id} is not in the registry");
    }
    let bits = index_bits(length);
    let packed = reader.take(SECTION_VOLUME * bits / 8)?;
    match bits {
        0 => blocks.fill(palette[0]),
        1 => unpack::<8>(packed, &palette, blocks),
        2 => unpack::<4>(packed, &palette, blocks),
        4 => unpack::<2>(packed, &palette, blocks),
        8 => unpack::<1>(packed, &palette, blocks),
        _ => {
            for (block, &index) in blocks.iter_mut().zip(packed.as_chunks().0) {
                let entry = palette.get(usize::from(u16::from_le_bytes(index)));
                *block = entry.copied().unwrap_or(NO_BLOCK);
            }
        }
    }
    let strays = blocks.iter().fold(false, |any, &block| any | (block == NO_BLOCK));
    require!(!strays, "an index is past the end of its palette");
    Ok(())
}

/// Marks a bad index, so that one check after the loop serves for all.
const NO_BLOCK: BlockId = BlockId(u16::MAX);

fn unpack<const PER_BYTE: usize>(packed: &[u8], palette: &[BlockId], blocks: &mut Section) {
    let bits = 8 / PER_BYTE;
    let blocks_of_byte: [[BlockId; PER_BYTE]; 256] = std::array::from_fn(|byte| {
        std::array::from_fn(|i| {
            palette.get(byte >> (i * bits) & ((1 << bits) - 1)).copied().unwrap_or(NO_BLOCK)
        })
    });
    for (group, &byte) in blocks.as_chunks_mut().0.iter_mut().zip(packed) {
        *group = blocks_of_byte[usize::from(byte)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MAX_BLOCKS;

    fn read_back(bytes: &[u8], known_blocks: usize) -> Result<Section, FormatError> {
        let mut blocks = [BlockId::AIR; SECTION_VOLUME];
        read(&mut Reader::new(bytes, "test"), known_blocks, &mut blocks).map(|()| blocks)
    }

    #[test]
    fn palettes_on_both_sides_of_each_width_round_trip() {
        let widths = [(1, 0), (2, 1), (3, 2), (4, 2), (5, 4), (16, 4), (17, 8), (256, 8)];
        for (length, bits) in widths.into_iter().chain([(257, 16), (4096, 16)]) {
            let blocks = std::array::from_fn(|i| BlockId((4095 - i * 7 % length) as u16));
            let mut bytes = Vec::new();
            write(&blocks, &mut bytes);
            assert_eq!(bytes.len(), 2 + 2 * length + 512 * bits, "{length} entries");
            assert_eq!(read_back(&bytes, MAX_BLOCKS), Ok(blocks), "{length} entries");
        }
    }

    #[test]
    fn ids_that_lie_far_apart_round_trip() {
        for ids in [[0, 255, 254], [0, 256, 7], [4095, 0, 2000]] {
            let blocks = std::array::from_fn(|i| BlockId(ids[i % 3]));
            let mut bytes = Vec::new();
            write(&blocks, &mut bytes);
            assert_eq!((bytes.len(), read_back(&bytes, MAX_BLOCKS)), (2 + 6 + 1024, Ok(blocks)));
        }
    }

    #[test]
    fn unknown_blocks_and_stray_indices_are_refused() {
        let mut bytes = Vec::new();
        write(&std::array::from_fn(|i| BlockId(i as u16 % 3)), &mut bytes);
        assert!(read_back(&bytes, 3).is_ok());
        assert!(read_back(&bytes, 2).is_err());
        *bytes.last_mut().unwrap() = 0xFF;
        assert!(read_back(&bytes, 3).is_err());
    }
}
