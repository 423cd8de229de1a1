//! Decoded chunks, kept a while because each is a neighbour of eight others.

use std::sync::Arc;

use quick_cache::sync::Cache;
use voxgen_format::mesh::{Optics, OpticsTable};
use voxgen_format::{Chunk, ChunkPos, Manifest};

use crate::source::{Fetched, OpenWorld, Source};

const MAX_DECODED: usize = 1500;

/// The source can't say what is there, because the camera has left.
#[derive(Debug)]
pub struct Unwanted;

pub struct Decoded {
    pub chunk: Chunk,
    pub optics: Optics,
}

/// A bounded cache of decoded chunks in front of a source.
pub struct Chunks {
    pub manifest: Arc<Manifest>,
    pub source: Arc<dyn Source>,
    optics: OpticsTable,
    decoded: Cache<ChunkPos, Arc<Decoded>>,
}

impl Chunks {
    pub fn new(world: &OpenWorld) -> Self {
        let (manifest, source) = (world.manifest.clone(), world.source.clone());
        let (optics, decoded) = (OpticsTable::new(&manifest), Cache::new(MAX_DECODED));
        Self { manifest, source, optics, decoded }
    }

    /// Keeps no more than a view of this radius needs.
    pub fn fit_to(&self, radius: u32) {
        // Loading goes ring by ring, and a ring needs the one inside it and the one outside.
        let three_rings = 3 * 8 * (u64::from(radius) + 2);
        self.decoded.set_capacity(three_rings.min(MAX_DECODED as u64));
    }

    /// Waits for a chunk. There is none where the world ends or is damaged.
    pub fn get(&self, pos: ChunkPos) -> Result<Option<Arc<Decoded>>, Unwanted> {
        if let Some(chunk) = self.decoded.get(&pos) {
            return Ok(Some(chunk));
        }
        let chunk = self.decode(pos)?;
        let chunk =
            chunk.map(|chunk| Arc::new(Decoded { optics: self.optics.optics(&chunk), chunk }));
        Ok(chunk.inspect(|chunk| self.decoded.insert(pos, chunk.clone())))
    }

    /// Like [`get`](Self::get), for a chunk that is needed only once.
    pub fn decode(&self, pos: ChunkPos) -> Result<Option<Chunk>, Unwanted> {
        match self.source.fetch(pos) {
            Fetched::Found(packed) => {
                let chunk = packed.unpack(&self.manifest);
                Ok(chunk.inspect_err(|cause| self.source.report_damage(pos, cause)).ok())
            }
            Fetched::Absent => Ok(None),
            Fetched::Unwanted => Err(Unwanted),
        }
    }
}
