//! A thread that fetches the far tiles around the camera, from coarse to fine.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use voxgen_format::far::TilePos;
use voxgen_format::{Manifest, RegionPos};

use super::Relief;
use crate::source::{Fetched, OpenWorld, Source};

/// Tiles to fetch instead of any asked for before, and the epoch that the results will carry.
type Order = (u32, VecDeque<TilePos>);
type Loaded = (u32, TilePos, Option<Relief>);

pub struct FarLoader {
    source: Arc<dyn Source>,
    orders: Sender<Order>,
    finished: Receiver<Loaded>,
    wanted: Vec<TilePos>,
    delivered: BTreeSet<TilePos>,
    /// Counts the changes to the world, so that what was read before one is not taken.
    epoch: u32,
}

impl FarLoader {
    pub fn start(world: &OpenWorld) -> Self {
        let ((orders, ordered), (results, finished)) = (mpsc::channel(), mpsc::channel());
        let (source, manifest) = (world.source.clone(), world.manifest.clone());
        thread::spawn(move || work(&*source, &manifest, &ordered, &results));
        let (wanted, delivered) = Default::default();
        Self { source: world.source.clone(), orders, finished, wanted, delivered, epoch: 0 }
    }

    /// Turns to the tiles within `reach` blocks of a column. Returns whether they are others.
    pub fn set_view(&mut self, column: [i32; 2], reach: i32) -> bool {
        let wanted = TilePos::around(column, reach);
        if wanted == self.wanted {
            return false;
        }
        self.delivered =
            wanted.iter().copied().filter(|pos| self.delivered.contains(pos)).collect();
        self.wanted = wanted;
        self.source.want_tiles(&self.wanted);
        self.order();
        true
    }

    pub fn wanted(&self) -> &[TilePos] {
        &self.wanted
    }

    /// Fetches the tiles over a region again.
    pub fn reload(&mut self, region: RegionPos) {
        let overlaps = |tile: &TilePos| {
            region.tiles().any(|own| TilePos::containing(tile.level, own.corner()) == *tile)
        };
        self.delivered.retain(|tile| !overlaps(tile));
        self.epoch += 1;
        self.order();
    }

    /// The next finished tile, if one comes within `patience`.
    pub fn next(&mut self, patience: Duration) -> Option<Relief> {
        while !self.is_complete() {
            let (epoch, pos, relief) = self.finished.recv_timeout(patience).ok()?;
            let is_wanted = epoch == self.epoch && self.wanted.contains(&pos);
            if is_wanted && self.delivered.insert(pos) && relief.is_some() {
                return relief;
            }
        }
        None
    }

    pub fn is_complete(&self) -> bool {
        self.delivered.len() == self.wanted.len()
    }

    fn order(&self) {
        let missing = self.wanted.iter().copied().filter(|pos| !self.delivered.contains(pos));
        // The thread lasts as long as this does.
        let _ = self.orders.send((self.epoch, missing.collect()));
    }
}

fn work(
    source: &dyn Source,
    manifest: &Manifest,
    orders: &Receiver<Order>,
    results: &Sender<Loaded>,
) {
    while let Ok(mut order) = orders.recv() {
        loop {
            order = orders.try_iter().last().unwrap_or(order);
            let Some(pos) = order.1.pop_front() else { break };
            let relief = match source.fetch_tile(pos, manifest) {
                Fetched::Found(tile) => Relief::new(&tile),
                Fetched::Absent => None,
                Fetched::Unwanted => continue,
            };
            if results.send((order.0, pos, relief)).is_err() {
                return;
            }
        }
    }
}
