//! Streams chunks outward from the centre, and then wherever the viewer goes.

mod way_back;

use std::collections::BTreeSet;
use std::io::Write;

use anyhow::Result;
use rayon::prelude::*;
use voxgen_format::stream::{Frame, FrameWriter, Hello, View};
use voxgen_format::{Area, ChunkPos};

use crate::Generator;
use way_back::Request;
pub use way_back::WayBack;

/// Chunks for each thread between two looks at the way back: a few milliseconds of work.
const BATCH_PER_THREAD: usize = 16;

pub fn serve(
    generator: &Generator,
    area: Area,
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
    loop {
        let batch = job.next_batch(BATCH_PER_THREAD * rayon::current_num_threads());
        let chunks: Vec<_> = batch.par_iter().map(|&pos| generator.chunk(pos).pack()).collect();
        for chunk in chunks {
            stream.write(&Frame::Chunk(chunk))?;
        }
        if batch.is_empty() {
            stream.write(&Frame::Done { serial: job.view.serial })?;
        }
        stream.flush()?;
        match if batch.is_empty() { Some(way_back.wait()?) } else { way_back.poll()? } {
            Some(Request::View(view)) => {
                stream.write(&Frame::View(view))?;
                job = Job::new(view, job.held_within(view.area));
            }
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
