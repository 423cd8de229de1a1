//! Decoded chunks with their edits, kept a while because each is a neighbour of eight others.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use quick_cache::sync::Cache;
use voxgen_format::edits::ChunkEdits;
use voxgen_format::mesh::{BlockMasks, MaskTable};
use voxgen_format::{Area, Chunk, ChunkPos, Manifest};

use super::scheduler::Unwanted;
use crate::streaming::{Fetched, WorldSource};

/// The most chunks that are kept unpacked, at about 100 kB each.
const MAX_DECODED: usize = 1500;

pub struct Decoded {
    /// With the edits in it.
    pub chunk: Chunk,
    pub edits: ChunkEdits,
    pub masks: BlockMasks,
}

/// A chunk and the eight around it, as in a `Neighbourhood`.
pub type Around = [Option<Arc<Decoded>>; 9];

/// A bounded cache of decoded chunks in front of a source.
pub struct Chunks {
    pub manifest: Arc<Manifest>,
    pub source: Arc<dyn WorldSource>,
    /// The edits of the chunks that this viewer has changed. They overrule the source's.
    pub own_edits: Mutex<BTreeMap<ChunkPos, ChunkEdits>>,
    masks: MaskTable,
    decoded: Cache<ChunkPos, Arc<Decoded>>,
    /// Counts the changes to the world, so that what was read before one is not kept.
    epoch: Mutex<u64>,
}

impl Chunks {
    pub fn new(manifest: Arc<Manifest>, source: Arc<dyn WorldSource>) -> Self {
        let (masks, decoded) = (MaskTable::new(&manifest), Cache::new(MAX_DECODED));
        Self { manifest, source, own_edits: Mutex::default(), masks, decoded, epoch: Mutex::new(0) }
    }

    /// Keeps no more than a view of this radius needs.
    pub fn fit_to(&self, radius: u32) {
        // Loading goes ring by ring, and a ring needs the one inside it and the one outside.
        let three_rings = 3 * 8 * (u64::from(radius) + 2);
        self.decoded.set_capacity(three_rings.min(MAX_DECODED as u64));
    }

    pub fn forget(&self, stale: Area) {
        let mut epoch = self.epoch.lock().unwrap();
        *epoch += 1;
        self.decoded.retain(|&pos, _| !stale.contains(pos));
    }

    /// Waits for a chunk and its neighbours, unless the world ends or is damaged there.
    pub fn around(&self, pos: ChunkPos) -> Result<Option<Around>, Unwanted> {
        let Some(middle) = self.get(pos)? else { return Ok(None) };
        let mut around = Around::default();
        for (chunk, other) in around.iter_mut().zip(pos.around()) {
            *chunk = if other == pos { Some(middle.clone()) } else { self.get(other)? };
        }
        Ok(Some(around))
    }

    /// Waits for a chunk as it was generated, and doesn't keep it.
    pub fn generated(&self, pos: ChunkPos) -> Result<Option<Chunk>, Unwanted> {
        match self.source.fetch(pos) {
            Fetched::Found(packed) => {
                let chunk = packed.unpack(&self.manifest);
                Ok(chunk.inspect_err(|cause| self.source.report_damage(pos, cause)).ok())
            }
            Fetched::Absent => Ok(None),
            Fetched::Unwanted => Err(Unwanted),
        }
    }

    /// `chunk` has the edits in it.
    pub fn measure(&self, chunk: Chunk, edits: ChunkEdits) -> Arc<Decoded> {
        Arc::new(Decoded { masks: self.masks.masks(&chunk), chunk, edits })
    }

    fn get(&self, pos: ChunkPos) -> Result<Option<Arc<Decoded>>, Unwanted> {
        if let Some(chunk) = self.decoded.get(&pos) {
            return Ok(Some(chunk));
        }
        let started = *self.epoch.lock().unwrap();
        let Some(mut chunk) = self.generated(pos)? else { return Ok(None) };
        let own = self.own_edits.lock().unwrap().get(&pos).cloned();
        let edits = own.or_else(|| self.source.edits(pos)).filter(|edits| {
            edits
                .check(&self.manifest)
                .inspect_err(|cause| self.source.report_damage(pos, cause))
                .is_ok()
        });
        let edits = edits.unwrap_or_else(|| ChunkEdits::new(pos));
        edits.apply(&mut chunk);
        let (decoded, epoch) = (self.measure(chunk, edits), self.epoch.lock().unwrap());
        if *epoch == started {
            self.decoded.insert(pos, decoded.clone());
        }
        Ok(Some(decoded))
    }
}
