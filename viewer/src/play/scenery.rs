//! What is in each cell near the player: a block, a part of a modelled plant, or both.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec3, IVec3};
use voxgen_format::{BlockId, BlockKind, ChunkPos, Manifest, Model, ModelId, Models, Plant};

use super::body::Matter;
use super::ray;
use crate::scene::Decoded;
use crate::scene::edit::{Edit, locate};

/// How far the player reaches, in blocks.
const REACH: f64 = 8.0;

/// Each model with one voxel to a block.
#[derive(Default)]
pub struct Shapes(BTreeMap<ModelId, Model>);

impl Shapes {
    pub fn new(models: &Models) -> Self {
        let whole = models.0.iter().filter(|(_, model)| !model.size().contains(&0));
        Self(whole.map(|(&id, model)| (id, model.coarsened(1))).collect())
    }
}

struct Standing<'a> {
    chunk: ChunkPos,
    plant: Plant,
    root: IVec3,
    shape: &'a Model,
}

pub struct Scenery<'a> {
    blocks: &'a BTreeMap<ChunkPos, Arc<Decoded>>,
    plants: Vec<Standing<'a>>,
    pub manifest: &'a Manifest,
}

/// What the crosshair is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    pub cell: IVec3,
    /// The step to the cell in front of it.
    pub normal: IVec3,
    pub block: BlockId,
    /// The modelled plant that it is a part of.
    pub plant: Option<(ChunkPos, Plant)>,
}

impl<'a> Scenery<'a> {
    /// Plants count as far as a player at `eye` can reach or get in one frame.
    pub fn new(
        blocks: &'a BTreeMap<ChunkPos, Arc<Decoded>>,
        shapes: &'a Shapes,
        manifest: &'a Manifest,
        eye: DVec3,
    ) -> Self {
        let all = blocks
            .iter()
            .flat_map(|(&pos, at)| at.chunk.plants.iter().map(move |&plant| (pos, plant)));
        let plants = all.filter_map(|(chunk, plant)| {
            let shape = shapes.0.get(&plant.model())?;
            let [west, north] = chunk.corner();
            let root =
                IVec3::new(west + i32::from(plant.x), plant.y.into(), north + i32::from(plant.z));
            let spread = shape.size()[0].max(shape.size()[2]) as f64;
            let is_near = (root.as_dvec3() - eye).with_y(0.0).abs().max_element() < REACH + spread;
            is_near.then_some(Standing { chunk, plant, root, shape })
        });
        Self { blocks, plants: plants.collect(), manifest }
    }

    /// `None` outside the world's height, and where the chunk isn't there.
    pub fn block(&self, at: IVec3) -> Option<BlockId> {
        let (pos, cell) = locate(at);
        let chunk = &self
            .blocks
            .get(&pos)
            .filter(|_| (0..self.manifest.height.into()).contains(&at.y))?
            .chunk;
        Some(chunk.block(cell.x.into(), cell.y.into(), cell.z.into()))
    }

    pub fn kind(&self, at: IVec3) -> Option<BlockKind> {
        Some(self.manifest.block(self.block(at)?).kind)
    }

    /// Of a modelled plant only the wood is solid, so one can wade through bushes.
    pub fn matter(&self, at: IVec3) -> Matter {
        let is_wood = |(_, block)| self.manifest.block(block).kind == BlockKind::Opaque;
        match self.kind(at) {
            None if !self.blocks.contains_key(&locate(at).0) => Matter::Unknown,
            None if at.y < 0 => Matter::Solid,
            Some(BlockKind::Opaque | BlockKind::Cutout | BlockKind::Translucent) => Matter::Solid,
            _ if self.plants_in(at).any(is_wood) => Matter::Solid,
            Some(BlockKind::Fluid) => Matter::Fluid,
            _ => Matter::Empty,
        }
    }

    pub fn target(&self, eye: DVec3, direction: DVec3) -> Option<Target> {
        let found = |at| match self.kind(at)? {
            BlockKind::Air | BlockKind::Fluid => self
                .plants_in(at)
                .next()
                .map(|(owner, block)| (block, Some((owner.chunk, owner.plant)))),
            _ => Some((self.block(at)?, None)),
        };
        let ray::Hit { cell, normal } = ray::cast(eye, direction, REACH, |at| found(at).is_some())?;
        found(cell).map(|(block, plant)| Target { cell, normal, block, plant })
    }

    /// The edit that puts a cell back as it is now.
    pub fn restoring(&self, at: IVec3) -> Option<Edit> {
        let (pos, cell) = locate(at);
        let is_generated = !self.blocks.get(&pos)?.edits.blocks.contains_key(&cell);
        Some(Edit::Block { at, block: self.block(at)?, is_generated })
    }

    /// The modelled plant that is rooted in a cell.
    pub fn rooted_in(&self, at: IVec3) -> Option<(ChunkPos, Plant)> {
        self.plants
            .iter()
            .find(|standing| standing.root == at)
            .map(|found| (found.chunk, found.plant))
    }

    fn plants_in(&self, at: IVec3) -> impl Iterator<Item = (&Standing<'a>, BlockId)> {
        let parts = self.plants.iter().map(move |standing| {
            let unturned = |voxel: IVec3, _| IVec3::new(voxel.z, voxel.y, -voxel.x);
            (
                standing,
                standing
                    .shape
                    .get((0..standing.plant.turn).fold(at - standing.root, unturned).into()),
            )
        });
        parts.filter(|part| part.1 != BlockId::AIR)
    }
}
