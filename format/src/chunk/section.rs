//! A run of blocks as a palette and packed indices.

use crate::bytes::Reader;
use crate::error::require;
use crate::{BlockId, FormatError, MAX_BLOCKS};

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

pub(crate) fn write(blocks: &Section, out: &mut Vec<u8>) {
    let palette = palette_of(blocks);
    out.extend((palette.len() as u16).to_le_bytes());
    out.extend(palette.iter().flat_map(|block| block.0.to_le_bytes()));
    match index_bits(palette.len()) {
        0 => {}
        1 => pack::<8>(&ranks(blocks, &palette), out),
        2 => pack::<4>(&ranks(blocks, &palette), out),
        4 => pack::<2>(&ranks(blocks, &palette), out),
        8 => pack::<1>(&ranks(blocks, &palette), out),
        _ => out.extend(blocks.iter().flat_map(|block| {
            (palette.partition_point(|entry| entry < block) as u16).to_le_bytes()
        })),
    }
}

/// The distinct blocks in ascending order, so that equal sections have equal bytes.
fn palette_of(blocks: &Section) -> Vec<BlockId> {
    let (low, high) = blocks.iter().fold((i16::MAX, 0), |(low, high), block| {
        // Every vector unit has a signed 16-bit minimum, and ids have only 12 bits.
        (low.min(block.0 as i16), high.max(block.0 as i16))
    });
    assert!(low >= 0 && (high as usize) < MAX_BLOCKS, "a block id is past the format's limit");
    if low == high {
        return vec![blocks[0]];
    }
    let mut seen = [false; MAX_BLOCKS];
    for block in blocks {
        seen[usize::from(block.0) % MAX_BLOCKS] = true;
    }
    (low as u16..=high as u16).filter(|&id| seen[usize::from(id)]).map(BlockId).collect()
}

/// Each block's index in a palette of at most 256. Counting the smaller entries makes vector
/// code, which a look-up table does not.
fn ranks(blocks: &Section, palette: &[BlockId]) -> [u8; SECTION_VOLUME] {
    const LANES: usize = 32;
    let mut ranks = [0; SECTION_VOLUME];
    let groups = blocks.as_chunks::<LANES>().0;
    for (out, group) in ranks.as_chunks_mut::<LANES>().0.iter_mut().zip(groups) {
        let mut counts = [0_i16; LANES];
        for entry in &palette[..palette.len() - 1] {
            for (count, block) in counts.iter_mut().zip(group) {
                *count = count.wrapping_add(i16::from(block.0 as i16 > entry.0 as i16));
            }
        }
        *out = counts.map(|count| count as u8);
    }
    ranks
}

fn pack<const PER_BYTE: usize>(indices: &[u8; SECTION_VOLUME], out: &mut Vec<u8>) {
    out.extend(
        indices
            .as_chunks::<PER_BYTE>()
            .0
            .iter()
            .map(|group| (0..PER_BYTE).fold(0, |byte, i| byte | group[i] << (i * (8 / PER_BYTE)))),
    );
}

pub(crate) fn read(
    reader: &mut Reader<'_>,
    known_blocks: usize,
    blocks: &mut Section,
) -> Result<(), FormatError> {
    let length = usize::from(reader.u16()?);
    require!((1..=SECTION_VOLUME).contains(&length), "a palette has {length} entries");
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
    fn unknown_blocks_and_stray_indices_are_refused() {
        let mut bytes = Vec::new();
        write(&std::array::from_fn(|i| BlockId(i as u16 % 3)), &mut bytes);
        assert!(read_back(&bytes, 3).is_ok());
        assert!(read_back(&bytes, 2).is_err());
        *bytes.last_mut().unwrap() = 0xFF;
        assert!(read_back(&bytes, 3).is_err());
    }
}
