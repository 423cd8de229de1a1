//! Each chunk with the eight around it, for exports that look across chunk borders.

use std::sync::Arc;

use anyhow::Result;
use voxgen_format::ChunkPos;

use crate::planning::memo::Memo;

/// The chunks of a batch with the rows north and south of them, and some to spare.
const CACHED_CHUNKS: usize = 256;

/// Keeps what `read` makes of a chunk, because nine neighbourhoods need it.
pub struct Neighbourhoods<T, Read> {
    read: Read,
    cache: Memo<ChunkPos, Option<Arc<T>>>,
}

impl<T, Read: Fn(ChunkPos) -> Result<Option<T>>> Neighbourhoods<T, Read> {
    pub fn new(read: Read) -> Self {
        Self { read, cache: Memo::new(CACHED_CHUNKS) }
    }

    /// Nine, from west to east in rows from north to south.
    pub fn around(&self, middle: ChunkPos) -> Result<Vec<Option<Arc<T>>>> {
        let places = middle.around().into_iter();
        let read = |pos| Ok((self.read)(pos)?.map(Arc::new));
        places.map(|pos| self.cache.try_get(pos, || read(pos))).collect()
    }
}
