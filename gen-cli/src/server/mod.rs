//! Streams chunks and far tiles outward from the centre, and then wherever the viewer goes.

mod way_back;

use std::collections::{BTreeSet, VecDeque};
use std::io::Write;

use anyhow::Result;
use rayon::prelude::*;
use voxgen_format::far::TilePos;
use voxgen_format::stream::{Frame, FrameWriter, Hello, View};
use voxgen_format::{Area, CHUNK_SIDE, ChunkPos};

use crate::{Generator, far};
use way_back::Request;
pub use way_back::WayBack;

/// Chunks for each thread between two looks at the way back: a few milliseconds of work.
const BATCH_PER_THREAD: usize = 16;

pub fn serve(
    generator: &Generator,
    area: Area,
    horizon: u32,
    output: impl Write,
    mut way_back: WayBack,
) -> Result<()> {
    let mut stream = FrameWriter::new(output)?;
    let (manifest, models) = (generator.manifest().clone(), generator.models().clone());
    stream.write(&Frame::Hello(Box::new(Hello {
        manifest,
        models,
        area,
        way_back: way_back.address(),
    })))?;

    let mut job = Job::new(View { serial: 0, area }, BTreeSet::new());
    let (mut tiles, mut is_steered, mut is_done) = (VecDeque::new(), false, false);
    // They follow the first area's chunks, unless a viewer asks for something else.
    let mut unasked = TilePos::around(area.center.corner(), horizon as i32 * CHUNK_SIDE as i32);
    loop {
        let threads = rayon::current_num_threads();
        let chunks = job.next_batch(BATCH_PER_THREAD * threads);
        if chunks.is_empty() && !is_steered {
            tiles.extend(unasked.drain(..));
        }
        // A few tiles go with every batch, so that the horizon keeps up with a fast flight.
        let some_tiles: Vec<_> = tiles.drain(..threads.min(tiles.len())).collect();
        let made_chunks = chunks.par_iter().map(|&pos| Frame::Chunk(generator.chunk(pos).pack()));
        let made_tiles = some_tiles.par_iter().map(|&pos| Frame::Tile(far::tile(generator, pos)));
        let frames: Vec<Frame> = made_chunks.chain(made_tiles).collect();
        frames.iter().try_for_each(|frame| stream.write(frame))?;
        if chunks.is_empty()
            && (is_steered || tiles.is_empty())
            && !std::mem::replace(&mut is_done, true)
        {
            stream.write(&Frame::Done { serial: job.view.serial })?;
        }
        stream.flush()?;
        let request = if frames.is_empty() { Some(way_back.wait()?) } else { way_back.poll()? };
        if request.is_some() && !std::mem::replace(&mut is_steered, true) {
            tiles.clear();
        }
        match request {
            Some(Request::View(view)) => {
                stream.write(&Frame::View(view))?;
                (job, is_done) = (Job::new(view, job.held_within(view.area)), false);
            }
            Some(Request::Tiles(wanted)) => tiles = wanted.into(),
            Some(Request::End) => return Ok(()),
            None => {}
        }
    }
}

/// The progress through one view. It needs no memory for the chunks that it sends, so a one-way
/// stream of any radius stays small.
struct Job {
    view: View,
    /// What the viewer had of this view when it began.
    held: BTreeSet<ChunkPos>,
    order: Box<dyn Iterator<Item = ChunkPos>>,
    /// How many chunks of `order` the viewer has now.
    passed: usize,
}

impl Job {
    fn new(view: View, held: BTreeSet<ChunkPos>) -> Self {
        Self { view, held, order: Box::new(view.area.outward()), passed: 0 }
    }

    fn next_batch(&mut self, count: usize) -> Vec<ChunkPos> {
        let counted = self.order.by_ref().inspect(|_| self.passed += 1);
        counted.filter(|pos| !self.held.contains(pos)).take(count).collect()
    }

    fn held_within(self, area: Area) -> BTreeSet<ChunkPos> {
        let sent = self.view.area.outward().take(self.passed);
        sent.chain(self.held).filter(|&pos| area.contains(pos)).collect()
    }
}
