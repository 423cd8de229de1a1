//! A run of blocks as a palette and packed indices. A row that repeats the one before it is left
//! out. Most do, and finding them here takes a tenth of the time that zstd would need.

use crate::codec::bytes::Reader;
use crate::error::require;
use crate::{BlockId, CHUNK_SIDE, FormatError};

/// Blocks in a section: 16 layers of 256.
pub(crate) const SECTION_VOLUME: usize = 4096;

const ROWS: usize = SECTION_VOLUME / CHUNK_SIDE;

type Section = [BlockId; SECTION_VOLUME];
type Row = [BlockId; CHUNK_SIDE];
/// A bit for each row that is stored.
type Marks = [u8; ROWS / 8];

/// Keeps vectors from straddling the lines of the cache.
#[repr(align(64))]
struct Aligned<T>(T);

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

/// Writes sections one after another. A palette is in ascending order, so equal sections have equal
/// bytes.
pub(crate) fn write(sections: &[Section], out: &mut Vec<u8>) {
    let (mut palette, mut kept) = (Vec::new(), Aligned([[BlockId::AIR; CHUNK_SIDE]; ROWS]));
    let Aligned([offsets, indices]) = &mut Aligned([[0; SECTION_VOLUME]; 2]);
    vectorised(
        #[inline(always)]
        || {
            for section in sections {
                let (marks, blocks) = without_repeats(section, &mut kept.0);
                // Every vector unit has a signed 16-bit minimum, and ids have only 12 bits.
                let (mut low, mut high) = (i16::MAX, 0);
                for block in blocks {
                    (low, high) = (low.min(block.0 as i16), high.max(block.0 as i16));
                }
                let Ok(span) = u8::try_from(high.wrapping_sub(low)) else {
                    let (palette, mut indices) = index_wide(blocks);
                    write_indexed(&palette, &marks, &mut indices, offsets, out);
                    continue;
                };
                let (offsets, indices) =
                    (&mut offsets[..blocks.len()], &mut indices[..blocks.len()]);
                palette.clear();
                palette.push(BlockId(low as u16));
                index_narrow(blocks, span, &mut palette, [offsets, indices]);
                write_indexed(&palette, &marks, indices, offsets, out);
            }
        },
    );
}

/// Runs a kernel as the widest vector code that the CPU has. Without the bound here, the closure
/// would be called through a shim that is not inlined, and so stays narrow.
#[inline(always)]
fn vectorised(kernel: impl FnOnce()) {
    pulp::Arch::new().dispatch(kernel);
}

#[inline(always)]
fn without_repeats<'a>(section: &Section, kept: &'a mut [Row; ROWS]) -> (Marks, &'a [BlockId]) {
    let (mut marks, mut count, mut before) = ([0; _], 0, [NO_BLOCK; CHUNK_SIDE]);
    for (mark, rows) in marks.iter_mut().zip(section.as_chunks().0.as_chunks::<8>().0) {
        for (bit, row) in rows.iter().enumerate() {
            let mut difference = 0;
            for (a, b) in before.iter().zip(row) {
                difference |= a.0 ^ b.0;
            }
            // Without a branch, which could not be predicted.
            (kept[count % ROWS], before) = (*row, *row);
            *mark |= u8::from(difference != 0) << bit;
            count += usize::from(difference != 0);
        }
    }
    (marks, kept[..count].as_flattened())
}

/// Completes a palette whose ids reach `span` past its first, and finds each block's index. One pass
/// for each entry makes vector code, which is several times as fast as a look-up table.
#[inline(always)]
fn index_narrow(
    blocks: &[BlockId],
    span: u8,
    palette: &mut Vec<BlockId>,
    [offsets, indices]: [&mut [u8]; 2],
) {
    let (low, mut entry) = (palette[0].0, 0);
    for ((offset, index), block) in offsets.iter_mut().zip(&mut *indices).zip(blocks) {
        (*offset, *index) = (block.0.wrapping_sub(low) as u8, 0);
    }
    while entry < span {
        // The ids that have been passed wrap around, so the smallest gap leads to the next.
        let (above, mut gap) = (entry + 1, u8::MAX);
        for (index, &offset) in indices.iter_mut().zip(&*offsets) {
            *index = index.wrapping_add(u8::from(offset >= above));
            gap = gap.min(offset.wrapping_sub(above));
        }
        entry = above + gap;
        palette.push(BlockId(low + u16::from(entry)));
    }
}

/// The palette, and a byte for each block, or two if one is too few.
fn index_wide(blocks: &[BlockId]) -> (Vec<BlockId>, Vec<u8>) {
    let mut palette = blocks.to_vec();
    palette.sort_unstable();
    palette.dedup();
    let width = index_bits(palette.len()).div_ceil(8);
    let index = |block| palette.partition_point(|entry| entry < block).to_le_bytes();
    let indices = blocks.iter().flat_map(|block| index(block).into_iter().take(width)).collect();
    (palette, indices)
}

/// Joins neighbouring indices until each byte is full, back and forth between the two buffers.
#[inline(always)]
fn write_indexed<'a>(
    palette: &[BlockId],
    marks: &Marks,
    mut indices: &'a mut [u8],
    mut spare: &'a mut [u8],
    out: &mut Vec<u8>,
) {
    out.extend((palette.len() as u16).to_le_bytes());
    out.extend(palette.iter().flat_map(|block| block.0.to_le_bytes()));
    let mut bits = index_bits(palette.len());
    while (1..8).contains(&bits) {
        let (half, gap) = (indices.len() / 2, (8 - bits as u16) & 7);
        for (byte, &pair) in spare.iter_mut().zip(indices.as_chunks().0) {
            let pair = u16::from_le_bytes(pair);
            *byte = (pair | pair >> gap) as u8;
        }
        (indices, spare, bits) = (&mut spare[..half], indices, 2 * bits);
    }
    if bits > 0 {
        out.extend(marks);
        out.extend_from_slice(indices);
    }
}

pub(crate) fn read(
    reader: &mut Reader<'_>,
    known_blocks: usize,
    section: &mut Section,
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
    if bits == 0 {
        section.fill(palette[0]);
        return Ok(());
    }
    let marks: Marks = reader.array()?;
    require!(marks[0] & 1 == 1, "a section's first row is left out");
    let mut count = marks.iter().map(|mark| mark.count_ones() as usize).sum::<usize>();
    let blocks = &mut section[..count * CHUNK_SIDE];
    let packed = reader.take(blocks.len() * bits / 8)?;
    match bits {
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
    // From the end, so that no stored row is overwritten before it has been moved.
    let rows: &mut [Row] = section.as_chunks_mut().0;
    for i in (0..ROWS).rev() {
        rows[i] = rows[count - 1];
        count -= usize::from(marks[i / 8] >> (i % 8) & 1);
    }
    Ok(())
}

/// Marks a bad index, so that one check after the loop serves for all.
const NO_BLOCK: BlockId = BlockId(u16::MAX);

fn unpack<const PER_BYTE: usize>(packed: &[u8], palette: &[BlockId], blocks: &mut [BlockId]) {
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
            write(&[blocks], &mut bytes);
            // Where the palette's length divides a row's, all rows are the same.
            let rows = if CHUNK_SIDE.is_multiple_of(length) { 1 } else { ROWS };
            let indices = if bits > 0 { ROWS / 8 + rows * 2 * bits } else { 0 };
            assert_eq!(bytes.len(), 2 + 2 * length + indices, "{length} entries");
            assert_eq!(read_back(&bytes, MAX_BLOCKS), Ok(blocks), "{length} entries");
        }
    }

    #[test]
    fn ids_that_lie_far_apart_round_trip() {
        for ids in [[0, 255, 254], [0, 256, 7], [4095, 0, 2000]] {
            let blocks = std::array::from_fn(|i| BlockId(ids[i % 3]));
            let mut bytes = Vec::new();
            write(&[blocks], &mut bytes);
            assert_eq!(
                (bytes.len(), read_back(&bytes, MAX_BLOCKS)),
                (2 + 6 + 32 + 1024, Ok(blocks))
            );
        }
    }

    #[test]
    fn unknown_blocks_and_stray_indices_are_refused() {
        let mut bytes = Vec::new();
        write(&[std::array::from_fn(|i| BlockId(i as u16 % 3))], &mut bytes);
        assert!(read_back(&bytes, 3).is_ok());
        assert!(read_back(&bytes, 2).is_err());
        let mut headless = bytes.clone();
        headless[8] &= !1;
        assert!(read_back(&headless, 3).is_err());
        *bytes.last_mut().unwrap() = 0xFF;
        assert!(read_back(&bytes, 3).is_err());
    }
}
