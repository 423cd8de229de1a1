//! The blocks around the player, for walking and picking. The nearest chunks also keep their light
//! and their quads, so that an edit shows in the same frame.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use voxgen_format::edits::ChunkEdits;
use voxgen_format::mesh::{LiveChunk, Remesher};
use voxgen_format::{Area, ChunkPos};

use super::chunks::{Around, Chunks, Decoded, Unwanted};
use super::edit::{Edit, locate};
use super::geometry::ChunkGeometry;

/// The player reaches into the next chunk, and light from there into the one after.
pub const RADIUS: u32 = 2;

/// Chunks to prepare instead of any asked for before, and the epoch that the results will carry.
type Order = (u64, Vec<ChunkPos>);
type Prepared = (u64, ChunkPos, Option<(LiveChunk, Around)>);

pub struct Nearby {
    /// One ring more than is live.
    pub blocks: BTreeMap<ChunkPos, Arc<Decoded>>,
    /// `None` where the world has no chunk.
    live: BTreeMap<ChunkPos, Option<LiveChunk>>,
    area: Option<Area>,
    /// Counts the changes to the world, so that what was read before one is not taken.
    epoch: u64,
    chunks: Arc<Chunks>,
    remesher: Remesher,
    orders: Sender<Order>,
    prepared: Receiver<Prepared>,
}

impl Nearby {
    pub fn start(chunks: Arc<Chunks>) -> Self {
        let ((orders, ordered), (results, prepared)) = (mpsc::channel(), mpsc::channel());
        let (shared, remesher) = (chunks.clone(), Remesher::new(&chunks.manifest));
        thread::spawn(move || work(&shared, &ordered, &results));
        let (blocks, live) = Default::default();
        Self { blocks, live, area: None, epoch: 0, chunks, remesher, orders, prepared }
    }

    /// Turns to an area, or to none, and takes in what is ready. It never waits.
    pub fn follow(&mut self, area: Option<Area>) {
        let holds = |pos, margin| area.is_some_and(|area| area.grown(margin).contains(pos));
        if std::mem::replace(&mut self.area, area) != area {
            self.live.retain(|&pos, _| holds(pos, 0));
            self.blocks.retain(|&pos, _| holds(pos, 1));
            self.order();
        }
        for (epoch, pos, prepared) in self.prepared.try_iter() {
            if epoch == self.epoch && holds(pos, 0) {
                let (live, around) = prepared.unzip();
                let around = around.into_iter().flatten().flatten();
                self.blocks.extend(around.map(|decoded| (decoded.chunk.pos, decoded)));
                self.live.insert(pos, live);
            }
        }
    }

    pub fn is_complete(&self) -> bool {
        self.area.is_none_or(|area| self.live.len() as u64 == area.chunk_count())
    }

    /// Reads the chunks of an area again. Their old blocks serve until then.
    pub fn reload(&mut self, stale: Area) {
        let touched = stale.grown(1);
        self.live.retain(|&pos, _| !touched.contains(pos));
        self.epoch += 1;
        self.order();
    }

    /// Makes an edit, after which the chunk has `edits`. Returns the chunks that look different, or
    /// `None` if they aren't all live; then they must be loaded again.
    pub fn apply(&mut self, edit: &Edit, edits: ChunkEdits) -> Option<Vec<ChunkGeometry>> {
        let pos = edit.pos();
        let mut chunk = self.blocks.get(&pos)?.chunk.clone();
        edit.apply(&mut chunk);
        self.blocks.insert(pos, self.chunks.measure(chunk, edits));
        self.epoch += 1;
        self.order();

        let is_near = |other| Area { center: pos, radius: 1 }.contains(other);
        let live = self.live.iter_mut().filter(|entry| is_near(*entry.0)).flat_map(|entry| entry.1);
        let mut nine: [&mut LiveChunk; 9] = live.collect::<Vec<_>>().try_into().ok()?;
        let mut touched = [0; 9];
        if let Edit::Block { at, block, .. } = *edit {
            let outer = |[east, south]: [i32; 2]| {
                Some(&self.blocks.get(&ChunkPos::new(pos.x + east, pos.z + south))?.chunk)
            };
            let cell = locate(at).1;
            let cell = [cell.x.into(), cell.y.into(), cell.z.into()];
            touched = self.remesher.set_block(&mut nine, outer, cell, block);
        }
        touched[4] += 1;
        let changed = nine.iter().zip(touched).filter(|entry| entry.1 > 0);
        let geometry = |(live, _): (&&mut LiveChunk, _)| {
            let Decoded { chunk, masks, .. } = &**self.blocks.get(&live.chunk.pos)?;
            let around = chunk.pos.around().map(|pos| Some(&self.blocks.get(&pos)?.chunk));
            Some(ChunkGeometry::new(
                chunk,
                masks,
                &around,
                &live.quads,
                &live.light,
                &self.chunks.manifest,
            ))
        };
        changed.map(geometry).collect()
    }

    fn order(&self) {
        let wanted = self.area.into_iter().flat_map(Area::outward);
        let missing = wanted.filter(|pos| !self.live.contains_key(pos));
        // The thread lasts as long as this does.
        let _ = self.orders.send((self.epoch, missing.collect()));
    }
}

fn work(chunks: &Chunks, orders: &Receiver<Order>, results: &Sender<Prepared>) {
    let mut remesher = Remesher::new(&chunks.manifest);
    let mut next = orders.recv().ok();
    while let Some((epoch, wanted)) = next.take() {
        for pos in wanted {
            next = orders.try_iter().last();
            if next.is_some() {
                break;
            }
            // The camera has moved on, so a new order is on its way.
            let around = match chunks.around(pos) {
                Ok(around) => around,
                Err(Unwanted) => break,
            };
            let prepared = around.and_then(|around| {
                let live =
                    remesher.prepare(&around.each_ref().map(|at| Some(&at.as_ref()?.chunk)))?;
                Some((live, around))
            });
            if results.send((epoch, pos, prepared)).is_err() {
                return;
            }
        }
        next = next.or_else(|| orders.recv().ok());
    }
}
