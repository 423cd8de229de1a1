//! Decoded chunks, kept a while because each is a neighbour of eight others.

use std::sync::Arc;

use quick_cache::sync::Cache;
use voxgen_format::{Chunk, ChunkPos, Manifest};

use crate::source::{Fetched, OpenWorld, Source};

/// The source can't say what is there, because the camera has left.
#[derive(Debug)]
pub struct Unwanted;

/// A bounded cache of decoded chunks in front of a source.
pub struct Chunks {
    pub manifest: Arc<Manifest>,
    pub source: Arc<dyn Source>,
    decoded: Cache<ChunkPos, Arc<Chunk>>,
}

impl Chunks {
    pub fn new(world: &OpenWorld, distance: u32) -> Self {
        // Loading goes ring by ring, and a ring needs the one inside it and the one outside.
        let three_rings = 3 * 8 * (distance as usize + 2);
        let decoded = Cache::new(three_rings.min(1500));
        Self { manifest: world.manifest.clone(), source: world.source.clone(), decoded }
    }

    /// Waits for a chunk. There is none where the world ends or is damaged.
    pub fn get(&self, pos: ChunkPos) -> Result<Option<Arc<Chunk>>, Unwanted> {
        if let Some(chunk) = self.decoded.get(&pos) {
            return Ok(Some(chunk));
        }
        let chunk = self.decode(pos)?.map(Arc::new);
        Ok(chunk.inspect(|chunk| self.decoded.insert(pos, chunk.clone())))
    }

    /// Like [`get`](Self::get), for a chunk that is needed only once.
    pub fn decode(&self, pos: ChunkPos) -> Result<Option<Chunk>, Unwanted> {
        match self.source.fetch(pos) {
            Fetched::Chunk(packed) => {
                let chunk = packed.unpack(&self.manifest);
                Ok(chunk.inspect_err(|cause| self.source.report_damage(pos, cause)).ok())
            }
            Fetched::Absent => Ok(None),
            Fetched::Unwanted => Err(Unwanted),
        }
    }
}
