//! Decodes, lights and meshes the chunks around the camera: the nearest and those in front of it first.

use std::sync::Arc;
use std::time::Duration;
use std::{iter, thread};

use voxgen_format::mesh::{LightPropagator, Mesher};
use voxgen_format::{Area, ChunkPos, Heading};

use super::chunks::Chunks;
use super::geometry::ChunkGeometry;
use super::scheduler::{Scheduler, Unwanted};

const MAX_WORKERS: usize = 8;

/// Keeps an area's chunks coming.
pub struct Loader {
    chunks: Arc<Chunks>,
    /// A result has no geometry where the world has no chunk.
    jobs: Scheduler<ChunkPos, Option<ChunkGeometry>>,
    area: Option<Area>,
    heading: Option<Heading>,
}

impl Loader {
    pub fn start(chunks: Arc<Chunks>) -> Self {
        let count = thread::available_parallelism().map_or(1, usize::from).min(MAX_WORKERS);
        let jobs = Scheduler::start(iter::repeat_n(chunks.clone(), count).map(worker));
        Self { chunks, jobs, area: None, heading: None }
    }

    /// Turns to another area, and drops the work for chunks outside it. Returns whether it is new.
    pub fn set_area(&mut self, area: Area, heading: Option<Heading>) -> bool {
        let is_new = self.area.replace(area) != Some(area);
        let has_turned = std::mem::replace(&mut self.heading, heading) != heading;
        if is_new || has_turned && !self.is_complete() {
            self.chunks.fit_to(area.radius);
            // With one more ring, each mesh is made once, knowing all its neighbours.
            self.chunks.source.want(area.grown(1), heading);
            self.jobs.keep_only(move |pos| area.contains(pos));
            self.jobs.queue(area.ahead_first(heading, 0));
        }
        is_new
    }

    /// Loads the chunks of an area again, before all others; and those beside it, whose meshes
    /// depend on them.
    pub fn reload(&mut self, stale: Area) {
        self.jobs.invalidate(|pos| stale.grown(1).contains(pos));
        self.queue_first(stale.grown(1));
    }

    /// An area has been remeshed on screen, so whatever is being made of its old blocks is of no use.
    pub fn restart_unfinished(&mut self, remeshed: Area) {
        self.jobs.discard_unfinished(remeshed.grown(1).outward());
        self.queue_first(remeshed.grown(1));
    }

    fn queue_first(&mut self, touched: Area) {
        let Some(area) = self.area else { return };
        let (mut first, rest): (Vec<_>, Vec<_>) =
            area.ahead_first(self.heading, 0).partition(|&pos| touched.contains(pos));
        first.sort_by_key(|pos| pos.distance_squared(touched.center));
        self.jobs.queue(first.into_iter().chain(rest));
    }

    /// The next finished chunk, if one comes within `timeout`.
    pub fn next(&mut self, timeout: Duration) -> Option<ChunkGeometry> {
        iter::from_fn(|| self.jobs.next(timeout)).find_map(|(_, geometry)| geometry)
    }

    /// Whether every chunk of the area has been handed out.
    pub fn is_complete(&self) -> bool {
        self.area.is_some() && self.jobs.is_complete()
    }
}

fn worker(chunks: Arc<Chunks>) -> impl FnMut(ChunkPos) -> Result<Option<ChunkGeometry>, Unwanted> {
    let (mut propagator, mut mesher) = (LightPropagator::default(), Mesher::new(&chunks.manifest));
    move |pos| {
        let Some(around) = chunks.around(pos)? else { return Ok(None) };
        let Some(middle) = &around[4] else { return Ok(None) };
        let masks = std::array::from_fn(|i| Some(&around[i].as_ref()?.masks));
        let blocks = std::array::from_fn(|i| Some(&around[i].as_ref()?.chunk));
        let light = propagator.light(&masks);
        let quads = mesher.lit_chunk(&blocks, &masks, light);
        Ok(Some(ChunkGeometry::new(
            &middle.chunk,
            &middle.masks,
            &blocks,
            &quads,
            light,
            &chunks.manifest,
        )))
    }
}
