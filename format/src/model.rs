//! Plants that are kept as small voxel grids instead of being stamped into the blocks.

use std::collections::BTreeMap;

use crate::chunk::section::{self, SECTION_VOLUME};
use crate::codec::bytes::{self, Reader};
use crate::codec::parts::{Parts, Tag, write_part};
use crate::error::require;
use crate::{BlockId, FormatError, Manifest};

const MAGIC: [u8; 4] = *b"VXMD";
const MODELS: Tag = Tag(*b"MODL");

pub(crate) const MAX_MODELS_BYTES: usize = 32 << 20;

/// Which model a plant uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModelId {
    /// An index into the manifest's species.
    pub species: u16,
    /// One of that species' models.
    pub variant: u8,
}

/// A box of voxels. Voxel (0, 0, 0) is in the bottom north-west corner of the block that the
/// plant is rooted in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    resolution: u8,
    min: [i32; 3],
    size: [usize; 3],
    voxels: Vec<BlockId>,
}

impl Model {
    /// The most voxels along a side of a model, and between its root and its corner.
    pub const MAX_SIDE: usize = 256;
    /// The most voxels along the edge of a block.
    pub const MAX_RESOLUTION: u8 = 8;

    /// A box of air with `resolution` voxels to a block, whose lowest corner is the voxel `min`.
    #[doc(hidden)]
    pub fn new(resolution: u8, min: [i32; 3], size: [usize; 3]) -> Result<Self, FormatError> {
        require!(
            (1..=Self::MAX_RESOLUTION).contains(&resolution),
            "a model has {resolution} voxels to a block"
        );
        for extent in size.into_iter().chain(min.map(|corner| corner.unsigned_abs() as usize)) {
            FormatError::check_limit("a model's extent in voxels", extent, Self::MAX_SIDE)?;
        }
        Ok(Self { resolution, min, size, voxels: vec![BlockId::AIR; size.iter().product()] })
    }

    /// Voxels along the edge of a block.
    pub fn resolution(&self) -> u8 {
        self.resolution
    }

    /// The voxel in the box's lowest corner.
    pub fn min(&self) -> [i32; 3] {
        self.min
    }

    /// Voxels along x, y and z.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// The block of a voxel; air outside the box.
    #[inline]
    pub fn get(&self, voxel: [i32; 3]) -> BlockId {
        self.index(voxel).map_or(BlockId::AIR, |index| self.voxels[index])
    }

    /// Sets a voxel. Those outside the box are ignored.
    #[doc(hidden)]
    pub fn set(&mut self, voxel: [i32; 3], block: BlockId) {
        if let Some(index) = self.index(voxel) {
            self.voxels[index] = block;
        }
    }

    /// Every voxel that isn't air, from the bottom up.
    pub fn filled(&self) -> impl Iterator<Item = ([i32; 3], BlockId)> {
        let [width, _, depth] = self.size;
        let filled = self.voxels.iter().enumerate().filter(|(_, block)| **block != BlockId::AIR);
        filled.map(move |(i, &block)| {
            let offset = [i % width, i / (width * depth), i / width % depth];
            (std::array::from_fn(|axis| self.min[axis] + offset[axis] as i32), block)
        })
    }

    /// The same plant with fewer voxels to a block. Each voxel takes the commonest block in it,
    /// however little there is, so thin stems don't vanish.
    #[doc(hidden)]
    pub fn coarsened(&self, resolution: u8) -> Self {
        let resolution = resolution.clamp(1, self.resolution);
        let coarse = |fine: i32| (fine * i32::from(resolution)).div_euclid(self.resolution.into());
        let min = self.min.map(coarse);
        let size = std::array::from_fn(|axis| {
            (coarse(self.min[axis] + self.size[axis] as i32 - 1) - min[axis] + 1) as usize
        });
        let mut model = Self::new(resolution, min, size).expect("it is no larger than `self`");
        let mut votes: Vec<_> = self.filled().map(|(at, block)| (at.map(coarse), block)).collect();
        votes.sort_unstable();
        for cell in votes.chunk_by(|a, b| a.0 == b.0) {
            let winner = cell.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).unwrap_or(cell);
            model.set(winner[0].0, winner[0].1);
        }
        model
    }

    #[inline]
    fn index(&self, voxel: [i32; 3]) -> Option<usize> {
        let [x, y, z] =
            std::array::from_fn(|axis| voxel[axis].wrapping_sub(self.min[axis]) as usize);
        let [width, height, depth] = self.size;
        (x < width && y < height && z < depth).then(|| (y * depth + z) * width + x)
    }

    fn write(&self, out: &mut Vec<u8>) {
        out.push(self.resolution);
        out.extend(self.min.iter().flat_map(|&corner| (corner as i16).to_le_bytes()));
        out.extend(self.size.iter().flat_map(|&side| (side as u16).to_le_bytes()));
        for run in self.voxels.chunks(SECTION_VOLUME) {
            let mut padded = [BlockId::AIR; SECTION_VOLUME];
            padded[..run.len()].copy_from_slice(run);
            section::write(&[padded], out);
        }
    }

    fn read(reader: &mut Reader<'_>, known_blocks: usize) -> Result<Self, FormatError> {
        let resolution = reader.u8()?;
        let min = [reader.i16()?, reader.i16()?, reader.i16()?].map(i32::from);
        let size = [reader.u16()?, reader.u16()?, reader.u16()?].map(usize::from);
        let mut model = Self::new(resolution, min, size)?;
        for run in model.voxels.chunks_mut(SECTION_VOLUME) {
            let mut padded = [BlockId::AIR; SECTION_VOLUME];
            section::read(reader, known_blocks, &mut padded)?;
            run.copy_from_slice(&padded[..run.len()]);
        }
        Ok(model)
    }
}

/// All the models of a world.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Models(#[doc(hidden)] pub BTreeMap<ModelId, Model>);

impl Models {
    /// The most voxels, air included, in all of a world's models together.
    pub const MAX_VOXELS: usize = 64 << 20;

    /// One model. A species that is stamped into the blocks has none.
    pub fn get(&self, id: ModelId) -> Option<&Model> {
        self.0.get(&id)
    }

    /// The uncompressed encoding.
    #[doc(hidden)]
    pub fn content(&self) -> Vec<u8> {
        let mut content = Vec::new();
        write_part(&mut content, MODELS, |out| self.0.values().for_each(|model| model.write(out)));
        content
    }

    /// The bytes of `assets/models.vxm`.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut file = bytes::preamble(MAGIC);
        bytes::compress(&self.content(), &mut file);
        bytes::seal(&mut file);
        file
    }

    /// Reads exactly the models that the manifest's species have.
    #[doc(hidden)]
    pub fn from_bytes(file: &[u8], manifest: &Manifest) -> Result<Self, FormatError> {
        const WHAT: &str = "the models";
        Reader::new(file, WHAT).preamble(MAGIC, "model file")?;
        let mut reader = Reader::new(bytes::unseal(file, WHAT)?, WHAT);
        reader.take(8)?;
        let content = bytes::decompress(reader, 2 * Self::MAX_VOXELS)?;
        let mut reader = Reader::new(Parts::read(&content, &[MODELS])?.need(MODELS)?, WHAT);
        let (mut models, mut voxels) = (Self::default(), 0);
        for (species, entry) in (0..).zip(&manifest.species) {
            for variant in 0..entry.models {
                let model = Model::read(&mut reader, manifest.blocks.len())?;
                voxels += model.voxels.len();
                FormatError::check_limit("the number of model voxels", voxels, Self::MAX_VOXELS)?;
                models.0.insert(ModelId { species, variant }, model);
            }
        }
        reader.finish()?;
        Ok(models)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{LEAVES, STONE, manifest, models};

    #[test]
    fn models_round_trip_and_must_match_the_manifest() {
        let file = models().to_bytes();
        assert_eq!(Models::from_bytes(&file, &manifest()), Ok(models()));
        for count in [0, 2] {
            let mut other = manifest();
            other.species[0].models = count;
            assert!(matches!(Models::from_bytes(&file, &other), Err(FormatError::Length(_))));
        }
    }

    #[test]
    fn coarsening_keeps_stems_and_follows_the_majority() {
        let mut model = Model::new(4, [-3, 0, 0], [7, 8, 4]).unwrap();
        model.set([-1, 0, 0], STONE);
        model.set([0, 4, 0], STONE);
        model.set([1, 4, 0], LEAVES);
        model.set([3, 7, 3], LEAVES);
        let blocks: Vec<_> = model.coarsened(1).filled().collect();
        assert_eq!(blocks, [([-1, 0, 0], STONE), ([0, 1, 0], LEAVES)]);
    }
}
