//! A chunk's uncompressed bytes: its sections, columns and plants as tagged parts.

use super::columns::{self, COLUMNS, TOWN};
use super::section::{self, SECTION_VOLUME};
use crate::codec::bytes::Reader;
use crate::codec::parts::{Parts, Tag, write_part};
use crate::error::require;
use crate::{BlockId, CHUNK_SIDE, Chunk, ChunkPos, FormatError, Manifest, Plant};

const SECTIONS: Tag = Tag(*b"SECT");
const PLANTS: Tag = Tag(*b"PLNT");

const MAX_PLANTS: usize = 4096;

impl Chunk {
    /// The uncompressed encoding. Chunks with the same blocks, columns and plants have the same.
    #[doc(hidden)]
    pub fn content(&self) -> Vec<u8> {
        let mut sections = self.layers.as_flattened().as_chunks::<SECTION_VOLUME>().0;
        while let [below @ .., top] = sections
            && top.iter().fold(0, |any, block| any | block.0) == BlockId::AIR.0
        {
            sections = below;
        }
        let mut out = Vec::with_capacity((sections.len() + 4) * SECTION_VOLUME / 4);
        write_part(&mut out, SECTIONS, |out| {
            out.push(sections.len() as u8);
            section::write(sections, out);
        });
        columns::write(&self.columns, |column| column, &mut out);
        write_part(&mut out, PLANTS, |out| {
            self.plants.iter().for_each(|plant| write_plant(plant, out));
        });
        out
    }

    pub(super) fn from_content(
        pos: ChunkPos,
        content: &[u8],
        manifest: &Manifest,
    ) -> Result<Self, FormatError> {
        let parts = Parts::read(content, &[SECTIONS, COLUMNS, PLANTS, TOWN])?;
        let mut chunk = Self::new(pos);

        let mut reader = Reader::new(parts.need(SECTIONS)?, "the sections");
        let height = usize::from(reader.u8()?) * CHUNK_SIDE;
        FormatError::check_limit("the chunk's height", height, manifest.height.into())?;
        for blocks in chunk.layers_mut(height).as_flattened_mut().as_chunks_mut().0 {
            section::read(&mut reader, manifest.blocks.len(), blocks)?;
        }
        reader.finish()?;

        columns::read(&parts, manifest, &mut *chunk.columns)?;

        let mut reader = Reader::new(parts.need(PLANTS)?, "the plants");
        while !reader.is_empty() {
            chunk.plants.push(read_plant(&mut reader, manifest)?);
            FormatError::check_limit("the number of plants", chunk.plants.len(), MAX_PLANTS)?;
        }
        Ok(chunk)
    }
}

fn write_plant(plant: &Plant, out: &mut Vec<u8>) {
    out.extend(plant.species.to_le_bytes());
    out.extend([plant.variant, plant.x]);
    out.extend(plant.y.to_le_bytes());
    out.extend([plant.z, plant.turn, plant.offset[0] as u8, plant.offset[1] as u8, plant.scale]);
}

fn read_plant(reader: &mut Reader<'_>, manifest: &Manifest) -> Result<Plant, FormatError> {
    let plant = Plant {
        species: reader.u16()?,
        variant: reader.u8()?,
        x: reader.u8()?,
        y: reader.u16()?,
        z: reader.u8()?,
        turn: reader.u8()?,
        offset: [reader.i8()?, reader.i8()?],
        scale: reader.u8()?,
        more: (),
    };
    let species = manifest.species.get(usize::from(plant.species));
    require!(
        species.is_some_and(|species| species.models == 0 || plant.variant < species.models)
            && usize::from(plant.x.max(plant.z)) < CHUNK_SIDE
            && plant.y < manifest.height
            && plant.turn < 4
            && plant.scale > 0,
        "a plant is out of range: {plant:?}"
    );
    Ok(plant)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{chunk, manifest, seeded};
    use proptest::prelude::*;
    use std::collections::BTreeMap;

    #[test]
    fn air_on_top_is_not_stored() {
        let (plain, mut padded) = (chunk(0, 0), chunk(0, 0));
        padded.layers_mut(64);
        assert_eq!(padded.content(), plain.content());
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn random_writes_read_back_like_a_map(
            writes in prop::collection::vec(((0..16_usize, 0..64_usize, 0..16_usize), 0..6_u16), 0..400),
        ) {
            let mut written = Chunk::new(ChunkPos::default());
            for &((x, y, z), block) in &writes {
                written.set_block(x, y, z, BlockId(block));
            }
            let read = Chunk::from_content(written.pos, &written.content(), &manifest()).unwrap();
            let expected: BTreeMap<_, _> = writes.into_iter().collect();
            for i in 0..64 * 256 {
                let (x, y, z) = (i % 16, i / 256, i / 16 % 16);
                prop_assert_eq!(read.block(x, y, z).0, expected.get(&(x, y, z)).copied().unwrap_or(0));
            }
        }

        #[test]
        fn damaged_content_is_refused_or_harmless(
            damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
        ) {
            let mut content = chunk(0, 0).content();
            for (place, byte) in damage {
                *place.get_mut(&mut content) = byte;
            }
            let manifest = manifest();
            if let Ok(read) = Chunk::from_content(ChunkPos::default(), &content, &manifest) {
                let blocks = read.layers().as_flattened();
                prop_assert!(blocks.iter().all(|id| usize::from(id.0) < manifest.blocks.len()));
                prop_assert!(read.columns.iter().all(|column| column.biome == 0));
            }
        }
    }
}
