//! A thread that fetches the far tiles around the camera, from coarse to fine.

use std::cmp::Reverse;
use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use voxgen_format::far::TilePos;
use voxgen_format::{Area, Manifest};

use super::Relief;
use crate::streaming::{Fetched, WorldSource, shows_part_of};

/// Near first, tiles go in bands of this many blocks, and within each from coarse to fine.
const BAND: i32 = 1024;

/// Tiles to fetch instead of any asked for before, and the epoch that the results will carry.
type Order = (u32, VecDeque<TilePos>);
type Loaded = (u32, TilePos, Option<Relief>);

pub struct FarLoader {
    source: Arc<dyn WorldSource>,
    orders: Sender<Order>,
    finished: Receiver<Loaded>,
    wanted: Vec<TilePos>,
    delivered: BTreeSet<TilePos>,
    /// Counts the changes to the world, so that what was read before one is not taken.
    epoch: u32,
    /// Whether there is old land on screen, so that the horizon can wait.
    is_near_first: bool,
    column: [i32; 2],
}

impl FarLoader {
    pub fn start(source: Arc<dyn WorldSource>, manifest: Arc<Manifest>) -> Self {
        let ((orders, ordered), (results, finished)) = (mpsc::channel(), mpsc::channel());
        let shared = source.clone();
        thread::spawn(move || work(&*shared, &manifest, &ordered, &results));
        let (wanted, delivered, epoch, is_near_first, column) = Default::default();
        Self { source, orders, finished, wanted, delivered, epoch, is_near_first, column }
    }

    pub fn near_first(self) -> Self {
        Self { is_near_first: true, ..self }
    }

    /// Turns to the tiles within `reach` blocks of a column. Returns whether they are others.
    pub fn set_view(&mut self, column: [i32; 2], reach: i32) -> bool {
        let wanted = TilePos::around(column, reach);
        if wanted == self.wanted {
            return false;
        }
        self.delivered =
            wanted.iter().copied().filter(|pos| self.delivered.contains(pos)).collect();
        (self.wanted, self.column) = (wanted, column);
        self.order(|_| false);
        true
    }

    pub fn wanted(&self) -> &[TilePos] {
        &self.wanted
    }

    /// Fetches the tiles over an area again.
    pub fn reload(&mut self, stale: Area) {
        self.delivered.retain(|&tile| !shows_part_of(tile, stale));
        self.epoch += 1;
        self.order(|tile| shows_part_of(tile, stale));
    }

    /// The next finished tile, if one comes within `timeout`.
    pub fn next(&mut self, timeout: Duration) -> Option<Relief> {
        while !self.is_complete() {
            let (epoch, pos, relief) = self.finished.recv_timeout(timeout).ok()?;
            // One that has changed again meanwhile is still newer than what is on screen.
            let is_wanted = self.wanted.contains(&pos) && !self.delivered.contains(&pos);
            self.delivered.extend((is_wanted && epoch == self.epoch).then_some(pos));
            if is_wanted && relief.is_some() {
                return relief;
            }
        }
        None
    }

    pub fn is_complete(&self) -> bool {
        self.delivered.len() == self.wanted.len()
    }

    /// The urgent tiles go first, from fine to coarse, because the finest are those on screen.
    fn order(&self, is_urgent: impl Fn(TilePos) -> bool) {
        let mut tiles = self.wanted.clone();
        if self.is_near_first {
            let band = |tile: &TilePos| tile.distance(self.column).max(tile.span() / 2) / BAND;
            tiles.sort_by_key(|tile| (band(tile), Reverse(tile.level)));
        }
        tiles.sort_by_key(|&tile| if is_urgent(tile) { tile.level } else { u8::MAX });
        self.source.want_tiles(&tiles);
        let missing = tiles.into_iter().filter(|pos| !self.delivered.contains(pos));
        // The thread lasts as long as this does.
        let _ = self.orders.send((self.epoch, missing.collect()));
    }
}

fn work(
    source: &dyn WorldSource,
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
