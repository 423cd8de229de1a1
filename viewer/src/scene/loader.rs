//! Worker threads that decode, light and mesh the chunks around the camera, nearest first.

use std::collections::{BTreeSet, VecDeque};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

use voxgen_format::mesh::{Lighter, Mesher};
use voxgen_format::{Area, ChunkPos, RegionPos};

use super::chunks::{Chunks, Unwanted};
use super::geometry::ChunkGeometry;

/// Finished chunks that may wait for upload before the workers pause.
const BACKLOG: usize = 1024;
const MAX_WORKERS: usize = 8;

/// A finished chunk and the epoch of its job; it has no geometry where the world has no chunk.
type Loaded = (u32, ChunkPos, Option<ChunkGeometry>);

#[derive(Default)]
struct Jobs {
    waiting: VecDeque<ChunkPos>,
    /// The chunks of the area that a worker has started on or finished.
    taken: BTreeSet<ChunkPos>,
    /// Counts the changes to the world, so that what was read before one is not taken.
    epoch: u32,
    closed: bool,
}

struct Shared {
    chunks: Chunks,
    jobs: Mutex<Jobs>,
    jobs_changed: Condvar,
}

/// Keeps an area's chunks coming.
pub struct Loader {
    shared: Arc<Shared>,
    finished: Receiver<Loaded>,
    area: Option<Area>,
    /// The chunks of the area that have been handed out.
    delivered: BTreeSet<ChunkPos>,
}

impl Loader {
    pub fn start(chunks: Chunks) -> Self {
        let shared =
            Arc::new(Shared { chunks, jobs: Mutex::default(), jobs_changed: Condvar::new() });
        let (sender, finished) = mpsc::sync_channel(BACKLOG);
        for _ in 0..thread::available_parallelism().map_or(1, usize::from).min(MAX_WORKERS) {
            let (shared, sender) = (shared.clone(), sender.clone());
            thread::spawn(move || shared.work(&sender));
        }
        Self { shared, finished, area: None, delivered: BTreeSet::new() }
    }

    /// Turns to another area, and drops the work for chunks outside it. Returns whether it is new.
    pub fn set_area(&mut self, area: Area) -> bool {
        if self.area.replace(area) == Some(area) {
            return false;
        }
        self.shared.chunks.fit_to(area.radius);
        self.delivered.retain(|&pos| area.contains(pos));
        let mut jobs = self.shared.jobs.lock().unwrap();
        // With one more ring, each mesh is made once, knowing all its neighbours.
        self.shared.chunks.source.want(area.grown(1));
        jobs.taken.retain(|&pos| area.contains(pos));
        jobs.waiting = area.outward().filter(|pos| !jobs.taken.contains(pos)).collect();
        self.shared.jobs_changed.notify_all();
        true
    }

    /// Loads a region's chunks again, and those beside it, whose meshes depend on them.
    pub fn reload(&mut self, region: RegionPos) {
        let Some(area) = self.area else { return };
        if !area.grown(1).regions().any(|near| near == region) {
            return;
        }
        let touches = |center| Area { center, radius: 1 }.regions().any(|near| near == region);
        self.delivered.retain(|&pos| !touches(pos));
        let mut jobs = self.shared.jobs.lock().unwrap();
        jobs.epoch += 1;
        jobs.taken = self.delivered.clone();
        jobs.waiting = area.outward().filter(|pos| !jobs.taken.contains(pos)).collect();
        self.shared.jobs_changed.notify_all();
    }

    /// The next finished chunk, if one comes within `patience`.
    pub fn next(&mut self, patience: Duration) -> Option<ChunkGeometry> {
        while !self.is_complete() {
            let (epoch, pos, geometry) = self.finished.recv_timeout(patience).ok()?;
            let is_fresh = epoch == self.shared.jobs.lock().unwrap().epoch;
            if is_fresh
                && self.area?.contains(pos)
                && self.delivered.insert(pos)
                && geometry.is_some()
            {
                return geometry;
            }
        }
        None
    }

    /// Whether every chunk of the area has been handed out.
    pub fn is_complete(&self) -> bool {
        self.area.is_some_and(|area| self.delivered.len() as u64 == area.chunk_count())
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        self.shared.jobs.lock().unwrap().closed = true;
        self.shared.jobs_changed.notify_all();
    }
}

impl Shared {
    fn work(&self, finished: &SyncSender<Loaded>) {
        let (mut lighter, mut mesher) = (Lighter::default(), Mesher::new(&self.chunks.manifest));
        while let Some((epoch, pos)) = self.take_job() {
            match self.build(pos, &mut lighter, &mut mesher) {
                Ok(geometry) => {
                    if finished.send((epoch, pos, geometry)).is_err() {
                        return;
                    }
                }
                Err(Unwanted) => {
                    // The camera may have come back meanwhile.
                    let mut jobs = self.jobs.lock().unwrap();
                    if jobs.taken.remove(&pos) {
                        jobs.waiting.push_front(pos);
                    }
                }
            }
        }
    }

    fn take_job(&self) -> Option<(u32, ChunkPos)> {
        let is_idle = |jobs: &mut Jobs| jobs.waiting.is_empty() && !jobs.closed;
        let mut jobs = self.jobs_changed.wait_while(self.jobs.lock().unwrap(), is_idle).unwrap();
        let pos = jobs.waiting.pop_front().filter(|_| !jobs.closed)?;
        jobs.taken.insert(pos);
        Some((jobs.epoch, pos))
    }

    fn build(
        &self,
        pos: ChunkPos,
        lighter: &mut Lighter,
        mesher: &mut Mesher,
    ) -> Result<Option<ChunkGeometry>, Unwanted> {
        let Some(middle) = self.chunks.get(pos)? else { return Ok(None) };
        let around = (0..9)
            .map(|i| self.chunks.get(ChunkPos::new(pos.x + i % 3 - 1, pos.z + i / 3 - 1)))
            .collect::<Result<Vec<_>, _>>()?;
        let light = lighter.light(&std::array::from_fn(|i| Some(&around[i].as_ref()?.optics)));
        let chunks = std::array::from_fn(|i| Some(&around[i].as_ref()?.chunk));
        let quads = mesher.lit_chunk(&chunks, light);
        Ok(Some(ChunkGeometry::new(&middle.chunk, &chunks, &quads, light, &self.chunks.manifest)))
    }
}
