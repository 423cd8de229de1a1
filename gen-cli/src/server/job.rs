//! The progress through one view.

use std::collections::BTreeSet;

use voxgen_format::stream::View;
use voxgen_format::{Area, ChunkPos};

/// It needs no memory for the chunks that it sends, so a one-way stream of any radius stays small.
pub struct ViewProgress {
    pub view: View,
    /// What the viewer has of this view, apart from the chunks of `order` that have been passed.
    held: BTreeSet<ChunkPos>,
    order: Box<dyn Iterator<Item = ChunkPos>>,
    passed: usize,
    /// Chunks that an edit has changed. They go first, from the end.
    urgent: Vec<ChunkPos>,
}

impl ViewProgress {
    pub fn new(view: View) -> Self {
        Self {
            view,
            held: BTreeSet::new(),
            order: Box::new(order(view)),
            passed: 0,
            urgent: Vec::new(),
        }
    }

    pub fn next_batch(&mut self, count: usize) -> Vec<ChunkPos> {
        if !self.urgent.is_empty() {
            let batch: Vec<_> =
                self.urgent.drain(self.urgent.len().saturating_sub(count)..).rev().collect();
            self.held.extend(&batch);
            return batch;
        }
        let counted = self.order.by_ref().inspect(|_| self.passed += 1);
        counted.filter(|pos| !self.held.contains(pos)).take(count).collect()
    }

    pub fn is_urgent(&self) -> bool {
        !self.urgent.is_empty()
    }

    pub fn turn_to(&mut self, view: View) {
        self.restart(view, |pos| view.area.contains(pos));
    }

    /// Sends the chunks of an area again, from its middle outward.
    pub fn resend(&mut self, stale: Area) {
        self.restart(self.view, |pos| !stale.contains(pos));
        self.urgent = self.view.area.outward().filter(|&pos| stale.contains(pos)).collect();
        self.urgent.sort_by_key(|pos| std::cmp::Reverse(pos.distance_squared(stale.center)));
    }

    fn restart(&mut self, view: View, keeps: impl Fn(ChunkPos) -> bool) {
        let old = std::mem::replace(self, Self::new(view));
        let sent = order(old.view).take(old.passed);
        self.held = sent.chain(old.held).filter(|&pos| keeps(pos)).collect();
    }
}

fn order(view: View) -> impl Iterator<Item = ChunkPos> {
    // The viewer meshes a chunk only once it has the neighbours, so those come early too.
    view.area.ahead_first(view.heading, 2)
}
