//! Worker threads that decode, light and mesh the chunks around the camera: the nearest and those in
//! front of it first.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

use voxgen_format::mesh::{LightPropagator, Mesher};
use voxgen_format::{Area, ChunkPos, Heading};

use super::chunks::{Chunks, Unwanted};
use super::geometry::ChunkGeometry;

/// Finished chunks that may wait for upload before the workers pause.
const BACKLOG: usize = 1024;
const MAX_WORKERS: usize = 8;

/// A finished chunk and the ticket of its job; it has no geometry where the world has no chunk.
type Loaded = (u64, ChunkPos, Option<ChunkGeometry>);

#[derive(Default)]
struct Jobs {
    waiting: VecDeque<ChunkPos>,
    /// The chunks of the area that a worker has started on or finished since they last changed,
    /// each with the ticket of that job.
    taken: BTreeMap<ChunkPos, u64>,
    next_ticket: u64,
    closed: bool,
}

impl Jobs {
    fn queue(&mut self, area: Area, heading: Option<Heading>) {
        let order = area.ahead_first(heading, 0);
        self.waiting = order.filter(|pos| !self.taken.contains_key(pos)).collect();
    }
}

struct Shared {
    chunks: Arc<Chunks>,
    jobs: Mutex<Jobs>,
    jobs_changed: Condvar,
}

/// Keeps an area's chunks coming.
pub struct Loader {
    shared: Arc<Shared>,
    finished: Receiver<Loaded>,
    area: Option<Area>,
    heading: Option<Heading>,
    /// The chunks of the area that have been handed out since they last changed.
    delivered: BTreeSet<ChunkPos>,
    /// For each chunk on screen, the first ticket that is newer.
    shown: BTreeMap<ChunkPos, u64>,
}

impl Loader {
    pub fn start(chunks: Arc<Chunks>) -> Self {
        let shared =
            Arc::new(Shared { chunks, jobs: Mutex::default(), jobs_changed: Condvar::new() });
        let (sender, finished) = mpsc::sync_channel(BACKLOG);
        for _ in 0..thread::available_parallelism().map_or(1, usize::from).min(MAX_WORKERS) {
            let (shared, sender) = (shared.clone(), sender.clone());
            thread::spawn(move || shared.work(&sender));
        }
        let (delivered, shown) = Default::default();
        Self { shared, finished, area: None, heading: None, delivered, shown }
    }

    /// Turns to another area, and drops the work for chunks outside it. Returns whether it is new.
    pub fn set_area(&mut self, area: Area, heading: Option<Heading>) -> bool {
        let is_new = self.area.replace(area) != Some(area);
        let has_turned = std::mem::replace(&mut self.heading, heading) != heading;
        if !is_new && (!has_turned || self.is_complete()) {
            return false;
        }
        self.shared.chunks.fit_to(area.radius);
        self.delivered.retain(|&pos| area.contains(pos));
        self.shown.retain(|&pos, _| area.contains(pos));
        let mut jobs = self.shared.jobs.lock().unwrap();
        // With one more ring, each mesh is made once, knowing all its neighbours.
        self.shared.chunks.source.want(area.grown(1), heading);
        jobs.taken.retain(|&pos, _| area.contains(pos));
        jobs.queue(area, heading);
        self.shared.jobs_changed.notify_all();
        is_new
    }

    /// Loads the chunks of an area again, before all others; and those beside it, whose meshes
    /// depend on them.
    pub fn reload(&mut self, stale: Area) {
        let touched = stale.grown(1);
        self.delivered.retain(|&pos| !touched.contains(pos));
        self.restart(touched);
    }

    /// An area has been mended on screen, so whatever is being made of its old blocks is of no use.
    pub fn restart_unfinished(&mut self, mended: Area) {
        let (touched, ticket) = (mended.grown(1), self.shared.jobs.lock().unwrap().next_ticket);
        self.shown.extend(touched.outward().map(|pos| (pos, ticket)));
        self.restart(touched);
    }

    fn restart(&mut self, touched: Area) {
        let Some(area) = self.area else { return };
        let mut jobs = self.shared.jobs.lock().unwrap();
        jobs.taken.retain(|pos, _| !touched.contains(*pos) || self.delivered.contains(pos));
        jobs.queue(area, self.heading);
        jobs.waiting.make_contiguous().sort_by_key(|&pos| match touched.contains(pos) {
            true => pos.distance_squared(touched.center),
            false => u64::MAX,
        });
        self.shared.jobs_changed.notify_all();
    }

    /// The next finished chunk, if one comes within `timeout`. One that has changed again
    /// meanwhile is handed out too, so that the land keeps up with a brush that never rests.
    pub fn next(&mut self, timeout: Duration) -> Option<ChunkGeometry> {
        while !self.is_complete() {
            let (ticket, pos, geometry) = self.finished.recv_timeout(timeout).ok()?;
            if !self.area?.contains(pos) || self.shown.get(&pos).is_some_and(|&next| ticket < next)
            {
                continue;
            }
            self.shown.insert(pos, ticket + 1);
            if self.shared.jobs.lock().unwrap().taken.get(&pos) == Some(&ticket) {
                self.delivered.insert(pos);
            }
            if geometry.is_some() {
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
        let (mut propagator, mut mesher) =
            (LightPropagator::default(), Mesher::new(&self.chunks.manifest));
        while let Some((ticket, pos)) = self.take_job() {
            match self.build(pos, &mut propagator, &mut mesher) {
                Ok(geometry) => {
                    if finished.send((ticket, pos, geometry)).is_err() {
                        return;
                    }
                }
                Err(Unwanted) => {
                    // The camera may have come back meanwhile.
                    let mut jobs = self.jobs.lock().unwrap();
                    if jobs.taken.get(&pos) == Some(&ticket) {
                        jobs.taken.remove(&pos);
                        jobs.waiting.push_front(pos);
                    }
                }
            }
        }
    }

    fn take_job(&self) -> Option<(u64, ChunkPos)> {
        let is_idle = |jobs: &mut Jobs| jobs.waiting.is_empty() && !jobs.closed;
        let mut jobs = self.jobs_changed.wait_while(self.jobs.lock().unwrap(), is_idle).unwrap();
        let pos = jobs.waiting.pop_front().filter(|_| !jobs.closed)?;
        let ticket = jobs.next_ticket;
        jobs.next_ticket += 1;
        jobs.taken.insert(pos, ticket);
        Some((ticket, pos))
    }

    fn build(
        &self,
        pos: ChunkPos,
        propagator: &mut LightPropagator,
        mesher: &mut Mesher,
    ) -> Result<Option<ChunkGeometry>, Unwanted> {
        let Some(around) = self.chunks.around(pos)? else { return Ok(None) };
        let Some(middle) = &around[4] else { return Ok(None) };
        let masks = std::array::from_fn(|i| Some(&around[i].as_ref()?.masks));
        let chunks = std::array::from_fn(|i| Some(&around[i].as_ref()?.chunk));
        let light = propagator.light(&masks);
        let quads = mesher.lit_chunk(&chunks, &masks, light);
        Ok(Some(ChunkGeometry::new(
            &middle.chunk,
            &middle.masks,
            &chunks,
            &quads,
            light,
            &self.chunks.manifest,
        )))
    }
}
